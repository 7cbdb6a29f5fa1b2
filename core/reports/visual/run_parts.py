"""Cards and tables of a run's indices."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, in_hours
from core.indices.result import Result
from core.model.system import Branch, Link, System
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import help_link, term
from core.reports.wording import CHANCE, count, interval_text, mean_text, unit_words

INTERVALS = [" The small figures are ", help_link("interval", "95% intervals"), "."]
_HEADLINE = ("EENS", "SAIFI", "SAIDI", "P_HEALTHY", "ECOST", "EDC", "EDLC", "EFLC", "PLC")
Rows = Mapping[Any, Mapping[str, Estimate]]


class Share(NamedTuple):
    """A column of bars: each row's value of one index, as a share of `total`."""

    heading: str
    key: str
    total: float | None


def part(title: Any, about: Any, *content: Any) -> Node:
    """A figure or table under its heading."""
    explanation = tag("p", about, className="about") if about else None
    return tag("section", tag("h2", title), explanation, *content, className="part")


def defined(estimates: Mapping[str, Estimate], keys: Sequence[str]) -> list[str]:
    return [key for key in keys if key in estimates and estimates[key].mean is not None]


def headline_cards(result: Result) -> Node:
    return index_cards(result, defined(result.system, _HEADLINE)[:4], meanings=False)


def index_cards(
    result: Result, keys: Sequence[str], columns: int = 4, meanings: bool = True
) -> Node:
    """Those of the system's `keys` that the run has."""

    def card(key: str) -> Node:
        estimate, interval = result.system[key], _interval(result.system[key])
        value = [tag("b", mean_text(estimate)), " ", tag("span", _unit(estimate))]
        notes = [f"95% interval {interval}" if " to " in interval else interval.capitalize()]
        if estimate.unit == CHANCE and estimate.mean and key != "P_LEFT_OUT":
            notes.insert(0, _as_hours(estimate, result.hours_per_year))
        return tag(
            "section",
            tag("h2", term(key)),
            tag("p", value, className="value"),
            tag("p", [tag("span", f"{note} ") for note in notes], className="interval"),
            tag("p", INDICES[key].meaning, className="meaning") if meanings else None,
            id=f"card-{key}",
            className="figure-card",
        )

    cards = [card(key) for key in keys if key in result.system]
    return tag("div", cards, className=f"figure-cards by-{columns}{' brief' * (not meanings)}")


def estimate_table(
    heading: str,
    rows: Rows,
    keys: Sequence[str],
    share: Share | None = None,
    most: int | None = None,
    hours: int = 0,
) -> Node:
    """With a `share`, worst first. With a year's `hours`, shares of it are given in hours too."""

    def part_of(estimates: Mapping[str, Estimate]) -> float | None:
        if share and share.total and share.key in estimates:
            return (estimates[share.key].mean or 0.0) / share.total
        return None

    def row(name: Any) -> Node:
        cells = [estimate_cell(rows[name].get(key), _column(key), hours) for key in keys]
        bar = _share_cell(part_of(rows[name]), share.heading) if share and share.total else None
        return tag("tr", tag("th", str(name), scope="row"), bar, cells)

    ranked = sorted(rows, key=lambda name: -(part_of(rows[name]) or 0.0))
    headings: list[Any] = [heading, *([share.heading] if share and share.total else [])]
    headings += map(index_name, keys)
    rest = f"These are the first {most} of {len(ranked):,}." if most and ranked[most:] else None
    return figures_table(headings, list(map(row, ranked[:most])), rest)


def figures_table(
    headings: Sequence[Any], rows: list[Node], caption: str | None = None, *, sortable: bool = True
) -> Node:
    """On a narrow screen each row becomes a block, for which a cell carries its column's name."""
    head = tag("thead", tag("tr", [tag("th", heading, scope="col") for heading in headings]))
    note = caption and tag("caption", caption)
    return tag(
        "table",
        note,
        head,
        tag("tbody", rows),
        className="figures" if sortable else "figures fixed",
    )


