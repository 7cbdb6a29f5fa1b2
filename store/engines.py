"""Connecting to SQLite and PostgreSQL, and the few things that differ between them."""

import getpass
import ssl
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from store.tables import now

_SSL_MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")
# SQLSTATEs: connection lost, idle too long, deadlock, out of resources, and stopping or starting.
_PASSING_STATES = ("08", "25P03", "40", "53", "57")
# The number of the lock under which one process at a time migrates or seeds a database.
_SETUP_LOCK = 4_743_935
_TIMEOUT_SECONDS = 120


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


def describe_fault(error: Exception) -> str:
    """The driver's own words, without the statement and its values."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    return _server_fields(error).get("M") or str(cause)


def _server_fields(error: Exception) -> dict[str, str]:
    details = error.orig.args if isinstance(error, DBAPIError) and error.orig else ()
    return details[0] if details and isinstance(details[0], dict) else {}


def _sqlite_engine(url: URL) -> Engine:
    if url.database in (None, "", ":memory:"):
        raise ValueError("SQLite needs a file, such as sqlite:///gridwell.db")
    Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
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
    options = {key: values[-1] for key, values in url.normalized_query.items()}
    host, port = options.pop("host", url.host or "localhost"), options.pop("port", url.port or 5432)
    arguments: dict[str, Any] = {
        "user": options.pop("user", url.username) or getpass.getuser(),
        "application_name": options.pop("application_name", "gridwell"),
        "ssl_context": _tls(options.pop("sslmode", "prefer"), options.pop("sslrootcert", None)),
        "timeout": _TIMEOUT_SECONDS,
    }
    if options:
        raise ValueError(
            f"the URL's option {next(iter(options))} is not supported: use host, port, user, "
            "application_name, sslmode or sslrootcert"
        )
    if host.startswith("/"):
        arguments |= {"unix_sock": f"{host}/.s.PGSQL.{port}", "ssl_context": False}
    else:
        url = url.set(host=host, port=int(port))
    engine = create_engine(
        url.set(drivername="postgresql+pg8000", query={}),
        connect_args=arguments,
        pool_size=10,
        pool_pre_ping=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # A reader sees the same in a transaction as outside one, at twice the round trips.
        connection.autocommit = True

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A worker that is cut off while it holds a run's lock must not hold up the others for long.
        if connection.get_execution_options().get("writing"):
            connection.exec_driver_sql(
                "BEGIN ISOLATION LEVEL READ COMMITTED; "
                "SET LOCAL idle_in_transaction_session_timeout = '30s'"
            )

    return engine


def _tls(mode: str, authority_file: str | None) -> ssl.SSLContext | bool | None:
    """PostgreSQL's `sslmode` as pg8000 takes it."""
    if mode not in _SSL_MODES:
        raise ValueError(f"sslmode = {mode} is not allowed: use {', '.join(_SSL_MODES)}")
    if mode.startswith("verify") or (mode == "require" and authority_file):
        context = ssl.create_default_context(cafile=authority_file)
        context.check_hostname = mode == "verify-full"
        return context
    return {"disable": False, "require": True}.get(mode)
