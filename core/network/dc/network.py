"""What one thread needs to solve states of the DC network, and its linear program."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Places
from core.compiled import inlined, kernel
from core.network.dc.areas import exporter, first_waiver
from core.network.dc.flows import find_flows, find_shift_factors
from core.network.dc.topology import Topologies, empty_topologies
from core.network.grid import Grid
from core.network.simplex import (
    SOLVED,
    STALLED,
    TOLERANCE,
    Actions,
    Limits,
    Tableau,
    add_action,
    empty_actions,
    empty_limits,
    empty_tableau,
    enforce,
    most_rounds,
    start,
    worst_limit,
)


class Dispatch(NamedTuple):
    """A first try at generation: in each island, every bus takes the same share of its headroom."""

    island_load_mw: Floats
    island_capacity_mw: Floats
    island_start_mw: Floats
    output_mw: Floats


class DcNetwork(NamedTuple):
    """The limits are branch flows, island surpluses, then the exports of any guarded areas."""

    tolerance_mw: float
    topologies: Topologies
    dispatch: Dispatch
    injection_mw: Floats  # scratch
    store_of_action: Ints  # scratch
    actions: Actions
    limits: Limits
    tableau: Tableau
    last_program: Ints  # its topology's slot and its number of actions, or 0 if none was needed


def build_dc_network(grid: Grid, points: int, recurring: bool) -> DcNetwork:
    buses = len(grid.pattern.order)
    # Two blocks of load at each point, and everything else up or down.
    actions = 2 * (points + len(grid.source_bus) + len(grid.store_bus) + len(grid.link_mw))
    actions += grid.guarded_areas
    limits = len(grid.from_bus) + buses + grid.guarded_areas
    return DcNetwork(
        # A large network's flows have more rounding in them.
        tolerance_mw=TOLERANCE * max(1.0, min(buses / 50, 50.0)),
        topologies=empty_topologies(grid, recurring),
        dispatch=Dispatch(*np.zeros((4, buses))),
        injection_mw=np.zeros(buses),
        store_of_action=np.zeros(actions, np.int64),
        actions=empty_actions(actions),
        limits=empty_limits(limits),
        tableau=empty_tableau(actions, limits),
        last_program=np.zeros(2, np.int64),
    )


@inlined
def share_load(
    dispatch: Dispatch, grid: Grid, island: Places, islands: int, capacity_mw: Floats
) -> bool:
    """Raise `output_mw` to meet `island_load_mw`, and say whether any island is short."""
    load, capacity = dispatch.island_load_mw, dispatch.island_capacity_mw
    began, output_mw = dispatch.island_start_mw, dispatch.output_mw
    capacity[:islands] = 0.0
    began[:islands] = 0.0
    for bus in grid.source_bus:
        capacity[island[bus]] += capacity_mw[bus]
        began[island[bus]] += output_mw[bus]
    short = False
    for i in range(islands):
        short |= load[i] > capacity[i] + TOLERANCE
        # From here it is the share of the headroom.
        needed = max(load[i] - began[i], 0.0)
        began[i] = needed / (capacity[i] - began[i]) if needed < capacity[i] - began[i] else 1.0
    for bus in grid.source_bus:
        output_mw[bus] += began[island[bus]] * (capacity_mw[bus] - output_mw[bus])
    return short


@inlined
def add_redispatch(
    network: DcNetwork, grid: Grid, count: int, least_mw: Floats, capacity_mw: Floats
) -> int:
    actions, output_mw = network.actions, network.dispatch.output_mw
    for bus in grid.source_bus:
        count = add_action(actions, count, bus, 1.0, capacity_mw[bus] - output_mw[bus], 0.0)
        count = add_action(actions, count, bus, -1.0, output_mw[bus] - least_mw[bus], 0.0)
    return count


@kernel
def apply_actions(network: DcNetwork, slot: int, grid: Grid, count: int, areas: int) -> None:
    """Fill `limits.value` for the amounts of the first `count` actions."""
    actions, limits, mw = network.actions, network.limits, network.injection_mw
    mw[:] = 0.0
    for j in range(count):
        if actions.amount[j] != 0.0:
            control, moved_mw = actions.control[j], actions.sign[j] * actions.amount[j]
            if control < len(mw):
                mw[control] += moved_mw
            elif control < first_waiver(grid):
                mw[grid.link_ends[control - len(mw), 0]] -= moved_mw
                mw[grid.link_ends[control - len(mw), 1]] += moved_mw
    find_flows(network.topologies, slot, grid, mw, limits.value, False)
    first_area = len(grid.from_bus) + network.topologies.islands[slot]
    limits.value[first_area : first_area + areas] = 0.0
    for j in range(count * (areas > 0)):
        area = exporter(grid.bus_area, first_waiver(grid), actions.control[j])
        if area >= 0:
            limits.value[first_area + area] += actions.sign[j] * actions.amount[j]
    for i in range(first_area + areas):
        limits.value[i] += limits.base[i]


@kernel
def solve_dc(
    network: DcNetwork, slot: int, grid: Grid, shed_count: int, count: int, areas: int
) -> int:
    """Like `simplex.solve`, with shift factors found only for the limits that break."""
    actions, limits, tableau = network.actions, network.limits, network.tableau
    first_area = len(grid.from_bus) + network.topologies.islands[slot]
    limit_count = first_area + areas
    start(actions, shed_count, count, tableau)
    network.last_program[0], network.last_program[1] = slot, count
    for i in range(limit_count):
        limits.value[i] = limits.base[i]
    for _ in range(most_rounds(count, limit_count)):
        limit, error = worst_limit(limits, limit_count, network.tolerance_mw)
        if limit < 0:
            return SOLVED
        if limit < first_area:
            find_gradient(network, slot, grid, limit, count)
        else:
            for j in range(count):
                area = exporter(grid.bus_area, first_waiver(grid), actions.control[j])
                tableau.gradient[j] = actions.sign[j] * (area == limit - first_area)
        status = enforce(actions, shed_count, count, limits, tableau, limit, error)
        if status != SOLVED:
            return status
        apply_actions(network, slot, grid, count, areas)
    return STALLED


@kernel
def find_gradient(network: DcNetwork, slot: int, grid: Grid, limit: int, count: int) -> None:
    actions, factors = network.actions, network.injection_mw
    find_shift_factors(network.topologies, slot, grid, limit, factors)
    for j in range(count):
        link, factor = actions.control[j] - len(factors), 0.0
        if link < 0:
            factor = factors[actions.control[j]]
        elif link < len(grid.link_mw):
            factor = factors[grid.link_ends[link, 1]] - factors[grid.link_ends[link, 0]]
        network.tableau.gradient[j] = actions.sign[j] * factor
