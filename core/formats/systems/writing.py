"""A system as Gridwell's own tables, which read back as the same system."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from core.formats.csv_text import csv_text, guarded
from core.formats.systems.columns import LAYOUTS, written_kinds
from core.model.series import Series
from core.model.system import System

Rows = Iterator[list[Any]]
_ALWAYS = ("buses", "units", "branches", "storage", "links")


def system_tables(system: System) -> dict[str, Rows]:
    settings = [("name", system.name), ("load_model", system.load_model)]
    settings += [("assumption", text) for text in system.assumptions]
    tables = {"system": iter([["key", "value"], *map(list, settings)])}
    for table in LAYOUTS:
        if table in _ALWAYS or getattr(system, table):
            tables[table] = _rows(system, table)
    if loads := [series for series in system.series if series.kind != "profile"]:
        tables["load"] = _hours(system, loads)
    if system.profiles:
        tables["profiles"] = _hours(system, list(system.profiles.values()))
    return tables


def csv_files(system: System) -> dict[str, bytes]:
    # The mark makes Excel read it as UTF-8.
    return {
        f"{table}.csv": csv_text(rows, guarded).encode("utf-8-sig")
        for table, rows in system_tables(system).items()
    }


def zip_file(system: System) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, raw in csv_files(system).items():
            archive.writestr(name, raw)
    return packed.getvalue()


def workbook(system: System) -> bytes:
    import openpyxl

    book, packed = openpyxl.Workbook(write_only=True), io.BytesIO()
    for table, rows in system_tables(system).items():
        sheet, headings = book.create_sheet(table), next(rows)
        sheet.freeze_panes = "A2"
        for column, heading in enumerate(headings, start=1):
            width = 100 if heading == "value" else max(len(heading) + 3, 11)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].width = width
        for row in (headings, *rows):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(packed)
    return packed.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    """openpyxl would round a number to 16 digits, and refuses text with control characters."""
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = WriteOnlyCell(sheet, repr(value))
        cell.data_type = "n"
        return cell
    if isinstance(value, str):
        return guarded(re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value))
    return value


def _rows(system: System, table: str) -> Rows:
    keys = list(written_kinds(table))
    yield keys
    for record in getattr(system, table):
        values = record.model_dump()
        values |= values.get("sector_shares", {})
        if "ids" in values:
            values["ids"] = " & ".join(values["ids"])
        values |= {key: 0 for key in ("continuous_mva", "emergency_mva") if values.get(key) is None}
        yield [values.get(key) for key in keys]


def _hours(system: System, series: list[Series]) -> Rows:
    values = np.stack([one.values for one in series], axis=-1)
    years = system.weather_years if len(values) > 1 else []
    yield [*["year"] * bool(years), "hour", *(f"{one.kind} {one.key}".strip() for one in series)]
    for number, year in enumerate(values):
        for hour, row in enumerate(year.tolist(), start=1):
            yield [*years[number : number + 1], hour, *row]
