"""Comparisons of runs as JSON, CSV and text."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, first_years
from core.indices.result import Result, locations
from core.model.schema import InputError
from core.reports.cells import cells
from core.reports.inputs import differing_inputs
from core.reports.result_table import columns, printable
from core.reports.verdict import verdict_statements
from core.studies.comparison import difference, differences, pairing_notes
from core.studies.side_by_side import Comparison

_OF_A_DIFFERENCE = ("mean", "std_error", "unit", "within_noise")


def comparison_json(baseline: Result, other: Result) -> str:
    def table(before: Mapping[str, Estimate], after: Mapping[str, Estimate]) -> dict[str, Any]:
        return {
            key: {name: getattr(change, name) for name in _OF_A_DIFFERENCE}
            for key, change in differences(before, after).items()
        }

    document = {
        "version": baseline.version,
        "a": baseline.scenario.to_dict(),
        "b": other.scenario.to_dict(),
        "years": min(baseline.years, other.years),
        "notes": _notes(baseline, other),
        "system": table(baseline.system, other.system),
        **{
            places: {
                str(place): table(estimates, getattr(other, places)[place])
                for place, estimates in getattr(baseline, places).items()
                if place in getattr(other, places)
            }
            for places in ("delivery_points", "areas")
        },
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def comparison_table(baseline: Result, other: Result) -> str:
    comparison = Comparison([baseline, other])
    rows = []
    for key in (key for key in baseline.system if key in other.system):
        a, b = cells(key, comparison.system(key))
        change = b.change + f" ± {b.margin}" * bool(b.margin)
        found = ", ".join(filter(None, (change, b.finding))) or "n/a"
        rows.append((key, a.value, b.value, found, INDICES[key].plain))
    sections = [
        [f"A: {baseline.scenario.name}", f"B: {other.scenario.name}"],
        [f"{lead} {text}".strip() for lead, text, _ in verdict_statements(comparison)],
        columns([("Input", "A", "B"), *differing_inputs([baseline, other])], right=()),
        [f"Note: {note}" for note in comparison.notes],
        columns([("Index", "A", "B", "B minus A, with its 95% margin", ""), *rows], right=(1, 2)),
    ]
    return printable([[line.replace("\u00a0", " ") for line in lines] for lines in sections])


def comparison_csv(comparison: Comparison) -> str:
    """A row for each run, location and index. Differences are from the first run."""
    header = ["scenario", "years", "location", "index", "mean", "std_error", "unit"]
    header += ["difference", "difference_std_error", "within_noise", "differing_inputs"]
    if comparison.why_unpaid:
        raise InputError(comparison.why_unpaid)
    baseline, inputs = dict(_entries(comparison, 0)), differing_inputs(comparison.results)
    rows: list[list[Any]] = [header]
    for run, (name, years) in enumerate(zip(comparison.names, comparison.years, strict=True)):
        own = "; ".join(f"{label}: {texts[run]}" for label, *texts in inputs)
        for place, e in _entries(comparison, run):
            change = difference(baseline[place], e) if run and place in baseline else None
            paired = (
                (change.mean, change.std_error, change.within_noise) if change else ("", "", "")
            )
            rows.append([name, years, *place, e.mean, e.std_error, e.unit, *paired, own])
    return csv_text(rows)


def _entries(comparison: Comparison, run: int) -> Iterator[tuple[tuple[str, str], Estimate]]:
    for location, estimates in locations(comparison.results[run]):
        for key, estimate in estimates.items():
            yield (location, key), first_years(estimate, comparison.years[run])
    if scheme := comparison.scheme:
        for term, payment in comparison.payments[run].items():
            yield (f"scheme {scheme.name}: {term}", "PAYMENT"), payment.money
            yield (f"scheme {scheme.name}: {term}", "PAYMENT_PU"), payment.pu


def _notes(baseline: Result, other: Result) -> list[str]:
    own = [f"{name}: {note}" for name, r in (("A", baseline), ("B", other)) for note in r.notes]
    return own + pairing_notes(baseline, other)
