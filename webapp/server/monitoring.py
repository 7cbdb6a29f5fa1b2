"""The health route, news of a full disk, and a line in the log for each request."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any
from urllib.parse import quote

from cachetools import TTLCache, cached
from flask import Flask, Response, g, jsonify, request

from store.claims import live_workers
from store.database import Database
from store.errors import UnavailableError
from store.room import disk_is_full
from webapp.server.guard import STATIC_PATHS
from webapp.server.refusals import DISK_FULL
from worker.queue import RunQueue

log = logging.getLogger("webapp.requests")

# These come many times a second, so they are logged only if they fail or are slow.
_ROUTINE = (*STATIC_PATHS, "/_dash-", "/health")
_SLOW_SECONDS = 2.0
_HEALTH_SECONDS = 3.0


def log_requests(server: Flask) -> None:
    @server.before_request
    def start_the_clock() -> None:
        g.began = time.perf_counter()

    @server.after_request
    def write_a_line(response: Response) -> Response:
        seconds = time.perf_counter() - g.get("began", time.perf_counter())
        routine = request.path.startswith(_ROUTINE) and response.status_code < 400
        log.log(
            logging.DEBUG if routine and seconds < _SLOW_SECONDS else logging.INFO,
            "%s %s %s %s %d %.0f ms",
            request.remote_addr,
            person.name if (person := g.get("person")) else "-",
            request.method,
            quote(request.path),
            response.status_code,
            1000 * seconds,
        )
        return response


class _Check:
    """A question that may hang. Those who ask while it is under way share its answer."""

    def __init__(self, ask: Callable[[], Any]) -> None:
        self._ask, self._lock = ask, threading.Lock()
        self._latest: tuple[Future[Any], float] | None = None

    def start(self) -> Callable[[], Any]:
        """Gives a function that waits for the answer: None if there is none in time."""
        with self._lock:
            if self._latest is None or self._latest[0].done():
                self._latest = Future(), time.monotonic() + _HEALTH_SECONDS
                threading.Thread(target=self._run, args=self._latest[:1], daemon=True).start()
            future, deadline = self._latest
        return lambda: future.result() if wait([future], deadline - time.monotonic()).done else None

    def _run(self, future: Future[Any]) -> None:
        try:
            future.set_result(self._ask())
        except UnavailableError:
            future.set_result(None)
        except Exception as error:
            future.set_exception(error)


def add_health_route(server: Flask, database: Database, queue: RunQueue) -> None:
    checks = (
        _Check(lambda: (len(live_workers(database)), disk_is_full(database))),
        _Check(queue.broker_answers),
    )

    @server.get("/health")
    def health() -> tuple[Response, int]:
        answers = [check.start() for check in checks]
        (workers, full), broker = answers[0]() or (None, database.lately_full), bool(answers[1]())
        # Without a broker, workers or room, pages still open, and restarting this would not help.
        well = broker and workers and not full
        status = "down" if workers is None else "ok" if well else "degraded"
        report = jsonify(
            status=status,
            database=workers is not None,
            disk_full=full,
            broker=broker,
            workers=workers,
        )
        return report, 503 if status == "down" else 200

    @cached(TTLCache(1, 2), lock=threading.Lock())
    def is_full() -> bool:
        try:
            return disk_is_full(database)
        except UnavailableError:
            return False

    @server.after_request
    def tell_of_a_full_disk(response: Response) -> Response:
        # requests.js shows it, or a run would just seem to stand still.
        if request.path == "/_dash-update-component" and response.status_code < 300 and is_full():
            response.headers["Gridwell-Warning"] = DISK_FULL
        return response
