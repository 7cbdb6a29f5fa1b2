"""A one-line diagram: buses coloured by the energy they lose, and branches by their overloads."""

import math
from collections import Counter

import numpy as np
import plotly.graph_objects as go

from core.arrays import Floats
from core.indices.result import Result
from core.model.system import System
from core.reports.visual.colours import GREY, INK
from core.reports.visual.places import bus_places
from core.reports.wording import mean_text, plain
from webapp.figures.style import Figure, as_text, new_figure

_BLUES = ["#f1f7fd", "#74b3e8", "#0b3d6e"]
# The least overload hours a year of each class, its colour and its width.
_OVERLOADS = ((10.0, "#7a2e00", 6), (1.0, "#d9600c", 4.5), (1e-12, "#f5a64b", 3), (0.0, GREY, 1.5))
_OVERLOAD_NAMES = ("Overloaded 10 h/yr or more", "1 to 10 h/yr", "Under 1 h/yr", "Never")


def one_line_figure(result: Result, system: System) -> Figure:
    places = bus_places(system, result.scenario.system)
    # A large network is stretched to fill the figure, and dragging zooms into it.
    large = len(places) >= 40
    hidden = {"visible": False, "fixedrange": not large}
    return new_figure(
        "",
        "",
        420 if len(places) < 10 else 760 if large else 680,
        [*_branches(result, system, places), _buses(result, system, places)],
        showlegend=True,
        xaxis=hidden,
        yaxis=hidden if large else {**hidden, "scaleanchor": "x", "scaleratio": 0.75},
    )


def _branches(result: Result, system: System, places: dict[int, Floats]) -> list[go.Scatter]:
    pairs = [tuple(sorted((b.from_bus, b.to_bus))) for b in system.branches]
    totals, drawn = Counter(pairs), Counter[tuple[int, ...]]()
    paths: list[list[tuple[float | None, float | None, str]]] = [[] for _ in _OVERLOADS]
    for branch, pair in zip(system.branches, pairs, strict=True):
        start, end = places[pair[0]], places[pair[1]]
        across = np.array([start[1] - end[1], end[0] - start[0]]) / (math.dist(start, end) or 1)
        shift = 0.2 * (drawn[pair] - (totals[pair] - 1) / 2) * across
        drawn[pair] += 1
        estimate = result.branches.get(branch.id, {}).get("OVERLOAD_HOURS")
        hours = estimate.mean or 0.0 if estimate else 0.0
        note = f"overloaded {mean_text(estimate)} h/yr" if estimate else "not modelled"
        kind = next(i for i, (least, _, _) in enumerate(_OVERLOADS) if hours >= least)
        for x, y in np.linspace(start + shift, end + shift, 5 if len(places) < 400 else 3).round(3):
            paths[kind].append((x, y, f"{as_text(branch.id)}: {note}"))
        paths[kind].append((None, None, ""))
    return [
        go.Scatter(
            x=[x for x, _, _ in path] or [None],
            y=[y for _, y, _ in path] or [None],
            hovertext=[text for _, _, text in path],
            hoverinfo="text",
            mode="lines",
            name=name,
            line={"color": colour, "width": width},
        )
        for path, name, (_, colour, width) in zip(paths, _OVERLOAD_NAMES, _OVERLOADS, strict=True)
    ]


def _buses(result: Result, system: System, places: dict[int, Floats]) -> go.Scatter:
    """The colour goes by the square root, so that a point is not lost beside the worst one."""
    eens = {bus: estimates["EENS"] for bus, estimates in result.delivery_points.items()}
    capacity = Counter[int]()
    for bus, mw in [(s.bus, s.capacity_mw) for s in system.units] + [
        (s.bus, s.capacity_mw) for s in system.wind_farms
    ]:
        capacity[bus] += round(mw)
    buses = [bus.id for bus in system.buses]
    depth = np.sqrt([eens[bus].mean or 0.0 if bus in eens else 0.0 for bus in buses])
    deepest = float(depth.max()) or 1.0
    ticks = [float(f"{(share * deepest) ** 2:.1g}") for share in (0, 0.25, 0.5, 0.8)]
    # Where there are many buses they are smaller, and their numbers show only when pointed at.
    scale = min(1.0, max((30 / len(buses)) ** 0.4, 0.2))
    return go.Scatter(
        x=[places[bus][0] for bus in buses],
        y=[places[bus][1] for bus in buses],
        mode="markers+text" if len(buses) <= 130 else "markers",
        text=list(map(str, buses)),
        textfont={
            "color": ["white" if d > 0.6 * deepest else INK for d in depth],
            "size": 4 + 8 * scale,
        },
        showlegend=False,
        hoverinfo="text",
        hovertext=[
            f"Bus {bus}: "
            + (f"EENS {mean_text(eens[bus])} MWh/yr" if bus in eens else "no load")
            + (f"<br>{capacity[bus]:,} MW of generation" if capacity[bus] else "")
            for bus in buses
        ],
        marker={
            "symbol": ["square" if capacity[bus] else "circle" for bus in buses],
            "size": [
                scale * (32 if bus in eens else 26 - 4 * scale) + 6 * (1 - scale) * d / deepest
                for bus, d in zip(buses, depth, strict=True)
            ],
            "opacity": 1,
            "color": depth.tolist(),
            "colorscale": _BLUES,
            "cmin": 0,
            "cmax": deepest,
            "line": {"color": INK, "width": scale},
            "colorbar": {
                "title": "EENS<br>(MWh/yr)",
                "tickvals": np.sqrt(ticks).tolist(),
                "ticktext": list(map(plain, ticks)),
                "thickness": 12,
                "len": 0.6,
            },
        },
    )
