"""Least curtailment of one state on the DC network (Wangdee, equations 3.21 to 3.26)."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.compiled import inlined, kernel
from core.network.dc.topology import Topologies, empty_topologies, find_topology
from core.network.grid import Grid, Hour, State
from core.network.policy import Policy, order_blocks
from core.network.simplex import (
    SOLVED,
    TOLERANCE,
    Actions,
    Limits,
    Tableau,
    add_action,
    empty_actions,
    empty_limits,
    empty_tableau,
    solve,
)


class Dispatch(NamedTuple):
    """A first try at generation: in each island, every bus runs at the same share of capacity."""

    island_load_mw: Floats
    island_capacity_mw: Floats
    output_mw: Floats


class DcNetwork(NamedTuple):
    """Cached factors and scratch space. The limits are branch flows, then island surpluses."""

    topologies: Topologies
    dispatch: Dispatch
    actions: Actions
    limits: Limits
    tableau: Tableau


def build_dc_network(grid: Grid, buses: int) -> DcNetwork:
    # At each bus: two blocks of load, and generation up or down.
    actions, limits = 4 * buses, len(grid.from_bus) + buses
    return DcNetwork(
        topologies=empty_topologies(buses, len(grid.from_bus)),
        dispatch=Dispatch(np.zeros(buses), np.zeros(buses), np.zeros(buses)),
        actions=empty_actions(actions),
        limits=empty_limits(limits),
        tableau=empty_tableau(actions, limits),
    )


@kernel
def curtail(
    network: DcNetwork,
    grid: Grid,
    policy: Policy,
    state: State,
    hour: Hour,
    shortcut: bool,
) -> None:
    """Fill `hour.shed_mw` with the least total, placed by the policy.

    The generation is left in `dispatch`, and the flows in `limits.value`.

    The shortcut sheds each island's shortage in policy order. Nothing sheds less or follows the
    order better, so if the flows hold, that is the optimum and no linear program is needed.
    """
    topologies, dispatch, limits = network.topologies, network.dispatch, network.limits
    capacity_mw, load_mw, shed_mw = hour.capacity_mw, hour.load_mw, hour.shed_mw
    slot = find_topology(topologies, grid, state)
    topologies.hours_used[slot] += 1
    island, factors = topologies.island[slot], topologies.factors[slot]
    limit_count = len(grid.from_bus) + topologies.islands[slot]
    dispatch.island_load_mw[: topologies.islands[slot]] = 0.0
    for bus in range(len(island)):
        dispatch.island_load_mw[island[bus]] += load_mw[bus]
    short = share_load(dispatch, island, topologies.islands[slot], capacity_mw)
    limits.base[:limit_count] = 0.0
    for bus in range(len(island)):
        inject(limits.base, limit_count, factors[bus], dispatch.output_mw[bus] - load_mw[bus])
    for i in range(limit_count):
        limits.value[i] = limits.base[i]
    shed_mw[:] = 0.0
    if shortcut and not short and _within_ratings(grid, limits.value):
        return
    order_blocks(policy, grid, state)
    if shortcut and short:
        _shed_shortage(policy, island, load_mw, factors, limits, limit_count, shed_mw)
        if _within_ratings(grid, limits.value):
            return
    _solve_curtailment(network, grid, policy, factors, limit_count, hour)


@inlined
def share_load(dispatch: Dispatch, island: Ints, islands: int, capacity_mw: Floats) -> bool:
    """Dispatch `island_load_mw` as far as capacity goes, and say whether any island is short."""
    load, capacity = dispatch.island_load_mw, dispatch.island_capacity_mw
    capacity[:islands] = 0.0
    for bus in range(len(island)):
        capacity[island[bus]] += capacity_mw[bus]
    for bus in range(len(island)):
        i = island[bus]
        share = load[i] / capacity[i] if load[i] < capacity[i] else 1.0
        dispatch.output_mw[bus] = share * capacity_mw[bus]
    short = False
    for i in range(islands):
        short |= load[i] > capacity[i] + TOLERANCE
    return short


@inlined
def inject(values: Floats, count: int, factors: Floats, injection_mw: float) -> None:
    if injection_mw != 0.0:
        for i in range(count):
            values[i] += injection_mw * factors[i]


@inlined
def add_redispatch(actions: Actions, count: int, output_mw: Floats, capacity_mw: Floats) -> int:
    for bus in range(len(output_mw)):
        count = add_action(actions, count, bus, 1.0, capacity_mw[bus] - output_mw[bus], 0.0)
        count = add_action(actions, count, bus, -1.0, output_mw[bus], 0.0)
    return count


@inlined
def _within_ratings(grid: Grid, flow_mw: Floats) -> bool:
    overloads = 0
    for branch in range(len(grid.rating_mw)):
        overloads += abs(flow_mw[branch]) > grid.rating_mw[branch] + TOLERANCE
    return overloads == 0


@inlined
def _shed_shortage(
    policy: Policy,
    island: Ints,
    load_mw: Floats,
    factors: Floats,
    limits: Limits,
    limit_count: int,
    shed_mw: Floats,
) -> None:
    """Shed in order until each island balances."""
    first_island = factors.shape[1] - len(island)
    for block in range(len(policy.block_bus)):
        bus = policy.block_bus[block]
        shortage_mw = -limits.value[first_island + island[bus]]
        if shortage_mw > TOLERANCE:
            amount_mw = min(shortage_mw, policy.block_share[block] * load_mw[bus])
            shed_mw[bus] += amount_mw
            inject(limits.value, limit_count, factors[bus], amount_mw)


@kernel
def _solve_curtailment(
    network: DcNetwork,
    grid: Grid,
    policy: Policy,
    factors: Floats,
    limit_count: int,
    hour: Hour,
) -> None:
    actions, limits, output_mw = network.actions, network.limits, network.dispatch.output_mw
    for i in range(limit_count):
        limits.upper[i] = grid.rating_mw[i] if i < len(grid.rating_mw) else 0.0
        limits.lower[i] = -limits.upper[i]
    shed_count = 0
    for block in range(len(policy.block_bus) - 1, -1, -1):
        bus = policy.block_bus[block]
        block_mw = policy.block_share[block] * hour.load_mw[bus]
        shed_count = add_action(actions, shed_count, bus, 1.0, block_mw, 1.0)
    count = add_redispatch(actions, shed_count, output_mw, hour.capacity_mw)
    # Shedding everything is always feasible, so anything but an answer is a numerical failure.
    if solve(factors, actions, shed_count, count, limits, limit_count, network.tableau) != SOLVED:
        raise ArithmeticError("the curtailment linear program found no answer")
    hour.shed_mw[:] = 0.0
    for j in range(count):
        if actions.amount[j] > TOLERANCE:
            target = hour.shed_mw if j < shed_count else output_mw
            target[actions.control[j]] += actions.sign[j] * actions.amount[j]
