"""A file that is read in pieces, so that its size can be refused before it is all in memory."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.formats import limits
from core.formats.limits import Limit
from core.model.schema import InputError

PIECE_BYTES = 1 << 19


class File(NamedTuple):
    size: int
    packed_size: int  # as it was given, which is less if it is in a zip
    pieces: Callable[[], Iterator[bytes]]  # from the start, each time

    def read(self, limit: Limit, name: str = "") -> bytes:
        limit.check(self.size, name)
        whole = io.BytesIO()
        whole.writelines(self.pieces())
        return whole.getvalue()


def in_memory(raw: bytes) -> File:
    starts = range(0, len(raw), PIECE_BYTES)
    return File(len(raw), len(raw), lambda: (raw[i : i + PIECE_BYTES] for i in starts))


def on_disk(path: Path) -> File:
    """Raises `InputError` without the path, as does reading it."""
    try:
        size, regular = path.stat().st_size, path.is_file()
    except (OSError, ValueError) as error:
        raise _unreadable(error) from None
    if regular:
        return File(size, size, partial(_pieces, path, limits.FILE_BYTES))
    # A pipe has no size, and can be read only once.
    return in_memory(b"".join(_pieces(path, limits.PIPE_BYTES)))


def file_at(path: Path) -> File:
    """As `on_disk`, with the path in its error."""
    try:
        return on_disk(path)
    except InputError as error:
        raise InputError(f"{path} {error}") from None


def _pieces(path: Path, limit: Limit) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            size = 0
            while piece := file.read(PIECE_BYTES):
                limit.check(size := size + len(piece))
                yield piece
    except OSError as error:
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> InputError:
    return InputError(f"cannot be read: {getattr(error, 'strerror', error)}.")
