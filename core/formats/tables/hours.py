"""Which row of a table is which hour of which year."""

import calendar
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arrays import Ints
from core.formats import limits
from core.formats.findings import Findings
from core.formats.tables.dates import month_number, read_days, split_stamp
from core.formats.tables.table import Table, folded
from core.model.series import YEAR_LENGTHS

# In place of a row: an hour that the file skips, to be filled from its neighbours.
SKIPPED = -1
_HEADINGS = {
    "year": "year weatheryear yr",
    "month": "month",
    "day": "day dayofmonth dayofyear",
    "hour": "hour hr hours period he hourending hourbeginning hourofday hourofyear",
    "date": "date datetime timestamp datetimeutc timestamputc localtime datetimelocal datehour",
    "time": "time timeutc timeofday",
}
_TIME_KEYS = {word: key for key, words in _HEADINGS.items() for word in words.split()}
_LENGTHS = "8,736, 8,760 or 8,784"


def time_key(heading: str) -> str | None:
    return _TIME_KEYS.get(folded(heading))


def find_years(table: Table[Any], findings: Findings, one_day: bool) -> dict[int | None, Ints]:
    """The rows of each year's hours, by the year's number. Nothing, if there is a problem."""
    has, known = table.columns.keys(), len(findings.problems)
    if one_day and len(table) == 24:
        return {None: np.arange(24)}
    stamped = "date" in has or ("time" in has and len(table) and "day" not in has)
    if stamped or {"month", "day"} <= has:
        hours = _stamped_hours(table) if stamped else _column_hours(table)
        years = {} if len(findings.problems) > known else _by_calendar(table, hours, findings)
    else:
        years = _by_count(table, findings)
    return {} if len(findings.problems) > known else years


def dated_hours(table: Table[Any], findings: Findings) -> Ints:
    """Each row's hour, counted from the start of the calendar. There may be gaps."""
    has = table.columns.keys()
    if not len(table):
        findings.problem(table.name, "has no rows below its headings")
    elif "date" in has or ("time" in has and "day" not in has):
        return np.array(_stamped_hours(table), np.int64)
    elif {"month", "day"} <= has:
        return np.array(_column_hours(table), np.int64)
    else:
        findings.problem(table.name, "has no dates: give a column of them, or of months and days")
    return np.zeros(0, np.int64)


