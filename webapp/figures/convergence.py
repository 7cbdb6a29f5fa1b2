"""How the estimate of EENS settles as years are added."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from core.indices.catalogue import INDICES
from core.indices.estimate import confidence_interval
from core.simulation.stopping import Progress
from webapp.figures.style import Figure, message_figure, new_figure
from webapp.layout.theme import BLUE, BLUE_BAND

_HEIGHT, _MOST_POINTS = 240, 500


def convergence_figure(history: Sequence[Progress]) -> Figure:
    if not history or not history[-1].sum_mwh:
        return message_figure("No curtailment seen" if history else "No years yet", _HEIGHT)
    # A large system has a batch for every few years. The last is always drawn.
    history = history[:: -math.ceil(len(history) / _MOST_POINTS)][::-1]
    unit = INDICES["EENS"].unit
    years, means = [step.years for step in history], [step.eens_mwh for step in history]
    intervals = [confidence_interval(step.eens_mwh, step.std_error_mwh) for step in history]
    band = [
        go.Scatter(
            x=years,
            y=[interval and interval[end] for interval in intervals],
            mode="lines",
            line_width=0,
            fill=fill,
            fillcolor=BLUE_BAND,
            hoverinfo="skip",
        )
        for end, fill in ((0, None), (1, "tonexty"))
    ]
    line = go.Scatter(
        x=years,
        y=means,
        mode="lines+markers" if len(years) < 20 else "lines",
        line_color=BLUE,
        hovertemplate=f"%{{y:,.4r}} {unit} after %{{x:,}} years",
    )
    if len(years) == 1 and intervals[0]:
        # A band needs two points.
        line.error_y = {"array": [intervals[0][1] - means[0]], "color": BLUE}
    return new_figure(
        "Simulated years", f"EENS ({unit})", _HEIGHT, [*band, line], xaxis={"rangemode": "tozero"}
    )
