"""The files of a system: one file, a folder, a zip or several uploads, each read when needed."""

import io
import os
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath

from core.model.schema import InputError

Bundle = dict[str, Callable[[], bytes]]

MOST_BYTES = 400_000_000
_MOST_FILES, _DEEPEST = 3000, 4


def from_uploads(files: Mapping[str, bytes]) -> Bundle:
    bundle: Bundle = {}
    for name, raw in files.items():
        bundle |= (
            _unzip(name, raw) if name.lower().endswith(".zip") else {name: partial(bytes, raw)}
        )
    return bundle


def from_path(path: Path) -> Bundle:
    if not path.is_dir():
        return from_uploads({path.name: _read(path, path.name)})
    return {name: partial(_read, file, name) for name, file in files_under(path)}


def files_under(folder: Path) -> Iterator[tuple[str, Path]]:
    # The RTS-GMLC's tables point to hourly files in a folder beside their own.
    if (folder / "timeseries_pointers.csv").exists():
        folder = folder.parent if (folder.parent / "timeseries_data_files").is_dir() else folder
    count = 0
    for here, folders, names in os.walk(folder):
        parts = Path(here).relative_to(folder).parts
        folders[:] = sorted(f for f in folders if len(parts) < _DEEPEST and not _is_litter(f))
        for name in sorted(name for name in names if not _is_litter(name)):
            if (count := count + 1) > _MOST_FILES:
                raise InputError(
                    f"{folder}: has over {_MOST_FILES:,} files. Name the system's own."
                )
            yield "/".join((*parts, name)), Path(here, name)


def _is_litter(name: str) -> bool:
    """What systems and spreadsheets leave beside people's files."""
    return name.startswith((".", "~$", "__")) or name.lower() in ("thumbs.db", "desktop.ini")


def _read(path: Path, name: str) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{name} is over {MOST_BYTES // 1_000_000} MB.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def _unzip(name: str, raw: bytes) -> Bundle:
    """Nothing is written to disk, so a name such as ../x is only a name."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
    except Exception as error:
        raise InputError(f"{name} cannot be opened as a zip: {error}.") from None
    parts = {part.filename.replace("\\", "/"): part for part in archive.infolist()}
    parts = {
        inner: part
        for inner, part in parts.items()
        if not (inner.endswith("/") or any(map(_is_litter, PurePosixPath(inner).parts)))
    }
    if len(parts) > _MOST_FILES or sum(part.file_size for part in parts.values()) > MOST_BYTES:
        raise InputError(
            f"{name} holds over {_MOST_FILES:,} files or {MOST_BYTES // 1_000_000} MB unpacked."
        )

    def read(part: zipfile.ZipInfo) -> bytes:
        try:
            with archive.open(part) as file:
                return file.read(part.file_size)
        except Exception as error:
            raise InputError(f"cannot be unpacked: {error}.") from None

    return {inner: partial(read, part) for inner, part in parts.items()}
