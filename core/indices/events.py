"""The worst interruptions of a run."""

from dataclasses import dataclass

import numpy as np

from core.model.case import Case
from core.simulation.records.yearly import Records
from core.simulation.setup.causes import list_causes

_KEPT = 10


@dataclass(frozen=True)
class Event:
    """One interruption of the system. Years count from 1, and hours from 0."""

    year: int
    start_hour: int
    hours: int
    energy_mwh: float
    peak_mw: float
    outages: list[str]


def worst_events(case: Case, records: Records) -> tuple[Event, ...]:
    """Those that lost most energy. Each lists its outages, those that covered most of it first."""
    causes, log, events = list_causes(case), records.outages, []
    years, energy_mwh = np.ascontiguousarray(log["year"]), records.events["energy_mwh"]
    for year, start, hours, lost_mwh, peak_mw in records.events[largest(energy_mwh)].tolist():
        rows = log[slice(*np.searchsorted(years, [year, year + 1]))]
        rows = rows[rows["start_hour"] == start]
        ranked = rows["cause"][np.argsort(-rows["energy_mwh"], kind="stable")]
        events.append(
            Event(year + 1, start, hours, lost_mwh, peak_mw, [causes[i].label for i in ranked])
        )
    return tuple(events)


def largest(values: np.ndarray) -> np.ndarray:
    """The places of the ten largest, in order."""
    least = np.partition(values, -_KEPT)[-_KEPT] if len(values) > _KEPT else 0.0
    candidates = np.flatnonzero(values >= least)
    return candidates[np.argsort(-values[candidates], kind="stable")[:_KEPT]]
