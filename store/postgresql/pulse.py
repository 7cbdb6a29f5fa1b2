"""Telling a frozen server from a slow statement.

Both are silent, so no time limit on a statement suits. Instead, a socket that has waited a moment
asks whether the server still takes a new connection. If it does, the socket goes on waiting. If
not, every use of the database fails at once until it does again, and so no thread is tied up.
"""

import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

MOMENT_SECONDS = 0.5
SILENT = "the server is silent"
# For each step of connecting, unless this server is known to need longer.
_BRIEF_SECONDS = 2.0
_LONG_SECONDS = 30.0
# For a statement whose own connection hangs, on a server that is otherwise well.
_LONGEST_SECONDS = 900.0
_unhurried = ContextVar("unhurried", default=False)


@contextmanager
def unhurried() -> Iterator[None]:
    """For a migration: nobody waits for a page, and it may take any time and load the server."""
    token = _unhurried.set(True)
    try:
        yield
    finally:
        _unhurried.reset(token)


class Pulse:
    """`probe` connects and asks something trivial. It returns False if a step outlasts its time."""

    def __init__(self, probe: Callable[[float], bool]) -> None:
        self.heard_at = 0.0
        self.connecting_seconds = 0.0
        self.closed = threading.Event()
        self._probe = probe
        self._silent = False
        self._probing, self._turning = threading.Lock(), threading.Lock()

    @property
    def step_seconds(self) -> float:
        usual = max(_BRIEF_SECONDS, 2 * self.connecting_seconds)
        return _LONG_SECONDS if _unhurried.get() else usual

    def require(self) -> None:
        if self._silent:
            raise ConnectionError(SILENT)

    def wait_out(self, step: Callable[..., int], *arguments: Any) -> int:
        """Repeat a socket's `step` for as long as the server lives."""
        began = time.monotonic()
        while True:
            self.require()
            try:
                return step(*arguments)
            except TimeoutError:
                waited = time.monotonic() - began
                if waited > _LONGEST_SECONDS and not _unhurried.get():
                    raise
                # The longer a statement has been rightly waited for, the less often it asks.
                self._check(min(max(waited / 4, MOMENT_SECONDS), _BRIEF_SECONDS))

    def missed(self, since: float) -> None:
        """A new connection timed out. That is no freeze if another has been answered meanwhile."""
        if self.heard_at > since:
            return
        if _unhurried.get():
            raise ConnectionError(SILENT)
        with self._turning:
            if not self._silent:
                self._silent = True
                threading.Thread(target=self._await_return, name="pulse", daemon=True).start()

    def _check(self, quiet_seconds: float) -> None:
        with self._probing:
            began = time.monotonic()
            if self._silent or began - self.heard_at < quiet_seconds:
                return
            if self._probe(self.step_seconds):
                self.heard_at = time.monotonic()
            else:
                self.missed(began)

    def _await_return(self) -> None:
        while not (self.closed.is_set() or self._probe(_LONG_SECONDS)):
            self.closed.wait(MOMENT_SECONDS)
        self._silent = False


class PatientSocket(socket.socket):
    """Once it has a pulse, its time-out only says how often to feel that."""

    pulse: Pulse | None = None

    def recv_into(self, *arguments: Any) -> int:
        if self.pulse is None:
            return super().recv_into(*arguments)
        count = self.pulse.wait_out(super().recv_into, *arguments)
        self.pulse.heard_at = time.monotonic()
        return count

    def send(self, *arguments: Any) -> int:
        if self.pulse is None:
            return super().send(*arguments)
        return self.pulse.wait_out(super().send, *arguments)


class PatientSSLSocket(PatientSocket, ssl.SSLSocket):
    pass
