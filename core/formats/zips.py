"""The files in a zip, unpacked in pieces and never beyond the size that the zip states for them."""

import bz2
import copy
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from core.formats import limits
from core.formats.files import PIECE_BYTES, File
from core.model.schema import InputError


def unzip(name: str, raw: bytes) -> dict[str, File]:
    """Nothing is written to disk, so a name such as ../x is only a name."""
    # Each entry's header starts so, and Python would read them all.
    limits.ZIP_ENTRIES.check(raw.count(b"PK\x01\x02"), name)
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
    except Exception as error:
        raise InputError(f"cannot be opened as a zip: {error}.") from None
    parts = archive.infolist()
    if sum(part.compress_size for part in parts) > len(raw):
        raise InputError("cannot be opened as a zip: its files overlap, or it is cut off.")
    return {
        part.filename.replace("\\", "/"): File(
            part.file_size, part.compress_size, partial(_pieces, archive, part)
        )
        for part in parts
    }


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    size = checksum = 0
    try:
        for piece in _unpacked(archive, part):
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
            if size > part.file_size:
                raise ValueError(f"it holds more than the {part.file_size:,} bytes that it states")
            yield piece
        if (size, checksum) != (part.file_size, part.CRC):
            raise ValueError("it is damaged")
    except Exception as error:
        raise InputError(f"cannot be unpacked: {str(error) or 'it is cut off'}.") from None


def _unpacked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """zipfile bounds what deflate gives at once, but not bzip2 or LZMA, so those are done here."""
    asked: Any = copy.copy(part)
    asked.CRC, asked.file_size = None, part.file_size + 1
    if part.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        with archive.open(asked) as file:
            yield from iter(partial(file.read, PIECE_BYTES), b"")
        return
    asked.compress_type, asked.file_size = zipfile.ZIP_STORED, part.compress_size
    with archive.open(asked) as file:
        bzip2 = part.compress_type == zipfile.ZIP_BZIP2
        unpacker = bz2.BZ2Decompressor() if bzip2 else _lzma_unpacker(file, part.file_size)
        packed = file.read()
    while not unpacker.eof and (piece := unpacker.decompress(packed, PIECE_BYTES)):
        packed = b""
        yield piece


def _lzma_unpacker(file: IO[bytes], size: int) -> lzma.LZMADecompressor:
    """From the nine bytes that a zip puts before LZMA data (APPNOTE.TXT, 5.8.8)."""
    head = file.read(9)
    # The window is kept in memory. 7-Zip's greatest preset has one of 256 MB.
    window = min(int.from_bytes(head[5:], "little"), max(size, 1 << 24), 1 << 28)
    shape = {"lc": head[4] % 9, "lp": head[4] // 9 % 5, "pb": head[4] // 45}
    options = {"id": lzma.FILTER_LZMA1, "dict_size": max(window, 4096), **shape}
    return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[options])
