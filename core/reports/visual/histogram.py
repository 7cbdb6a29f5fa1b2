"""The distribution of an index over the simulated years."""

import math

import numpy as np

from core.indices.distribution import yearly_histogram
from core.indices.estimate import Estimate
from core.reports.visual.colours import BLUE, GREY, ORANGE
from core.reports.visual.markup import Node
from core.reports.visual.sketch import Axis, Sketch, message_sketch, short
from core.reports.wording import mean_text, percent, plain

_HEIGHT = 160


def histogram_figure(estimate: Estimate, axis_title: str) -> Node:
    yearly = estimate.yearly
    # Relays can join two interruptions into one, which lowers a year's count and cost.
    signed = (yearly < 0).any()
    if estimate.mean is None or not (yearly > 0).any():
        return message_sketch("No year is above zero" if signed else "None seen", _HEIGHT + 80)
    bins = yearly_histogram(yearly)
    bars = [
        (centre, share, BLUE, plain(low) + f" to {plain(high)}" * (not math.isclose(low, high)))
        for centre, share, low, high in zip(
            bins.centres, bins.shares, bins.lowest, bins.highest, strict=True
        )
    ]
    if bins.zero_share:
        bars.insert(
            0, (bins.zero_centre, bins.zero_share, GREY, "None or less" if signed else "None")
        )
    sketch = Sketch(
        Axis(axis_title, bars[0][0] - bins.width / 2, bars[-1][0] + bins.width / 2, _not_negative),
        Axis("Share of years", 0, 1.05 * max(share for _, share, *_ in bars), percent),
        _HEIGHT,
    )
    for centre, share, colour, values in bars:
        sketch.bar(centre, 0.92 * bins.width, (0, share), colour, f"{values}: {share:.2%} of years")
    sketch.marker(estimate.mean, mean := f"mean {mean_text(estimate)}", ORANGE)
    highest = plain(float(np.nanmax(yearly)))
    beyond = f"{bins.beyond_share:.2%} of years lie further right, up to {highest}"
    return sketch.drawn(f"A histogram: {mean}, highest {highest}", beyond * bool(bins.beyond_share))


def _not_negative(value: float) -> str:
    """The bar of the years with none may stand to the left of zero."""
    return short(value) if value >= 0 else ""
