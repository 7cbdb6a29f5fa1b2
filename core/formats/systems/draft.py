"""A system as some file gave it, before it is checked: rows that remember where they came from."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from core.arrays import Floats
from core.formats.findings import Findings
from core.formats.tables.sheets import Sheet
from core.formats.tables.table import Table, folded, open_table
from core.model.series import SeriesKind


@dataclass(eq=False)
class Row:
    """`values` has no entry for an empty cell. `where` takes a key, and names its place."""

    values: dict[str, Any]
    where: Callable[[str], str]
    # A cell could not be read, and that has been reported.
    faulty: bool = False
    empty: set[str] = field(default_factory=set)


@dataclass
class Hourly:
    """One column's values for each year. A year with no number is None."""

    where: str
    years: dict[int | None, Floats] = field(default_factory=dict)


@dataclass
class Draft:
    name: str
    findings: Findings
    load_model: str | None = None
    tables: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    series: dict[tuple[SeriesKind, str], Hourly] = field(default_factory=dict)
    # Out of service. A row of outage data for one of these is no mistake.
    left_out: list[Row] = field(default_factory=list)


def read_rows(
    sheet: Sheet,
    kinds: Mapping[str, type],
    headings: Mapping[str, str],
    required: tuple[str, ...],
    findings: Findings,
    respell: Callable[[str], str] = str,
) -> list[Row]:
    """`kinds` gives each key's type, and `headings` the key of each folded heading."""
    table = open_table(sheet, lambda heading: headings.get(folded(respell(heading))), findings)
    if table is None:
        return []
    if table.unknown:
        findings.warn(f"{table.name} has columns that were ignored", *table.unknown)
    absent = [key for key in required if key not in table.columns]
    for key in absent:
        spelt = next((text for text in headings if headings[text] == key), key)
        wanted = key if headings.get(folded(key)) == key else spelt
        findings.problem(f"{table.name}, row {table.heading_row}", f"there is no column {wanted}")
    return [_row(table, i, kinds, findings, bool(absent)) for i in range(len(table.rows))]


def _row(
    table: Table[str], i: int, kinds: Mapping[str, type], findings: Findings, faulty: bool
) -> Row:
    row = Row({}, lambda key: table.where(i, key), faulty)
    for key in table.columns:
        value = (table.text(i, key) or None) if kinds[key] is str else table.number(i, key)
        if isinstance(value, float) and kinds[key] is int:
            if value == value and not value.is_integer():
                findings.problem(row.where(key), f"{value:g} is not a whole number")
            value = int(value) if value.is_integer() else float("nan")
        if value != value:
            row.faulty = True
        elif value is not None:
            row.values[key] = value
        else:
            row.empty.add(key)
    return row
