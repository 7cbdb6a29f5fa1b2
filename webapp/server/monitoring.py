"""The health route, and a line in the log for each request."""

import logging
import time
from urllib.parse import quote

from flask import Flask, Response, g, jsonify, request

from store.claims import live_workers
from store.database import Database
from store.errors import UnavailableError
from webapp.server.guard import STATIC_PATHS
from worker.queue import RunQueue

log = logging.getLogger("webapp.requests")

# These come many times a second, so they are logged only if they fail or are slow.
_ROUTINE = (*STATIC_PATHS, "/_dash-", "/health")
_SLOW_SECONDS = 2.0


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


def add_health_route(server: Flask, database: Database, queue: RunQueue) -> None:
    @server.get("/health")
    def health() -> tuple[Response, int]:
        try:
            workers = len(live_workers(database))
        except UnavailableError:
            workers = None
        broker = queue.broker_answers()
        # Without a broker or workers, pages still open, and restarting this would not help.
        status = "down" if workers is None else "ok" if broker and workers else "degraded"
        report = jsonify(
            status=status, database=workers is not None, broker=broker, workers=workers
        )
        return report, 503 if status == "down" else 200
