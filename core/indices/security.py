"""The indices of a dynamic study, and the failures behind them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from core.arrays import Floats, Table
from core.indices.archive import Archive, Series
from core.indices.estimate import NO_YEARS, Estimate, Measure, Measures
from core.indices.events import largest
from core.model.case import Case
from core.simulation.methods.incidents import Processes, settings_of
from core.simulation.records.security import SECURITY, STEADY
from core.simulation.records.yearly import SYSTEM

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


def add_security_indices(columns: list[Measures], case: Case, archive: Archive) -> None:
    """The two parts of an index add up to it."""
    for column, measures in enumerate(columns):
        for place, key in enumerate(STEADY):
            # An index that is undefined, as a cost is with no prices, has no parts.
            if (whole := measures[key]) is not NO_YEARS and whole.weights is None:
                steady = archive.series("steady", column * len(STEADY) + place)
                measures[f"{key}_STATIC"] = Measure(steady)
                measures[f"{key}_DYNAMIC"] = Measure(partial(_beyond, whole, steady))
    columns[SYSTEM] |= {
        key: Measure(archive.series("security", column), case.hours if key in _IN_MW else 1)
        for column, key in enumerate(SECURITY)
        if settings_of(case).pruning or key not in _OF_PRUNING
    }


def _beyond(whole: Measure, steady: Series) -> Floats:
    return whole.yearly() - steady()


def failure_indices(case: Case, archive: Archive) -> dict[str, Measures]:
    """State by state, several fail at once, so there are none."""
    return {
        cause.label: {
            "INSECURE_EVENTS": Measure(archive.series("shedding_failures", process)),
            "RELAY_ENERGY": Measure(archive.series("relay_mwh", process)),
        }
        for cause, process in zip(
            Processes(case).causes, archive.columns("relay_mwh"), strict=False
        )
    }


def worst_rows(log: Table) -> Table:
    """The disturbances that shed most, and the first few that had no solution."""
    solved = ~np.isnan(log["lowest_hz"])
    return np.concatenate([log[solved][largest(log["shed_mw"][solved])], log[~solved][:5]])


def named_disturbances(case: Case, log: Table) -> tuple[Disturbance, ...]:
    causes = Processes(case).causes
    return tuple(
        Disturbance(year + 1, number + 1, hour, causes[process].label, mw, hz if hz == hz else None)
        for year, number, hour, process, _, mw, hz in log.tolist()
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
