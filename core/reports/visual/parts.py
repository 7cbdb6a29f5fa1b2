"""The pieces that pages and reports are put together from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from core.indices.catalogue import INDICES
from core.reports.visual.markup import Node, tag

HELP = "/help#"


class Bar(NamedTuple):
    label: str
    value: float
    text: str


def help_link(anchor: str, *words: Any) -> Node:
    return tag("a", *words, href=HELP + anchor, className="explained")


def term(key: str, unit: str = "") -> Node:
    """An index's plain name and then its acronym, as a link to what it means."""
    index = INDICES[key]
    acronym = index.acronym and [" ", tag("abbr", index.acronym)]
    name = index.plain + f" ({unit})" * bool(unit)
    return tag("a", name, acronym, href=HELP + key, title=index.meaning, className="explained")


def answer(*content: Any) -> Node:
    """What a page found, which stands before all else."""
    return tag("div", *content, className="answer")


def caution(*words: Any) -> Node:
    return tag("p", *words, className="caution")


def ranked_bars(bars: Sequence[Bar], *, gains_and_losses: bool = False) -> Node:
    """A row each, with its figure at the end. With `gains_and_losses`, above zero is a loss."""
    low, high = (pick([0.0, *(bar.value for bar in bars)]) for pick in (min, max))
    scale = 100 / (high - low or 1)

    def row(bar: Bar) -> Node:
        left, width = (min(bar.value, 0) - low) * scale, abs(bar.value) * scale
        look = ("loss" if bar.value > 0 else "gain") if gains_and_losses else None
        mark = tag("i", className=look, style={"left": f"{left:.2f}%", "width": f"{width:.2f}%"})
        zero = tag("u", style={"left": f"{-low * scale:.2f}%"}) if gains_and_losses else None
        track = tag("span", mark, zero, className="track")
        return tag("li", tag("span", bar.label), " ", track, tag("span", bar.text))

    return tag("ul", list(map(row, bars)), className="bars")
