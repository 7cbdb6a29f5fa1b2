"""Least curtailment of one state on the DC network (Wangdee, equations 3.21 to 3.26).

Storage first asks for all that it can take. Relief then comes from charging less, from discharging,
and last from shedding load, so storage never adds to the hour's curtailment.
"""

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.network.dc.areas import first_waiver, limit_exports, offer_waivers
from core.network.dc.flows import find_flows
from core.network.dc.network import DcNetwork, add_redispatch, apply_actions, share_load, solve_dc
from core.network.dc.topology import find_topology
from core.network.grid import Grid, Hour, State, first_link
from core.network.policy import Policy, order_blocks
from core.network.simplex import SOLVED, TOLERANCE, add_action


@kernel
def curtail(
    network: DcNetwork, grid: Grid, policy: Policy, state: State, hour: Hour, shortcut: bool
) -> None:
    """Fill `hour.shed_mw` with the least total, placed by the policy, and the hour's other answers.

    The generation is left in `dispatch`, and the flows in `limits.value`.

    The shortcut relieves each island's shortage in order. Nothing sheds less or follows the order
    better, so if the flows hold, that is the optimum and no linear program is needed.
    """
    slot = find_topology(network.topologies, grid, state)
    network.topologies.hours_used[slot] += 1
    network.last_program[1] = 0
    short = _dispatch(network, slot, grid, hour, True)
    if grid.must_take:
        for island in range(network.topologies.islands[slot]):
            shortcut &= network.limits.base[len(grid.from_bus) + island] <= TOLERANCE
    if shortcut and not short and _within_ratings(network, grid, network.limits.base):
        for branch in range(len(grid.from_bus)):
            network.limits.value[branch] = network.limits.base[branch]
        return
    order_blocks(policy, grid, state)
    reliefs = _offer_relief(network, grid, policy, state, hour)
    shortcut &= grid.guarded_areas == 0
    if shortcut and short and not _links_join_islands(network, slot, grid, state):
        _relieve_shortage(network, slot, grid, reliefs)
        if _within_ratings(network, grid, network.limits.value):
            _read_answer(network, grid, hour, reliefs, reliefs)
            return
    _solve_curtailment(network, slot, grid, state, hour, reliefs)


@kernel
def _dispatch(network: DcNetwork, slot: int, grid: Grid, hour: Hour, shifting: bool) -> bool:
    """Serve all load and charging as far as capacity goes. Leave the flows in `limits.base`."""
    dispatch, mw = network.dispatch, network.injection_mw
    island, islands = network.topologies.island[slot], network.topologies.islands[slot]
    hour.shed_mw[:] = 0.0
    hour.link_mw[:] = 0.0
    for bus in range(len(mw)):
        mw[bus] = -hour.load_mw[bus]
    for store in range(len(grid.store_bus)):
        hour.store_mw[store] = -hour.can_take_mw[store]
        mw[grid.store_bus[store]] += hour.store_mw[store]
    dispatch.island_load_mw[:islands] = 0.0
    for bus in range(len(mw)):
        dispatch.island_load_mw[island[bus]] -= mw[bus]
        dispatch.output_mw[bus] = hour.start_mw[bus]
    short = share_load(dispatch, grid, island, islands, hour.capacity_mw)
    for bus in grid.source_bus:
        mw[bus] += dispatch.output_mw[bus]
    find_flows(network.topologies, slot, grid, mw, network.limits.base, shifting)
    return short


@inlined
def _within_ratings(network: DcNetwork, grid: Grid, flow_mw: Floats) -> bool:
    within = 0
    for branch in range(len(grid.rating_mw)):
        within += abs(flow_mw[branch]) <= grid.rating_mw[branch] + network.tolerance_mw
    return within == len(grid.rating_mw)


@inlined
def _links_join_islands(network: DcNetwork, slot: int, grid: Grid, state: State) -> bool:
    island, joining = network.topologies.island[slot], 0
    for link in range(len(grid.link_mw)):
        apart = island[grid.link_ends[link, 0]] != island[grid.link_ends[link, 1]]
        joining += apart and not state.out[first_link(grid) + link]
    return joining > 0


