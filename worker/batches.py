"""What a worker's threads do: claim a batch, simulate it and store it."""

import logging
import multiprocessing
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial

from core.simulation.methods.choice import Method, new_method
from core.simulation.methods.dynamic_years import compile_dynamics, dynamics_are_cached
from core.simulation.records.yearly import AnyRecords
from core.simulation.simulator import AbandonedError, compile_kernels, kernels_are_cached
from store import claims
from store.batches import store_batch
from store.claims import Job
from store.database import Database
from store.errors import UnavailableError
from store.results import load_summary
from store.runs import get_run
from store.tables import Parent, Run
from worker.trials import Conductor

log = logging.getLogger(__name__)

# A thread stays with a run this long, or for one batch if that is longer. Its caches then pay off.
_TURN_SECONDS = 1.0
# Each thread keeps its caches for this many runs.
_RUNS_PER_THREAD = 4
ENGINES: dict[str, tuple[Callable[[], bool], Callable[[], None]]] = {
    "dc": (partial(kernels_are_cached, False), partial(compile_kernels, False)),
    "ac": (partial(kernels_are_cached, True), partial(compile_kernels, True)),
    "dynamic": (dynamics_are_cached, compile_dynamics),
}


def compile_engines() -> None:
    """Fill the cache beforehand, as when an image is built."""
    for _, compile_it in ENGINES.values():
        compile_it()


class BatchWorker:
    """One process's share of the work. Any number of threads may call `work`."""

    def __init__(self, database: Database) -> None:
        self.name = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
        self.stopping = threading.Event()
        self._database = database
        self._thread = threading.local()
        self._compiled: set[str] = set()
        self._preparing: dict[str, threading.Thread] = {}
        self._choosing = threading.Lock()
        self._held: set[Job] = set()
        self._trials = Conductor(database, self._is_compiled)

    @property
    def jobs(self) -> set[Job]:
        return self._held.copy()

    def prepare(self, engine: str) -> None:
        """Compile the kernels of "dc", "ac" or "dynamic" studies. Their runs wait for this."""
        is_cached, compile_it = ENGINES[engine]
        try:
            if not is_cached():
                log.info("Compiling the engine for %s studies, which happens once", engine)
                # The compiler holds the GIL, which would stop pages and heartbeats meanwhile.
                compiler = multiprocessing.get_context("spawn").Process(
                    target=compile_it, daemon=True
                )
                compiler.start()
                compiler.join()
        finally:
            self._compiled.add(engine)

    def prepare_soon(self, engine: str) -> None:
        thread = threading.Thread(target=self.prepare, args=(engine,), daemon=True)
        if self._preparing.setdefault(engine, thread) is thread:
            thread.start()

    def waiting_runs(self) -> list[Run]:
        runs = claims.waiting_runs(self._database)
        return list(filter(self._is_compiled, runs))

    def has_work(self) -> bool:
        return bool(self.waiting_runs() or (not self._trials.busy and self._trials.ready()))

    def work(self, call_for_help: Callable[[], None] = lambda: None) -> None:
        """Take turns on the runs until no batch is free."""
        # The heartbeat reports an outage, and this is called again after it.
        with suppress(UnavailableError):
            self._trials.advance()
            if job := self._claim():
                call_for_help()
            while job:
                turn_ends = time.monotonic() + _TURN_SECONDS
                while job:
                    self._attempt(job)
                    job = self._claim(job.run_id) if time.monotonic() < turn_ends else None
                advanced = self._trials.advance()
                if (job := self._claim()) and advanced:
                    call_for_help()

    def stop(self) -> None:
        """Drop the batches in hand, so that another worker can take them at once."""
        self.stopping.set()
        with self._choosing, suppress(UnavailableError):
            for job in self.jobs:
                claims.release(self._database, job, None)
            claims.report_gone(self._database, self.name)

    def _is_compiled(self, job: Parent) -> bool:
        """A study on the AC network uses the DC one too. Dynamics are compiled on first use."""
        study = (job.definition if isinstance(job, Run) else job.definition["scenario"])["study"]
        needed = {"ac" if study["network"] == "ac" else "dc"}
        needed |= set() if isinstance(job, Run) else {"dc"}
        if study.get("dynamics"):
            needed.add("dynamic")
            self.prepare_soon("dynamic")
        return needed <= self._compiled

    def _claim(self, run_id: int | None = None) -> Job | None:
        """A batch of this run, or else of the run whose turn it is."""
        with self._choosing:
            if self.stopping.is_set():
                return None
            # One retry at a time, so a batch that kills the process cannot keep taking another.
            retries = all(job.attempt == 1 for job in self.jobs)
            for choice in [run_id] if run_id else (run.id for run in self.waiting_runs()):
                if job := claims.claim_batch(self._database, choice, self.name, retries=retries):
                    self._held.add(job)
                    return job
        return None

    def _attempt(self, job: Job) -> None:
        try:
            if self._store(job, self._simulate(job)):
                log.info("Run %d is done", job.run_id)
                # So that the results page need not read every batch.
                load_summary(self._database, job.run_id)
        except (AbandonedError, UnavailableError):
            claims.release(self._database, job, None)
        except Exception as error:
            log.exception("Run %d: the batch from year %d failed", job.run_id, job.first_year)
            # The caches may have been left half written.
            self._thread.__dict__.clear()
            claims.release(self._database, job, f"{type(error).__name__}: {error}")
        finally:
            self._held.discard(job)

    def _simulate(self, job: Job) -> AnyRecords:
        def wanted() -> bool:
            with suppress(UnavailableError):
                if not get_run(self._database, job.run_id).unfinished:
                    return False
            return not self.stopping.is_set()

        if not hasattr(self._thread, "method"):
            self._thread.method = lru_cache(_RUNS_PER_THREAD)(self._new_method)
        method: Method = self._thread.method(job.run_id)
        return method.batch(job.first_year, job.years, wanted)

    def _store(self, job: Job, records: AnyRecords) -> bool:
        """The records are kept through an outage of the database."""
        while True:
            try:
                return store_batch(self._database, job.run_id, job.first_year, records)
            except UnavailableError:
                if self.stopping.wait(1):
                    raise

    def _new_method(self, run_id: int) -> Method:
        return new_method(get_run(self._database, run_id, with_system=True).case)
