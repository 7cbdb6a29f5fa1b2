"""The charts of a planning study."""

from typing import Any

import plotly.graph_objects as go

from core.indices.estimate import t_95
from core.reports.plan_wording import in_words
from core.reports.visual.colours import BLUE, DASHES, GREY, ORANGE, SERIES
from core.studies.planning.report import Chart, Trace
from webapp.figures.style import MONEY_TICKS, Figure, as_text, new_figure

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
    ticks = {"tickformat": MONEY_TICKS * ("$" in chart.y_title)}
    titles = chart.x_title, in_words(chart.y_title)
    return new_figure(*titles, _HEIGHT, lines, showlegend=True, xaxis=whole, yaxis=ticks)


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
            name=f"{rank}. {as_text(_shortened(trace.name))}",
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
                f"{as_text(trace.name)}: capital %{{x:$.3~s}}, interruptions %{{y:$.3~s}}"
            ),
        )
        for rank, trace in enumerate(chart.traces, start=1)
    ]
    return new_figure(
        in_words(chart.x_title),
        in_words(chart.y_title),
        _HEIGHT,
        [level, *points],
        showlegend=True,
        xaxis={"tickformat": MONEY_TICKS},
        yaxis={"rangemode": "tozero", "tickformat": MONEY_TICKS},
    )


def _shortened(name: str) -> str:
    """For the legend, where its rank says which row of the table has it whole."""
    return name if len(name) <= 40 else f"{name[:39]}…"


def _errors(trace: Trace) -> dict[str, Any] | None:
    if not any(trace.std_error or ()):
        return None
    margins = [t_95(trace.years) * (error or 0) for error in trace.std_error or ()]
    return {"array": margins, "color": GREY}
