"""A result as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from core.formats.wording import describe_change, describe_weights
from core.indices.catalogue import INDICES
from core.indices.distribution import SPREAD_NAMES, spread
from core.indices.estimate import Estimate
from core.indices.result import Result

_ROWS_PER_CHUNK = 2000


def to_csv(result: Result, *, yearly: bool = False) -> str:
    """What `gridwell run --format csv` prints: a row for each index, or with `yearly` each year."""
    return "".join(yearly_csv(result)) if yearly else _indices_csv(result)


def yearly_csv(result: Result) -> Iterator[str]:
    """In pieces, since a long run has tens of megabytes of it."""
    columns = [
        (f"{location} {key} ({estimate.unit})", estimate.yearly)
        for location, estimates in locations(result)
        for key, estimate in estimates.items()
        if INDICES[key].yearly
    ]
    yield csv_text([["year", *(heading for heading, _ in columns)]])
    for start in range(0, result.years, _ROWS_PER_CHUNK):
        block = np.column_stack([values[start : start + _ROWS_PER_CHUNK] for _, values in columns])
        yield "".join(
            f"{year},{','.join('' if math.isnan(v) else f'{v:.10g}' for v in row)}\n"
            for year, row in enumerate(block.tolist(), start=start + 1)
        )


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV, with a quote mark before text that a spreadsheet would take for a formula."""

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = " ".join(value.splitlines())
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return buffer.getvalue()


def locations(result: Result) -> list[tuple[str, Mapping[str, Estimate]]]:
    tables: dict[str, Mapping[Any, Mapping[str, Estimate]]] = {
        "bus": result.delivery_points,
        "group": result.groups,
        "branch": result.branches,
        "contingency": result.contingencies,
        "outage": result.outages,
    }
    rows = [(f"{kind} {name}", e) for kind, table in tables.items() for name, e in table.items()]
    return [("system", result.system), *rows]


def _indices_csv(result: Result) -> str:
    # Every row carries the inputs, so that files of several runs can be stacked and filtered.
    scenario, study = result.scenario, result.scenario.study
    inputs = {
        "years": result.years,
        "scenario": scenario.name,
        "system": scenario.system,
        "load_model": scenario.load.model,
        "peak_mw": result.peak_mw,
        "network": study.network,
        "ratings": study.ratings,
        "policy": study.policy,
        "well_being": study.well_being,
        "failures": study.failures,
        "repair_distribution": study.repair_distribution,
        "repair_shape": study.repair_shape,
        "cost_weights": describe_weights(scenario),
        "changes": "; ".join(map(describe_change, scenario.changes)),
        "target_cov": study.target_cov,
        "seed": study.seed,
        "version": result.version,
        "notes": " ".join((*result.notes, *result.assumptions)),
    }
    header = [
        "location",
        "index",
        "name",
        "mean",
        "std_error",
        "low_95",
        "high_95",
        "unit",
        *SPREAD_NAMES,
    ]
    rows = (
        [
            location,
            key,
            INDICES[key].name,
            e.mean,
            e.std_error,
            *(e.interval or ("", "")),
            e.unit,
            *spread(key, e).values(),
        ]
        for location, estimates in locations(result)
        for key, e in estimates.items()
    )
    return csv_text([[*header, *inputs], *([*row, *inputs.values()] for row in rows)])
