"""A system as flat arrays, and the state of its components."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys, Places
from core.compiled import inlined, kernel
from core.model.case import Case
from core.model.scenario import Study
from core.model.system import Branch, Equipment, System
from core.network.sparse import Pattern, build_pattern
from core.sampling.streams import name_keys

WHOLE_STATE, TOPOLOGY = 0, 1
BASE_MVA = 100.0
_UNLIMITED_MW = 1e9


class Grid(NamedTuple):
    """Buses are numbered by position. Components are numbered units, branches, links, deratings.

    The last units are the stores. They, and units that follow a profile, have no firm capacity.
    """

    unit_bus: Ints
    unit_mw: Floats  # firm
    nameplate_mw: Floats
    variable_unit: Places
    variable_profile: Places
    store_bus: Ints
    source_bus: Places  # every bus that can have generation
    source_of_bus: Places
    from_bus: Ints
    to_bus: Ints
    ends: Places  # the same, [branch, (from, to)]
    susceptance_pu: Floats
    rating_mw: Floats  # in both directions
    flow_range_mw: Floats  # [branch, (least, most)]
    branch_shift: Floats  # in radians times the MVA base, as angles are
    shifter: Ints  # the branches that have a shift
    shift: Floats  # [shifter]
    link_ends: Ints
    link_mw: Floats
    derated_unit: Ints  # in rising order
    lost_mw: Floats
    bus_area: Ints
    guarded_areas: int  # all of them if they share no loss of load, or else 0
    purchase: Ints  # [purchase, (buyer, seller, unit or -1)]
    purchase_mw: Floats
    must_take: bool  # some wind farm is
    pattern: Pattern
    copper_plate: bool  # every bus is joined to every other, without limit


class State(NamedTuple):
    """How many causes hold each component out, with two fingerprints that key the caches.

    A fingerprint is the sum of a random 64-bit mark for each outage: one over all components, one
    over branches. Equal units at one bus share a mark, since the network cannot tell them apart.
    """

    out: Ints
    branch_out: Ints  # the branches' part of `out`
    susceptance_pu: Floats  # [branch], as series compensation has set it
    mark: Keys  # [component, (WHOLE_STATE, TOPOLOGY)]
    fingerprint: Keys


class Hour(NamedTuple):
    """One hour's problem and its answer."""

    capacity_mw: Floats
    least_mw: Floats  # the part of it that must be taken
    load_mw: Floats
    start_mw: Floats  # generation from which to start; it changes the work and not the answer
    drawn_mw: Floats  # on the AC network: load that cannot be shed, such as charging
    can_give_mw: Floats  # [store]
    can_take_mw: Floats
    store_order: Ints  # the first is spared longest
    shed_mw: Floats  # the answer, by bus
    store_mw: Floats  # negative if it charges
    link_mw: Floats


def modelled_branches(system: System, study: Study) -> list[Branch]:
    return [] if study.network == "none" else system.branches


def modelled_equipment(system: System, study: Study) -> list[Equipment]:
    return [*system.units, *system.storage] if study.network == "none" else system.equipment


def derating_order(system: System) -> list[int]:
    """Positions in `system.deratings`, in the order that the grid holds them."""
    units = [unit.id for unit in system.units]
    return sorted(range(len(system.deratings)), key=lambda i: units.index(system.deratings[i].id))


def build_grid(case: Case) -> Grid:
    system, study = case.system, case.scenario.study
    position, branches = system.bus_positions, modelled_branches(system, study)
    links = [] if study.network == "none" else system.links
    units, profiles = [unit.id for unit in system.units], list(case.profiles)
    deratings = [system.deratings[i] for i in derating_order(system)]
    variable = {i: profiles.index(u.profile) for i, u in enumerate(system.units) if u.profile}
    unit_bus = [position[u.bus] for u in system.units] + [position[s.bus] for s in system.storage]
    sources = sorted({*unit_bus, *(position[farm.bus] for farm in system.wind_farms)})
    ends = [(position[branch.from_bus], position[branch.to_bus]) for branch in branches]
    ratings = (getattr(branch, f"{study.ratings}_mva") for branch in branches)
    onward_mw = _floats(_UNLIMITED_MW if mva is None else mva for mva in ratings)
    back_mw = _floats(map(system.reverse_mva.get, (branch.id for branch in branches), onward_mw))
    areas = {area: place for place, area in enumerate(system.areas)}
    purchases = [
        (areas[p.buyer], areas[p.seller], units.index(p.unit) if p.unit else -1)
        for p in system.purchases
    ]
    shift = BASE_MVA * np.radians(_floats(branch.shift_deg for branch in branches))
    nameplate = [unit.capacity_mw for unit in system.units] + [s.power_mw for s in system.storage]
    return Grid(
        unit_bus=_ints(unit_bus),
        unit_mw=_floats(
            mw * (i < len(units) and i not in variable) for i, mw in enumerate(nameplate)
        ),
        nameplate_mw=_floats(nameplate),
        variable_unit=np.array(list(variable), np.uint32),
        variable_profile=np.array(list(variable.values()), np.uint32),
        store_bus=_ints(unit_bus[len(units) :]),
        source_bus=np.array(sources, np.uint32),
        source_of_bus=np.searchsorted(sources, np.arange(len(position))).astype(np.uint32),
        from_bus=_ints(a for a, _ in ends),
        to_bus=_ints(b for _, b in ends),
        ends=np.array(ends, np.uint32).reshape(-1, 2),
        susceptance_pu=_floats(1 / (branch.x_pu * branch.tap) for branch in branches),
        rating_mw=np.minimum(onward_mw, back_mw),
        flow_range_mw=np.column_stack([-back_mw, onward_mw]),
        branch_shift=shift,
        shifter=np.flatnonzero(shift).astype(np.int64),
        shift=shift[shift != 0],
        link_ends=_ints(position[b] for k in links for b in (k.from_bus, k.to_bus)).reshape(-1, 2),
        link_mw=_floats(link.capacity_mw for link in links),
        derated_unit=_ints(units.index(derating.id) for derating in deratings),
        lost_mw=_floats(derating.lost_mw for derating in deratings),
        bus_area=_ints(areas[bus.area] for bus in system.buses),
        guarded_areas=len(areas) * (study.support == "no-loss-sharing"),
        purchase=np.array(purchases, np.int64).reshape(-1, 3),
        purchase_mw=_floats(purchase.capacity_mw for purchase in system.purchases),
        must_take=any(farm.must_take for farm in system.wind_farms),
        pattern=build_pattern(len(position), ends),
        copper_plate=study.network == "none",
    )


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


