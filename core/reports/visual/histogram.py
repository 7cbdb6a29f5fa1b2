"""The distribution of an index over the simulated years."""

import math

import numpy as np

from core.indices.distribution import yearly_histogram
from core.indices.estimate import Estimate
from core.reports.visual.colours import BLUE, GREY, ORANGE
from core.reports.visual.markup import Node
from core.reports.visual.sketch import Axis, Sketch, message_sketch, short
from core.reports.visual.spread import level_text
from core.reports.wording import CHANCE, MONEY, mean_text, none_seen, percent, plain

_HEIGHT = 160
# What an index counts, by a part of its key. The others count load cuts.
_COUNTED = {
    "P_HEALTHY": "healthy hour",
    "HEALTHY": "end of a healthy spell",
    "MARGINAL": "marginal hour",
    "STORAGE": "use of storage",
    "DYNAMIC": "further loss from relays",
    "STATIC": "load cut without relays",
    "UFOC": "shedding at low frequency",
    "EOA": "such trip",
    "INSECURE": "failure that shed load",
}


def histogram_figure(estimate: Estimate, axis_title: str) -> Node:
    yearly = estimate.yearly
    # Relays can join two interruptions into one, which lowers a year's count and cost.
    signed = (yearly < 0).any()
    if estimate.mean is None or not (yearly > 0).any():
        return message_sketch("No year is above zero" if signed else _why_empty(estimate), _HEIGHT)

    def level(value: float) -> str:
        return (
            level_text(value, estimate.unit) if estimate.unit in (MONEY, CHANCE) else plain(value)
        )

    def tick(value: float) -> str:
        """The bar of the years with none may stand to the left of zero."""
        return (
            "" if value < 0 else level(value) if estimate.unit in (MONEY, CHANCE) else short(value)
        )

    bins = yearly_histogram(yearly)
    bars = [
        (centre, share, BLUE, level(low) + f" to {level(high)}" * (not math.isclose(low, high)))
        for centre, share, low, high in zip(
            bins.centres, bins.shares, bins.lowest, bins.highest, strict=True
        )
    ]
    if bins.zero_share:
        bars.insert(
            0, (bins.zero_centre, bins.zero_share, GREY, "None or less" if signed else "None")
        )
    sketch = Sketch(
        Axis(axis_title, bars[0][0] - bins.width / 2, bars[-1][0] + bins.width / 2, tick),
        Axis("Share of years", 0, 1.05 * max(share for _, share, *_ in bars), percent),
        _HEIGHT,
    )
    for centre, share, colour, values in bars:
        sketch.bar(centre, 0.92 * bins.width, (0, share), colour, f"{values}: {share:.2%} of years")
    sketch.marker(estimate.mean, mean := f"mean {mean_text(estimate)}", ORANGE)
    highest = level(float(np.nanmax(yearly)))
    beyond = f"{bins.beyond_share:.2%} of years lie further right, up to {highest}"
    return sketch.drawn(f"A histogram: {mean}, highest {highest}", beyond * bool(bins.beyond_share))


def _why_empty(estimate: Estimate) -> str:
    key, years = estimate._key, len(estimate.yearly)
    if estimate.mean is None and estimate.unit.startswith("$"):
        return "No price is known, or no energy was lost."
    what = next((words for part, words in _COUNTED.items() if part in key), "load cut")
    return none_seen(what, years)
