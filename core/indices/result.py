"""The result of a run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core import VERSION
from core.indices.adequacy import adequacy_indices, performance_indices, severity_index
from core.indices.components import rank_hours, rank_outages
from core.indices.cost import cost_indices
from core.indices.estimate import Estimate, keyed, mean_of
from core.indices.events import Event, worst_events
from core.indices.well_being import insecurity_costs, well_being_indices
from core.model.case import Case
from core.model.scenario import Scenario, Study
from core.model.supply import supply_groups
from core.simulation.records import SYSTEM, Records
from core.simulation.stopping import CHECK_EVERY_YEARS, Progress

# With fewer years of curtailment than this, the normal approximation behind the intervals is poor.
_FEW_YEARS = 30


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

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}, {self.years:,} years: {self.system['EENS']}>"


def summarise(case: Case, records: Records, version: str = VERSION) -> Result:
    system, study, energy_mwh = case.system, case.scenario.study, records.energy_mwh[:, SYSTEM]
    progress = Progress().advance(energy_mwh, study)
    column = {bus.id: i for i, bus in enumerate(system.delivery_points, start=SYSTEM + 1)}
    indices = _indices_by_column(case, records)
    notes = _notes(study, progress, int(np.count_nonzero(energy_mwh)))
    if fallbacks := int(records.fallback_hours.sum()):
        notes.append(
            f"In {fallbacks:,} of the simulated hours no AC operating point was found, and the DC "
            "answer was used. It ignores voltages, so it may understate their curtailment."
        )
    branches = [branch.id for branch in system.branches]
    equipment = [item.id for item in system.equipment]
    insecure = rank_hours("MARGINAL_HOURS", equipment, records.insecure_hours)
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
        groups={
            key: performance_indices(records, [column[bus] for bus in buses])
            for key, buses in supply_groups(system).items()
        },
        branches=rank_hours("OVERLOAD_HOURS", branches, records.overload_hours),
        contingencies={name: e for name, e in insecure.items() if e["MARGINAL_HOURS"].mean},
        outages=rank_outages(case, records),
        worst_events=worst_events(case, records),
    )


def worst_points(result: Result, most: int) -> dict[int, Mapping[str, Estimate]]:
    """The delivery points that lose most energy, in the system's order."""
    points = result.delivery_points
    kept = set(sorted(points, key=lambda bus: -(points[bus]["EENS"].mean or 0.0))[:most])
    return {bus: estimates for bus, estimates in points.items() if bus in kept}


def _indices_by_column(case: Case, records: Records) -> list[dict[str, Estimate]]:
    study, columns = case.scenario.study, range(records.energy_mwh.shape[1])
    indices = [adequacy_indices(records, column, case.hours) for column in columns]
    indices[SYSTEM] |= performance_indices(records, columns[SYSTEM + 1 :])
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


def _notes(study: Study, progress: Progress, curtailed_years: int) -> list[str]:
    """What a reader must know before trusting the figures."""
    notes, years = [], progress.years
    if not progress.finished(study):
        notes.append(f"The run was stopped early, after {years:,} of {study.years:,} years.")
    if curtailed_years == 0:
        # The chance p at which n clear years in a row would be a 1-in-20 fluke: (1 - p)ⁿ = 0.05.
        bound = -math.expm1(math.log(0.05) / years)
        notes.append(
            f"No curtailment was seen in {years:,} simulated years, so the run has not converged. "
            "The risk need not be zero: with 95% confidence, the chance that a year has any "
            f"curtailment is below {100 * bound:.2g}%."
        )
        return notes
    if curtailed_years < _FEW_YEARS:
        notes.append(
            f"Load was curtailed in only {curtailed_years} of the simulated years, so the errors "
            "and intervals are rough. Simulate more years."
        )
    if study.target_cov is not None and not progress.converged(study):
        notes.append(
            f"The target coefficient of variation, {100 * study.target_cov:g}%, was not reached."
            if years >= CHECK_EVERY_YEARS
            else f"Convergence is not judged on fewer than {CHECK_EVERY_YEARS} years."
        )
    return notes