def intact_state(system: System, grid: Grid) -> State:
    unique = {derating.id for derating in system.deratings}
    unique |= {unit.id for unit in system.units if unit.profile}
    unique |= {purchase.unit for purchase in system.purchases if purchase.unit}
    units, branches = len(grid.unit_bus), len(grid.from_bus)
    names = [
        f"{u.bus}/{u.capacity_mw}/{u.q_min_mvar}/{u.q_max_mvar}/{u.id if u.id in unique else ''}"
        for u in system.units
    ]
    names += [f"store/{i}" for i in range(len(grid.store_bus))]
    names += [f"component/{i}" for i in range(branches + len(grid.link_mw) + len(grid.lost_mw))]
    mark = np.zeros((len(names), 2), np.uint64)
    mark[:, WHOLE_STATE] = name_keys(names)
    mark[units : units + branches, TOPOLOGY] = mark[units : units + branches, WHOLE_STATE]
    out = np.zeros(len(names), np.int64)
    # Not zero, which marks an empty place in a cache.
    branch_out, fingerprint = out[units : units + branches], name_keys(["state", "topology"])
    return State(out, branch_out, grid.susceptance_pu.copy(), mark, fingerprint)


def empty_hour(grid: Grid) -> Hour:
    buses, stores = len(grid.pattern.order), len(grid.store_bus)
    return Hour(
        capacity_mw=np.zeros(buses),
        least_mw=np.zeros(buses),
        load_mw=np.zeros(buses),
        start_mw=np.zeros(buses),
        drawn_mw=np.zeros(buses),
        can_give_mw=np.zeros(stores),
        can_take_mw=np.zeros(stores),
        store_order=np.arange(stores, dtype=np.int64),
        shed_mw=np.zeros(buses),
        store_mw=np.zeros(stores),
        link_mw=np.zeros(len(grid.link_mw)),
    )


@inlined
def first_link(grid: Grid) -> int:
    return len(grid.unit_bus) + len(grid.from_bus)


@inlined
def first_derating(grid: Grid) -> int:
    return first_link(grid) + len(grid.link_mw)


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
    """Sum the firm capacity of the working units at each bus."""
    capacity_mw[:] = 0.0
    first, derating = first_derating(grid), 0
    for unit in range(len(grid.unit_bus)):
        unit_mw = 0.0 if state.out[unit] else grid.unit_mw[unit]
        while derating < len(grid.lost_mw) and grid.derated_unit[derating] == unit:
            if state.out[first + derating]:
                unit_mw = max(unit_mw - grid.lost_mw[derating], 0.0)
            derating += 1
        capacity_mw[grid.unit_bus[unit]] += unit_mw


@inlined
def working_mw(grid: Grid, state: State, unit: int) -> float:
    """Of one unit's nameplate."""
    unit_mw = 0.0 if state.out[unit] else grid.nameplate_mw[unit]
    for derating in range(len(grid.lost_mw)):
        if grid.derated_unit[derating] == unit and state.out[first_derating(grid) + derating]:
            unit_mw = max(unit_mw - grid.lost_mw[derating], 0.0)
    return unit_mw


@inlined
def total_load(hour: Hour) -> float:
    total_mw = 0.0
    for bus in range(len(hour.load_mw)):
        total_mw += hour.load_mw[bus]
    return total_mw


@inlined
def clear_hour(hour: Hour, grid: Grid, state: State) -> None:
    """Firm capacity and nothing else, whatever the load."""
    available_capacity(grid, state, hour.capacity_mw)
    if grid.must_take:
        hour.least_mw[:] = 0.0
    hour.start_mw[:] = 0.0
    hour.drawn_mw[:] = 0.0
    hour.can_give_mw[:] = 0.0
    hour.can_take_mw[:] = 0.0


@inlined
def set_hour(hour: Hour, grid: Grid, state: State, load_mw: Floats) -> None:
    """Pose the problem of serving `load_mw` from the working units' firm capacity."""
    clear_hour(hour, grid, state)
    for bus in range(len(load_mw)):
        hour.load_mw[bus] = load_mw[bus]
