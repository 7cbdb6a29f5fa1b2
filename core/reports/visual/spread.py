"""Good and bad years of one place's indices, in words and as a table."""

import math
import re
from collections.abc import Mapping

from core.indices.distribution import SPREAD_NAMES, spread
from core.indices.estimate import Estimate
from core.reports.run_story import whole_percent
from core.reports.visual.markup import Node
from core.reports.visual.run_parts import index_name, index_table
from core.reports.wording import (
    CHANCE,
    MONEY,
    count,
    mean_text,
    money,
    none_seen,
    percent,
    plain,
    unit_words,
)

_POWERS = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9, "%": 0.01}
_LEVEL = re.compile(r"\$?\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(k|m|bn|%|)")


def level_text(value: float, unit: str) -> str:
    """A single year's value, to three digits."""
    if unit == MONEY:
        return money(value, signed=False)
    if unit == CHANCE and value > 0.99:
        return f"{plain(100 - float(f'{100 * (1 - value):.2g}'))}%"
    return percent(value) if unit == CHANCE else plain(float(f"{value:.3g}"))


def years_sentence(estimates: Mapping[str, Estimate]) -> str:
    key = "EENS" if "EENS" in estimates else "SAIDI"
    estimate = estimates[key]
    if not estimate.mean:
        return none_seen("load cut", estimate._years)
    unit = {"EENS": "MWh", "SAIDI": "hours at a point"}[key]
    median, bad = (level_text(estimate.percentile(p) or 0.0, estimate.unit) for p in (50, 95))
    clear = 1 - (estimate.exceedance(0.0) or 0.0)
    text = f"An average year loses {mean_text(estimate)} {unit}."
    if estimate._years < 20:
        return f"{text} It takes more than {count(estimate._years, 'year')} to show a bad one."
    if median != "0":
        text += f" Half of all years lose {median} or less."
    if bad != "0":
        text += f" One year in twenty loses {bad} or more."
    return text + f" In {whole_percent(clear)} of years no load is cut." * (clear > 0)


def exceedance_sentence(estimate: Estimate, typed: str) -> str:
    """A level may be typed as 1,500, $2.5M or 95%. A chance of 1 or less with no % is a share."""
    found = _LEVEL.fullmatch(typed.strip().lower().replace(",", "").replace("−", "-"))
    try:
        level = float(found[1]) * _POWERS[found[2]] if found else math.nan
    except ValueError:
        level = math.nan
    if not found or not math.isfinite(level):
        return "Type a level, such as 1,500, $2.5M or 95%, to see how often a year goes above it."
    if estimate.unit == CHANCE and level > 1 and not found[2]:
        level /= 100
    shown = {MONEY: f"${plain(level)}", CHANCE: f"{plain(100 * level)}%"}
    words = f"{shown.get(estimate.unit, plain(level))} {unit_words(estimate.unit)}"
    if (share := estimate.exceedance(level)) is None:
        return "No simulated year has a value of this index."
    if not share:
        return none_seen(f"value above {words}", estimate._years)
    of_years = "the years that have one" if estimate._measure.weights is not None else "years"
    return f"{percent(share)} of {of_years} are above {words}."


def spread_table(estimates: Mapping[str, Estimate]) -> Node:
    def text(estimate: Estimate, name: str, value: float | None) -> str:
        if value is None:
            return "n/a"
        return percent(value) if name.startswith("p_above") else level_text(value, estimate.unit)

    rows = [
        (index_name(key), [mean_text(e), *(text(e, *entry) for entry in spread(e).items())])
        for key, e in estimates.items()
    ]
    return index_table(["Index", "Mean", *SPREAD_NAMES.values()], rows)
