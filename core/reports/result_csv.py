"""A result as CSV."""

from collections.abc import Iterator, Mapping

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.indices.distribution import SPREAD_NAMES, spread
from core.indices.estimate import Estimate
from core.indices.result import Result, locations
from core.model.changes import describe_changes
from core.reports.inputs import describe_weights, optional_inputs
from core.reports.yearly_csv import yearly_csv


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


def _indices_csv(result: Result) -> str:
    # Every row carries the inputs, so that files of several runs can be stacked and filtered.
    scenario, study = result.scenario, result.scenario.study
    notes = [*result.notes, *result.assumptions]
    notes += [text for other in result.beside.values() for text in other.assumptions]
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
        "changes": describe_changes(scenario.changes),
        "target_cov": study.target_cov,
        "seed": study.seed,
        "version": result.version,
        "notes": " ".join(notes),
        "method": study.method,
        "load_uncertainty": scenario.load.uncertainty,
        "support": study.support,
        "outage_order": study.outage_order,
        "most_states": study.most_states,
        **{label.lower().replace(" ", "_"): t for label, t in optional_inputs(scenario).items()},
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
