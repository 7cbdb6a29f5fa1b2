"""One event, hour by hour."""

from collections.abc import Mapping
from itertools import cycle

import plotly.graph_objects as go

from core.arrays import Floats
from webapp.figures.style import Figure, message_figure, new_figure
from webapp.layout.theme import GREY, SERIES

_HEIGHT = 300


def event_figure(began: str, shed_mw: Mapping[int, Floats] | None) -> Figure:
    if shed_mw is None:
        return message_figure("This run is from another version, so it cannot be replayed", _HEIGHT)
    ranked = sorted(shed_mw, key=lambda bus: -shed_mw[bus].sum())
    series = {f"Bus {bus}": shed_mw[bus] for bus in ranked[: len(SERIES)]}
    if others := ranked[len(SERIES) :]:
        series[f"{len(others)} more"] = sum(
            (shed_mw[bus] for bus in others[1:]), shed_mw[others[0]]
        )
    bars = [
        go.Bar(
            x=list(range(1, len(values) + 1)),
            y=values.tolist(),
            name=name,
            marker_color=colour,
            hovertemplate=f"{name}: %{{y:,.1f}} MW in hour %{{x}}",
        )
        for (name, values), colour in zip(series.items(), cycle([*SERIES, GREY]))
    ]
    title = f"Hour of the event, from {began}"
    return new_figure(title, "Load cut (MW)", _HEIGHT, bars, barmode="stack", showlegend=True)
