"""The result of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from core import VERSION
from core.indices.adequacy import adequacy_indices, performance_indices, severity_index
from core.indices.components import rank_hours, rank_outages
from core.indices.cost import cost_indices
from core.indices.estimate import Estimate, detached, keyed, mean_of
from core.indices.events import Event, worst_events
from core.indices.follow_up import Companion, FollowUp, Search
from core.indices.notes import notes_on
from core.indices.sampled import basis_of, sampled_indices, sampled_performance
from core.indices.security import (
    Disturbance,
    add_security_indices,
    rank_failures,
    security_notes,
    worst_disturbances,
)
from core.indices.well_being import insecurity_costs, well_being_indices
from core.model.case import Case
from core.model.scenario import Scenario, Study
from core.model.schema import InputError
from core.model.supply import supply_groups
from core.sampling.wind_states import FarmStates
from core.simulation.records.tallies import Tallies
from core.simulation.records.yearly import SYSTEM, AnyRecords, Records
from core.simulation.stopping import Progress

TABLES = ("delivery_points", "areas", "groups", "branches", "contingencies", "outages", "failures")


@dataclass(frozen=True)
class WindModel:
    """The states of one farm in one period, before its tie lines."""

    farm: str
    period: str
    output_mw: list[float]
    probability: list[float]


@dataclass(frozen=True, repr=False)
class Result:
    """Indices, and the inputs that gave them. docs/python.md describes each field."""

    scenario: Scenario
    system_name: str
    assumptions: tuple[str, ...]
    version: str
    peak_mw: float
    hours_per_year: int
    years: int
    cov: float | None
    converged: bool | None
    notes: tuple[str, ...]
    system: Mapping[str, Estimate]
    delivery_points: Mapping[int, Mapping[str, Estimate]]
    groups: Mapping[str, Mapping[str, Estimate]]
    branches: Mapping[str, Mapping[str, Estimate]]
    contingencies: Mapping[str, Mapping[str, Estimate]]
    outages: Mapping[str, Mapping[str, Estimate]]
    worst_events: tuple[Event, ...]
    areas: Mapping[int, Mapping[str, Estimate]] = field(default_factory=dict)
    wind_models: tuple[WindModel, ...] = ()
    searches: tuple[Search, ...] = ()
    beside: Mapping[str, Companion] = field(default_factory=dict)
    failures: Mapping[str, Mapping[str, Estimate]] = field(default_factory=dict)
    worst_disturbances: tuple[Disturbance, ...] = ()

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}, {self.years:,} years: {self.system['EENS']}>"

    def followed_by(self, more: FollowUp) -> "Result":
        system, notes = {**self.system, **more.system}, self.notes + more.notes
        return replace(self, system=system, notes=notes, searches=more.searches, beside=more.beside)

    def slimmed(self) -> "Result":
        """Small enough to keep many of: points and components lose their years."""

        def copied(estimates: Mapping[str, Estimate], years: bool) -> dict[str, Estimate]:
            return {key: detached(estimate, years=years) for key, estimate in estimates.items()}

        tables: dict[str, Any] = {
            table: {
                name: copied(row, table in ("areas", "groups"))
                for name, row in getattr(self, table).items()
            }
            for table in TABLES
        }
        return replace(self, system=copied(self.system, True), **tables)


def summarise(case: Case, records: AnyRecords, version: str = VERSION) -> Result:
    system, study = case.system, case.scenario.study
    progress = Progress().advance(records.energy_mwh[:, SYSTEM], study)
    column = {bus.id: i for i, bus in enumerate(system.delivery_points, start=SYSTEM + 1)}
    if isinstance(records, Tallies):
        indices, performance = (
            sampled_indices(case, records),
            partial(sampled_performance, case, records),
        )
    else:
        indices, performance = (
            _indices_by_column(case, records),
            partial(performance_indices, records),
        )
    notes, dynamic = list(notes_on(case, records, progress)), dict[str, Any]()
    if study.dynamics:
        add_security_indices(indices, case, records, basis_of(study.method))
        notes += security_notes(case, indices[SYSTEM])
        dynamic["failures"] = rank_failures(case, records, basis_of(study.method))
        dynamic["worst_disturbances"] = worst_disturbances(case, records)
    groups = supply_groups(system) if study.network != "ties" else {}
    return Result(
        scenario=case.scenario,
        system_name=case.system_name,
        assumptions=case.assumptions,
        version=version,
        peak_mw=case.peak_mw,
        hours_per_year=case.hours,
        years=records.years,
        cov=progress.cov,
        converged=None if study.target_cov is None else progress.converged(study),
        notes=tuple(notes),
        system=indices[SYSTEM],
        delivery_points={bus: indices[i] for bus, i in column.items()},
        # Runs of schema 0004 and before have no columns for areas.
        areas=dict(zip(system.load_areas, indices[1 + len(column) :], strict=False)),
        groups={key: performance([column[bus] for bus in buses]) for key, buses in groups.items()},
        **(_of_snapshots(case) if isinstance(records, Tallies) else _of_years(case, records)),
        **dynamic,
    )


def _of_years(case: Case, records: Records) -> dict[str, Any]:
    system = case.system
    branches = [b.id for b in system.branches] if case.scenario.study.network != "ties" else []
    equipment = [item.id for item in system.equipment]
    insecure = rank_hours("MARGINAL_HOURS", equipment, records.insecure_hours)
    overloads = rank_hours("OVERLOAD_HOURS", branches, records.overload_hours)
    binding = rank_hours("BINDING_HOURS", branches, records.binding_hours)
    return {
        "branches": {name: binding.get(name, {}) | e for name, e in overloads.items()},
        "contingencies": {name: e for name, e in insecure.items() if e["MARGINAL_HOURS"].mean},
        "outages": rank_outages(case, records),
        "worst_events": worst_events(case, records),
    }


def _of_snapshots(case: Case) -> dict[str, Any]:
    states = FarmStates(case)
    models = tuple(
        WindModel(farm.id, period, table.mw.tolist(), chances.tolist())
        for farm, table in zip(states.farms, states.outputs, strict=True)
        for period, chances in zip(states.period_names, table.chances, strict=False)
    )
    none: dict[str, Any] = {"branches": {}, "contingencies": {}, "outages": {}, "worst_events": ()}
    return none | {"wind_models": models}


def require_years(result: Result) -> None:
    if result.scenario.study.method != "sequential":
        raise InputError(
            f'"{result.scenario.name}" has no single years: {why_no_years(result.scenario.study)}'
        )


def why_no_years(study: Study) -> str:
    return (
        f"{study.method.replace('-', ' ')} gives means only. Rewards and penalties depend on how "
        "good and bad years are spread, which only sequential simulation shows."
    )


def locations(result: Result) -> list[tuple[str, Mapping[str, Estimate]]]:
    tables: dict[str, Mapping[Any, Mapping[str, Estimate]]] = {
        "bus": result.delivery_points,
        "area": result.areas,
        "group": result.groups,
        "branch": result.branches,
        "contingency": result.contingencies,
        "outage": result.outages,
        "failure": result.failures,
    }
    rows = [(f"{kind} {name}", e) for kind, table in tables.items() for name, e in table.items()]
    return [("system", result.system), *rows]


def worst_points(result: Result, most: int) -> dict[int, Mapping[str, Estimate]]:
    """The delivery points that lose most energy, in the system's order."""
    points = result.delivery_points
    kept = set(sorted(points, key=lambda bus: -(points[bus]["EENS"].mean or 0.0))[:most])
    return {bus: estimates for bus, estimates in points.items() if bus in kept}


def _indices_by_column(case: Case, records: Records) -> list[dict[str, Estimate]]:
    study, columns = case.scenario.study, range(records.energy_mwh.shape[1])
    indices = [adequacy_indices(records, column, case.hours) for column in columns]
    indices[SYSTEM] |= performance_indices(
        records, columns[1 : 1 + len(case.system.delivery_points)]
    )
    indices[SYSTEM] |= severity_index(records, case.peak_mw)
    for column, costs in enumerate(cost_indices(case, records)):
        indices[column] |= costs
    if study.well_being != "off":
        priced = indices[SYSTEM]["ECOST"].mean is not None
        indices[SYSTEM] |= insecurity_costs(records, case.hours) if priced else {}
        for column in columns:
            indices[column] |= well_being_indices(records, column, case.hours)
    if case.system.storage:
        delivered, drawn = records.storage_mwh.T
        indices[SYSTEM] |= keyed(mean_of("STORAGE_OUT", delivered), mean_of("STORAGE_IN", drawn))
    if study.network == "ac":
        indices[SYSTEM] |= keyed(mean_of("FALLBACK_HOURS", records.fallback_hours))
    return indices
