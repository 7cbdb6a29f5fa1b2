"""From the bytes of a CSV file or a workbook to rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time
from itertools import islice
from typing import NamedTuple

from core.formats.findings import Findings
from core.formats.text import decode, is_unicode
from core.model.schema import InputError

MOST_CELLS = 30_000_000
# Headings must come within this many rows.
HEAD_ROWS = 60
_DELIMITERS = "\t;,| "
_UNCALCULATED = re.compile(rb'<c r="(\w+)"[^>]*><f[ >][^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')

Rows = list[tuple[int, list[str]]]  # each with its number in the file


class Sheet(NamedTuple):
    """`read` takes a score for a row as headings, which is how a CSV file's delimiter is found."""

    name: str
    read: Callable[[Callable[[list[str]], int]], tuple[Rows, str]]


def read_text(name: str, raw: bytes, findings: Findings) -> str:
    if not (raw.isascii() or is_unicode(raw)):
        text = (
            "These are not UTF-8 and were read as Windows-1252. If names look wrong, save as UTF-8"
        )
        findings.warn(text, name)
    return decode(raw, legacy=True).replace("\u00a0", " ")


def csv_sheet(name: str, load: Callable[[], bytes], findings: Findings) -> Sheet:
    def read(score: Callable[[list[str]], int]) -> tuple[Rows, str]:
        text = read_text(name, load(), findings)

        def best_row(delimiter: str) -> int:
            head = islice(_split(text[:2_000_000], delimiter, strict=False), HEAD_ROWS)
            return max((score(cells) for _, cells in head), default=0)

        delimiter = max(_DELIMITERS, key=best_row)
        if text.count(delimiter) + text.count("\n") > MOST_CELLS:
            raise InputError(f"has over {MOST_CELLS:,} cells")
        return list(_split(text, delimiter, strict=True)), delimiter

    return Sheet(name, read)


def _split(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if strict and reader.line_num > line and text.count('"') % 2:
                raise InputError(f"row {line} has a quotation mark that is never closed")
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"row {line} cannot be read as CSV: {error}") from None


def workbook_sheets(name: str, raw: bytes) -> list[Sheet]:
    # Imported here, since it takes longer than most runs' whole start.
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_parts(archive)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot be opened as an Excel workbook (.xlsx): {error}") from None

    def sheet(title: str) -> Sheet:
        def read(_score: object) -> tuple[Rows, str]:
            rows, cells, page = [], 0, book[title]
            # Some programs state a sheet's size wrongly.
            page.reset_dimensions()
            try:
                for number, values in enumerate(page.iter_rows(values_only=True), start=1):
                    if (cells := cells + len(values) + 1) > MOST_CELLS:
                        raise ValueError(f"it has over {MOST_CELLS:,} cells")
                    rows.append((number, list(map(_as_text, values))))
            except Exception as error:
                raise InputError(f"cannot be read: {error}") from None
            return rows, ""

        return Sheet(f"{name}, sheet {title}", read)

    return [sheet(page.title) for page in book.worksheets]


def _check_parts(archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > 40 * MOST_CELLS:
        raise InputError("is too large once unpacked")
    for part in archive.namelist():
        if "worksheets/" in part and (found := _UNCALCULATED.search(archive.read(part))):
            raise InputError(
                f"has a formula with no value, in a cell {found[1].decode()}: open the workbook in "
                "a spreadsheet and save it"
            )


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.015 from being taken for a thousand and fifteen.
        text = str(int(value)) if value.is_integer() else repr(value)
        return f"{text}0" if re.search(r"\.\d{3}$", text) else text
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else str(value).strip()
