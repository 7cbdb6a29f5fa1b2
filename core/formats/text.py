"""From the bytes of a file to its text, and from TOML or JSON text to data."""

import codecs
import io
import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from core.formats import limits
from core.formats.files import in_memory
from core.model.schema import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8 are first decoded as these.
_STRAY = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
# A text or a comment, of TOML or JSON. One that is never closed runs to its end, and is met once.
_QUOTED = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?|#[^\n]*+'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?""",
    re.DOTALL,
)
_KEY = re.compile(r"(?<![\w.~ \t-])[\w.~ \t-]++(?=[=:\]])")
_LONG_WORD = re.compile(
    rf"(?<![\w.-])[\w.-]{{{limits.WORD.most + 1}}}|~[ \t]*+[=:.]|(?:^[ \t]*+\[++|\.)[ \t]*+~",
    re.MULTILINE,
)
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w~-]++[ \t]*+){{{limits.NESTING.most}}}")


def decode(raw: bytes, *, legacy: bool = False) -> str:
    """With `legacy`, what is not UTF-8 is taken for Windows-1252. Only names could suffer by it."""
    return "".join(decode_pieces(in_memory(raw).pieces(), (lambda: None) if legacy else None))


def decode_pieces(pieces: Iterator[bytes], on_legacy: Callable[[], None] | None) -> Iterator[str]:
    """`on_legacy` is told of bytes that are not UTF-8. Without it they are refused."""
    first = next(pieces, b"")
    encoding = next((name for mark, name in _MARKED_ENCODINGS if first.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(first) > 3 and first[:4].count(0) == 2 and first[0] != first[1]:
        # UTF-16 with no mark shows by the zeros between its letters.
        encoding = "utf-16-le" if first[0] else "utf-16-be"
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    line, refusal = 1, "line {} is not UTF-8 text: save the file as UTF-8."
    for piece in chain([first], pieces, [b""]):
        try:
            text = decoder.decode(piece, final=not piece)
        except UnicodeDecodeError as error:
            raise InputError(refusal.format(line + piece.count(b"\n", 0, error.start))) from None
        if not text.isascii() and (stray := _STRAY.search(text)):
            if on_legacy is None:
                raise InputError(refusal.format(line + text.count("\n", 0, stray.start())))
            on_legacy()
            text = text.translate(_WINDOWS_1252)
        if "\0" in text:
            raise InputError("is not a text file: save it as UTF-8 text.")
        line += text.count("\n")
        # Old Windows programs end a file with Ctrl+Z.
        yield (text.lstrip("\ufeff") if piece is first else text).rstrip("\x1a")


def parse_toml(raw: bytes) -> dict[str, Any]:
    limits.DOCUMENT_BYTES.check(len(raw))
    # No warning can be given here, so only what looks like Western accents is taken for them.
    text = decode(raw, legacy=not re.search(rb"[\x80-\xff]{3}", raw))
    _check_shape(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"is not valid TOML: {error}.") from None


def parse_json(raw: bytes) -> Any:
    limits.DOCUMENT_BYTES.check(len(raw))
    text = decode(raw)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}.") from None
    _check_shape(text)
    return data


def _check_shape(text: str) -> None:
    """TOML is checked first, since reading it takes time and memory as a key's parts squared."""
    limits.TEXT_LINES.check(text.count("\n"))
    count = 0

    def stand_in(found: re.Match[str]) -> str:
        """One letter for a text, or ~ for a text too long to be a key."""
        nonlocal count
        limits.VALUES.check(count := count + 1)
        return "" if found[0][0] == "#" else "t" if len(found[0]) <= limits.WORD.most + 2 else "~"

    bare = _QUOTED.sub(stand_in, text)
    limits.VALUES.check(bare.count(","))
    if _DEEP_KEY.search(bare):
        raise limits.NESTING.error()
    if _LONG_WORD.search(bare):
        raise limits.WORD.error()
    depth = 0
    for opened, bracket in enumerate(re.finditer(r"[][{}]", bare)):
        limits.NESTING.check(depth := depth + (1 if bracket[0] in "[{" else -1))
        limits.KEYS.check(opened // 2)
    keys = sum(map(bare.count, "=:[{"))
    limits.KEYS.check(keys)
    limits.KEYS.check(keys + sum(key.count(".") for key in _KEY.findall(bare)))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would silently keep the last."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the key {json.dumps(key[:60])} is given {count} times")
    return dict(pairs)
