"""Starting and stopping the dashboard and the workers."""

import logging
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from kombu.exceptions import KombuError
from sqlalchemy.exc import SQLAlchemyError
from waitress.server import create_server

from core.formats.scenario_file import read_scenario
from core.model.case import build_case
from core.model.scenario import Scenario
from gridwell._settings import Settings, SetupError
from store.database import Database, NewerSchemaError
from store.documents import add_examples
from webapp.app import create_app
from webapp.guard import is_loopback
from worker.queue import RunQueue


def serve(settings: Settings, host: str, port: int, workers: int) -> None:
    """Serve the dashboard until interrupted."""
    if not is_loopback(host):
        raise SetupError(
            f"--host {host} is not allowed: the dashboard has no sign-in, so it serves this "
            "machine only. Use 127.0.0.1, ::1 or localhost."
        )
    with _services(settings) as (database, queue):
        add_examples(database, _examples())
        app = create_app(database, queue)
        try:
            server = create_server(app.server, host=host, port=port, threads=8, ident="Gridwell")
        except (OSError, ValueError) as error:
            raise SetupError(
                f"cannot listen on {host}, port {port}: {error}. Choose another with --port."
            ) from None
        if settings.embedded:
            queue.start_worker(workers)
        queue.resume_unfinished()
        port = getattr(server, "effective_port", port)
        address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        print(f"Gridwell is at {address} (Ctrl+C stops it)", flush=True)
        print(f"Its library is {database.address}", flush=True)
        if _at_a_desktop():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()


def work(settings: Settings, workers: int) -> None:
    """Simulate batches until interrupted."""
    if settings.embedded:
        raise SetupError(
            "a separate worker needs GRIDWELL_BROKER_URL, such as redis://127.0.0.1:6379/0. "
            "Without one, `gridwell serve` runs its own worker."
        )
    with _services(settings) as (database, queue):
        thread = queue.start_worker(workers)
        queue.resume_unfinished()
        print(f"Working on {workers} threads for {database.address}", flush=True)
        thread.join()


def _at_a_desktop() -> bool:
    """Without a screen, `webbrowser` would start a text browser in the server's own terminal."""
    screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    return sys.stdout.isatty() and screen


def _examples() -> list[Scenario]:
    """They are inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    )
    examples = (build_case(read_scenario(path)).scenario for path in folder.glob("*.toml"))
    # The quick ones first.
    return sorted(examples, key=lambda example: (example.study.network == "ac", example.name))


@contextmanager
def _services(settings: Settings) -> Iterator[tuple[Database, RunQueue]]:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    # A browser asks for a page's scripts all at once, which waitress reports as a backlog.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        database = Database(settings.database_url)
    except (SQLAlchemyError, NewerSchemaError, ImportError, OSError, ValueError) as error:
        reason = getattr(error, "orig", error)
        raise SetupError(f"cannot open the database (GRIDWELL_DATABASE_URL): {reason}") from None
    try:
        queue = RunQueue(database, settings.broker_url)
    except (KombuError, ImportError, KeyError, ValueError) as error:
        raise SetupError(f"cannot reach the broker (GRIDWELL_BROKER_URL): {error}") from None
    with closing(database), closing(queue), suppress(KeyboardInterrupt):
        yield database, queue
