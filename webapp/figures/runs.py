"""One index across several runs."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from core.indices.estimate import Estimate, margin
from core.reports.visual.colours import BLUE, ORANGE
from core.reports.wording import interval_text, mean_text, unit_words
from webapp.figures.style import Figure, index_axis, index_title, message_figure, new_figure

_HEIGHT = 360


def means_figure(
    key: str, x_title: str, levels: Sequence[Any], estimates: Sequence[Estimate], *, line: bool
) -> Figure:
    """Each mean with its 95% interval. `line` joins levels that lie on a scale."""
    if not estimates:
        return message_figure("No results yet", _HEIGHT)
    points = _means(levels, estimates).update(
        mode="lines+markers" if line else "markers",
        line_color=BLUE,
        marker_color=BLUE,
    )
    axis = {"type": "linear" if line else "category"}
    return new_figure(
        x_title, index_title(key), _HEIGHT, [points], xaxis=axis, yaxis=index_axis(key)
    )


def support_figure(key: str, levels: Sequence[Any], estimates: Sequence[Estimate]) -> Figure:
    """Each level is [wind share, whether the wind supports the grid]."""
    if not estimates:
        return message_figure("No results yet", _HEIGHT)
    lines = []
    for on, colour, dash in ((False, ORANGE, "solid"), (True, BLUE, "dash")):
        own = {level[0]: e for level, e in zip(levels, estimates, strict=True) if level[1] == on}
        look = {"line": {"color": colour, "dash": dash}, "marker": {"color": colour}}
        name = f"Grid support {'on' if on else 'off'}"
        lines.append(_means(list(own), list(own.values())).update(look, name=name))
    titles = "Wind capacity (% of peak load)", index_title(key)
    return new_figure(*titles, _HEIGHT, lines, showlegend=True, yaxis=index_axis(key))


def _means(levels: Sequence[Any], estimates: Sequence[Estimate]) -> Any:
    return go.Scatter(
        x=list(levels),
        y=[estimate.mean for estimate in estimates],
        error_y={"array": list(map(margin, estimates)), "color": "#495057"},
        mode="lines+markers",
        marker={"size": 10},
        customdata=[f"{mean_text(e)} {unit_words(e.unit)} ({interval_text(e)})" for e in estimates],
        hovertemplate="%{x}: %{customdata}",
    )
