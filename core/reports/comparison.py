"""Comparisons of runs as JSON, CSV and text."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from core.formats.csv_text import csv_text
from core.indices.estimate import Estimate
from core.indices.result import Result, locations
from core.reports.inputs import differing_inputs
from core.reports.result_table import columns, printable
from core.reports.wording import describe_difference, mean_text
from core.studies.comparison import difference, differences, pairing_notes
from core.studies.regulation import Scheme, judge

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
    rows = [
        (
            key,
            mean_text(baseline.system[key]),
            mean_text(other.system[key]),
            d.unit,
            describe_difference(d),
        )
        for key, d in differences(baseline.system, other.system).items()
    ]
    sections = [
        [f"A: {baseline.scenario.name}", f"B: {other.scenario.name}"],
        columns([("Input", "A", "B"), *differing_inputs([baseline, other])], right=()),
        [f"Note: {note}" for note in _notes(baseline, other)],
        columns(
            [("Index", "A", "B", "Unit", "B minus A, with its 95% margin"), *rows], right=(1, 2)
        ),
    ]
    return printable(sections)


def comparison_csv(results: Sequence[Result], scheme: Scheme | None = None) -> str:
    """A row for each run, location and index. Differences are from the first run."""
    header = ["scenario", "years", "location", "index", "mean", "std_error", "unit"]
    header += ["difference", "difference_std_error", "within_noise", "differing_inputs"]
    baseline, inputs = dict(_entries(results[0], scheme)), differing_inputs(results)
    rows: list[list[Any]] = [header]
    for position, result in enumerate(results):
        own = "; ".join(f"{label}: {texts[position]}" for label, *texts in inputs)
        for place, e in _entries(result, scheme):
            change = difference(baseline[place], e) if position and place in baseline else None
            paired = (
                (change.mean, change.std_error, change.within_noise) if change else ("", "", "")
            )
            rows.append(
                [
                    result.scenario.name,
                    result.years,
                    *place,
                    e.mean,
                    e.std_error,
                    e.unit,
                    *paired,
                    own,
                ]
            )
    return csv_text(rows)


def _entries(result: Result, scheme: Scheme | None) -> Iterator[tuple[tuple[str, str], Estimate]]:
    for location, estimates in locations(result):
        for key, estimate in estimates.items():
            yield (location, key), estimate
    for term, payment in judge(scheme, result).items() if scheme else ():
        location = f"scheme {scheme and scheme.name}: {term}"
        yield (location, "PAYMENT"), payment.money
        yield (location, "PAYMENT_PU"), payment.pu


def _notes(baseline: Result, other: Result) -> list[str]:
    own = [f"{name}: {note}" for name, r in (("A", baseline), ("B", other)) for note in r.notes]
    return own + pairing_notes(baseline, other)
