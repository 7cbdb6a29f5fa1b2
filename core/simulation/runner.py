"""A whole run inside one process, on threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from core.model.case import Case
from core.simulation.batch_size import years_per_batch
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

    def batch(first_year: int) -> AnyRecords:
        if not hasattr(thread, "method"):
            thread.method = new_method(case)
        method: Method = thread.method
        years = min(size, study.length - first_year)
        return method.batch(first_year, years, wanted=lambda: not over.is_set())

    progress = Progress()
    pool = ThreadPoolExecutor(workers)
    try:
        jobs = (pool.submit(batch, year) for year in range(0, study.length, size))
        pending = deque(islice(jobs, 4 * workers))
        while not progress.finished(study):
            records, first_year = pending.popleft().result(), progress.years
            pending.extend(islice(jobs, 1))
            progress = progress.advance(records.energy_mwh[:, SYSTEM], study)
            report(progress)
            yield first_years(records, first_year, progress.years - first_year)
    finally:
        over.set()
        pool.shutdown(cancel_futures=True)
