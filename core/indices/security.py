"""The indices of a dynamic study, and the failures behind them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from core.indices.components import Ranking
from core.indices.estimate import Basis, Estimate, keyed, mean_of, on_basis
from core.indices.events import largest
from core.model.case import Case
from core.simulation.methods.incidents import Processes, settings_of
from core.simulation.records.security import SECURITY, STEADY
from core.simulation.records.yearly import SYSTEM, AnyRecords

_IN_MW = ("UFENS", "EGAF", "EGAV")
_OF_PRUNING = ("PRUNED_EVENTS", "AUDITED_EVENTS", "EENS_MISSED")
# Pruning is reported if it seems to miss more than this share of the dynamic part.
_MUCH_MISSED = 0.02


@dataclass(frozen=True)
class Disturbance:
    """A failure after which relays shed load. Years and numbers count from 1, and hours from 0.

    `lowest_hz` is None if it had no solution.
    """

    year: int
    number: int
    hour: int
    failure: str
    shed_mw: float
    lowest_hz: float | None


def add_security_indices(
    indices: list[dict[str, Estimate]], case: Case, records: AnyRecords, basis: Basis
) -> None:
    """The two parts of an index add up to it."""
    for column, estimates in enumerate(indices):
        for key, steady in zip(STEADY, records.steady[:, column].T, strict=True):
            if estimates[key].mean is not None:
                dynamic = estimates[key].yearly - steady
                parts = mean_of(f"{key}_STATIC", steady), mean_of(f"{key}_DYNAMIC", dynamic)
                estimates |= on_basis(keyed(*parts), basis)
    counts = (
        mean_of(key, values, case.hours if key in _IN_MW else 1)
        for key, values in zip(SECURITY, records.security.T, strict=True)
        if settings_of(case).pruning or key not in _OF_PRUNING
    )
    indices[SYSTEM] |= on_basis(keyed(*counts), basis)


def rank_failures(case: Case, records: AnyRecords, basis: Basis) -> Ranking:
    """Worst first. State by state, several fail at once, so there is no ranking."""
    settings, log, years = settings_of(case), records.disturbances, records.years
    causes, ranking = Processes(case).causes, {}
    for process in np.unique(log["process"]) if settings.accounting == "events" else ():
        own = log[log["process"] == process]
        mwh = own["weight"] * own["shed_mw"] * settings.restoration_hours
        estimates = keyed(
            mean_of("INSECURE_EVENTS", np.bincount(own["year"], own["weight"], years)),
            mean_of("RELAY_ENERGY", np.bincount(own["year"], mwh, years)),
        )
        ranking[causes[process].label] = on_basis(estimates, basis)
    return dict(sorted(ranking.items(), key=lambda item: -(item[1]["RELAY_ENERGY"].mean or 0.0)))


def worst_disturbances(case: Case, records: AnyRecords) -> tuple[Disturbance, ...]:
    """Those that shed most, and a few that had no solution."""
    log, causes = records.disturbances, Processes(case).causes
    solved = ~np.isnan(log["lowest_hz"])
    rows = [*log[solved][largest(log["shed_mw"][solved])].tolist(), *log[~solved][:5].tolist()]
    return tuple(
        Disturbance(year + 1, number + 1, hour, causes[process].label, mw, hz if hz == hz else None)
        for year, number, hour, process, _, mw, hz in rows
    )


def security_notes(case: Case, system: Mapping[str, Estimate]) -> Iterator[str]:
    mean = {key: estimate.mean or 0.0 for key, estimate in system.items()}
    if settings_of(case).accounting == "states":
        yield (
            "State-by-state accounting, as in Wang's thesis, charges a failure again in every hour "
            "until its repair. It far overstates the dynamic risk, so use it only to compare."
        )
    if mean["UNSOLVED_EVENTS"]:
        yield (
            f"{mean['UNSOLVED_EVENTS']:.3g} failures a year had no solution. Each is charged as "
            "the "
            f"loss of all load, which puts {mean['EENS_UNSOLVED']:,.0f} MWh a year into EENS. "
            "Check "
            "the system's reactive and dynamic data."
        )
    if mean.get("EENS_MISSED", 0.0) > _MUCH_MISSED * abs(mean["EENS_DYNAMIC"]):
        yield (
            f"The audit suggests that pruning missed {mean['EENS_MISSED']:,.3g} MWh a year, which "
            "EENS leaves out. Tighten its thresholds, or turn it off."
        )
