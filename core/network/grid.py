"""A system as flat arrays, and the state of its components."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined
from core.model.scenario import Study
from core.model.system import Branch, System
from core.sampling.streams import name_keys

WHOLE_STATE, TOPOLOGY = 0, 1


class Grid(NamedTuple):
    """Buses are numbered by position. Components are numbered units first, then branches."""

    unit_bus: Ints
    unit_mw: Floats
    from_bus: Ints
    to_bus: Ints
    susceptance_pu: Floats
    rating_mw: Floats
    copper_plate: bool  # every bus is joined to every other, without limit


class State(NamedTuple):
    """Which components are out, with two fingerprints that key the caches.

    A fingerprint is the sum of a random 64-bit mark for each outage: one over all components, one
    over branches. Equal units at one bus share a mark, since the network cannot tell them apart.
    """

    out: Ints
    mark: Keys  # [component, (WHOLE_STATE, TOPOLOGY)]
    fingerprint: Keys


def modelled_branches(system: System, study: Study) -> list[Branch]:
    return [] if study.network == "none" else system.branches


def build_grid(system: System, study: Study) -> Grid:
    position, branches = system.bus_positions, modelled_branches(system, study)
    return Grid(
        unit_bus=np.array([position[unit.bus] for unit in system.units], dtype=np.int64),
        unit_mw=np.array([unit.capacity_mw for unit in system.units], dtype=np.float64),
        from_bus=np.array([position[branch.from_bus] for branch in branches], dtype=np.int64),
        to_bus=np.array([position[branch.to_bus] for branch in branches], dtype=np.int64),
        susceptance_pu=np.array([1 / branch.x_pu for branch in branches], dtype=np.float64),
        rating_mw=np.array([getattr(b, f"{study.ratings}_mva") for b in branches], np.float64),
        copper_plate=study.network == "none",
    )


def intact_state(grid: Grid) -> State:
    units, branches = len(grid.unit_bus), len(grid.from_bus)
    mark = np.zeros((units + branches, 2), np.uint64)
    unit_names = (f"{bus}/{mw}" for bus, mw in zip(grid.unit_bus, grid.unit_mw, strict=True))
    mark[:units, WHOLE_STATE] = name_keys(unit_names)
    mark[units:] = name_keys(f"branch/{number}" for number in range(branches))[:, None]
    # Not zero, which marks an empty place in a cache.
    return State(np.zeros(units + branches, np.int64), mark, name_keys(["state", "topology"]))


@inlined
def switch(state: State, component: int, down: bool) -> None:
    """Take a working component out, or bring a failed one back."""
    step = 1 if down else -1
    state.out[component] += step
    state.fingerprint[WHOLE_STATE] += np.uint64(step) * state.mark[component, WHOLE_STATE]
    state.fingerprint[TOPOLOGY] += np.uint64(step) * state.mark[component, TOPOLOGY]


@inlined
def available_capacity(grid: Grid, state: State, capacity_mw: Floats) -> None:
    """Sum the working units at each bus."""
    capacity_mw[:] = 0.0
    for unit in range(len(grid.unit_bus)):
        capacity_mw[grid.unit_bus[unit]] += 0.0 if state.out[unit] else grid.unit_mw[unit]
