"""A table of measured wind speeds: a date and hour, and a column for each site."""

import re
import unicodedata
from pathlib import Path, PurePath

import numpy as np

from core.arrays import Floats, Ints
from core.formats.files import File, file_at, in_memory
from core.formats.findings import Findings
from core.formats.tables.hours import dated_hours, moments, time_key
from core.formats.tables.sheets import Sheet, csv_sheet
from core.formats.tables.table import LONGEST_HEADING, Table, find_head, folded, open_table
from core.formats.tables.workbooks import workbook_sheets
from core.model.schema import InputError, one_of
from core.model.wind import WIND_SITES
from core.studies.wind_fit import Period, Readings, WindFit, fit_wind

KMH_PER_UNIT = {"km/h": 1.0, "m/s": 3.6, "knots": 1.852, "mph": 1.609344}
MOST_SITES, _MOST_YEARS = 12, 100

_UNITS = {
    "km/h": r"km[/ _]?hr?|kph",
    "m/s": r"m[/ _]s|mps|ms-1",
    "knots": r"knots?|kts?|kn",
    "mph": r"mph",
}
_OF_UNIT = {
    unit: re.compile(rf"(?i)(?<![^\W_])(?:{words})(?![^\W_])") for unit, words in _UNITS.items()
}
_SPEED = re.compile(r"(?i)(?<![^\W_])(?:wind[ _]?)?(?:speed|spd)(?![^\W_])")
_NOT_SPEED = re.compile(r"(?i)gust|dir(?:ection)?\b|flag")


def fit_file(path: Path, unit: str | None, period: Period) -> WindFit:
    return _fit(path.name, file_at(path), unit, period)


def fit_speeds(name: str, raw: bytes, unit: str | None, period: Period) -> WindFit:
    """`unit` is that of the columns whose heading names none. Raises `InputError`."""
    return _fit(name, in_memory(raw), unit, period)


def _fit(name: str, file: File, unit: str | None, period: Period) -> WindFit:
    findings = Findings()
    readings = read_speeds(name, file, unit, findings)
    try:
        return fit_wind(
            PurePath(name).stem[:200], readings, period, findings.assumptions + findings.warnings
        )
    except InputError as error:
        raise InputError(*(f"{name}: {problem}" for problem in error.problems)) from None


def read_speeds(name: str, file: File, unit: str | None, findings: Findings) -> Readings:
    table, headings = _open(_sheet(name, file, findings), findings)
    hours = dated_hours(table, findings)
    columns: dict[str, Floats] = {}
    for heading in headings:
        own = next((u for u, pattern in _OF_UNIT.items() if pattern.search(heading)), unit)
        site, where = _site_name(heading, name), f"{table.name}, column {heading}"
        if own is None:
            findings.problem(where, f"its unit is not stated: choose {one_of(KMH_PER_UNIT)}")
        elif folded(site) in map(folded, columns):
            findings.problem(where, f"another column is also of {site}: rename one")
        else:
            columns[site] = KMH_PER_UNIT[own] * table.numbers(f"speed {heading}", gaps=True)
            findings.assume(f"Read as {own}", heading)
    findings.stop_if_wrong()
    span = np.arange(hours.min(), hours.max() + 1) if np.ptp(hours) < 8784 * _MOST_YEARS else None
    if span is None:
        raise InputError(f"{table.name}: its dates span over {_MOST_YEARS} years.")
    rows = _one_for_each_hour(table, hours, findings)
    speeds = {site: np.full(len(span), np.nan) for site in columns}
    for site, values in columns.items():
        speeds[site][hours[rows] - span[0]] = values[rows]
    month = moments(span).astype("datetime64[M]").astype(np.int64) % 12
    return Readings(month, span % 24, speeds)


def _sheet(name: str, file: File, findings: Findings) -> Sheet:
    with findings.reading(name):
        if not next(file.pieces(), b"").startswith(b"PK"):
            return csv_sheet(name, file, findings)
        first, *others = workbook_sheets(name, file, findings.allowance)
    findings.stop_if_wrong()
    if others:
        findings.warn(f"Only the first sheet of {name} was read")
    return first


def _open(sheet: Sheet, findings: Findings) -> tuple[Table[str], list[str]]:
    """The time columns show which row holds the headings. Speeds are then among the others."""
    with findings.reading(sheet.name):
        head = find_head(sheet, time_key)
    if findings.problems:
        findings.problem(sheet.name, "give a column of dates and times, and one for each site")
        findings.stop_if_wrong()
    unknown = (h for h, key in zip(head.headings, head.keys, strict=True) if not key)
    others = [h for h in unknown if 0 < len(h) <= LONGEST_HEADING and not _NOT_SPEED.search(h)]
    marked = [h for h in others if _SPEED.search(h) or any(p.search(h) for p in _OF_UNIT.values())]
    headings = list(dict.fromkeys(marked or others))
    if not 1 <= len(headings) <= MOST_SITES:
        raise InputError(
            f"{sheet.name} has {len(headings)} columns of speeds: give 1 to {MOST_SITES}."
        )
    table = open_table(
        sheet, lambda h: time_key(h) or (f"speed {h}" if h in headings else None), findings
    )
    if table is None:
        raise InputError(*findings.problems)
    if table.unknown:
        findings.warn(f"{sheet.name} has columns that were ignored", *table.unknown)
    return table, headings


def _site_name(heading: str, file_name: str) -> str:
    heading = unicodedata.normalize("NFKC", heading)
    for pattern in (*_OF_UNIT.values(), _SPEED, re.compile(r"[(\[]\s*[)\]]")):
        heading = pattern.sub(" ", heading)
    site = (
        " ".join(heading.replace("_", " ").split()).strip(" ,-")[:50]
        or PurePath(file_name).stem[:50]
    )
    return f"{site} (measured)" if folded(site) in map(folded, WIND_SITES) or not site else site


def _one_for_each_hour(table: Table[str], hours: Ints, findings: Findings) -> Ints:
    _, rows = np.unique(hours, return_index=True)
    repeats = np.setdiff1d(np.arange(len(hours)), rows)
    # Clocks go back once a year.
    if len(repeats) > np.ptp(hours) // 8760 + 1:
        cause = f"this hour came before, like {len(repeats) - 1:,} more: give one row for each hour"
        findings.problem(table.where(repeats[0]), cause)
        findings.stop_if_wrong()
    for row in repeats:
        findings.assume("An hour that came twice was read once", table.where(row))
    return np.asarray(rows)
