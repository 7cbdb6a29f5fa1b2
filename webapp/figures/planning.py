"""The charts of a planning study."""

from typing import Any

import plotly.graph_objects as go

from core.indices.estimate import t_95
from core.reports.visual.colours import BLUE, DASHES, GREY, ORANGE, SERIES
from core.studies.planning.report import Chart, Trace
from webapp.figures.style import Figure, as_text, new_figure

_HEIGHT = 380


def chart_figure(chart: Chart) -> Figure:
    if chart.kind == "costs":
        return _costs(chart)
    lines = [
        go.Scatter(
            x=trace.x,
            y=trace.y,
            error_y=_errors(trace),
            name=as_text(trace.name),
            mode="lines+markers",
            line={"color": colour, "dash": dash},
            hovertemplate=f"{as_text(trace.name)}, %{{x:,.4~r}}: %{{y:,.4~r}}",
        )
        for trace, colour, dash in zip(chart.traces, SERIES, DASHES, strict=False)
    ]
    whole = {"dtick": 1} if chart.x_title == "Year" and len(chart.traces[0].x) < 25 else {}
    return new_figure(chart.x_title, chart.y_title, _HEIGHT, lines, showlegend=True, xaxis=whole)


def _costs(chart: Chart) -> Figure:
    """The first is the best. Points are numbered by rank, since names would overlap."""
    total = chart.traces[0].x[0] + chart.traces[0].y[0]
    reach = min(total, 1.1 * max(trace.x[0] for trace in chart.traces) or total)
    level = go.Scatter(
        x=[0, reach],
        y=[total, total - reach],
        mode="lines",
        line={"color": GREY, "dash": "dash"},
        hoverinfo="skip",
        showlegend=False,
    )
    points = [
        go.Scatter(
            x=trace.x,
            y=trace.y,
            error_y=_errors(trace),
            name=f"{rank}. {as_text(trace.name)}",
            mode="markers+text",
            text=str(rank),
            textposition="top right",
            cliponaxis=False,
            marker={
                "size": 11,
                "color": BLUE if rank > 1 else ORANGE,
                "symbol": "circle" if rank > 1 else "diamond",
            },
            hovertemplate=(
                f"{as_text(trace.name)}: capital $%{{x:,.3r}}, interruptions $%{{y:,.3r}}"
            ),
        )
        for rank, trace in enumerate(chart.traces, start=1)
    ]
    beside = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
    return new_figure(
        chart.x_title,
        chart.y_title,
        _HEIGHT,
        [level, *points],
        showlegend=True,
        legend=beside,
        yaxis={"rangemode": "tozero"},
    )


def _errors(trace: Trace) -> dict[str, Any] | None:
    if not any(trace.std_error or ()):
        return None
    margins = [t_95(trace.years) * (error or 0) for error in trace.std_error or ()]
    return {"array": margins, "color": GREY}
