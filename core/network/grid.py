"""A system as flat arrays, and the state of its components."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.model.scenario import Study
from core.model.system import Branch, System
from core.sampling.streams import name_keys

WHOLE_STATE, TOPOLOGY = 0, 1


class Grid(NamedTuple):
    """Buses are numbered by position. Components are numbered units, branches, then deratings."""

    unit_bus: Ints
    unit_mw: Floats
    from_bus: Ints
    to_bus: Ints
    susceptance_pu: Floats
    rating_mw: Floats
    derated_unit: Ints  # in rising order
    lost_mw: Floats
    copper_plate: bool  # every bus is joined to every other, without limit


class State(NamedTuple):
    """How many causes hold each component out, with two fingerprints that key the caches.

    A fingerprint is the sum of a random 64-bit mark for each outage: one over all components, one
    over branches. Equal units at one bus share a mark, since the network cannot tell them apart.
    """

    out: Ints
    branch_out: Ints  # the branches' part of `out`
    mark: Keys  # [component, (WHOLE_STATE, TOPOLOGY)]
    fingerprint: Keys


class Hour(NamedTuple):
    """One hour's problem and its answer, by bus."""

    capacity_mw: Floats
    load_mw: Floats
    shed_mw: Floats


def modelled_branches(system: System, study: Study) -> list[Branch]:
    return [] if study.network == "none" else system.branches


def derating_order(system: System) -> list[int]:
    """Positions in `system.deratings`, in the order that the grid holds them."""
    units = [unit.id for unit in system.units]
    return sorted(range(len(system.deratings)), key=lambda i: units.index(system.deratings[i].id))


def build_grid(system: System, study: Study) -> Grid:
    position, branches = system.bus_positions, modelled_branches(system, study)
    units = [unit.id for unit in system.units]
    deratings = [system.deratings[i] for i in derating_order(system)]
    return Grid(
        unit_bus=np.array([position[unit.bus] for unit in system.units], dtype=np.int64),
        unit_mw=np.array([unit.capacity_mw for unit in system.units], dtype=np.float64),
        from_bus=np.array([position[branch.from_bus] for branch in branches], dtype=np.int64),
        to_bus=np.array([position[branch.to_bus] for branch in branches], dtype=np.int64),
        susceptance_pu=np.array([1 / (b.x_pu * b.tap) for b in branches], dtype=np.float64),
        rating_mw=np.array([getattr(b, f"{study.ratings}_mva") for b in branches], np.float64),
        derated_unit=np.array([units.index(d.id) for d in deratings], dtype=np.int64),
        lost_mw=np.array([d.lost_mw for d in deratings], dtype=np.float64),
        copper_plate=study.network == "none",
    )


def intact_state(system: System, grid: Grid) -> State:
    derated = {derating.id for derating in system.deratings}
    units, branches = len(grid.unit_bus), len(grid.from_bus)
    names = [
        f"{u.bus}/{u.capacity_mw}/{u.q_min_mvar}/{u.q_max_mvar}/{u.id if u.id in derated else ''}"
        for u in system.units
    ]
    names += [f"component/{i}" for i in range(branches + len(grid.lost_mw))]
    mark = np.zeros((len(names), 2), np.uint64)
    mark[:, WHOLE_STATE] = name_keys(names)
    mark[units : units + branches, TOPOLOGY] = mark[units : units + branches, WHOLE_STATE]
    out = np.zeros(len(names), np.int64)
    # Not zero, which marks an empty place in a cache.
    return State(out, out[units : units + branches], mark, name_keys(["state", "topology"]))


def empty_hour(buses: int) -> Hour:
    return Hour(np.zeros(buses), np.zeros(buses), np.zeros(buses))


@inlined
def switch(state: State, component: int, down: bool) -> None:
    """Add or remove one cause of a component's outage."""
    step = 1 if down else -1
    state.out[component] += step
    if state.out[component] == down:
        state.fingerprint[WHOLE_STATE] += np.uint64(step) * state.mark[component, WHOLE_STATE]
        state.fingerprint[TOPOLOGY] += np.uint64(step) * state.mark[component, TOPOLOGY]


@kernel
def available_capacity(grid: Grid, state: State, capacity_mw: Floats) -> None:
    """Sum what the working units at each bus can produce."""
    capacity_mw[:] = 0.0
    first, derating = len(grid.unit_bus) + len(grid.from_bus), 0
    for unit in range(len(grid.unit_bus)):
        unit_mw = 0.0 if state.out[unit] else grid.unit_mw[unit]
        while derating < len(grid.lost_mw) and grid.derated_unit[derating] == unit:
            if state.out[first + derating]:
                unit_mw = max(unit_mw - grid.lost_mw[derating], 0.0)
            derating += 1
        capacity_mw[grid.unit_bus[unit]] += unit_mw


@inlined
def total_load(hour: Hour) -> float:
    total_mw = 0.0
    for bus in range(len(hour.load_mw)):
        total_mw += hour.load_mw[bus]
    return total_mw


@inlined
def set_hour(hour: Hour, grid: Grid, state: State, load_mw: Floats) -> None:
    """Pose the problem of serving `load_mw` from the working units."""
    available_capacity(grid, state, hour.capacity_mw)
    for bus in range(len(load_mw)):
        hour.load_mw[bus] = load_mw[bus]
