"""The two parts of the risk, and one failure second by second."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from core.arrays import Floats
from core.indices.estimate import Estimate
from core.reports.visual.colours import BLUE, BLUE_BAND, GREY, INK, ORANGE, SERIES
from core.studies.failure_replay import Action, Curves
from webapp.figures.style import Figure, new_figure

_HEIGHT, _TIME = 270, "Seconds after the failure"
_UVLS_PU = 0.9


def parts_figure(points: Mapping[int, Mapping[str, Estimate]]) -> Figure:
    bars = [
        go.Bar(
            x=list(map(str, points)),
            y=[estimates[f"EENS_{name.upper()}"].mean for estimates in points.values()],
            name=name,
            marker_color=colour,
            hovertemplate=f"Bus %{{x}}, {name.lower()}: %{{y:,.3~r}} MWh a year",
        )
        for name, colour in (("Static", BLUE), ("Dynamic", ORANGE))
    ]
    look: dict[str, Any] = {"barmode": "stack", "showlegend": True, "xaxis": {"type": "category"}}
    return new_figure("Delivery point (bus)", "MWh a year not supplied", _HEIGHT, bars, **look)


def frequency_figure(
    curves: Curves, actions: Sequence[Action], stages_hz: Sequence[float]
) -> Figure:
    """With the stages down to the first that was not reached."""
    traces = _band(curves.seconds, curves.machine_hz.T, "Slowest to fastest machine")
    traces.append(_line(curves.seconds, curves.hz, "System", "Hz", BLUE))
    acted = [action for action in actions if action.seconds > 0]
    times = [action.seconds for action in acted]
    live = ~np.isnan(curves.hz)
    traces.append(
        go.Scatter(
            x=times,
            y=np.interp(times, curves.seconds[live], curves.hz[live]).tolist()
            if live.any()
            else [],
            name="Relay action",
            mode="markers",
            marker={"color": ORANGE, "size": 9, "symbol": "diamond"},
            customdata=[f"{action.what}: {action.mw:,.0f} MW" for action in acted],
            hovertemplate="%{x:.2f} s. %{customdata}",
        )
    )
    reached = int((np.array(stages_hz) > np.nanmin(curves.machine_hz)).sum())
    levels = {hz: f"Shedding stage {n}" for n, hz in enumerate(stages_hz[: reached + 1], start=1)}
    return new_figure(_TIME, "Frequency (Hz)", _HEIGHT, traces, showlegend=True, **_levels(levels))


def voltage_figure(curves: Curves) -> Figure:
    """The buses that are lowest and highest for longest have lines of their own."""
    mean = {bus: float(np.nanmean(values)) for bus, values in curves.v_pu.items()}
    extremes = dict.fromkeys((min(mean, key=mean.__getitem__), max(mean, key=mean.__getitem__)))
    traces = _band(curves.seconds, np.array(list(curves.v_pu.values())), "All buses")
    for bus, colour in zip(extremes, (BLUE, SERIES[2]), strict=False):
        traces.append(_line(curves.seconds, curves.v_pu[bus], f"Bus {bus}", "pu", colour))
    levels = _levels({_UVLS_PU: "Shedding, if it lasts"})
    return new_figure(_TIME, "Voltage (pu)", _HEIGHT, traces, showlegend=True, **levels)


def power_figure(curves: Curves) -> Figure:
    series = [("Machines", curves.machine_mw, BLUE), ("Load connected", curves.load_mw, INK)]
    series += [("Wind and sun", curves.converter_mw, SERIES[2])] * bool(curves.converter_mw.any())
    traces = [_line(curves.seconds, mw, name, "MW", colour) for name, mw, colour in series]
    return new_figure(_TIME, "Power (MW)", _HEIGHT, traces, showlegend=True)


def _numbers(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.round(4).tolist()]


def _line(seconds: Floats, values: Floats, name: str, unit: str, colour: str) -> Any:
    return go.Scatter(
        x=_numbers(seconds),
        y=_numbers(values),
        name=name,
        mode="lines",
        line={"color": colour, "width": 1.8},
        hovertemplate=f"{name}: %{{y:,.{0 if unit == 'MW' else 3}f}} {unit} at %{{x:.2f}} s",
    )


def _band(seconds: Floats, rows: Floats, name: str) -> list[Any]:
    low, high = np.fmin.reduce(rows), np.fmax.reduce(rows)
    live = ~np.isnan(low)
    outline = go.Scatter(
        x=_numbers(np.r_[seconds[live], seconds[live][::-1]]),
        y=_numbers(np.r_[low[live], high[live][::-1]]),
        name=name,
        fill="toself",
        fillcolor=BLUE_BAND,
        mode="none",
        hoverinfo="skip",
    )
    return [outline]


def _levels(labels: Mapping[float, str]) -> dict[str, Any]:
    line, place = {"color": GREY, "dash": "dash", "width": 1.5}, {"x": 1, "xref": "paper"}
    words = {"xanchor": "right", "yanchor": "top", "showarrow": False, "font": {"size": 11}}
    return {
        "shapes": [
            {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line}
            for y in labels
        ],
        "annotations": [{"y": y, "text": text, **place, **words} for y, text in labels.items()],
    }
