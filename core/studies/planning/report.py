"""What a planning study finds, in one shape for the page, the terminal and exports."""

from typing import Any, Literal

from pydantic import Field

from core.model.figures import places_shown, plain, to_places
from core.model.schema import Strict


class Column(Strict):
    """A row holds its value under `key`, and any standard error under `key` + "_std_error"."""

    key: str
    heading: str
    unit: str = ""


class Table(Strict):
    key: str
    title: str
    explanation: str = ""
    columns: list[Column]
    rows: list[dict[str, Any]]


class Trace(Strict):
    name: str
    x: list[float]
    y: list[float]
    std_error: list[float | None] | None = None
    years: int = 0  # behind each error. Reports of 0.1.0 do not say.


class Chart(Strict):
    """On a "costs" chart the two axes add up, so equal totals lie on a line."""

    kind: Literal["costs", "lines"]
    title: str
    explanation: str = ""
    x_title: str
    y_title: str
    traces: list[Trace]


class Report(Strict):
    verdict: str
    figures: dict[str, float | str | None] = Field(default_factory=dict)
    notes: list[str] = Field(default_factory=list)
    inputs: list[list[str]] = Field(default_factory=list)  # each a label and its text
    tables: list[Table]
    charts: list[Chart] = Field(default_factory=list)


def table(
    key: str, title: str, explanation: str, rows: list[dict[str, Any]], **headings: str
) -> Table:
    """A heading may end with its unit in brackets. A column that no row has is left out."""
    columns = [
        Column(key=name, heading=heading.partition(" (")[0], unit=heading.partition(" (")[2][:-1])
        for name, heading in headings.items()
        if any(row.get(name) is not None for row in rows)
    ]
    return Table(key=key, title=title, explanation=explanation, columns=columns, rows=rows)


def with_error(key: str, mean: float | None, std_error: float | None) -> dict[str, Any]:
    return {key: mean, f"{key}_std_error": std_error}


def dollars(amount: float, std_error: float | None = None) -> str:
    """In $k or $M, to the digits that its error supports, or to four if it has none."""
    places = places_shown(amount, std_error)
    amount = round(amount, places)
    power, letter = (6, "M") if amount >= 1e6 else (3, "k") if amount >= 1e3 else (0, "")
    scaled = amount / 10**power
    return f"${to_places(scaled, places + power) if std_error else plain(scaled)}{letter}"
