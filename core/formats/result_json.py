"""A result as JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

from core.indices.catalogue import INDICES
from core.indices.distribution import spread
from core.indices.estimate import Estimate
from core.indices.result import Result


def to_json(result: Result, *, yearly: bool = False) -> str:
    """What `gridwell run --format json` prints. With `yearly`, each index has its yearly values."""

    def indices(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
        return {key: _estimate(key, estimate, yearly) for key, estimate in estimates.items()}

    document = {
        "version": result.version,
        "scenario": result.scenario.to_dict(),
        "peak_mw": result.peak_mw,
        "hours_per_year": result.hours_per_year,
        "years": result.years,
        "cov": result.cov,
        "converged": result.converged,
        "notes": result.notes,
        "system": indices(result.system),
        **{
            table: {str(name): indices(e) for name, e in getattr(result, table).items()}
            for table in ("delivery_points", "groups", "branches", "contingencies", "outages")
        },
    }
    return json.dumps(document, indent=None if yearly else 2, allow_nan=False) + "\n"


def _estimate(key: str, estimate: Estimate, yearly: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "mean": estimate.mean,
        "std_error": estimate.std_error,
        "unit": estimate.unit,
    }
    if INDICES[key].yearly:
        entry["spread"] = spread(key, estimate)
    if yearly:
        entry["yearly"] = [None if math.isnan(v) else v for v in estimate.yearly.tolist()]
    return entry
