"""A comparison's charts. Each says in words and figures what its colours and marks show."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats
from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, has_spread
from core.reports.cells import system_cells
from core.reports.visual.comparison_tables import colour_of
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import Bar, help_link, ranked_bars
from core.reports.visual.sketch import Axis, Sketch, message_sketch
from core.reports.wording import MONEY, brief, money, percent, plain, with_unit
from core.studies.comparison import share_places
from core.studies.regulation import COMBINED
from core.studies.side_by_side import Comparison, Row
from core.studies.verdict import bearers, between, is_the_same, verdict_on

GOOD_AND_BAD = "A good or a bad year is one in twenty."
RANGES = "The dot is the average, the box half of all years, and the line nine years in ten."
_DASHES = ("", "9 5", "2 5", "12 4 2 4", "16 8", "5 8")


class _Years(NamedTuple):
    """The 5th, 25th, 75th and 95th percentiles."""

    low: float
    lower: float
    upper: float
    high: float

    @classmethod
    def of(cls, yearly: Floats) -> "_Years":
        defined = yearly[~np.isnan(yearly)]
        if not len(defined):
            return cls(0, 0, 0, 0)
        return cls(*np.percentile(defined, (5, 25, 75, 95), method="inverted_cdf").tolist())


def payments_chart(comparison: Comparison) -> Node:
    shares = (payments[COMBINED].penalty for payments in comparison.payments)
    fined = [f"fined in {percent(round(s, 2) if 0.01 < s < 0.99 else s)} of years" for s in shares]
    return _ranges(comparison, "PAYMENT", comparison.paid, fined)


def years_chart(comparison: Comparison, key: str) -> Node:
    row = comparison.system(key)
    if not all(e and has_spread(e) and e.mean is not None for e in row):
        return message_sketch("Only sequential simulation shows good and bad years", 120)
    return _ranges(comparison, key, row, [""] * len(row))


def _ranges(comparison: Comparison, key: str, row: Row, asides: Sequence[str]) -> Node:
    estimates = [e for e in row if e]
    spreads, means = [_Years.of(e.yearly) for e in estimates], [e.mean or 0.0 for e in estimates]
    low = min(0, *means, *(years.low for years in spreads))
    high = max(0, *means, *(years.high for years in spreads))
    axis = Axis("", low, high if high > low else 1)
    entries = []
    for run, (years, cell) in enumerate(zip(spreads, system_cells(comparison, key), strict=True)):
        marks = [
            tag("u", style={"left": f"{axis.at(0)}%"}),
            _span("whisker", axis, years.low, years.high),
            _span("box", axis, years.lower, years.upper),
            tag("i", className="mean", style={"left": f"{axis.at(means[run])}%"}),
        ]
        ends = [_one_year(value, estimates[run]) for value in (years.low, years.high)]
        kinds = ("bad", "good") if INDICES[key].higher_is_better else ("good", "bad")
        notes = [f"{kind} year {end}" for kind, end in zip(kinds, ends, strict=True)]
        entries.append(_entry(comparison, run, cell.value, marks, [*notes, asides[run]]))
    return tag("ul", entries, className="ranges")


def well_being_chart(comparison: Comparison) -> Node:
    """Hours that are not healthy. Runs with no well-being say so."""
    keys = "P_AT_RISK", "P_MARGINAL"
    at_risk, marginal = map(comparison.hours, keys)
    texts = [system_cells(comparison, key) for key in keys]
    known = {
        run: (a, m) for run, (a, m) in enumerate(zip(at_risk, marginal, strict=True)) if a and m
    }
    spreads = {run: _Years.of(a.yearly + m.yearly) for run, (a, m) in known.items()}
    sums = {run: (a.mean or 0.0) + (m.mean or 0.0) for run, (a, m) in known.items()}
    axis = Axis("", 0, max(0, *sums.values(), *(years.high for years in spreads.values())) or 1)
    entries = []
    for run in range(len(comparison.names)):
        if run not in known:
            entries.append(_entry(comparison, run, "not studied", [], []))
            continue
        cut, years = known[run][0], spreads[run]
        marks = [
            _span("at-risk", axis, 0, cut.mean or 0.0),
            _span("marginal", axis, cut.mean or 0.0, sums[run]),
            _span("whisker neutral", axis, years.low, years.high),
        ]
        notes = [f"good year {_one_year(years.low, cut)}", f"bad year {_one_year(years.high, cut)}"]
        entries.append(
            _entry(comparison, run, " + ".join(t[run].value for t in texts), marks, notes)
        )
    legend = [
        tag("span", tag("i", className=look), help_link(key, words))
        for look, key, words in (
            ("at-risk", "P_AT_RISK", "At risk: load is cut"),
            ("marginal", "P_MARGINAL", "+ Marginal: one failure away"),
        )
    ]
    return tag("div", tag("ul", entries, className="ranges"), tag("p", legend, className="key"))


def most_telling(comparison: Comparison) -> int:
    """The run whose bearers are shown first: one that is warned of, or else the best or worst."""
    verdict, losses = verdict_on(comparison), comparison.system(comparison.customers_key)
    warned = [one.run for one in verdict.mismatches if one.against == 0]
    runs = warned or ([verdict.best] if verdict.best else range(1, len(losses)))
    return max(runs, key=lambda run: abs(between(losses, run).mean or 0.0))


def bearers_chart(comparison: Comparison, run: int) -> Node:
    changes = bearers(comparison, run)
    if not share_places(comparison.results[0], comparison.results[run]):
        return message_sketch("The systems differ, so their buses cannot be compared", 120)
    if not changes:
        same = is_the_same(between(comparison.system(comparison.customers_key), run))
        return message_sketch(
            "Nothing changes" if same else "No point's change is beyond the noise", 120
        )
    size = {bus: abs(change.mean or 0.0) for bus, change in changes.items()}
    bars = []
    for bus, change in changes.items():
        mean = change.mean or 0.0
        bars.append(
            Bar(f"Bus {bus}", mean, brief(mean, change.std_error, change.unit, 2, signed=True))
        )
    # So that the bars add up to the system's change.
    total = between(comparison.system(comparison.customers_key), run)
    rest = (total.mean or 0.0) - sum(bar.value for bar in bars)
    if abs(rest) > 0.02 * max(size.values()):
        bars.append(
            Bar("All others", rest, brief(rest, total.std_error, total.unit, 2, signed=True))
        )
    return ranked_bars(bars, gains_and_losses=True)


def exceedance_chart(comparison: Comparison, key: str) -> Node:
    """The share of years above each level. Such curves overlay cleanly, unlike histograms."""
    years = {
        run: np.sort(values[~np.isnan(values)])
        for run, e in enumerate(comparison.system(key))
        if e and has_spread(e) and np.nan_to_num(values := e.yearly).any()
    }
    low = min((float(values[0]) for values in years.values()), default=0.0)
    tops = (np.quantile(values, 0.99, method="higher") or values[-1] for values in years.values())
    if (top := float(max(tops, default=0.0))) <= low:
        return message_sketch("There is no spread between years to show", 120)
    index, levels = INDICES[key], np.linspace(low, top, 200)

    def label(value: float) -> str:
        return _level(value, index.unit)

    shares = {
        run: 1 - np.searchsorted(values, levels, side="right") / len(values)
        for run, values in years.items()
    }
    highest = max(float(share.max()) for share in shares.values())
    sketch = Sketch(
        Axis(index.yearly, low, top, label), Axis("Years above it", 0, highest, percent), 220
    )
    legend = []
    for run, dashes in zip(range(len(comparison.names)), cycle(_DASHES)):
        if run in shares:
            points = list(zip(levels.tolist(), shares[run].tolist(), strict=True))
            sketch.line(points, colour_of(run), dashes=dashes)
            look = {"stroke": colour_of(run), "strokeWidth": 2, "strokeDasharray": dashes or None}
            sample = tag("svg", tag("line", x1=0, x2=34, y1=4, y2=4, **look), width=34, height=8)
            legend.append(tag("span", sample, comparison.names[run]))
    drawn = sketch.drawn(f"{index.yearly}: the share of years above each level")
    return tag("div", tag("p", legend, className="key"), drawn)


def _level(value: float, unit: str) -> str:
    if unit == MONEY:
        return money(value, signed=False)
    return percent(value) if unit == "probability" else with_unit(plain(value), unit)


def _one_year(value: float, estimate: Estimate) -> str:
    """A percentile is less sure than a mean, so it has two digits."""
    if estimate.unit == MONEY:
        return money(float(f"{value:.2g}"), signed=estimate._key == "PAYMENT" or value < 0)
    return _level(float(f"{value:.{3 if estimate.unit == 'probability' else 2}g}"), estimate.unit)


def _span(look: str, axis: Axis, low: float, high: float) -> Node:
    place = {"left": f"{axis.at(low)}%", "width": f"{axis.at(high) - axis.at(low):.3f}%"}
    return tag("i", className=look, style=place)


def _entry(
    comparison: Comparison, run: int, value: str, marks: list[Any], notes: list[str]
) -> Node:
    return tag(
        "li",
        tag("b", comparison.names[run]),
        " ",
        tag("span", value, className="value"),
        tag("span", marks, className="track", style={"color": colour_of(run)}) if marks else None,
        " ",
        tag("small", " · ".join(filter(None, notes))),
    )
