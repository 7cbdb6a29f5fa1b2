"""Figures in words, the same on pages, in exports and on the command line."""

import math

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, rests_on_few
from core.model.figures import decimals, places_shown, to_places
from core.model.figures import figure as figure
from core.model.figures import percent as percent
from core.model.figures import plain as plain
from core.model.scenario import Scenario

MONEY, CHANCE = "$/yr", "probability"
# What follows a figure: in full, and in a table whose heading says that it is for a year.
_UNITS = {
    "MWh/yr": ("MWh a year", "MWh"),
    "h/yr": ("hours a year", "h"),
    "occ/yr": ("a year", ""),
    "days/yr": ("days a year", "days"),
    "system-min/yr": ("minutes a year", "min"),
    "MW/yr": ("MW a year", "MW"),
    "h/occ": ("hours", "h"),
    "MW/occ": ("MW", "MW"),
    "MW/MW-yr": ("MW a year", "MW"),
    "MWh/MW-yr": ("MWh a year", "MWh"),
    "MW/MW": ("", ""),
    MONEY: ("a year", ""),
    CHANCE: ("of hours", ""),
}
_THOUSANDS = ((9, "bn"), (6, "M"), (3, "k"), (0, ""))


def unit_words(unit: str) -> str:
    """What follows `mean_text`, such as "MWh a year"."""
    return _UNITS.get(unit, (unit,))[0]


def amount(value: float, unit: str, places: int, *, signed: bool = False) -> str:
    """To these decimal places of its own unit. Money is in $k and $M, and a chance in percent."""
    value = round(value, places)
    sign, size = "−" if value < 0 else "+" * (signed and value > 0), abs(value)
    if unit == MONEY:
        power, letter = next(pair for pair in _THOUSANDS if size >= 10 ** pair[0] or not pair[0])
        return f"{sign}${to_places(size / 10**power, places + power if size else 0)}{letter}"
    if unit == CHANCE:
        size, places = 100 * size, places - 2
    digits = "0" if not size else f"{size:.1e}" if size < 1e-7 else to_places(size, places)
    return sign + digits + "%" * (unit == CHANCE)


def with_unit(text: str, unit: str) -> str:
    """A figure with its short unit, such as "4,100 MWh". They never part at a line's end."""
    return f"{text}\u00a0{_UNITS.get(unit, (unit,))[-1]}".rstrip()


def brief(
    value: float, std_error: float | None, unit: str, digits: int, *, signed: bool = False
) -> str:
    """With its short unit, to so many digits at most."""
    places = min(places_shown(value, std_error), decimals(value) - 4 + digits)
    return with_unit(amount(value, unit, places, signed=signed), unit)


def money(value: float | None, std_error: float | None = None, *, signed: bool = True) -> str:
    """With no error, to three digits at most."""
    if value is None:
        return "n/a"
    places = places_shown(value, std_error) - (not std_error)
    while not std_error and value and round(value, places - 1) == round(value, places):
        places -= 1
    return amount(value, MONEY, places, signed=signed)


def places_of(estimate: Estimate) -> int:
    """The decimal places of its mean. A sampled one whose error is not known has two digits."""
    mean = estimate.mean or 0.0
    unknown = estimate.std_error is None or (rests_on_few(estimate) and _never_varied(estimate))
    if mean and unknown and estimate._years:
        return decimals(mean) - 2
    return places_shown(mean, estimate.std_error)


def _never_varied(estimate: Estimate) -> bool:
    return (estimate.std_error or 0.0) <= 1e-12 * abs(estimate.mean or 0.0)


def mean_text(estimate: Estimate) -> str:
    if estimate.mean is None:
        return "n/a"
    return amount(
        estimate.mean, estimate.unit, places_of(estimate), signed=estimate._key == "PAYMENT"
    )


def quantity(estimate: Estimate) -> str:
    """Its mean with a short unit."""
    text = mean_text(estimate)
    return text if estimate.mean is None else with_unit(text, estimate.unit)


def error_text(estimate: Estimate) -> str:
    """Its standard error, or nothing if it has none."""
    error = estimate.std_error
    return amount(error, estimate.unit, places_shown(error, error)) if error else ""


def interval_text(estimate: Estimate) -> str:
    """The 95% interval, or why there is none. It is short enough for a cell."""
    years = estimate._years
    if estimate._basis == "exact" and estimate.mean is not None:
        return "not sampled"
    if saw_none(estimate):
        bound = estimate._basis == "years" and rarer_than(years)
        return f"none in {count(years, 'year')}" + (f", so {bound}" if bound else "")
    if estimate.mean is None or (interval := estimate.interval) is None:
        return "one year gives no interval" if estimate.mean is not None and years == 1 else "n/a"
    if years and _never_varied(estimate):
        return f"the same in each of {count(years, 'year')}"
    text = " to ".join(amount(end, estimate.unit, places_of(estimate)) for end in interval)
    if rests_on_few(estimate):
        return f"{text}, unsure: seen in only {count(estimate._seen or 0, 'year')}"
    return text


def saw_none(estimate: Estimate) -> bool:
    """Whether years were simulated, and none of them had what it counts."""
    counted = estimate._basis != "exact" and estimate._years and not INDICES[estimate._key].signed
    # A cost with no prices is unknown, and a length is undefined when nothing happened.
    return bool(
        counted and (estimate.mean == 0 or (estimate.mean is None and "/occ" in estimate.unit))
    )


def rarer_than(years: int) -> str:
    """What so many clear years in a row bound: (1 - p)ⁿ = 0.05. Empty if it is hardly anything."""
    once_in = -1 / math.expm1(math.log(0.05) / years)
    step = 10 ** max(len(str(int(once_in))) - 2, 0)
    return f"under 1 year in {int(once_in) // step * step:,}" if once_in >= 2 else ""


def none_seen(what: str, years: int, *, single_years: bool = True) -> str:
    """Sentences, for `what` such as "overload of a line". Sampled states bound no year."""
    bound = single_years and rarer_than(years)
    sure = f"With 95% confidence, {bound} has any." if bound else "It may still happen."
    return f"No {what} was seen in {count(years, 'simulated year')}. {sure}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def in_a_list(words: list[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def describe_hour(hour: int, scenario: Scenario) -> str:
    if scenario.load.model == "hourly":
        return f"day {hour // 24 + 1}, {hour % 24:02}:00"
    day = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    return f"week {hour // 168 + 1}, {day[hour // 24 % 7]} {hour % 24:02}:00"
