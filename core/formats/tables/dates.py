"""Dates and times of day, however they are spelt."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|(?<![\s,_])[\s,_]+)(\d{1,2})(?:[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?|(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\.?)?\s*(?:[a-z]{1,4})?\s*(?:([-+]\d\d):?(\d\d)?)?$",
    re.ASCII,
)
_LONGEST_STAMP = 100
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Stamp(NamedTuple):
    day: str  # still as it was written
    minutes: int | None  # from midnight
    zone_minutes: int | None


def split_stamp(text: str) -> Stamp:
    if len(text) > _LONGEST_STAMP:
        return Stamp("", None, None)
    text = " ".join(text.lower().split())
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text, re.ASCII):
        # A spreadsheet's own count of days.
        days, minutes = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
        return Stamp(str(_SPREADSHEET_EPOCH + timedelta(days)), minutes, None)
    if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)?(\d\d)?z?", text, re.ASCII):
        return Stamp(compact[1], 60 * int(compact[2]) + int(compact[3] or 0), None)
    if not (clock := _CLOCK.search(text)):
        return Stamp(text, None, None)
    hour, minute, half, zone_hours, zone_minutes = clock.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    zone = None
    if zone_hours:
        zone = 60 * int(zone_hours) + int(zone_hours[0] + (zone_minutes or "0"))
    return Stamp(text[: clock.start()], 60 * hours + int(minute or 0), zone)


def read_days(texts: Collection[str]) -> dict[str, date | None]:
    """In the one order of day, month and year that suits the most and keeps them closest together.

    A whole year has days above 12, so 01/02 is never left in doubt.
    """

    def merit(days: dict[str, date | None]) -> tuple[int, int]:
        valid = [day for day in days.values() if day]
        return len(valid), -len({day.year for day in valid})

    orders = ("ymd", "dmy", "mdy")
    return max(({text: _day(text, order) for text in texts} for order in orders), key=merit)


def month_number(text: str) -> int | None:
    return _MONTHS.index(text[:3].lower()) + 1 if text[:3].lower() in _MONTHS else None


def _day(text: str, order: str) -> date | None:
    if len(text) > _LONGEST_STAMP:
        return None
    if compact := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text, re.ASCII):
        text = "-".join(compact.groups())
    parts = re.findall("[0-9]{1,9}", text)
    named = [month for word in re.findall("[a-z]+", text) if (month := month_number(word))]
    if len(parts) + len(named) != 3 or len(named) > 1:
        return None
    if len(parts[0]) == 4:
        order = "ymd"
    fields = dict(zip(order.replace("m", "") if named else order, map(int, parts), strict=True))
    year = fields["y"] + (2000 if fields["y"] < 70 else 1900 if fields["y"] < 100 else 0)
    try:
        return date(year, named[0] if named else fields["m"], fields["d"])
    except ValueError:
        return None
