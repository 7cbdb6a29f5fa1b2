"""What each store holds from hour to hour.

It looks no further than the present hour: it gives only what avoids curtailment, and takes all that
can be spared.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.model.system import System
from core.network.grid import Grid, Hour, State

# Columns of `Records.storage_mwh`.
DELIVERED, DRAWN = 0, 1
_FULL_MWH = 1e-6


class Storage(NamedTuple):
    power_mw: Floats
    energy_mwh: Floats
    efficiency: Floats
    start_mwh: Floats
    held_mwh: Floats
    planned_mw: Floats  # for the present hour; negative if it charges


def build_storage(system: System) -> Storage:
    rows = [
        (s.power_mw, s.energy_mwh, s.efficiency, s.start_share * s.energy_mwh, 0.0, 0.0)
        for s in system.storage
    ]
    return Storage(*np.array(rows, np.float64).reshape(-1, 6).T.copy())


@inlined
def open_storage(storage: Storage) -> None:
    for store in range(len(storage.held_mwh)):
        storage.held_mwh[store] = storage.start_mwh[store]


@inlined
def _works(grid: Grid, state: State, store: int) -> bool:
    return not state.out[len(grid.unit_bus) - len(grid.store_bus) + store]


@inlined
def _room_mwh(storage: Storage, store: int) -> float:
    room_mwh = storage.energy_mwh[store] - storage.held_mwh[store]
    return float(room_mwh * (room_mwh > _FULL_MWH))


@inlined
def wants_charge(storage: Storage, grid: Grid, state: State) -> bool:
    wanting = 0
    for store in range(len(storage.held_mwh)):
        wanting += _works(grid, state, store) and _room_mwh(storage, store) > 0.0
    return wanting > 0


@kernel
def offer_storage(
    storage: Storage, grid: Grid, state: State, hour: Hour, giving: bool, taking: bool
) -> None:
    """The store that would run out soonest at full power is the last to give and first to take."""
    order, held_mwh, power_mw = hour.store_order, storage.held_mwh, storage.power_mw
    for store in range(len(order)):
        most_mw = power_mw[store] * _works(grid, state, store)
        hour.can_give_mw[store] = giving * min(most_mw, held_mwh[store])
        room_mw = _room_mwh(storage, store) / storage.efficiency[store]
        hour.can_take_mw[store] = taking * min(most_mw, room_mw)
        # Rounded, so that the last digit of an earlier hour cannot decide between equals.
        hours, i = held_mwh[store] / power_mw[store] + 1e-6, store
        while i > 0 and held_mwh[order[i - 1]] / power_mw[order[i - 1]] > hours:
            order[i] = order[i - 1]
            i -= 1
        order[i] = store


@inlined
def plan_storage(storage: Storage, hour: Hour) -> None:
    """Keep the hour's answer, while contingencies are tried with what was held at its start."""
    for store in range(len(storage.planned_mw)):
        storage.planned_mw[store] = hour.store_mw[store]


@kernel
def move_energy(storage: Storage, totals_mwh: Floats) -> None:
    for store in range(len(storage.planned_mw)):
        mw, held_mwh = storage.planned_mw[store], storage.held_mwh[store]
        totals_mwh[DELIVERED if mw > 0.0 else DRAWN] += abs(mw)
        held_mwh -= mw if mw > 0.0 else mw * storage.efficiency[store]
        storage.held_mwh[store] = min(max(held_mwh, 0.0), storage.energy_mwh[store])
