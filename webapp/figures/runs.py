"""One index across several runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, has_spread, margin
from core.reports.visual.colours import BLUE, DASHES, ORANGE, SERIES
from core.reports.wording import interval_text, mean_text
from webapp.figures.style import Figure, message_figure, new_figure

_HEIGHT = 320


def means_figure(
    key: str, x_title: str, levels: Sequence[Any], estimates: Sequence[Estimate], *, line: bool
) -> Figure:
    """Each mean with its 95% interval. `line` joins levels that lie on a scale."""
    if not estimates:
        return message_figure("No results yet", _HEIGHT)
    points = _means(levels, estimates).update(
        mode="lines+markers" if line else "markers",
        line_color=BLUE,
        marker_color=BLUE if x_title else SERIES[: len(estimates)],
    )
    axis = {"type": "linear" if line else "category"}
    return new_figure(x_title, f"{key} ({INDICES[key].unit})", _HEIGHT, [points], xaxis=axis)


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
    titles = "Wind capacity (% of peak load)", f"{key} ({INDICES[key].unit})"
    return new_figure(*titles, _HEIGHT, lines, showlegend=True)


def _means(levels: Sequence[Any], estimates: Sequence[Estimate]) -> Any:
    return go.Scatter(
        x=list(levels),
        y=[estimate.mean for estimate in estimates],
        error_y={"array": list(map(margin, estimates)), "color": "#495057"},
        mode="lines+markers",
        marker={"size": 10},
        customdata=[f"{mean_text(e)} {e.unit} ({interval_text(e)})" for e in estimates],
        hovertemplate="%{x}: %{customdata}",
    )


def exceedance_figure(key: str, estimates: Mapping[str, Estimate]) -> Figure:
    """Distributions as curves of the share of years above each level, which overlay cleanly."""
    years = {
        name: np.sort(e.yearly[~np.isnan(e.yearly)]) if has_spread(e) else np.zeros(0)
        for name, e in estimates.items()
    }
    seen = [values for values in years.values() if len(values)]
    if not any(values.any() for values in seen):
        return message_figure("No spread between years to show", _HEIGHT)
    top = max(np.quantile(values, 0.99, method="higher") or values[-1] for values in seen)
    levels = np.linspace(min(values[0] for values in seen), top, 200)
    curves = [
        go.Scatter(
            x=levels.tolist(),
            y=(1 - np.searchsorted(values, levels, side="right") / len(values)).tolist(),
            name=name,
            mode="lines",
            line={"color": colour, "dash": dash},
            hovertemplate=f"{name}: %{{y:.1%}} of years are above %{{x:,.3~r}}",
        )
        for (name, values), colour, dash in zip(years.items(), SERIES, DASHES, strict=False)
        if len(values)
    ]
    title = f"{INDICES[key].yearly} ({INDICES[key].unit})"
    look: dict[str, Any] = {"showlegend": True, "yaxis": {"tickformat": ".0%"}}
    return new_figure(title, "Share of years above", _HEIGHT, curves, **look)
