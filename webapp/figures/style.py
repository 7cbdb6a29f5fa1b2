"""The look that every figure shares."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from core.indices.catalogue import INDICES
from core.reports.visual.colours import FONT, INK, RULE
from core.reports.wording import CHANCE, MONEY, unit_words

# Plain data, since go.Figure would check the template and every trace again for each request.
Figure = dict[str, Any]

MONEY_TICKS = "$,.3~s"
_AXIS = {
    "gridcolor": RULE,
    "zeroline": False,
    "automargin": True,
    "fixedrange": True,
    "separatethousands": True,
    "exponentformat": "none",
    "title": {"standoff": 8, "font": {"size": 12}},
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": FONT, "color": INK, "size": 12},
        "margin": {"l": 8, "r": 16, "t": 24, "b": 8},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": False,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "namelength": 0},
        "xaxis": {**_AXIS, "showgrid": False, "ticks": "outside", "tickcolor": RULE},
        "yaxis": _AXIS,
    }
).to_plotly_json()


def new_figure(
    x_title: str, y_title: str, height: int, traces: Sequence[Any] = (), **layout: Any
) -> Figure:
    for axis, title in (("xaxis", x_title), ("yaxis", y_title)):
        layout[axis] = {"title": {"text": title}, **layout.get(axis, {})}
    return {
        "data": [trace.to_plotly_json() for trace in traces],
        "layout": {"template": _TEMPLATE, "height": height, **layout},
    }


def index_title(key: str) -> str:
    """An axis for an index. Money and chances carry their units in their ticks."""
    index = INDICES[key]
    unit = unit_words(index.unit)
    return index.label + f", {unit}" * (unit not in ("", "of hours"))


def index_axis(key: str) -> dict[str, str]:
    return {"tickformat": {MONEY: MONEY_TICKS, CHANCE: ".4~%"}.get(INDICES[key].unit, "")}


def marker_line(x: float | None, text: str, colour: str) -> dict[str, Any]:
    """Layout for a dashed upright line with a label above it."""
    line = {"color": colour, "dash": "dash", "width": 1.5}
    label = {"text": text, "showarrow": False, "font": {"color": colour, "size": 11}}
    return {
        "shapes": [
            {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}
        ],
        "annotations": [{"x": x, "y": 1, "yref": "paper", "yanchor": "bottom", **label}],
    }


def as_text(name: str) -> str:
    """Plotly reads tags in its labels, and a user's name for something must stay text."""
    return html.escape(name, quote=False)


def message_figure(message: str, height: int) -> Figure:
    """Words in the place of a figure that has nothing to draw."""
    hidden, words = {"visible": False}, {"text": message, "showarrow": False, "font": {"size": 14}}
    return new_figure("", "", height, xaxis=hidden, yaxis=hidden, annotations=[words])
