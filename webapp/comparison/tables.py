"""Runs side by side. The first is the baseline, and the others show their difference from it."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate
from core.indices.result import Result
from core.reports.visual.colours import SERIES
from core.reports.wording import describe_difference, interval_text, mean_text
from core.studies.comparison import difference
from core.studies.regulation import COMBINED, Scheme, judge
from webapp.layout.widgets import text_table
from webapp.regulation.outcome import MEASURES

Row = tuple[Any, str, Sequence[Estimate | None]]


def headings(results: Sequence[Result]) -> list[Any]:
    return [
        html.Span(
            [html.B(letter, className="run-letter", style={"borderColor": colour}), r.scenario.name]
        )
        for letter, colour, r in zip(ascii_uppercase, SERIES, results, strict=False)
    ]


def side_by_side(results: Sequence[Result], first_heading: str, rows: Sequence[Row]) -> Any:
    """Each row has its label, its index's key, and each run's estimate."""
    body = [[label, *_cells(key, estimates)] for label, key, estimates in rows]
    return text_table([first_heading, *headings(results)], body, className="side-by-side")


def index_rows(tables: Sequence[Mapping[str, Estimate]], keys: Sequence[str]) -> list[Row]:
    return [
        (_index_label(key), key, [table.get(key) for table in tables])
        for key in keys
        if any(key in table and table[key].mean is not None for table in tables)
    ]


def payment_comparison(results: Sequence[Result], scheme: Scheme) -> Any:
    """Raises `InputError` if the scheme does not apply to every run."""
    judged = [judge(scheme, result) for result in results]
    body = [
        [
            f"{term} payment ($/yr)",
            *_cells("PAYMENT", [payments[term].money for payments in judged]),
        ]
        for term in judged[0]
    ]
    body += [
        [f"Combined: {label.lower()}", *(measure(payments[COMBINED]) for payments in judged)]
        for label, measure in list(MEASURES.items())[1:]
    ]
    return text_table(["", *headings(results)], body, className="side-by-side")


def _index_label(key: str) -> Any:
    index = INDICES[key]
    return [f"{index.name if '_' in key else key} ({index.unit})", html.Small(index.meaning)]


def _cells(key: str, estimates: Sequence[Estimate | None]) -> list[Any]:
    cells: list[Any] = []
    for position, estimate in enumerate(estimates):
        if estimate is None:
            cells.append("not studied")
            continue
        cells.append([html.B(mean_text(estimate)), html.Small(interval_text(estimate))])
        if position and (baseline := estimates[0]) and None not in (baseline.mean, estimate.mean):
            change = difference(baseline, estimate)
            text, colour = describe_difference(change), "gray"
            if not change.within_noise:
                better = ((change.mean or 0.0) > 0) == INDICES[key].higher_is_better
                text, colour = (
                    (f"{text}, better", "blue") if better else (f"{text}, worse", "orange")
                )
            cells[-1].append(dmc.Text(text, className=f"difference {colour}", span=True))
    return cells
