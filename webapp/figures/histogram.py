"""The distribution of an index over the simulated years."""

import math

import numpy as np
import plotly.graph_objects as go

from core.indices.distribution import yearly_histogram
from core.indices.estimate import Estimate
from core.reports.wording import mean_text, plain
from webapp.figures.style import Figure, marker_line, message_figure, new_figure
from webapp.layout.theme import BLUE, GREY, ORANGE

_HEIGHT = 245


def histogram_figure(estimate: Estimate, axis_title: str) -> Figure:
    if not estimate.mean:
        return message_figure("None seen", _HEIGHT)
    bins = yearly_histogram(estimate.yearly)
    ranges = [
        plain(low) if math.isclose(low, high) else f"{plain(low)} to {plain(high)}"
        for low, high in zip(bins.lowest, bins.highest, strict=True)
    ]
    look = {"width": 0.92 * bins.width, "hovertemplate": "%{customdata}: %{y:.2%} of years"}
    centres, shares = bins.centres.tolist(), bins.shares.tolist()
    bars = [go.Bar(x=centres, y=shares, customdata=ranges, marker_color=BLUE, **look)]
    if bins.zero_share:
        x, none = [bins.zero_centre], [bins.zero_share]
        bars.append(go.Bar(x=x, y=none, customdata=["None"], marker_color=GREY, **look))
    if bins.beyond_share:
        highest = plain(float(np.nanmax(estimate.yearly)))
        beyond = f"{bins.beyond_share:.2%} of years lie further right, up to {highest}"
        axis_title += f"<br><span style='font-size:11px'>{beyond}</span>"
    return new_figure(
        axis_title,
        "Share of years",
        _HEIGHT,
        bars,
        barmode="overlay",
        xaxis={"tickformat": "~s"} if estimate.unit == "$/yr" else {},
        yaxis={"tickformat": ".3~%"},
        **marker_line(estimate.mean, f"mean {mean_text(estimate)}", ORANGE),
    )