def estimate_cell(estimate: Estimate | None, column: str, hours: int = 0) -> Node:
    """Its `data-value` lets a page sort by it."""
    if estimate is None:
        return tag("td", "n/a", data_column=column)
    notes = [_as_hours(estimate, hours)] if hours and estimate.mean else []
    small = [[" ", tag("small", note)] for note in (*notes, _interval(estimate)) if note]
    return tag("td", mean_text(estimate), small, data_column=column, data_value=estimate.mean)


def index_table(
    headings: Sequence[str], rows: Sequence[tuple[Any, Sequence[Estimate | Node | str]]]
) -> Node:
    """Rows of unlike indices, each with its name and then estimates or texts."""

    def cell(entry: Estimate | Node | str, column: str) -> Node:
        if isinstance(entry, Estimate):
            return estimate_cell(entry, column)
        return tag("td", entry, data_column=column)

    lines = [
        tag("tr", tag("th", name, scope="row"), list(map(cell, entries, headings[1:])))
        for name, entries in rows
    ]
    return figures_table(headings, lines, sortable=False)


def index_name(key: str, *, meaning: bool = False) -> list[Any]:
    """For the heading of a row or column: its term, and its unit below."""
    below = [column_unit(key), INDICES[key].meaning * meaning]
    return [term(key), " ", tag("small", ". ".join(filter(None, below)))]


def estimate_facts(estimates: Mapping[str, Estimate], keys: Sequence[str]) -> Node:
    """One place's figures, as a list."""
    entries = [
        [
            tag("dt", term(key)),
            tag("dd", tag("b", mean_text(e)), f" {_unit(e)} ", tag("small", _interval(e))),
        ]
        for key in defined(estimates, keys)
        for e in [estimates[key]]
    ]
    return tag("dl", entries, className="own-figures")


def outage_names(system: System) -> dict[str, str]:
    """Such as "G31 · 400 MW at bus 21", by id."""
    names = {name: f"{mw:,g} MW at bus {bus}" for name, (bus, mw) in system.resources.items()}
    names |= {s.id: f"{s.power_mw:,g} MW of storage at bus {s.bus}" for s in system.storage}
    joints: list[Branch | Link] = [*system.branches, *system.links]
    names |= {line.id: f"bus {line.from_bus} to {line.to_bus}" for line in joints}
    return {name: f"{name} · {what}" for name, what in names.items()}


def _interval(estimate: Estimate) -> str:
    """A figure that is undefined says why, where that is known."""
    text = interval_text(estimate)
    if text == "n/a" and estimate.mean is not None and estimate._years:
        return "unsure: seen in only 1 year"
    if estimate.mean is None and estimate.unit == "h/occ" and estimate._key.startswith("D_"):
        return f"no spell ended in {count(estimate._years, 'year')}"
    if estimate.mean is None and estimate.unit.startswith("$") and text == "n/a":
        return "no price, or no energy lost" if estimate.unit == "$/kWh" else "no price is known"
    return "" if text == "n/a" else text


def _as_hours(chance: Estimate, hours: int) -> str:
    return f"{mean_text(in_hours(chance, hours))} hours a year"


def _unit(estimate: Estimate) -> str:
    return "" if estimate.mean is None else unit_words(estimate.unit)


def column_unit(key: str) -> str:
    return "share of hours" if INDICES[key].unit == CHANCE else unit_words(INDICES[key].unit)


def _column(key: str) -> str:
    return f"{INDICES[key].plain}, {column_unit(key)}".removesuffix(", ")


def _share_cell(share: float | None, column: str) -> Node:
    if share is None:
        return tag("td", "n/a", data_column=column)
    bar = tag("span", tag("i", style={"width": f"{min(max(100 * share, 0), 100):.1f}%"}))
    text = f"{share:.{0 if 0.0995 < abs(share) < 0.99 else 1}%}".replace("-", "−")
    text = "<0.1%" if 0 < abs(share) < 0.0005 else text.replace(".0%", "%")
    return tag("td", bar, text, className="share", data_column=column, data_value=share)
