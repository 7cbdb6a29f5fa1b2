"""What a simulation keeps: a record for each year and delivery point, and a log of events."""

from bisect import bisect_left
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Counts, Floats, Ints
from core.model.system import System
from core.simulation.records.security import no_security
from core.simulation.records.tallies import Tallies

# The column of the whole system. Delivery points follow it, in the system's order, then areas.
SYSTEM = 0

# One interruption of the system.
EVENT = np.dtype(
    [
        ("year", np.int32),
        ("start_hour", np.int16),
        ("hours", np.int16),
        ("energy_mwh", np.float64),
        ("peak_mw", np.float64),
    ]
)
# One cause that was active in the event that starts at that hour, and the energy lost meanwhile.
OUTAGE = np.dtype(
    [("year", np.int32), ("start_hour", np.int16), ("cause", np.uint16), ("energy_mwh", np.float64)]
)
LOGS = ("events", "outages", "disturbances")


class Records(NamedTuple):
    """Consecutive years. Arrays are indexed [year, column] unless marked.

    Those of well-being have no columns when it is off.
    """

    interrupted_hours: Counts
    interruptions: Counts
    interrupted_days: Counts
    energy_mwh: Floats
    cost: Floats
    average_demand_cost: Floats
    marginal_hours: Counts
    marginal_spells: Counts
    departures_from_health: Counts
    insecure_hours: Counts  # [year, equipment]: marginal hours in which its loss would curtail
    overload_hours: Counts  # [year, branch]
    binding_hours: Counts  # [year, branch]: at its rating, while the network curtails
    fallback_hours: Counts  # [year]: hours with no AC solution
    storage_mwh: Floats  # [year, (delivered, drawn)]; no columns without storage
    events: NDArray[Any]
    outages: NDArray[Any]
    steady: Floats  # these three are described in `security`
    security: Floats
    disturbances: NDArray[Any]

    @property
    def years(self) -> int:
        return len(self.energy_mwh)


AnyRecords = Records | Tallies


def count_columns(system: System) -> int:
    return 1 + len(system.delivery_points) + len(system.load_areas)


def area_columns(system: System) -> Ints:
    """That of each delivery point's area. With one area, it is the system's."""
    points = system.delivery_points
    column = {area: i for i, area in enumerate(system.load_areas, start=1 + len(points))}
    return np.array([column.get(bus.area, SYSTEM) for bus in points], np.int64)


def empty_records(
    years: int,
    columns: int,
    equipment: int,
    branches: int,
    well_being: bool,
    storage: bool,
    **logs: NDArray[Any],
) -> Records:
    def counts(*shape: int) -> Counts:
        return np.zeros((years, *shape), np.int16)

    return Records(
        interrupted_hours=counts(columns),
        interruptions=counts(columns),
        interrupted_days=counts(columns),
        energy_mwh=np.zeros((years, columns)),
        cost=np.zeros((years, columns)),
        average_demand_cost=np.zeros((years, columns)),
        marginal_hours=counts(columns * well_being),
        marginal_spells=counts(columns * well_being),
        departures_from_health=counts(columns * well_being),
        insecure_hours=counts(equipment * well_being),
        overload_hours=counts(branches),
        binding_hours=counts(branches),
        fallback_hours=counts(),
        storage_mwh=np.zeros((years, 2 * storage)),
        **logs,
        **no_security(years),
    )


def join_records(
    parts: Sequence[AnyRecords], years: int, pool: Executor | None = None
) -> AnyRecords:
    """The first `years` years of batches that follow one another from year 0."""

    def join(name: str, arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
        if name in LOGS:
            # As bytes, which numpy copies far faster than rows with fields.
            log = np.concatenate([array.view(np.uint8) for array in arrays]).view(arrays[0].dtype)
            return log[: bisect_left(log["year"], years)]
        # Column by column, since that is how indices read them.
        shape = (sum(map(len, arrays)), *arrays[0].shape[1:])
        return np.concatenate(arrays, out=np.empty(shape, arrays[0].dtype, order="F"))[:years]

    columns = parts[0]._fields, zip(*parts, strict=True)
    return type(parts[0])(*(pool.map(join, *columns) if pool else map(join, *columns)))
