"""The worst interruptions of a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.simulation.records.yearly import Records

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


def worst_events(so_far: list[Event], records: Records, labels: Sequence[str]) -> list[Event]:
    """Those that lost most energy, once these later years are counted too.

    Each lists its outages, those that covered most of it first.
    """
    log, events = records.outages, list(so_far)
    least_mwh = so_far[-1].energy_mwh if len(so_far) == _KEPT else 0.0
    worst = records.events[largest(records.events["energy_mwh"])]
    for year, start, hours, lost_mwh, peak_mw in worst[worst["energy_mwh"] > least_mwh].tolist():
        rows, covered = (
            log[(log["year"] == year) & (log["start_hour"] == start)],
            dict[str, float](),
        )
        for cause, mwh in rows[["cause", "energy_mwh"]].tolist():
            covered[labels[cause]] = covered.get(labels[cause], 0.0) + mwh
        ranked = sorted(covered, key=lambda label: -covered[label])
        events.append(Event(year + 1, start, hours, lost_mwh, peak_mw, ranked))
    return sorted(events, key=lambda event: -event.energy_mwh)[:_KEPT]


def largest(values: np.ndarray) -> np.ndarray:
    """The places of the ten largest, in order."""
    least = np.partition(values, -_KEPT)[-_KEPT] if len(values) > _KEPT else 0.0
    candidates = np.flatnonzero(values >= least)
    return candidates[np.argsort(-values[candidates], kind="stable")[:_KEPT]]
