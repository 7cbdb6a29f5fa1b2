"""One event, hour by hour."""

import math
from collections.abc import Mapping
from itertools import cycle

import numpy as np

from core.arrays import Floats, Ints
from core.reports.visual.colours import GREY, SERIES
from core.reports.visual.markup import Node, tag
from core.reports.visual.sketch import Axis, Sketch, message_sketch

_HEIGHT, _MOST_BARS = 215, 200


def event_figure(began: str, shed_mw: Mapping[int, Floats] | None) -> Node:
    if not shed_mw:
        return message_sketch("This run is from another version, so it cannot be replayed", _HEIGHT)
    series = _series(shed_mw)
    colours = dict(zip(series, cycle([*SERIES, GREY])))
    tops = np.cumsum(list(series.values()), axis=0)
    hours, peak_mw = tops.shape[1], float(tops[-1].max())
    sketch = Sketch(
        Axis(f"Hour of the event, from {began}", 0.5, hours + 0.5, least_step=1),
        Axis("Load cut (MW)", 0, 1.05 * peak_mw),
        _HEIGHT,
    )
    starts, lengths = _steps(hours)
    for (name, values), top in zip(series.items(), tops, strict=True):
        means = (np.add.reduceat(row, starts) / lengths for row in (values, top))
        for start, length, mw, top_mw in zip(starts, lengths, *means, strict=True):
            when = f"hours {start + 1} to {start + length}" if length > 1 else f"hour {start + 1}"
            if mw:
                centre, hint = start + (length + 1) / 2, f"{name}: {mw:,.1f} MW in {when}"
                sketch.bar(centre, 0.8 * length, (top_mw - mw, top_mw), colours[name], hint)
    return sketch.drawn(f"Up to {peak_mw:,.1f} MW were cut, over {hours:,} h", legend=colours)


def event_hours(shed_mw: Mapping[int, Floats]) -> Node:
    """The chart's figures, for those who cannot tell its colours apart."""
    series = _series(shed_mw)
    starts, lengths = _steps(len(next(iter(series.values()))))
    means = np.add.reduceat(list(series.values()), starts, axis=1) / lengths
    rows = [
        tag(
            "tr",
            tag("th", f"{start + 1}" + f" to {start + length}" * int(length > 1), scope="row"),
            [tag("td", f"{mw:,.1f}") for mw in (*row, row.sum())],
        )
        for start, length, row in zip(starts, lengths, means.T, strict=True)
    ]
    head = tag("thead", tag("tr", [tag("th", n, scope="col") for n in ("Hour", *series, "All")]))
    table = tag("div", tag("table", head, tag("tbody", rows)), className="text-table", tabIndex=0)
    return tag("details", tag("summary", "The MW cut in each hour, as a table"), table)


def _series(shed_mw: Mapping[int, Floats]) -> dict[str, Floats]:
    ranked = sorted(shed_mw, key=lambda bus: -shed_mw[bus].sum())
    series = {f"Bus {bus}": shed_mw[bus] for bus in ranked[: len(SERIES)]}
    if others := ranked[len(SERIES) :]:
        series[f"{len(others)} more"] = np.sum([shed_mw[bus] for bus in others], axis=0)
    return series


def _steps(hours: int) -> tuple[Ints, Ints]:
    """Starts and lengths. A long event has a step for every few hours, at their mean."""
    starts = np.arange(0, hours, math.ceil(hours / _MOST_BARS))
    return starts, np.diff(starts, append=hours)
