"""A result as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from core.indices.catalogue import INDICES
from core.indices.distribution import spread
from core.indices.estimate import Estimate, without_years
from core.indices.events import Event
from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES
from core.model.scenario import Scenario

_PLAIN = ("version", "peak_mw", "hours_per_year", "years", "cov", "converged")
_TABLES = ("delivery_points", "groups", "branches", "contingencies", "outages")


def to_json(result: Result, *, yearly: bool = False) -> str:
    """What `gridwell run --format json` prints. With `yearly`, each index has its yearly values."""
    document = to_document(result, yearly=yearly)
    return json.dumps(document, indent=None if yearly else 2, allow_nan=False) + "\n"


def to_document(result: Result, *, spreads: bool = True, yearly: bool = False) -> dict[str, Any]:
    def entry(key: str, estimate: Estimate) -> dict[str, Any]:
        fields = {name: getattr(estimate, name) for name in ("mean", "std_error", "unit")}
        if spreads and INDICES[key].yearly:
            fields["spread"] = spread(key, estimate)
        if yearly:
            fields["yearly"] = [None if math.isnan(v) else v for v in estimate.yearly.tolist()]
        return fields

    def indices(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
        return {key: entry(key, estimate) for key, estimate in estimates.items()}

    return {
        **{name: getattr(result, name) for name in _PLAIN},
        "scenario": result.scenario.to_dict(),
        "system_name": result.system_name,
        "assumptions": list(result.assumptions),
        "notes": list(result.notes),
        "system": indices(result.system),
        **{
            table: {str(name): indices(e) for name, e in getattr(result, table).items()}
            for table in _TABLES
        },
        "worst_events": list(map(asdict, result.worst_events)),
    }


def from_document(document: Mapping[str, Any]) -> Result:
    """A result with means and errors only."""

    def indices(entries: Mapping[str, Any]) -> dict[str, Estimate]:
        return {key: without_years(key, e["mean"], e["std_error"]) for key, e in entries.items()}

    tables: dict[str, Any] = {
        table: {name: indices(entries) for name, entries in document[table].items()}
        for table in _TABLES
    }
    tables["delivery_points"] = {int(bus): e for bus, e in tables["delivery_points"].items()}
    return Result(
        **{name: document[name] for name in _PLAIN},
        **tables,
        scenario=Scenario.model_validate(document["scenario"]),
        # Summaries of schema 0003 and before lack these, and are of built-in systems.
        system_name=document.get("system_name") or SYSTEM_NAMES[document["scenario"]["system"]],
        assumptions=tuple(document.get("assumptions", ())),
        notes=tuple(document["notes"]),
        system=indices(document["system"]),
        worst_events=tuple(Event(**event) for event in document["worst_events"]),
    )
