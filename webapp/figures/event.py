"""One event, hour by hour."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from core.arrays import Floats
from webapp.figures.sketch import Axis, Drawing, Sketch, message_sketch
from webapp.layout.theme import GREY, SERIES

_HEIGHT = 215


def event_figure(began: str, shed_mw: Mapping[int, Floats] | None) -> Drawing:
    if not shed_mw:
        return message_sketch("This run is from another version, so it cannot be replayed", _HEIGHT)
    ranked = sorted(shed_mw, key=lambda bus: -shed_mw[bus].sum())
    series = {f"Bus {bus}": shed_mw[bus] for bus in ranked[: len(SERIES)]}
    if others := ranked[len(SERIES) :]:
        series[f"{len(others)} more"] = sum(
            (shed_mw[bus] for bus in others[1:]), shed_mw[others[0]]
        )
    colours = dict(zip(series, cycle([*SERIES, GREY])))
    tops = np.cumsum(list(series.values()), axis=0)
    hours, peak_mw = tops.shape[1], float(tops[-1].max())
    sketch = Sketch(
        Axis(f"Hour of the event, from {began}", 0.5, hours + 0.5, least_step=1),
        Axis("Load cut (MW)", 0, 1.05 * peak_mw),
        _HEIGHT,
    )
    for (name, values), top in zip(series.items(), tops, strict=True):
        for hour in np.flatnonzero(values).tolist():
            mw, hint = values[hour], f"{name}: {values[hour]:,.1f} MW in hour {hour + 1}"
            sketch.bar(hour + 1, 0.8, (top[hour] - mw, top[hour]), colours[name], hint)
    return sketch.drawn(f"Up to {peak_mw:,.1f} MW were cut, over {hours:,} h", legend=colours)
