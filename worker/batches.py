"""What a worker does with one batch."""

import logging
import multiprocessing
import threading
from functools import lru_cache

from core import VERSION
from core.simulation.simulator import AbandonedError, Simulator, compile_kernels, kernels_are_cached
from store.batches import due_batches, store_batch
from store.database import Database
from store.results import load_summary
from store.runs import fail_run, get_run, mark_running
from store.tables import Run, Status

log = logging.getLogger(__name__)

# Each thread keeps its caches for this many runs, since runs take turns batch by batch.
_RUNS_PER_THREAD = 4


class BatchWorker:
    """Simulates and stores batches. Any number of threads may share one."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._thread = threading.local()
        self._compiled = {ac: threading.Event() for ac in (False, True)}
        self._stopping = threading.Event()

    def prepare(self, ac: bool) -> None:
        """Compile the kernels with or without the AC network. Their batches wait for this."""
        try:
            if not kernels_are_cached(ac):
                # The compiler holds the GIL, which would make every page slow meanwhile.
                spawn = multiprocessing.get_context("spawn")
                compiler = spawn.Process(target=compile_kernels, args=(ac,), daemon=True)
                compiler.start()
                compiler.join()
        finally:
            self._compiled[ac].set()

    def stop(self) -> None:
        """Drop the batches in hand. They stay due, and are simulated after the next start."""
        self._stopping.set()
        for compiled in self._compiled.values():
            compiled.set()

    def process(self, run_id: int, first_year: int) -> list[int]:
        """Simulate a batch if it is due, and return the first years that become due in turn."""
        run = get_run(self._database, run_id)
        self._compiled[run.scenario.study.network == "ac"].wait()
        if self._stopping.is_set() or first_year not in due_batches(self._database, run):
            return []
        if run.version != VERSION:
            reason = (
                f"It was started by Gridwell {run.version}, and years from {VERSION} cannot be "
                "mixed with those. Run the scenario again."
            )
            fail_run(self._database, run_id, reason)
            return []
        try:
            return self._simulate(run, first_year)
        except AbandonedError:
            return []
        except Exception as error:
            log.exception("Run %d failed in the batch from year %d", run_id, first_year)
            fail_run(self._database, run_id, f"{type(error).__name__}: {error}")
            return []

    def _simulate(self, run: Run, first_year: int) -> list[int]:
        def wanted() -> bool:
            return not self._stopping.is_set() and get_run(self._database, run.id).unfinished

        if run.status == Status.QUEUED:
            mark_running(self._database, run.id)
        if not hasattr(self._thread, "simulator"):
            self._thread.simulator = lru_cache(_RUNS_PER_THREAD)(self._new_simulator)
        years = min(run.batch_years, run.scenario.study.years - first_year)
        records = self._thread.simulator(run.id).batch(first_year, years, wanted)
        due = store_batch(self._database, run.id, first_year, records)
        if not due and get_run(self._database, run.id).status == Status.DONE:
            # So that the results page need not read every batch.
            load_summary(self._database, run.id)
        return due

    def _new_simulator(self, run_id: int) -> Simulator:
        return Simulator(get_run(self._database, run_id, with_system=True).case)
