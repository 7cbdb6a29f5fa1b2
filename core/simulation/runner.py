"""A whole run inside one process, on threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor

from core.model.case import Case
from core.simulation.batch_size import OverfullError, years_per_batch
from core.simulation.methods.choice import Method, new_method
from core.simulation.records.yearly import SYSTEM, AnyRecords, first_years
from core.simulation.stopping import Progress


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def simulate_batches(
    case: Case,
    workers: int = 1,
    report: Callable[[Progress], None] = lambda _: None,
    batch_years: int | None = None,
) -> Generator[AnyRecords, None, None]:
    """The run's batches in order, until the stopping rule is met.

    Only the speed depends on workers and batch size.
    """
    study = case.scenario.study
    size = batch_years or years_per_batch(case)
    thread, over = threading.local(), threading.Event()

    def batch(first_year: int, size: int) -> AnyRecords:
        if not hasattr(thread, "method"):
            thread.method = new_method(case)
        method: Method = thread.method
        years = min(size, study.length - first_year)
        return method.batch(first_year, years, wanted=lambda: not over.is_set())

    progress, asked, pending = Progress(), 0, deque[Future[AnyRecords]]()
    pool = ThreadPoolExecutor(workers)
    try:
        while not progress.finished(study):
            while len(pending) < 4 * workers and asked < study.length:
                pending.append(pool.submit(batch, asked, size))
                asked += size
            try:
                records, first_year = pending.popleft().result(), progress.years
            except OverfullError as error:
                while pending:
                    pending.pop().cancel()
                size, asked = error.years, progress.years
                continue
            progress = progress.advance(records.energy_mwh[:, SYSTEM], study)
            report(progress)
            yield first_years(records, first_year, progress.years - first_year)
    finally:
        over.set()
        pool.shutdown(cancel_futures=True)
