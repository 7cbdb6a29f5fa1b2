"""A result as CSV."""

import re
from collections.abc import Iterator, Mapping

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.indices.distribution import SPREAD_NAMES, spread
from core.indices.estimate import Estimate
from core.indices.result import Result, locations
from core.model.changes import describe_changes
from core.model.figures import listed
from core.model.scenario import OPTIONS, TABLES
from core.reports.inputs import table_lines
from core.reports.yearly_csv import yearly_csv

# Programs count on the order of these columns. Those of newer options follow them.
_FIRST_INPUTS = (
    *("years", "scenario", "system", "load_model", "peak_mw", "network", "ratings", "policy"),
    *("well_being", "failures", "repair_distribution", "repair_shape", "cost_weights", "changes"),
    *("target_cov", "seed", "version", "notes", "method", "load_uncertainty", "support"),
    *("outage_order", "most_states", "storms", "wind_states", "credit", "dynamics"),
    *("frequency_relays", "grid_support", "pruning"),
)
# Other columns, or rows of their own, show these.
_NO_COLUMN = ("load.scale", "load.peak_mw", "study.tie_model", "study.annualised", "study.dynamics")


def to_csv(result: Result, *, yearly: bool = False) -> str:
    """What `gridwell run --format csv` prints: a row for each index, or with `yearly` each year."""
    return "".join(yearly_csv(result)) if yearly else _indices_csv(result)


def _companions(result: Result) -> Iterator[tuple[str, Mapping[str, Estimate]]]:
    for name, other in result.beside.items():
        yield f"{name} system", other.system
        yield from ((f"{name} bus {bus}", e) for bus, e in other.delivery_points.items())
        yield from ((f"{name} area {area}", e) for area, e in other.areas.items())


def _curves(result: Result) -> Iterator[list[object]]:
    """The trials of each search, and the states of each wind farm."""
    for search in result.searches:
        index = INDICES[search.index]
        for mw, mean, error in zip(search.mw, search.mean, search.std_error, strict=True):
            where = f"trial: {search.title.lower()}, {mw:.3f} MW"
            yield [where, index.key, index.name, mean, error, "", "", index.unit]
    for model in result.wind_models:
        for mw, chance in zip(model.output_mw, model.probability, strict=True):
            where = f"farm {model.farm}, {model.period}, {mw:g} MW"
            yield [
                where,
                "P_STATE",
                "Probability of this output",
                chance,
                "",
                "",
                "",
                "probability",
            ]


def _inputs(result: Result) -> dict[str, object]:
    """`[load]` and `[study]` give a column for each key, and other tables one for each line."""
    scenario, notes = result.scenario, [*result.notes, *result.assumptions]
    notes += [text for other in result.beside.values() for text in other.assumptions]
    inputs: dict[str, object] = dict.fromkeys(_FIRST_INPUTS)
    for path in OPTIONS:
        if path.startswith(("load.", "study.")) and path not in _NO_COLUMN:
            value = scenario.option(path)
            column = path.removeprefix("study.").replace(".", "_")
            inputs[column] = listed(value) if isinstance(value, list) else value
    for name in (name for name in TABLES if name not in ("load", "study")):
        for label, text in table_lines(scenario, name).items():
            inputs["_".join(re.findall(r"\w+", label.lower()))] = text
    return inputs | {
        "years": result.years,
        "scenario": scenario.name,
        "system": scenario.system,
        "peak_mw": result.peak_mw,
        "cost_weights": scenario.cost.describe(),
        "changes": describe_changes(scenario.changes),
        "version": result.version,
        "notes": " ".join(notes),
    }


def _indices_csv(result: Result) -> str:
    # Every row carries the inputs, so that files of several runs can be stacked and filtered.
    inputs = _inputs(result)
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
    rows: list[list[object]] = [
        [
            location,
            key,
            INDICES[key].name,
            e.mean,
            e.std_error,
            *(e.interval or ("", "")),
            e.unit,
            *spread(e).values(),
        ]
        for location, estimates in (*locations(result), *_companions(result))
        for key, e in estimates.items()
    ]
    rows += [[*row, *[""] * len(SPREAD_NAMES)] for row in _curves(result)]
    return csv_text([[*header, *inputs], *([*row, *inputs.values()] for row in rows)])
