"""Connecting to SQLite and PostgreSQL, and the few things that differ between them."""

import os
import shutil
import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from store.postgresql.server import Server
from store.tables import now

# SQLSTATEs: connection lost, idle too long, deadlock, out of resources, and stopping or starting.
_PASSING_STATES = ("08", "25P03", "40", "53", "57")
# The number of the lock under which one process at a time migrates or seeds a database.
_SETUP_LOCK = 4_743_935
_DISK_FULL_STATE = "53100"
# SQLite grows the index of its log by this much at a time.
_LEAST_FREE_BYTES = 32_768


def open_engine(url: str) -> Engine:
    """Raises `ValueError` for a URL that cannot be used."""
    parsed = make_url(url)
    if parsed.get_backend_name() == "sqlite":
        return _sqlite_engine(parsed)
    if parsed.get_backend_name() in ("postgresql", "postgres"):
        return _postgresql_engine(parsed)
    raise ValueError("use a URL that starts with postgresql:// or sqlite:///")


def lock_for_setup(connection: Connection) -> None:
    """Wait for any other process that is setting up. On SQLite every writer already does."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_SETUP_LOCK)))


def shared_time(connection: Connection) -> datetime:
    """The time by a clock that every worker shares, whatever their own clocks say."""
    if connection.dialect.name == "sqlite":
        return now()
    moment: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC).replace(tzinfo=None)


def may_pass(error: Exception) -> bool:
    """Whether the fault lies with the server or the way to it, and not with what was asked."""
    if isinstance(error, OperationalError | InterfaceError | PoolTimeoutError | ConnectionError):
        return True
    return str(_server_fields(error).get("C")).startswith(_PASSING_STATES)


def is_for_want_of_room(error: Exception, url: URL) -> bool:
    cause = error.orig if isinstance(error, DBAPIError) else error
    if isinstance(cause, sqlite3.OperationalError):
        # Where it cannot make or grow the files beside the database, SQLite does not say why.
        code = cause.sqlite_errorcode & 0xFF
        vague = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
        return code == sqlite3.SQLITE_FULL or (vague and sqlite_disk_is_full(url))
    return _server_fields(error).get("C") == _DISK_FULL_STATE


def sqlite_disk_is_full(url: URL) -> bool:
    try:
        folder = Path(str(url.database)).parent
        is_sqlite = url.get_backend_name() == "sqlite"
        return is_sqlite and shutil.disk_usage(folder).free < _LEAST_FREE_BYTES
    except OSError:
        return False


def describe_fault(error: Exception) -> str:
    """The driver's own words, without the statement and its values."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    return _server_fields(error).get("M") or str(cause)


def _server_fields(error: Exception) -> dict[str, str]:
    details = error.orig.args if isinstance(error, DBAPIError) and error.orig else ()
    return details[0] if details and isinstance(details[0], dict) else {}


def _require_writable(file: Path) -> None:
    """The folder too, since SQLite keeps its log there."""
    remedy = "Set it to a file in a folder that you can write, as sqlite:////FOLDER/gridwell.db"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        closed = [p for p in (file.parent, file) if p.exists() and not os.access(p, os.W_OK)]
    except OSError as error:
        raise ValueError(f"{file.parent} cannot be used ({error.strerror}). {remedy}") from None
    if closed:
        raise ValueError(f"{closed[0]} cannot be written. {remedy}")


def _sqlite_engine(url: URL) -> Engine:
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file, such as sqlite:///gridwell.db")
    _require_writable(Path(str(url.database)))
    engine = create_engine(url, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.isolation_level = None
        for pragma in ("busy_timeout = 30000", "journal_mode = WAL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # SQLite has no row locks. A writer takes the whole lock first, so what it reads stays true.
        writing = connection.get_execution_options().get("writing")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    """Whatever driver the URL names, it is pg8000, whose licence is permissive."""
    server = Server(url)
    if not server.is_local:
        url = url.set(host=server.host, port=server.port)
    engine = create_engine(
        url.set(drivername="postgresql+pg8000", query={}),
        creator=server.connect,
        pool_size=10,
        pool_pre_ping=True,
        hide_parameters=True,
    )
    event.listen(engine, "engine_disposed", lambda _: server.pulse.closed.set())

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A worker that is cut off while it holds a run's lock must not hold up the others for long.
        if connection.get_execution_options().get("writing"):
            connection.exec_driver_sql(
                "BEGIN ISOLATION LEVEL READ COMMITTED; "
                "SET LOCAL idle_in_transaction_session_timeout = '30s'"
            )

    return engine
