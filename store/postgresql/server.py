"""The server that a URL names, and new connections to it."""

import getpass
import socket
import time
from contextlib import closing, suppress
from typing import Any

import pg8000  # type: ignore[import-untyped]
from sqlalchemy import URL

from store.postgresql.pulse import MOMENT_SECONDS, SILENT, PatientSocket, Pulse
from store.postgresql.tls import Tls

# The server's requests for a password: plain, MD5 and SCRAM.
_ASKS_FOR_PASSWORD = (3, 5, 10)
_NO_PASSWORD = (
    "the server asks for a password: put it in the URL, as postgresql://USER:PASSWORD@HOST/DATABASE"
)
# So that a connection which the network has dropped is noticed in about a minute.
_TCP_OPTIONS = {
    "TCP_KEEPIDLE": 30,
    "TCP_KEEPINTVL": 10,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 60_000,
}


class _Connection(pg8000.Connection):  # type: ignore[misc]
    def handle_AUTHENTICATION_REQUEST(self, data: bytes, context: Any) -> None:
        if not self.password and int.from_bytes(data[:4]) in _ASKS_FOR_PASSWORD:
            raise pg8000.InterfaceError(_NO_PASSWORD)
        super().handle_AUTHENTICATION_REQUEST(data, context)

    def handle_messages(self, context: Any) -> None:
        try:
            super().handle_messages(context)
        except pg8000.InterfaceError as error:
            # A server's last words, as of a full disk, say more than the lost connection does.
            if isinstance(context.error, pg8000.DatabaseError):
                error.args = (*context.error.args, *error.args)
            raise

    def close(self) -> None:
        # One that is lost needs no farewell.
        with suppress(pg8000.InterfaceError):
            super().close()


class Server:
    """Raises `ValueError` for a URL that cannot be used."""

    def __init__(self, url: URL) -> None:
        options = {key: values[-1] for key, values in url.normalized_query.items()}
        self.host = options.pop("host", url.host or "localhost")
        self.port = int(options.pop("port", url.port or 5432))
        self._login = {
            "user": options.pop("user", url.username) or getpass.getuser(),
            "password": url.password,
            "database": url.database or None,
            "application_name": options.pop("application_name", "gridwell"),
        }
        tls = options.pop("sslmode", None), options.pop("sslrootcert", None)
        if options:
            raise ValueError(
                f"the URL's option {next(iter(options))} is not supported: use host, port, user, "
                "application_name, sslmode or sslrootcert"
            )
        self.is_local = self.host.startswith("/")
        self._tls = Tls("disable", None) if self.is_local else Tls(*tls)
        self.pulse = Pulse(self._answers)

    def connect(self) -> Any:
        began = time.monotonic()
        try:
            self.pulse.require()
            try:
                connection, line = self._open(self.pulse.step_seconds)
            except TimeoutError:
                self.pulse.missed(began)
                raise ConnectionError(SILENT) from None
        except (OSError, ValueError) as error:
            reason = f"no connection to {self.host}, port {self.port}: {error}"
            raise pg8000.InterfaceError(reason) from error
        line.pulse = self.pulse
        line.settimeout(MOMENT_SECONDS)
        return connection

    def _answers(self, seconds: float) -> bool:
        """A refusal is an answer too."""
        try:
            # Through a pooler, only a statement reaches the server itself.
            with closing(self._open(seconds)[0]) as connection:
                connection.run("SELECT 1")
        except (OSError, ValueError, pg8000.Error) as error:
            return not _timed_out(error)
        return True

    def _open(self, seconds: float) -> tuple[Any, PatientSocket]:
        """Each way that `sslmode` allows, in turn."""
        refusals: list[Exception] = []
        for secure in self._tls.tries:
            began = time.monotonic()
            line = plain = self._socket(seconds)
            try:
                line = self._tls.secure(plain, self.host) if secure else plain
                connection = _Connection(**self._login, sock=line, ssl_context=False)
            except (OSError, pg8000.Error) as error:
                line.close()
                if _timed_out(error):
                    raise TimeoutError from error
                refusals.append(error)
                if secure and line is plain and isinstance(error, pg8000.Error):
                    break
            else:
                self.pulse.connecting_seconds = time.monotonic() - began
                # A reader sees the same in a transaction as outside one, at twice the round trips.
                connection.autocommit = True
                return connection, line
        # That pg_hba.conf has no line for one way says less than why the other failed.
        raise min(refusals, key=lambda refusal: "pg_hba.conf" in str(refusal))

    def _socket(self, seconds: float) -> PatientSocket:
        if self.is_local:
            with socket.socket(socket.AF_UNIX) as local:
                local.settimeout(seconds)
                local.connect(f"{self.host}/.s.PGSQL.{self.port}")
                line = PatientSocket(fileno=local.detach())
        else:
            remote = socket.create_connection((self.host, self.port), seconds)
            line = PatientSocket(fileno=remote.detach())
            line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _TCP_OPTIONS.items():
                # Not every system has them all.
                with suppress(AttributeError, OSError):
                    line.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        line.settimeout(seconds)
        return line


def _timed_out(error: BaseException) -> bool:
    return isinstance(error.__cause__ or error, TimeoutError)
