"""Starting and stopping the dashboard and the workers."""

import logging
import os
import select
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from functools import partial
from multiprocessing import active_children
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from kombu.exceptions import KombuError
from waitress.server import create_server

from core.formats.scenario_file import read_scenario
from core.model.case import build_case
from core.model.scenario import Scenario
from gridwell._library import open_database
from gridwell._memory import give_back_large_blocks
from gridwell._settings import Settings, SetupError, read_limits
from store.accounts import any_accounts
from store.database import Database
from store.documents import add_examples
from store.limits import Limits
from store.runs import fail_other_versions
from webapp.server.guard import is_loopback
from worker.batches import ENGINES
from worker.queue import RunQueue

_FIRST_ACCOUNT = 'gridwell account add NAME --organisation "YOUR ORGANISATION" --role administrator'


def serve(settings: Settings, host: str, port: int, workers: int) -> None:
    """Serve the dashboard until interrupted."""
    # Imported here so that a worker does not load Dash.
    from webapp.app import create_app

    limits = Limits(**read_limits(field.name for field in fields(Limits)))
    with _services(settings) as (database, queue):
        if (settings.trusted_proxy or not is_loopback(host)) and not any_accounts(database):
            where = "behind GRIDWELL_TRUSTED_PROXY" if is_loopback(host) else f"on --host {host}"
            raise SetupError(
                f"serving {where} needs sign-in, and there are no accounts yet. Create the first "
                f"administrator with: {_FIRST_ACCOUNT}"
            )
        add_examples(database, _examples())
        app = create_app(database, queue, limits)
        try:
            if sys.platform == "win32":
                _try_port(host, port)
            server = create_server(app.server, host=host, port=port, **_options(settings, limits))
        except (OSError, ValueError) as error:
            raise SetupError(
                f"cannot listen on {host}, port {port}: {error}. Choose another with --port."
            ) from None
        fail_other_versions(database)
        if settings.embedded:
            queue.start_worker(workers)
        port = getattr(server, "effective_port", port)
        address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        print(f"Gridwell is at {address} (Ctrl+C stops it)", flush=True)
        print(f"Its library is {database.address}", flush=True)
        if settings.embedded:
            threading.Thread(target=_follow_compiling, daemon=True).start()
        threading.Thread(target=_load_engine, daemon=True).start()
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
        print(f"Working on {workers} threads for {database.address}", flush=True)
        # On Windows, Ctrl+C cannot interrupt a wait that has no time limit.
        while thread.is_alive():
            thread.join(1)
        # So that whatever supervises this process starts another.
        raise SystemExit("gridwell: the worker stopped by itself; the log above says why.")


def _load_engine() -> None:
    """A page replays an event with it, and would otherwise wait a second for the first."""
    is_cached, load = ENGINES["dc"]
    if is_cached():
        load()


def _follow_compiling() -> None:
    """Show that a first start is alive, until the worker has compiled what it starts with."""

    def missing() -> list[str]:
        return [engine.upper() for engine in ("dc", "ac") if not ENGINES[engine][0]()]

    if not missing():
        return
    say, started = partial(print, file=sys.stderr, flush=True), monotonic()
    say("The first start compiles the engine, in a minute or two. Pages open meanwhile; runs wait.")
    while True:
        sleep(10)
        # The compilers are processes. Asked first, so that one that has just ended is not lost.
        at_work, left = active_children(), missing()
        if not left:
            say("The engine is ready.")
        if not (left and at_work):
            return
        say(f"Compiling for {' and '.join(left)} studies ({monotonic() - started:.0f} s)")


def _options(settings: Settings, limits: Limits) -> dict[str, Any]:
    options = {
        "ident": "Gridwell",
        "threads": 8,
        # A browser keeps up to six connections open.
        # Windows has no poll, and its select fails on over 512 sockets. waitress counts its own.
        "connection_limit": 900 if hasattr(select, "poll") else 500,
        "asyncore_use_poll": True,
        "max_request_body_size": limits.request_bytes,
    }
    if settings.trusted_proxy:
        options["trusted_proxy"] = settings.trusted_proxy
        options["trusted_proxy_headers"] = "x-forwarded-for x-forwarded-proto"
    return options


def _try_port(host: str, port: int) -> None:
    """waitress sets SO_REUSEADDR, with which Windows lets it take a port that is in use."""
    for family, *_, address in socket.getaddrinfo(
        None if host == "*" else host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
    ):
        socket.create_server(address, family=family).close()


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
    give_back_large_blocks()
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for package in ("webapp", "worker", "store"):
        logging.getLogger(package).setLevel(settings.log_level)
    # A browser asks for a page's scripts all at once, which waitress reports as a backlog.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    database = open_database(settings)
    try:
        queue = RunQueue(database, settings.broker_url)
    except (KombuError, ImportError, KeyError, ValueError) as error:
        raise SetupError(f"cannot reach the broker (GRIDWELL_BROKER_URL): {error}") from None
    with closing(database), closing(queue), suppress(KeyboardInterrupt):
        yield database, queue
