"""The Celery side of a run.

A message carries nothing. It wakes one thread, which asks the database for batches until none is
free. A thread that finds work sends the next message, until all are busy. So a repeated message
does no harm, and a lost one is made good within seconds by any worker with an idle thread.
"""

import logging
import os
import sys
import threading
from contextlib import suppress

from celery import Celery
from celery.worker import state as worker_state
from kombu.exceptions import KombuError

from store.database import Database
from store.errors import UnavailableError
from worker.batches import HEARTBEAT_SECONDS, BatchWorker
from worker.broker import ReadOnlyBrokerError, celery_settings

log = logging.getLogger(__name__)

# After this many unanswered messages in a row, an idle worker starts without one.
_PATIENCE = 10
_UNTRUSTED = (
    "Use the host name that is on the certificate, and for your own authority add "
    "?ssl_ca_certs=FILE to the URL."
)


def _yield_to_pages() -> None:
    """Lower this thread's priority, so that pages stay quick on a machine that also simulates."""
    if sys.platform == "linux":
        with suppress(OSError):
            niceness = os.getpriority(os.PRIO_PROCESS, os.getpid()) + 10
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), niceness)


class RunQueue:
    """Wakes workers for stored runs, and can be one itself."""

    def __init__(self, database: Database, broker_url: str) -> None:
        self._database = database
        self._batches = BatchWorker(database)
        self._worker: threading.Thread | None = None
        self._celery = Celery("gridwell", broker=broker_url, set_as_current=False)
        self._celery.conf.update(celery_settings(broker_url))

        def work() -> None:
            _yield_to_pages()
            self._batches.work(call_for_help=self.wake)

        self._task = self._celery.task(work, name="gridwell.work", shared=False)
        try:
            self._connect(retries=2)
        except KombuError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise ValueError(f"{error} {_UNTRUSTED}") from None
            # The address is right, and a failover will end.
            if not isinstance(error.__cause__, ReadOnlyBrokerError):
                raise

    def broker_answers(self) -> bool:
        try:
            self._connect(retries=0)
        except KombuError:
            return False
        return True

    def wake(self) -> bool:
        """Say that there is work. If the broker is down, the work waits in the database."""
        try:
            # A new connection, tried once: a pooled one would keep the page waiting on retries.
            with self._celery.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                self._task.apply_async(connection=connection, retry=False)
        except Exception as error:
            log.warning("The broker takes no message: %s", error)
            return False
        return True

    def start_worker(self, threads: int) -> threading.Thread:
        """Work in the background until `close`."""
        for engine in ("dc", "ac"):
            self._batches.prepare_soon(engine)
        # It cannot know whether the database has only just come back.
        self._batches.hold_off_retries()
        # The pool's threads look tasks up in the default app.
        self._celery.set_default()
        # Unlike `Worker`, this leaves signals and logging alone, so it can run off the main thread.
        # With mingle on, workers are known to stop consuming after Redis restarts.
        controller = self._celery.WorkController(
            pool="threads",
            concurrency=threads,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        self._worker = threading.Thread(target=controller.start, name="celery", daemon=True)
        self._worker.start()
        threading.Thread(target=self._beat, args=(threads,), name="heartbeat", daemon=True).start()
        threading.Thread(target=self._watch, args=(threads,), name="watch", daemon=True).start()
        log.info("Worker %s has %d threads", self._batches.name, threads)
        return self._worker

    def close(self) -> None:
        if self._worker:
            self._batches.stop()
            # The flag that Celery's own signal handler sets, to the exit code.
            worker_state.should_stop = 0
            self._worker.join(timeout=10)
        self._celery.close()

    def _connect(self, retries: int) -> None:
        with self._celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=retries, interval_start=0.5, interval_step=0.5)

    def _beat(self, threads: int) -> None:
        """Keep this worker's claims. It never waits for the broker, or they could lapse."""
        batches, known = self._batches, None
        while not batches.stopping.is_set():
            trouble, detail = None, ""
            try:
                batches.report_alive(threads)
            except UnavailableError as error:
                trouble, detail = "The database does not answer", f": {error}"
            except Exception:
                log.exception("A heartbeat failed")
            if self._database.lately_full:
                trouble, detail = "The database's disk is full", " until there is room"
            if trouble and trouble != known:
                log.warning("%s, so runs wait%s", trouble, detail)
            elif known and not trouble:
                log.info("The database works again")
            known = trouble
            batches.stopping.wait(HEARTBEAT_SECONDS)

    def _watch(self, threads: int) -> None:
        """Make good any message that was lost, and outlast a broker that delivers none."""
        batches, pause, unanswered = self._batches, 0.2, 0
        while not batches.stopping.wait(pause):
            pause = HEARTBEAT_SECONDS
            try:
                wanted = len(batches.jobs) < threads and batches.has_work()
                unanswered = unanswered + 1 if wanted and not batches.jobs else 0
                refused = wanted and not self.wake()
                # Once is not enough: a busy thread holds nothing between two batches.
                if unanswered > (1 if refused else _PATIENCE):
                    log.warning("No message comes from the broker, so one thread works without")
                    batches.work()
            except UnavailableError:
                continue
            except Exception:
                log.exception("Looking for waiting runs failed")
