"""The distribution of an index over the simulated years."""

import math

import numpy as np
import plotly.graph_objects as go

from core.formats.wording import mean_text, plain
from core.indices.distribution import yearly_histogram
from core.indices.estimate import Estimate
from webapp.figures.style import message_figure, new_figure
from webapp.theme import BLUE, GREY, ORANGE

_HEIGHT = 245


def histogram_figure(estimate: Estimate, axis_title: str) -> go.Figure:
    if not estimate.mean:
        return message_figure("None seen", _HEIGHT)
    bins = yearly_histogram(estimate.yearly)
    ranges = [
        plain(low) if math.isclose(low, high) else f"{plain(low)} to {plain(high)}"
        for low, high in zip(bins.lowest, bins.highest, strict=True)
    ]
    figure = new_figure(axis_title, "Share of years", _HEIGHT)
    bar = {"width": 0.92 * bins.width, "hovertemplate": "%{customdata}: %{y:.2%} of years"}
    figure.add_bar(
        x=bins.centres.tolist(), y=bins.shares.tolist(), customdata=ranges, marker_color=BLUE, **bar
    )
    if bins.zero_share:
        x = min(0.0, bins.centres[0] - bins.width)
        figure.add_bar(x=[x], y=[bins.zero_share], customdata=["None"], marker_color=GREY, **bar)
    figure.add_vline(estimate.mean, line={"color": ORANGE, "dash": "dash", "width": 1.5})
    figure.add_annotation(
        text=f"mean {mean_text(estimate)}",
        x=estimate.mean,
        y=1,
        yref="paper",
        yanchor="bottom",
        showarrow=False,
        font={"color": ORANGE, "size": 11},
    )
    if bins.beyond_share:
        highest = plain(float(np.nanmax(estimate.yearly)))
        beyond = f"{bins.beyond_share:.2%} of years lie further right, up to {highest}"
        figure.update_xaxes(
            title_text=f"{axis_title}<br><span style='font-size:11px'>{beyond}</span>"
        )
    if estimate.unit == "$/yr":
        figure.update_xaxes(tickformat="~s")
    return figure.update_layout(barmode="overlay", yaxis_tickformat=".3~%")
