"""A run or a comparison as an Excel workbook."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, first_years, has_spread
from core.indices.result import Result
from core.model.figures import places_shown
from core.model.supply import GROUP_NAMES
from core.reports.payments_csv import payment_rows
from core.reports.rerun import OWN_SYSTEM, files_to_run, is_of_own_system, run_inputs, scheme_inputs
from core.reports.run_story import run_answer
from core.reports.verdict import verdict_statements
from core.reports.visual.markup import text_of
from core.studies.comparison import difference
from core.studies.regulation import COMBINED
from core.studies.side_by_side import Comparison, Row

Rows = Iterator[list[Any]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# Of all the runs together. A sheet could hold five times as many, but would take minutes to write.
MOST_YEARLY_ROWS = 200_000
_LONGEST_TEXT = 32_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
# Each sheet's table of a result, and the heading of its first column.
_PLACES = {
    "Delivery points": ("delivery_points", "Bus"),
    "Areas": ("areas", "Area"),
    "Groups": ("groups", "Delivery points"),
    "Outages": ("outages", "Outage"),
}


def workbook(comparison: Comparison) -> bytes:
    import openpyxl

    most = MOST_YEARLY_ROWS // len(comparison.results)
    sheets = {"Summary": _summary(comparison), "Verdict": _verdict(comparison, most)}
    for title, (table, heading) in _PLACES.items():
        if any(getattr(result, table) for result in comparison.results):
            sheets[title] = _places(comparison, table, heading)
    sheets["Years"] = _years(comparison, most)
    if comparison.paid:
        sheets["Payments"] = payment_rows(comparison, most)
    sheets["Inputs"] = _inputs(comparison)
    book, packed = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    book.save(packed)
    return packed.getvalue()


def _heading(key: str) -> str:
    index = INDICES[key]
    return f"{', '.join(filter(None, (index.plain, index.acronym)))} ({index.unit})"


def _summary(comparison: Comparison) -> Rows:
    compared = len(comparison.results) > 1
    figures = ["Mean", "Standard error", "95% interval from", "95% interval to"]
    changes = ["Change from the baseline", "Its standard error", "Beyond the noise"] * compared
    yield ["Scenario", "Index (unit)", "Key", *figures, "Unit", "Simulated years", *changes]
    for heading, key, row in _system_rows(comparison):
        for run, (name, e) in enumerate(zip(comparison.names, row, strict=True)):
            if e is None:
                continue
            numbers = [e.mean, e.std_error, *(e.interval or (None, None))]
            line: list[Any] = [name, heading, key, *_rounded(numbers, e), e.unit]
            line.append(None if e._basis == "exact" else comparison.years[run])
            if run and row[0] and (change := difference(row[0], e)).mean is not None:
                line += [*_rounded([change.mean, change.std_error], e), bool(change.sign)]
            yield line


def _system_rows(comparison: Comparison) -> Iterator[tuple[str, str, Row]]:
    for key in dict.fromkeys(key for result in comparison.results for key in result.system):
        yield _heading(key), key, comparison.system(key)
    for term in next(iter(comparison.payments), ()):
        row: Row = [paid[term].money for paid in comparison.payments]
        if term == COMBINED:
            yield _heading("PAYMENT"), "PAYMENT", row
        else:
            yield f"Payment for {term} ($/yr)", f"PAYMENT_{term}", row


class _Shown(float):
    """It keeps every digit, and shows those that its error supports."""

    places: int


def _rounded(values: Iterable[float | None], like: Estimate) -> list[_Shown | None]:
    shown = [None if value is None else _Shown(value) for value in values]
    for value in shown:
        if value is not None:
            value.places = places_shown(like.mean or 0.0, like.std_error)
    return shown


def _verdict(comparison: Comparison, most: int) -> Rows:
    yield ["Findings and notes"]
    first, *others = comparison.results
    findings = [text_of(run_answer(first, first._system))] if first._system and not others else []
    verdict = (f"{lead} {text}".strip() for lead, text, _ in verdict_statements(comparison))
    yield from ([text] for text in (*findings, *verdict, *comparison.notes))
    if max(comparison.years) > most:
        yield [
            f"The sheets of years hold the first {most:,} of each run. The averages are over all "
            "the years, and the CSV files have every one."
        ]


def _places(comparison: Comparison, table: str, heading: str) -> Rows:
    tables = [getattr(result, table) for result in comparison.results]
    keys = list({key: None for rows in tables for row in rows.values() for key in row})
    errors = {k: f"Standard error of {INDICES[k].acronym or k} ({INDICES[k].unit})" for k in keys}
    yield ["Scenario", heading, *(text for key in keys for text in (_heading(key), errors[key]))]
    for name, years, rows in zip(comparison.names, comparison.years, tables, strict=True):
        for place, row in rows.items():
            line = [name, GROUP_NAMES[place] if table == "groups" else place]
            for key in keys:
                e = first_years(row[key], years) if key in row else None
                line += _rounded([e.mean, e.std_error], e) if e else [None, None]
            yield line


def _years(comparison: Comparison, most: int) -> Rows:
    def yearly(result: Result) -> dict[str, Estimate]:
        return {key: e for key, e in result.system.items() if has_spread(e)}

    keys = list({key: None for result in comparison.results for key in yearly(result)})
    if not keys:
        yield ["There are no single years. Only sequential simulation has them."]
        return
    yield ["Scenario", "Year", *map(_heading, keys)]
    for name, years, result in zip(
        comparison.names, comparison.years, comparison.results, strict=True
    ):
        own, length = yearly(result), min(years, most)
        columns = [own[k].yearly[:length].tolist() if k in own else [None] * length for k in keys]
        for year, row in enumerate(zip(*columns, strict=True) if own else (), start=1):
            yield [name, year, *row]


def _inputs(comparison: Comparison) -> Rows:
    yield ["Scenario or file", "Input", "Value"]
    for name, result in zip(comparison.names, comparison.results, strict=True):
        for label, text in run_inputs(result):
            # A seed with more digits than a spreadsheet keeps stays text.
            yield [name, label, int(text) if label == "Seed" and len(text) < 15 else text]
    if scheme := comparison.scheme:
        yield from ([scheme.name, *row] for row in scheme_inputs(scheme))
    files, command = files_to_run(comparison)
    yield ["To run it again", "Command", command]
    if any(map(is_of_own_system, comparison.results)):
        yield ["To run it again", "System", OWN_SYSTEM]
    for file in files:
        yield from ([file.name, "Line", line] for line in file.text.splitlines() if line)


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    bold, wrapped = Font(bold=True), Alignment(wrap_text=True, vertical="top")

    def cell(value: Any, *, heading: bool = False, wraps: bool = False) -> Any:
        if isinstance(value, _Shown):
            made = WriteOnlyCell(sheet, float(value))
            made.number_format = "#,##0" + "." * (value.places > 0) + "0" * min(value.places, 15)
            return made
        if not isinstance(value, str):
            return None if isinstance(value, float) and math.isnan(value) else value
        made = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value)[:_LONGEST_TEXT])
        # openpyxl would store "=1+1" as a formula, and "#N/A" as an error.
        made.data_type = "s"
        if value.lstrip().startswith(("=", "+", "-", "@")):
            made.quotePrefix = True
        if heading:
            made.font = bold
        if heading or wraps:
            made.alignment = wrapped
        return made

    headings = next(rows)
    prose = len(headings) == 1 or headings[-1] == "Value"
    for column, heading in enumerate(headings, start=1):
        wide = heading.lower().startswith(("scenario", "scheme", "index", "input"))
        width = 110 if prose and column == len(headings) else 44 if wide else 19
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    sheet.append([cell(heading, heading=True) for heading in headings])
    for row in rows:
        sheet.append([cell(value, wraps=prose) for value in row])
