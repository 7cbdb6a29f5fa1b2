"""What a simulation keeps: a record for each year and delivery point, and a log of events."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats, Ints
from core.compiled import inlined

INTERRUPTION_MW = 1e-4

# The column of the whole system. Delivery points follow it, in the system's order.
SYSTEM = 0

EVENT = np.dtype(
    [
        ("year", np.int32),
        ("start_hour", np.int16),
        ("hours", np.int16),
        ("energy_mwh", np.float64),
        ("peak_mw", np.float64),
    ]
)


@dataclass(frozen=True)
class Records:
    """Consecutive years. Arrays are indexed [year, column]; `events` holds system interruptions."""

    interrupted_hours: NDArray[np.int16]
    interruptions: NDArray[np.int16]
    energy_mwh: Floats
    events: NDArray[Any]

    @property
    def years(self) -> int:
        return len(self.energy_mwh)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def join_records(parts: Sequence[Records], years: int) -> Records:
    """The first `years` years of batches that follow one another from year 0."""
    columns = [part.arrays() for part in parts]
    joined = {name: np.concatenate([column[name] for column in columns]) for name in columns[0]}
    events = joined.pop("events")
    yearly = {name: array[:years] for name, array in joined.items()}
    return Records(**yearly, events=events[: np.searchsorted(events["year"], years)])


class Ledger(NamedTuple):
    """Records while a kernel writes them."""

    first_year: int
    point_bus: Ints
    last_hour: Ints  # each column's latest interrupted hour of this year
    interrupted_hours: NDArray[np.int16]
    interruptions: NDArray[np.int16]
    energy_mwh: Floats
    events: NDArray[Any]
    event_count: Ints


def empty_ledger(point_bus: Ints, first_year: int, years: int, events: NDArray[Any]) -> Ledger:
    shape = (years, 1 + len(point_bus))
    return Ledger(
        first_year=first_year,
        point_bus=point_bus,
        last_hour=np.zeros(shape[1], np.int64),
        interrupted_hours=np.zeros(shape, np.int16),
        interruptions=np.zeros(shape, np.int16),
        energy_mwh=np.zeros(shape),
        events=events,
        event_count=np.zeros(1, np.int64),
    )


@inlined
def open_year(ledger: Ledger) -> None:
    ledger.last_hour[:] = -2


@inlined
def record_hour(ledger: Ledger, year: int, hour: int, shed_mw: Floats) -> None:
    """Add one hour's curtailment. Hours must arrive in order."""
    total_mw = 0.0
    for bus in range(len(shed_mw)):
        total_mw += shed_mw[bus]
    if total_mw <= INTERRUPTION_MW:
        return
    for point in range(len(ledger.point_bus)):
        if shed_mw[ledger.point_bus[point]] > INTERRUPTION_MW:
            _interrupt(ledger, year, hour, 1 + point, shed_mw[ledger.point_bus[point]])
    if _interrupt(ledger, year, hour, SYSTEM, total_mw):
        event = ledger.events[ledger.event_count[0]]
        ledger.event_count[0] += 1
        event["year"], event["start_hour"], event["hours"] = year, hour, 0
        event["energy_mwh"] = event["peak_mw"] = 0.0
    event = ledger.events[ledger.event_count[0] - 1]
    event["hours"] += 1
    event["energy_mwh"] += total_mw
    event["peak_mw"] = max(event["peak_mw"], total_mw)


@inlined
def _interrupt(ledger: Ledger, year: int, hour: int, column: int, shed_mw: float) -> bool:
    """Count an interrupted hour, and say whether it begins an interruption."""
    row, begins = year - ledger.first_year, bool(ledger.last_hour[column] != hour - 1)
    ledger.last_hour[column] = hour
    ledger.interrupted_hours[row, column] += 1
    ledger.interruptions[row, column] += begins
    ledger.energy_mwh[row, column] += shed_mw
    return begins