@inlined
def _offer_relief(network: DcNetwork, grid: Grid, policy: Policy, state: State, hour: Hour) -> int:
    """List it from the last resort to the first, and return how long the list is."""
    actions = network.actions
    count = offer_waivers(actions, grid, state) if grid.guarded_areas else 0
    for block in range(len(policy.block_bus) - 1, -1, -1):
        bus = policy.block_bus[block]
        network.store_of_action[count] = -1
        block_mw = policy.block_share[block] * hour.load_mw[bus]
        count = add_action(actions, count, bus, 1.0, block_mw, 1.0)
    for most_mw in (hour.can_give_mw, hour.can_take_mw):
        for store in hour.store_order:
            network.store_of_action[count] = store
            count = add_action(actions, count, grid.store_bus[store], 1.0, most_mw[store], 0.0)
    return count


@inlined
def _relieve_shortage(network: DcNetwork, slot: int, grid: Grid, reliefs: int) -> None:
    actions, island, surplus_mw = (
        network.actions,
        network.topologies.island[slot],
        network.limits.value,
    )
    for i in range(network.topologies.islands[slot]):
        surplus_mw[i] = network.limits.base[len(grid.from_bus) + i]
    for j in range(reliefs - 1, -1, -1):
        i = island[actions.control[j]]
        actions.amount[j] = min(-surplus_mw[i], actions.most[j]) * (-surplus_mw[i] > TOLERANCE)
        surplus_mw[i] += actions.amount[j]
    apply_actions(network, slot, grid, reliefs, 0)


@kernel
def _solve_curtailment(
    network: DcNetwork, slot: int, grid: Grid, state: State, hour: Hour, reliefs: int
) -> None:
    limits, branches, areas = network.limits, len(grid.from_bus), grid.guarded_areas
    first_area = branches + network.topologies.islands[slot]
    for i in range(first_area):
        limits.lower[i] = grid.flow_range_mw[i, 0] if i < branches else 0.0
        limits.upper[i] = grid.flow_range_mw[i, 1] if i < branches else 0.0
    for attempt in range(3):
        if attempt == 1:
            # Nothing else makes room for the wind that must be taken.
            hour.least_mw[:] = 0.0
        elif attempt == 2:
            # What the phase shifters drive round a loop breaks a rating whatever else is done.
            _dispatch(network, slot, grid, hour, False)
        if areas:
            limit_exports(limits, first_area, grid, state, hour, network.dispatch.output_mw)
        count = add_redispatch(network, grid, reliefs, hour.least_mw, hour.capacity_mw)
        for link in range(len(grid.link_mw)):
            most_mw = 0.0 if state.out[first_link(grid) + link] else grid.link_mw[link]
            for sign in (1.0, -1.0):
                control = len(hour.load_mw) + link
                count = add_action(network.actions, count, control, sign, most_mw, 0.0)
        if solve_dc(network, slot, grid, reliefs, count, areas) == SOLVED:
            _read_answer(network, grid, hour, reliefs, count)
            return
    # Shedding everything is always feasible, so anything but an answer is a numerical failure.
    raise ArithmeticError("the curtailment linear program found no answer")


@kernel
def _read_answer(network: DcNetwork, grid: Grid, hour: Hour, reliefs: int, count: int) -> None:
    actions, buses = network.actions, len(hour.load_mw)
    for j in range(count):
        if actions.amount[j] > TOLERANCE and actions.control[j] < first_waiver(grid):
            control, mw = actions.control[j], actions.sign[j] * actions.amount[j]
            if j < reliefs and network.store_of_action[j] < 0:
                hour.shed_mw[control] += mw
            elif j < reliefs:
                hour.store_mw[network.store_of_action[j]] += mw
            elif control < buses:
                network.dispatch.output_mw[control] += mw
            else:
                hour.link_mw[control - buses] += mw
