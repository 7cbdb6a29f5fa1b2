"""A one-line diagram of marks that others have chosen.

Places are in percent and sizes in pixels, so the drawing stretches and zooms while its marks keep
their size. The `data-` attributes are for `webapp/assets/diagram.js`.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from core.arrays import Floats
from core.reports.visual.markup import Node, tag
from core.reports.visual.places import SIZE

# With more buses, or longer numbers, a number stands beside its bus and not in it.
_MOST_ROOMY, _MOST_INSIDE = 40, 3
_LETTER, _LINE, _PARALLEL_GAP = 7.0, 12.0, 8.0
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1)])
_FIRST, _MOST_TURNED, _LABELS_IN_SIGHT = 5, 150, 16
_LEAST_ZOOM, _MOST_ZOOM = 0.25, 32


class BusMark(NamedTuple):
    """`size` runs from 0 to 1. `badges` are short notes that stand beside it."""

    id: int
    name: str
    words: str
    size: float
    fill: str
    dark: bool = False
    badges: tuple[str, ...] = ()


class LineMark(NamedTuple):
    """`look` is its class in one_line.css."""

    id: str
    ends: tuple[int, int]
    words: str
    look: str = ""


def one_line(
    places: Mapping[int, Floats],
    buses: Sequence[BusMark],
    lines: Sequence[LineMark],
    summary: str,
    legend: Sequence[Node],
    worst: Sequence[int] = (),
) -> Node:
    """Buses come in order of importance: the first are drawn on top, and labelled first."""
    roomy = len(buses) <= _MOST_ROOMY and all(len(str(b.id)) <= _MOST_INSIDE for b in buses)
    least = 11.0 if roomy else min(max(45 / len(buses) ** 0.5, 2.0), 6.0)
    most = 23.0 if roomy else 8 + 1.6 * least
    radii = np.array([least + (most - least) * bus.size for bus in buses]).round(1)
    at = {bus: (f"{100 * x:.2f}%", f"{100 * y:.2f}%") for bus, (x, y) in places.items()}
    marks = [_bus(bus, at[bus.id], float(r)) for bus, r in zip(buses, radii, strict=True)]
    if roomy:
        labels = [_inside(bus, at[bus.id]) for bus in buses]
    else:
        labels = _beside(buses, np.array([places[bus.id] for bus in buses]) * SIZE, radii, at)
    badges = [
        tag("text", badge, x=at[bus.id][0], y=at[bus.id][1], dy=float(r) + 9 + 13 * row)
        for bus, r in zip(buses, radii, strict=True)
        for row, badge in enumerate(bus.badges)
    ]
    world = tag(
        "svg",
        tag("g", _lines(lines, places, at, roomy), className="lines"),
        tag("g", marks[::-1], className="buses"),
        tag("g", labels, className="labels"),
        tag("g", badges, className="badges"),
        className="world",
    )
    size = "tiny" if len(buses) < 10 else "roomy" if roomy else "crowded" if least > 2 else "vast"
    return tag(
        "div",
        tag("div", tag("svg", world, role="img", aria_label=summary), className="frame"),
        tag("div", list(legend), className="legend"),
        className=f"one-line {size}",
        data_worst=" ".join(map(str, worst)),
    )


def key(look: str, words: str, fill: str | None = None) -> Node:
    """An entry of the legend: "dot", "big dot", or "stroke" and a line's look."""
    return tag("span", tag("i", className=look, style=fill and {"background": fill}), words)


def _bus(bus: BusMark, at: tuple[str, str], radius: float) -> Node:
    data = {"data_bus": str(bus.id), "data_name": bus.name or None, "data_words": bus.words}
    return tag("circle", cx=at[0], cy=at[1], r=radius, fill=bus.fill, **data)


def _inside(bus: BusMark, at: tuple[str, str]) -> Node:
    return tag("text", str(bus.id), x=at[0], y=at[1], className="light" if bus.dark else None)


