"""Rows as CSV that is safe to open in a spreadsheet, whichever separator that splits at."""

import re
from collections.abc import Callable, Iterable

# Quotation marks count only at the start of a cell. So a spreadsheet that splits at semicolons or
# tabs starts a new cell at each of those, and at each line break, even inside a quoted text.
_BREAK = r"(?<=[;\t\n\r])"
_FORMULA = r"""(?=(?:["']|[^\S\t\n\r])*+[=+\-@])"""
# A reader would take a leading quote mark off, and pass over a row that starts with "# ".
_MISREAD = r"(?=\s*+['=+\-@]|# )"
_IN_REPORTS = re.compile(rf"^(?=\s*+[=+\-@])|{_BREAK}{_FORMULA}")
_IN_TABLES = re.compile(rf"^{_MISREAD}|{_BREAK}{_FORMULA}")
_GUARDS = re.compile(rf"""^'{_MISREAD}|{_BREAK}'{_FORMULA}|^="(.*)"$""")
_NEEDS_QUOTES = re.compile(r'[,;\t\n\r"]')


def guarded(text: str) -> str:
    """With a quote mark before each part that a spreadsheet could take for a formula."""
    return _IN_TABLES.sub("'", text)


def unguarded(cell: str) -> str:
    """The reverse of `guarded`. It also reads ="007", which keeps digits from being a number."""
    return _GUARDS.sub(r"\1", cell) if "'" in cell or '"' in cell else cell


def _on_one_line(text: str) -> str:
    return _IN_REPORTS.sub("'", " ".join(text.splitlines()))


def csv_text(rows: Iterable[Iterable[object]], guard: Callable[[str], str] = _on_one_line) -> str:
    """A table that must read back the same takes `guarded` as its guard."""

    # Python's writer cannot be told to quote a cell for a separator other than its own.
    def cell(value: object) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(value)
        text = guard(value)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text

    return "".join(",".join(map(cell, row)) + "\n" for row in rows)
