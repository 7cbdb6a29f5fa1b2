"""A sheet's headings, found below any title, and the cells under them."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Generic, TypeVar

import numpy as np

from core.arrays import Floats
from core.formats.csv_text import unguarded
from core.formats.findings import Findings
from core.formats.tables.numbers import Notation
from core.formats.tables.sheets import HEAD_ROWS, Rows, Sheet
from core.model.schema import InputError

K = TypeVar("K", bound=Hashable)

_NOTHING = {"", "na", "n/a", "nan", "null", "none", "-", "–", "—"}
_MOST_IN_A_COLUMN = 3


def folded(text: str) -> str:
    """So that "Capacity (MW)" and "capacity_mw" are the same heading."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


class Table(Generic[K]):
    """Columns are known by the keys that `recognise` gives to their headings."""

    def __init__(
        self, sheet: Sheet, recognise: Callable[[str], K | None], findings: Findings
    ) -> None:
        """Raises `InputError` if the sheet cannot be read at all."""

        def score(cells: list[str]) -> int:
            return len({key for cell in cells if cell and (key := recognise(cell)) is not None})

        self.name, self._findings = sheet.name, findings
        rows, delimiter = sheet.read(score)
        rows = [row for row in rows if any(row[1])]
        scores = [score(cells) for _, cells in rows[:HEAD_ROWS]]
        if not any(scores):
            raise InputError("has no row of headings that Gridwell knows" if rows else "is empty")
        top = scores.index(max(scores))
        self.heading_row, self.headings = rows[top]
        self.columns: dict[K, int] = {}
        self.unknown: list[str] = []
        for column, heading in enumerate(self.headings):
            key = recognise(heading) if heading else None
            if key is None:
                self.unknown += [heading] if heading else []
            elif self.columns.setdefault(key, column) != column:
                where = f"{self.name}, row {self.heading_row}, column {column + 1}"
                earlier = self.headings[self.columns[key]]
                findings.problem(where, f'"{heading}" means the same as "{earlier}": keep one')
        self.rows = self._data(rows[top + 1 :], delimiter)
        self._notation = Notation(chain.from_iterable(cells for _, cells in self.rows), delimiter)

    def where(self, row: int, key: K | None = None) -> str:
        """`row` counts the data from 0."""
        place = f"{self.name}, row {self.rows[row][0]}"
        if key is None or key not in self.columns:
            return place
        return f"{place}, column {self.headings[self.columns[key]]}"

    def text(self, row: int, key: K) -> str:
        """Without the marks that keep a spreadsheet from taking it for a formula or a number."""
        cell = self.rows[row][1][self.columns[key]] if key in self.columns else ""
        return unguarded(cell)

    def number(self, row: int, key: K) -> float | None:
        """None if the cell is empty. NaN if it is wrong, which has then been reported."""
        try:
            return self._read(self.text(row, key), key)
        except ValueError as error:
            self._findings.problem(self.where(row, key), str(error))
            return np.nan

    def numbers(self, key: K, *, gaps: bool = False) -> Floats:
        """A whole column. An empty cell is a problem too, or with `gaps` is NaN."""
        cells = [cells[self.columns[key]] for _, cells in self.rows]
        if self._notation.plain and "%" not in self.headings[self.columns[key]]:
            try:
                values = np.array(cells, np.float64)
                if (abs(values) < 1e100).all() and "_" not in "".join(cells):
                    return values
            except ValueError:
                pass
        read: dict[str, float] = {}
        faults: dict[str, str] = {}
        for cell in set(cells):
            try:
                if (value := self._read(cell, key)) is None and not gaps:
                    raise ValueError("a number is missing")
                read[cell] = np.nan if value is None else value
            except ValueError as error:
                faults[cell] = str(error)
        self.report(key, {row: faults[cell] for row, cell in enumerate(cells) if cell in faults})
        return np.array([read.get(cell, np.nan) for cell in cells])

    def report(self, key: K, causes: dict[int, str]) -> None:
        """Problems in some rows of one column, of which only the first few are spelt out."""
        for count, (row, cause) in enumerate(causes.items(), start=1):
            more = len(causes) - count if count == _MOST_IN_A_COLUMN else 0
            rest = f" (and {more:,} more rows of this column are wrong)" if more else ""
            self._findings.problem(self.where(row, key), cause + rest)
            if count == _MOST_IN_A_COLUMN:
                break

    def _read(self, cell: str, key: K) -> float | None:
        if cell.lower() in _NOTHING:
            return None
        in_percent = "%" in self.headings[self.columns[key]] and not cell.endswith("%")
        return self._notation.read(f"{cell}%" if in_percent else cell)

    def _data(self, rows: Rows, delimiter: str) -> Rows:
        """Each as wide as the headings, without comments or the headings over again."""
        width = max(column for column, heading in enumerate(self.headings, 1) if heading)
        rows = [row for row in rows if row[1] != self.headings and not row[1][0].startswith("# ")]
        if rows and folded(next(filter(None, rows[-1][1]))) in ("total", "totals", "sum"):
            self._findings.warn("A row of totals was ignored", f"{self.name}, row {rows.pop()[0]}")
        usual = min((len(cells) for _, cells in rows[:-1]), default=0)
        if delimiter and rows and 1 < len(rows[-1][1]) < min(usual, width):
            where = f"{self.name}, row {rows[-1][0]}"
            self._findings.problem(where, "the last row is short, so the file may be cut off")
        long = [number for number, cells in rows if any(cells[width:])]
        if long:
            hint = ". With decimal commas, separate cells by semicolons" * (delimiter == ",")
            more = f", as in {len(long) - 1:,} more rows" * (len(long) > 1)
            cause = f"there are more cells than headings{more}{hint}"
            self._findings.problem(f"{self.name}, row {long[0]}, column {width + 1}", cause)
        return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def open_table(
    sheet: Sheet, recognise: Callable[[str], K | None], findings: Findings
) -> Table[K] | None:
    """None if it cannot be read, which has then been reported."""
    try:
        return Table(sheet, recognise, findings)
    except InputError as error:
        findings.problem(sheet.name, str(error).rstrip("."))
        return None