def _lines(
    lines: Sequence[LineMark],
    places: Mapping[int, Floats],
    at: Mapping[int, tuple[str, str]],
    roomy: bool,
) -> list[Node]:
    totals = Counter(frozenset(line.ends) for line in lines)
    drawn, nodes = Counter[frozenset[int]](), []
    # Those with a look of their own go on top.
    for line in sorted(lines, key=lambda line: bool(line.look)):
        (start, end), pair, shift = sorted(line.ends), frozenset(line.ends), None
        if totals[pair] > 1:
            x, y = (places[end] - places[start]) * SIZE
            gap = _PARALLEL_GAP / (1 if roomy else 2) / (math.hypot(x, y) or 1)
            gap *= drawn[pair] - (totals[pair] - 1) / 2
            shift = f"translate({-y * gap:.1f} {x * gap:.1f})"
            drawn[pair] += 1
        ends = dict(zip(("x1", "y1", "x2", "y2"), at[start] + at[end], strict=True))
        data = {"data_branch": line.id, "data_words": line.words}
        nodes.append(tag("line", className=line.look or None, transform=shift, **ends, **data))
    return nodes


def _beside(
    buses: Sequence[BusMark], centres: Floats, radii: Floats, at: Mapping[int, tuple[str, str]]
) -> list[Node]:
    """In layers, each with the zoom from which its labels clear those of more important buses."""
    halves = np.array([(_LETTER * len(str(bus.id)) / 2 + 1, _LINE / 2) for bus in buses])
    offsets, layers = np.zeros_like(centres), dict[float, list[Node]]()
    rank = np.arange(len(buses))
    # The labels of a vast network would cover it, if all showed that had room.
    sparse = np.sqrt(rank / _LABELS_IN_SIGHT) * (len(buses) > _MOST_TURNED) * (rank >= _FIRST)
    least = np.maximum(sparse, _LEAST_ZOOM)
    farthest = 2 * (2 * halves.max() + radii.max() + 1) / least
    neighbours = KDTree(centres).query_ball_point(centres, farthest, p=np.inf)
    for i, (bus, near) in enumerate(zip(buses, map(np.array, neighbours), strict=True)):
        sides = _SIDES[: len(_SIDES) if i < _MOST_TURNED else 1] * (halves[i] + radii[i] + 1)
        labels, marks = near[near < i], near[(near != i) & (near < _MOST_TURNED)]
        of_labels = centres[labels] - centres[i], offsets[labels], halves[labels] + halves[i]
        of_marks = centres[marks] - centres[i], np.zeros(2), 0.8 * radii[marks, None] + halves[i]
        alone = _clear_from(*of_labels, sides)
        zooms = np.maximum(alone, _clear_from(*of_marks, sides)) if len(marks) else alone
        # The first few may cover a mark, though not one another.
        best = np.lexsort([zooms, np.maximum(alone, 0.5)])[0] if i < _FIRST else zooms.argmin()
        offsets[i] = sides[best]
        zoom = min(max((alone if i < _FIRST else zooms)[best], least[i]), _MOST_ZOOM)
        layer = round(2 ** (math.ceil(2 * math.log2(zoom)) / 2), 2)
        (x, y), (dx, dy) = at[bus.id], offsets[i].round(1).tolist()
        look = "first" if i < _FIRST else None
        label = tag("text", str(bus.id), x=x, y=y, dx=dx, dy=dy, className=look)
        layers.setdefault(layer, []).append(label)
    return [
        tag("g", labels, data_zoom=zoom, display="none" if zoom > 1 else None)
        for zoom, labels in sorted(layers.items())
    ]


def _clear_from(apart: Floats, shifts: Floats, reach: Floats, sides: Floats) -> Floats:
    """For a label on each side, the zoom z beyond which none of these boxes overlaps it.

    A box is clear while |z apart + shift - side| > reach on some axis.
    """
    lengths, along = np.maximum(np.abs(apart), 1e-9), np.sign(apart) * (shifts - sides[:, None])
    begins, ends = ((-reach - along) / lengths).max(axis=2), ((reach - along) / lengths).min(axis=2)
    return np.asarray(ends.max(axis=1, where=begins < ends, initial=0.0))
