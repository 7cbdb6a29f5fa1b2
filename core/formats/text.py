"""From the bytes of a file to its text, and from TOML or JSON text to data."""

import codecs
import json
import re
import tomllib
from collections import Counter
from typing import Any

from core.model.schema import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(raw: bytes, *, legacy: bool = False) -> str:
    """With `legacy`, what is not UTF-8 is taken for Windows-1252. Only names could suffer by it."""
    encoding = next((name for mark, name in _MARKED_ENCODINGS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and len(raw) > 3 and raw[:4].count(0) == 2 and raw[0] != raw[1]:
        # UTF-16 with no mark shows by the zeros between its letters.
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if not (legacy and encoding == "utf-8-sig"):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not UTF-8 text: save the file as UTF-8.") from None
        text = re.sub("[\udc80-\udcff]+", _as_windows_1252, raw.decode(encoding, "surrogateescape"))
    if "\0" in text:
        raise InputError("is not a text file: save it as UTF-8 text.")
    # Old Windows programs end a file with Ctrl+Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _as_windows_1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def is_unicode(raw: bytes) -> bool:
    try:
        decode(raw)
    except InputError:
        return False
    return True


def parse_toml(raw: bytes) -> dict[str, Any]:
    # No warning can be given here, so only what looks like Western accents is taken for them.
    western = not re.search(rb"[\x80-\xff]{3}", raw)
    try:
        return tomllib.loads(decode(raw, legacy=western))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}.") from None


def parse_json(raw: bytes) -> Any:
    text = decode(raw)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would silently keep the last."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the key {json.dumps(key[:60])} is given {count} times")
    return dict(pairs)