def _by_count(table: Table[Any], findings: Findings) -> dict[int | None, Ints]:
    rows = np.arange(len(table))
    counts = table.numbers("hour") if "hour" in table.columns else None
    if "year" in table.columns:
        labels = np.nan_to_num(table.numbers("year"))
        limits.YEARS.check(len(named := np.unique(labels)), table.name)
        years: dict[int | None, Ints] = {int(y): rows[labels == y] for y in named}
    else:
        parts = [len(rows) // hours for hours in YEAR_LENGTHS if len(rows) % hours == 0]
        pieces = np.split(rows, max([1, *parts]))
        years = dict(enumerate(pieces, start=1)) if pieces[1:] else {None: rows}
    for year, chosen in years.items():
        if len(chosen) not in YEAR_LENGTHS:
            which = f" for the year {year}" if year else ""
            findings.problem(table.name, f"has {len(chosen):,} rows{which}: a year has {_LENGTHS}")
        elif counts is not None and not np.isnan(counts).any():
            period = 24 if counts[chosen].max() <= 24 else len(chosen)
            if period > 24:
                years[year] = chosen = chosen[np.argsort(counts[chosen], kind="stable")]
            due = counts[chosen[0]] + np.arange(len(chosen)) % period
            if len(wrong := np.flatnonzero(counts[chosen] != due)):
                cause = f"hour {counts[chosen[wrong[0]]]:g} is where {due[wrong[0]]:g} was due"
                findings.problem(table.where(chosen[wrong[0]], "hour"), cause)
    return years


def _stamped_hours(table: Table[Any]) -> list[int]:
    key = "date" if "date" in table.columns else "time"
    texts = table.texts(key)
    split, spelt = {}, set()
    for text in dict.fromkeys(texts):
        split[text] = stamp = split_stamp(text)
        spelt.add(stamp.day)
        limits.DAYS.check(len(spelt), table.name)
    stamps, days = [split[text] for text in texts], read_days(spelt)
    wrong = (text for text, stamp in split.items() if days[stamp.day] is None)
    table.report(key, texts, {text: f'"{text[:30]}" is not a date' for text in wrong})
    minutes = [stamp.minutes or 0 for stamp in stamps]
    if not any(minutes):
        minutes = _minutes(table, [stamp.day for stamp in stamps], key)
    # The clock of 1 January throughout.
    zone = (stamps[0].zone_minutes or 0) if stamps else 0
    minutes = [m - (s.zone_minutes or 0) + zone for m, s in zip(minutes, stamps, strict=True)]
    return _hours(table, key, [days[stamp.day] for stamp in stamps], minutes)


def _column_hours(table: Table[Any]) -> list[int]:
    named = table.texts("month")
    months = {month: str(month_number(month) or month) for month in set(named)}
    parts = list(zip(table.texts("year"), named, table.texts("day"), strict=True))
    limits.DAYS.check(len(different := set(parts)), table.name)
    leap = any((months[m].lstrip("0"), d) == ("2", "29") for _, m, d in different)
    spelt = {(y, m, d): f"{y or (2000 if leap else 2001)}-{months[m]}-{d}" for y, m, d in different}
    texts, days = [spelt[part] for part in parts], read_days(set(spelt.values()))
    table.report("day", texts, {t: f"{t[:30]} is not a date" for t in days if not days[t]})
    return _hours(table, "hour", [days[text] for text in texts], _minutes(table, texts, "day"))


def _minutes(table: Table[Any], days: list[str], used: str) -> list[int]:
    """From a column of hours or of times, or else from each row's place in its day."""
    key = next((key for key in ("hour", "time") if key in table.columns and key != used), None)
    counters: defaultdict[str, Iterator[int]] = defaultdict(count)
    texts = table.texts(key) if key else [str(min(next(counters[day]), 26)) for day in days]
    minutes, wrong = {}, {}
    for text in set(texts):
        # The hour that is repeated when clocks go back may be marked, as 2X or 02*.
        whole = re.fullmatch(r"(?:he ?)?([0-9]{1,2})(?:[.,]0+)?[a-z*]?", text.lower())
        found = 60 * int(whole[1]) if whole else split_stamp(text).minutes
        if found is None or found > 25 * 60:
            wrong[text] = f'"{text[:30]}" is not an hour of the day'
            if not key:
                wrong[text] = "this day has over 25 rows: give one for each hour"
        minutes[text] = found or 0
    table.report(key or used, texts, wrong)
    return [minutes[text] for text in texts]


def _hours(table: Table[Any], key: str, days: list[date | None], minutes: list[int]) -> list[int]:
    """Counted from the start of the calendar."""
    cause = "the rows are not an hour apart: give one for each hour"
    table.report(key, minutes, {m: cause for m in set(minutes) if (m - minutes[0]) % 60})
    return [
        24 * (day or date.min).toordinal() + m // 60 for day, m in zip(days, minutes, strict=True)
    ]


def moments(hours: Ints) -> NDArray[np.datetime64]:
    """Hours that are counted from the start of the calendar, as numpy's dates."""
    return np.asarray(np.datetime64("0001-01-01T00") + (hours - 24).astype("timedelta64[h]"))


def _moment(hour: int) -> datetime:
    return datetime.min + timedelta(hours=int(hour) - 24)


def _by_calendar(
    table: Table[Any], stamps: list[int], findings: Findings
) -> dict[int | None, Ints]:
    hours = np.array(stamps, np.int64)
    if (
        not len(hours)
        or not 24 * 366 < hours.min() <= hours.max() < 24 * date(9000, 1, 1).toordinal()
    ):
        findings.problem(table.name, "has no rows with dates that can be used")
        return {}
    # Each hour may be named by its end.
    hours -= _moment(hours.min()).timetuple()[1:4] == (1, 1, 1)
    rows = np.arange(len(hours))[:: -1 if hours[0] > hours[-1] else 1]
    rows = rows[np.argsort(hours[rows], kind="stable")]
    years = moments(hours[rows]).astype("datetime64[Y]").astype(np.int64) + 1970
    limits.YEARS.check(len(named := np.unique(years)), table.name)
    return {
        int(year): _one_year(table, rows[years == year], hours, int(year), findings)
        for year in named
    }


def _one_year(table: Table[Any], rows: Ints, hours: Ints, year: int, findings: Findings) -> Ints:
    first, leap = 24 * date(year, 1, 1).toordinal(), calendar.isleap(year)
    counts = np.bincount(hours[rows] - first, minlength=8760 + 24 * leap)
    due = np.arange(len(counts))
    if leap and not counts[59 * 24 : 60 * 24].any():
        due = np.delete(due, slice(59 * 24, 60 * 24))
    while len(due) > 8736 and not counts[due[-24:]].any():
        due = due[:-24]
    absent, twice = due[counts[due] == 0], np.flatnonzero(counts > 1)
    for odd, cause in ((absent, "is missing"), (twice, "is there more than once")):
        if len(odd) > 1 or (
            len(odd) and (counts[odd[0]] > 2 or not _clocks_change(first + odd[0]))
        ):
            near = rows[min(np.searchsorted(hours[rows], first + odd[0], "right"), len(rows)) - 1]
            more = f", like {len(odd) - 1:,} more of {year}" if len(odd) > 1 else ""
            cause = f"the hour from {_moment(first + odd[0]):%Y-%m-%d %H:%M} {cause}{more}"
            findings.problem(table.where(near), f"{cause}. Give whole years, from 1 January")
            return rows
    if len(absent) and len(twice):
        # The rows follow one another in real time, though the clock does not.
        findings.warn(f"{table.name} is in daylight-saving time, and was read by January's clock")
    elif len(absent):
        text = "An hour that is skipped when the clocks change was filled from its neighbours"
        findings.assume(text, f"{table.name}, {_moment(first + absent[0]):%Y-%m-%d}")
        return np.insert(rows, np.searchsorted(hours[rows], first + absent[0]), SKIPPED)
    elif len(twice):
        text = "An hour that is repeated when the clocks change was counted once"
        findings.assume(text, f"{table.name}, {_moment(first + twice[0]):%Y-%m-%d}")
        return np.delete(rows, np.searchsorted(hours[rows], first + twice[0]) + 1)
    return rows


def _clocks_change(hour: int) -> bool:
    around = _moment(hour - 1), _moment(hour + 1)
    return any(moment.month in (3, 4, 9, 10, 11) and moment.weekday() == 6 for moment in around)
