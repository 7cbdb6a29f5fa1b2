"""A result as JSON."""

import json
import math
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from core.indices.distribution import spread
from core.indices.estimate import (
    Basis,
    Estimate,
    has_spread,
    mean_of,
    on_basis,
    rests_on_few,
    without_years,
)
from core.indices.events import Event
from core.indices.follow_up import Companion, FollowUp, Search
from core.indices.frames import Entries
from core.indices.result import TABLES, Result, WindModel, require_years
from core.indices.sampled import basis_of
from core.indices.security import Disturbance
from core.indices.timing import Timing
from core.model.builtin import SYSTEM_NAMES
from core.model.scenario import Scenario

_PLAIN = ("version", "peak_mw", "hours_per_year", "years", "cov", "converged")
_NUMBERED = ("delivery_points", "areas")
_Yearly = Callable[[Estimate], object] | None


def to_json(result: Result, *, yearly: bool = False) -> str:
    """What `gridwell run --format json` prints. With `yearly`, each index has its yearly values."""
    if yearly:
        return "".join(yearly_json(result))
    return json.dumps(to_document(result), indent=2, allow_nan=False) + "\n"


def yearly_json(result: Result) -> Iterator[str]:
    """In pieces, with one index's years in memory at a time."""
    require_years(result)
    mark, waiting = secrets.token_hex(16), list[Estimate]()

    def hold_place(estimate: Estimate) -> str:
        waiting.append(estimate)
        return mark

    text = json.dumps(_document(result, True, hold_place), allow_nan=False) + "\n"
    *before, last = text.split(f'"{mark}"')
    for piece, estimate in zip(before, waiting, strict=True):
        yield piece + json.dumps(_years(estimate), allow_nan=False)
    yield last


def to_document(result: Result, *, spreads: bool = True, yearly: bool = False) -> dict[str, Any]:
    if yearly:
        require_years(result)
    return _document(result, spreads, _years if yearly else None)


def _years(estimate: Estimate) -> list[float | None]:
    return [None if math.isnan(value) else value for value in estimate.yearly.tolist()]


def _document(result: Result, spreads: bool, yearly: _Yearly) -> dict[str, Any]:
    return {
        **{name: getattr(result, name) for name in _PLAIN},
        "scenario": result.scenario.to_dict(),
        "system_name": result.system_name,
        "assumptions": list(result.assumptions),
        "notes": list(result.notes),
        **_tables(result, TABLES, spreads, yearly),
        "worst_events": list(map(asdict, result.worst_events)),
        "worst_disturbances": list(map(asdict, result.worst_disturbances)),
        "timing": result.timing and asdict(result.timing),
        "wind_models": list(map(asdict, result.wind_models)),
        **_searches_and_companions(result),
    }


def from_document(document: Mapping[str, Any]) -> Result:
    """A result with means and errors only."""
    scenario = Scenario.model_validate(document["scenario"])
    basis = basis_of(scenario.study.method)
    # Summaries of earlier schemas lack the keys that have a default here.
    return Result(
        **{name: document[name] for name in _PLAIN},
        **_read_tables(document, TABLES, basis, document["years"]),
        **_read_searches_and_companions(document, basis, document["years"]),
        scenario=scenario,
        system_name=document.get("system_name") or SYSTEM_NAMES[scenario.system],
        assumptions=tuple(document.get("assumptions", ())),
        notes=tuple(document["notes"]),
        worst_events=Entries(Event(**event) for event in document["worst_events"]),
        worst_disturbances=Entries(
            Disturbance(**d) for d in document.get("worst_disturbances", ())
        ),
        timing=Timing(**document["timing"]) if document.get("timing") else None,
        wind_models=tuple(WindModel(**model) for model in document.get("wind_models", ())),
    )


def follow_up_document(more: FollowUp) -> dict[str, Any]:
    """With each year's part in its estimates, so that they can be compared year by year."""
    system = {
        key: {"basis": e._basis, "yearly": e.yearly.tolist()} for key, e in more.system.items()
    }
    return {"system": system, "notes": list(more.notes), **_searches_and_companions(more)}


def read_follow_up(document: Mapping[str, Any], basis: Basis, years: int) -> FollowUp:
    system: dict[str, Estimate] = {}
    for key, entry in document["system"].items():
        values = np.array(entry["yearly"])
        estimate = mean_of(key, values) if len(values) else without_years(key, None, None)
        system |= on_basis({key: estimate}, entry["basis"])
    return FollowUp(
        system,
        notes=tuple(document["notes"]),
        **_read_searches_and_companions(document, basis, years),
    )


def _tables(
    source: Result | Companion, tables: Sequence[str], spreads: bool, yearly: _Yearly
) -> dict[str, Any]:
    def entry(estimate: Estimate) -> dict[str, Any]:
        fields = {name: getattr(estimate, name) for name in ("mean", "std_error", "unit")}
        if rests_on_few(estimate):
            fields["years_seen"] = estimate._seen
        if spreads and has_spread(estimate):
            fields["spread"] = spread(estimate)
        if yearly:
            fields["yearly"] = yearly(estimate)
        return fields

    def indices(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
        return {key: entry(estimate) for key, estimate in estimates.items()}

    return {"system": indices(source.system)} | {
        table: {str(name): indices(e) for name, e in getattr(source, table).items()}
        for table in tables
    }


def _read_tables(
    document: Mapping[str, Any], tables: Sequence[str], basis: Basis, years: int
) -> dict[str, Any]:
    def indices(entries: Mapping[str, Any]) -> dict[str, Estimate]:
        read = {
            key: without_years(key, e["mean"], e["std_error"], years, e.get("years_seen"))
            for key, e in entries.items()
        }
        exact = {key: e for key, e in read.items() if key.startswith("CREDIT_")}
        return (read if basis == "years" else on_basis(read, basis)) | on_basis(exact, "exact")

    return {"system": indices(document["system"])} | {
        table: {
            int(name) if table in _NUMBERED else name: indices(entries)
            for name, entries in document.get(table, {}).items()
        }
        for table in tables
    }


def _searches_and_companions(source: Result | FollowUp) -> dict[str, Any]:
    return {
        "searches": list(map(asdict, source.searches)),
        "beside": {
            name: {
                "assumptions": list(other.assumptions),
                **_tables(other, _NUMBERED, False, None),
            }
            for name, other in source.beside.items()
        },
    }


def _read_searches_and_companions(
    document: Mapping[str, Any], basis: Basis, years: int
) -> dict[str, Any]:
    return {
        "searches": tuple(Search(**search) for search in document.get("searches", ())),
        "beside": {
            name: Companion(
                tuple(other["assumptions"]), **_read_tables(other, _NUMBERED, basis, years)
            )
            for name, other in document.get("beside", {}).items()
        },
    }
