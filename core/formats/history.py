"""A utility's yearly SAIFI, SAIDI and DPUI, as typed, pasted from a spreadsheet or saved as CSV.

Years run down or across. Anything above the headings, and any other column, is passed over.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.formats import limits
from core.formats.findings import Findings
from core.model.schema import InputError

# What the box on the page starts with. A paste may land before, after or beside it.
HEADINGS = "Year, SAIFI, SAIDI\n"
_LONGEST_HEADING = 100
_NAME = "The history"
_SUMMARY = re.compile(r"(total|sum|mean|average|avg|median|std|s\.?d)\b", re.IGNORECASE)
# As a cell of its own, and not as a word of a title.
_OWN_HEADING = re.compile(
    r'(^|[\t;,|])[ "]{0,9}SAIFI(-SI)? ?([(\[].{0,60}?[)\]])?[ "]{0,9}($|[\t;,|])|^year {1,9}sai',
    re.IGNORECASE | re.MULTILINE,
)
_Cell = tuple[str, str]  # its text, and where it is


def parse_history(text: str, indices: Sequence[str]) -> dict[str, Floats]:
    """Each index's value in each year. Raises `InputError` with every fault."""
    limits.HISTORY_CHARACTERS.check(len(text), _NAME)
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFKC", text)).replace("\ufeff", "")
    limits.HISTORY_LINES.check(text.count("\n"), _NAME)
    text = _with_one_heading(text)
    for delimiter in "\t;,| ":
        across = _cells(text, delimiter, indices)
        for table in (across, _transposed(across)):
            for position, row in enumerate(table):
                if columns := _find_columns(row, indices):
                    return _read_years(row, table[position + 1 :], columns, delimiter)
    raise InputError(
        f"The history needs the headings {' and '.join(indices)}, with a row for each year."
    )


def _with_one_heading(text: str) -> str:
    """The box's own headings give way to any that were pasted, and else stand above the rows."""
    before, found, after = text.partition(HEADINGS.strip())
    if not found or re.match(r" *[,(\[]|-SI", after):
        return text
    if _OWN_HEADING.search(before + after):
        return before + after
    if re.match(r"\s*\d.*[\t;,]", before) and not after.strip():
        return HEADINGS + before
    return before + HEADINGS + after.removeprefix("\n")


def _cells(text: str, delimiter: str, indices: Sequence[str]) -> list[list[_Cell]]:
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"The history cannot be read as a table: {error}.") from None
    if delimiter in "\t;" and any(len(row) > 2 and row[0].strip().isdecimal() for row in rows):
        # Headings that were typed with commas, over rows that were pasted.
        rows = [row[0].split(",") if _typed_headings(row, indices) else row for row in rows]
    limits.HISTORY_CELLS.check(len(rows) * max(map(len, rows), default=0), _NAME)
    return [
        [(cell.strip(), f"Line {line}, column {column}") for column, cell in enumerate(row, 1)]
        for line, row in enumerate(rows, 1)
    ]


def _typed_headings(row: list[str], indices: Sequence[str]) -> bool:
    return len(row) == 1 and all(index in row[0].upper() for index in indices)


def _transposed(table: list[list[_Cell]]) -> list[list[_Cell]]:
    rows = [row for row in table if len(row) > 1]
    width = max(map(len, rows), default=0)
    return [[row[i] if i < len(row) else ("", row[-1][1]) for row in rows] for i in range(width)]


def _find_columns(row: list[_Cell], indices: Sequence[str]) -> dict[str, int] | None:
    """A heading is an index's name, with or without a unit in brackets."""
    columns, short = {}, [(i, t) for i, (t, _) in enumerate(row) if 0 < len(t) <= _LONGEST_HEADING]
    for index in indices:
        heading = re.compile(rf"\W*{index}(-SI)?\W*(\([^)]*\)|\[[^]]*\])?\W*", re.IGNORECASE)
        matches = [i for i, text in short if heading.fullmatch(text)]
        if len(matches) > 1:
            raise InputError(f"{row[matches[1]][1]}: {index} is a heading twice. Keep one.")
        if not matches:
            return None
        columns[index] = matches[0]
    return columns


def _read_years(
    headings: list[_Cell], rows: list[list[_Cell]], columns: dict[str, int], delimiter: str
) -> dict[str, Floats]:
    values: dict[str, list[float]] = {index: [] for index in columns}
    findings, seen = Findings(), set()
    if "SAIDI" in columns and "min" in headings[columns["SAIDI"]][0].lower():
        findings.problem(headings[columns["SAIDI"]][1], "SAIDI is in minutes. Give it in hours")
    year_column = next((i for i, (text, _) in enumerate(headings) if text.lower() == "year"), None)
    for row in rows:
        if len(row) == 1 and re.fullmatch(r"\d{4}[\s,;]+\d[\d\s.,;]*", row[0][0]):
            findings.problem(row[0][1], "its cells are not separated as the other lines' are")
        cells = {i: row[c] if c < len(row) else ("", row[-1][1]) for i, c in columns.items() if row}
        if not any(text.strip("-") for text, _ in cells.values()) or _SUMMARY.match(row[0][0]):
            continue
        if any(text for text, _ in row[len(headings) :]):
            hint = ". With decimal commas, separate cells by semicolons" if delimiter == "," else ""
            findings.problem(row[len(headings)][1], f"there are more cells than headings{hint}")
            continue
        if year_column is not None and year_column < len(row) and (year := row[year_column][0]):
            if year in seen:
                findings.problem(row[year_column][1], f"the year {year[:30]} is there twice")
            seen.add(year)
        for index, (text, place) in cells.items():
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
                findings.problem(
                    place, f'{index} "{text}" could be read two ways. Use a decimal point'
                )
            elif re.fullmatch(r"\+?([0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?0?[0-2])?", text):
                values[index].append(float(text.replace(",", ".")))
            else:
                findings.problem(place, f'{index} "{text[:30]}" is not a number of at least 0')
    findings.stop_if_wrong()
    return {index: np.array(series) for index, series in values.items()}
