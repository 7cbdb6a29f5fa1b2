"""Room for more bytes than should be held in memory."""

import os
import tempfile
import threading
import weakref
from typing import IO, Any

_IN_MEMORY_BYTES, _MOST_AT_ONCE = 32_000_000, 1 << 30


class Spool:
    """Bytes that are added to, and read back from anywhere. Many go to a temporary file."""

    def __init__(self, content: bytes = b"") -> None:
        self._file: IO[bytes] = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._lock, self._size = threading.Lock(), 0
        weakref.finalize(self, self._file.close)
        self.add(content)

    def add(self, content: bytes) -> int:
        """Returns where they start."""
        with self._lock:
            start = self._size
            try:
                self._file.seek(start)
                self._file.write(content)
                self._file.flush()
            except OSError as error:
                raise NoRoomError(
                    f"A long run needs room for a temporary file: {error.strerror}. Free some "
                    "space, or set TMPDIR to a folder that has it."
                ) from None
            self._size += len(content)
        return start

    def read(self, start: int, size: int) -> bytes:
        if self._size > _IN_MEMORY_BYTES and hasattr(os, "pread"):
            # Processes that were forked share the file's position.
            starts = range(start, start + size, _MOST_AT_ONCE)
            parts = ((min(_MOST_AT_ONCE, start + size - at), at) for at in starts)
            return b"".join(os.pread(self._file.fileno(), *part) for part in parts)
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)

    def __reduce__(self) -> tuple[Any, ...]:
        return Spool, (self.read(0, self._size),)


class NoRoomError(OSError):
    """The temporary file could not be written. The message says what to do."""
