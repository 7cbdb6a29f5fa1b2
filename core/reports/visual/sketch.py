"""Simple charts as plain SVG, for reports and the tabs of a run.

Plotly takes as long to load as the rest of a page, and 50 ms more for each chart. These have no
zoom, and stretch with the page without being drawn again.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from core.reports.visual.markup import Node
from core.reports.wording import plain

Point = tuple[float, float]


class Axis(NamedTuple):
    title: str
    low: float
    high: float
    label: Callable[[float], str] = plain
    least_step: float = 0.0

    def at(self, value: float) -> float:
        """In percent of its length."""
        return round(100 * (value - self.low) / (self.high - self.low), 3)

    def ticks(self, most: int) -> list[float]:
        rough = max((self.high - self.low) / most, self.least_step)
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(m * decade for m in (1, 2, 5, 10) if m * decade >= rough * (1 - 1e-9))
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [number * step for number in range(first, last + 1)]


class Sketch:
    """Marks are added in the axes' own units. A `hint` shows when the pointer is on its mark."""

    def __init__(self, x: Axis, y: Axis, height: int) -> None:
        self._x, self._y, self._height = x, y, height
        self._marks: list[Node] = []
        self._words: list[Node] = []

    def bar(self, centre: float, width: float, span: Point, colour: str, hint: str) -> None:
        (left, top), (right, bottom) = (
            self._place((centre - width / 2, span[1])),
            self._place((centre + width / 2, span[0])),
        )
        size = {"width": round(right - left, 3), "height": round(bottom - top, 3)}
        self._marks.append(
            ("rect", {"x": left, "y": top, "fill": colour, **size}, [("title", {}, [hint])])
        )

    def line(
        self, points: Sequence[Point], colour: str, width: float = 2, dashes: str = ""
    ) -> None:
        """A line of one point is a dot."""
        look = {"stroke": colour, "strokeWidth": width if points[1:] else 4 * width}
        look |= {"strokeDasharray": dashes} if dashes else {}
        self._marks.append(("polyline", {"points": self._path([points[0], *points]), **look}, []))

    def band(self, edge: Sequence[Point], colour: str) -> None:
        self._marks.append(("polygon", {"points": self._path(edge), "fill": colour}, []))

    def marker(self, x: float, text: str, colour: str) -> None:
        """A dashed upright line, with a label above it."""
        at = f"{min(max(self._x.at(x), 0), 100)}%"
        look = {"stroke": colour, "strokeWidth": 1.5, "strokeDasharray": "6 5"}
        self._words.append(("line", {"x1": at, "x2": at, "y1": 0, "y2": "100%", **look}, []))
        self._words.append(_text(text, x=at, y=-6, textAnchor="middle", style={"fill": colour}))

    def drawn(self, summary: str, note: str = "", legend: Mapping[str, str] | None = None) -> Node:
        """`summary` is for people who cannot see it. `legend` gives each name's colour."""
        rules, labels = list[Node](), list[Node]()
        y_labels = {tick: self._y.label(tick) for tick in self._y.ticks(5)}
        for tick, label in y_labels.items():
            at = f"{100 - self._y.at(tick):.3f}%"
            rules.append(("line", {"x1": 0, "x2": "100%", "y1": at, "y2": at}, []))
            labels.append(_text(label, x=-6, y=at, dy=4, textAnchor="end"))
        for tick in self._x.ticks(5):
            at = f"{self._x.at(tick)}%"
            labels.append(_text(self._x.label(tick), x=at, y="100%", dy=17, textAnchor="middle"))
        stretched = {"viewBox": "0 0 100 100", "preserveAspectRatio": "none"}
        parts = [("g", {"className": "rules"}, rules), ("svg", stretched, self._marks)]
        room = {"marginLeft": f"{max(map(len, y_labels.values())) + 2}ch"}
        size = {"width": "100%", "height": self._height, "role": "img", "aria-label": summary}
        plot = "svg", size, [*parts, *labels, *self._words]
        keys: list[Node] = [
            ("span", {}, [("i", {"style": {"background": colour}}, []), name])
            for name, colour in (legend or {}).items()
        ]
        return (
            "div",
            {"className": "sketch"},
            [
                ("div", {"className": "legend"}, keys),
                ("div", {"className": "y-title"}, [self._y.title]),
                ("div", {"className": "plot", "style": room}, [plot]),
                ("div", {"className": "x-title"}, [self._x.title, ("small", {}, [note])]),
            ],
        )

    def _place(self, point: Point) -> Point:
        return self._x.at(point[0]), round(100 - self._y.at(point[1]), 3)

    def _path(self, points: Sequence[Point]) -> str:
        return " ".join(f"{x},{y}" for x, y in map(self._place, points))


def message_sketch(message: str, height: int) -> Node:
    """Words in the place of a chart that has nothing to draw."""
    return "div", {"className": "no-sketch", "style": {"height": height}}, [message]


def short(value: float) -> str:
    """For an axis: 20k, 1.5M."""
    for least, size, letter in ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if abs(value) >= least:
            return f"{plain(value / size)}{letter}"
    return plain(value)


def _text(text: str, **attributes: Any) -> Node:
    return "text", attributes, [text]
