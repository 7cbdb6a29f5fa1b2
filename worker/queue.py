"""The Celery side of a run.

A message only names a batch. The database says whether that batch is due, so a message that comes
twice does no harm, and one that is lost is sent again from what the database lacks.
"""

import threading
from collections.abc import Iterable

from celery import Celery
from celery.worker import state as worker_state

from store.batches import due_batches
from store.database import Database
from store.runs import list_runs
from store.tables import Run
from worker.batches import BatchWorker


class RunQueue:
    """Wakes workers for stored runs, and can be one itself."""

    def __init__(self, database: Database, broker_url: str) -> None:
        self._database = database
        self._batches = BatchWorker(database)
        self._worker: threading.Thread | None = None
        self._celery = Celery("gridwell", broker=broker_url, set_as_current=False)
        self._celery.conf.update(
            task_default_queue="gridwell",
            task_ignore_result=True,
            accept_content=["json"],
            worker_enable_remote_control=False,
            broker_connection_retry_on_startup=True,
        )
        if broker_url.startswith("memory:"):
            # This broker is polled, and under a prefetch limit it idles for seconds between polls.
            self._celery.conf.broker_transport_options = {"polling_interval": 0.02}
            self._celery.conf.worker_prefetch_multiplier = 0

        def simulate_batch(run_id: int, first_year: int) -> None:
            self._send(run_id, self._batches.process(run_id, first_year))

        self._task = self._celery.task(simulate_batch, name="gridwell.batch", shared=False)
        with self._celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=2, interval_start=0.5, interval_step=0.5)

    def wake(self, runs: Iterable[Run]) -> None:
        """Send every batch that these stored runs are waiting for."""
        for run in runs:
            self._send(run.id, due_batches(self._database, run))

    def resume_unfinished(self) -> None:
        self.wake(reversed(list_runs(self._database, unfinished_only=True)))

    def start_worker(self, threads: int) -> threading.Thread:
        """Work in the background until `close`."""
        for ac in (False, True):
            threading.Thread(target=self._batches.prepare, args=(ac,), daemon=True).start()
        # The pool's threads look tasks up in the default app.
        self._celery.set_default()
        # Unlike `Worker`, this leaves signals and logging alone, so it can run off the main thread.
        controller = self._celery.WorkController(
            pool="threads",
            concurrency=threads,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        self._worker = threading.Thread(target=controller.start, name="celery", daemon=True)
        self._worker.start()
        return self._worker

    def close(self) -> None:
        self._batches.stop()
        if self._worker:
            # The flag that Celery's own signal handler sets, to the exit code.
            worker_state.should_stop = 0
            self._worker.join(timeout=10)
        self._celery.close()

    def _send(self, run_id: int, first_years: Iterable[int]) -> None:
        for first_year in first_years:
            self._task.delay(run_id, first_year)
