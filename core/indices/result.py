"""The result of a run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core import VERSION
from core.indices.adequacy import adequacy_indices, performance_indices
from core.indices.estimate import Estimate
from core.model.case import Case
from core.model.scenario import Scenario, Study
from core.simulation.records import SYSTEM, Records
from core.simulation.stopping import CHECK_EVERY_YEARS, Progress

# With fewer years of curtailment than this, the normal approximation behind the intervals is poor.
_FEW_YEARS = 30


@dataclass(frozen=True, repr=False)
class Result:
    """Indices, and the inputs that gave them. docs/python.md describes each field."""

    scenario: Scenario
    version: str
    peak_mw: float
    hours_per_year: int
    years: int
    cov: float | None
    converged: bool | None
    notes: tuple[str, ...]
    system: Mapping[str, Estimate]
    delivery_points: Mapping[int, Mapping[str, Estimate]]

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}, {self.years:,} years: {self.system['EENS']}>"


def summarise(case: Case, records: Records, version: str = VERSION) -> Result:
    study, energy_mwh = case.scenario.study, records.energy_mwh[:, SYSTEM]
    progress = Progress().advance(energy_mwh, study)
    return Result(
        scenario=case.scenario,
        version=version,
        peak_mw=case.peak_mw,
        hours_per_year=case.hours,
        years=records.years,
        cov=progress.cov,
        converged=None if study.target_cov is None else progress.converged(study),
        notes=tuple(_notes(study, progress, int(np.count_nonzero(energy_mwh)))),
        system=adequacy_indices(records, SYSTEM, case.hours)
        | performance_indices(records, case.peak_mw),
        delivery_points={
            bus.id: adequacy_indices(records, column, case.hours)
            for column, bus in enumerate(case.system.delivery_points, start=SYSTEM + 1)
        },
    )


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
