"""Flows before corrective action, which show where the network is congested.

In each island every generator runs at the same share of its capacity. If that is not enough, every
load is served in the same share.
"""

from core.arrays import Floats, Ints
from core.compiled import inlined, kernel
from core.network.bands import BANDS
from core.network.dc.curtailment import DcNetwork, inject, share_load
from core.network.dc.screening import Envelopes
from core.network.dc.topology import find_topology
from core.network.grid import Grid, Hour, State


@kernel
def uncorrected_flows(network: DcNetwork, grid: Grid, state: State, hour: Hour) -> int:
    """Leave the flows in `limits.value` and the dispatch in `dispatch`; return the topology."""
    topologies, dispatch, flow_mw = network.topologies, network.dispatch, network.limits.value
    slot = find_topology(topologies, grid, state)
    topologies.hours_used[slot] += 1
    island, branches = topologies.island[slot], len(grid.from_bus)
    dispatch.island_load_mw[: topologies.islands[slot]] = 0.0
    for bus in range(len(island)):
        dispatch.island_load_mw[island[bus]] += hour.load_mw[bus]
    share_load(dispatch, island, topologies.islands[slot], hour.capacity_mw)
    flow_mw[:branches] = 0.0
    for bus in range(len(island)):
        net_mw = dispatch.output_mw[bus] - served_share(network, island[bus]) * hour.load_mw[bus]
        inject(flow_mw, branches, topologies.factors[slot, bus], net_mw)
    return slot


@inlined
def served_share(network: DcNetwork, island: int) -> float:
    load, capacity = network.dispatch.island_load_mw, network.dispatch.island_capacity_mw
    return float(capacity[island] / load[island]) if load[island] > capacity[island] else 1.0


@kernel
def calm_bands(
    network: DcNetwork, envelopes: Envelopes, slot: int, grid: Grid, wind_bus: Ints, wind_mw: Floats
) -> int:
    """After `find_envelope`: how many bands, from the lowest, surely overload no branch.

    The shares of generation must lie inside the envelope, whatever the wind farms produce.
    """
    topologies, total_mw = network.topologies, network.dispatch.island_capacity_mw
    island, factors, branches = (
        topologies.island[slot],
        topologies.factors[slot],
        len(grid.from_bus),
    )
    lower, upper = (
        envelopes.lower[envelopes.of_slot[slot]],
        envelopes.upper[envelopes.of_slot[slot]],
    )
    pushed = network.limits.value
    total_mw[:] = 0.0
    pushed[:branches] = 0.0
    for bus in range(len(island)):
        total_mw[island[bus]] += envelopes.capacity_mw[bus]
        inject(pushed, branches, factors[bus], envelopes.capacity_mw[bus])
    calm = BANDS
    for branch in range(branches):
        i = island[grid.from_bus[branch]]
        least = most = share = pushed[branch] / total_mw[i] if total_mw[i] > 0.0 else 0.0
        for farm in range(len(wind_bus)):
            if island[wind_bus[farm]] == i and wind_mw[farm] > 0.0:
                weight = wind_mw[farm] / (total_mw[i] + wind_mw[farm])
                shift = weight * (factors[wind_bus[farm], branch] - share)
                least, most = least + min(shift, 0.0), most + max(shift, 0.0)
        while calm > 0:
            peak_mw = upper[calm - 1, branches + i]
            if (
                lower[calm - 1, branch] <= least * peak_mw
                and most * peak_mw <= upper[calm - 1, branch]
            ):
                break
            calm -= 1
    return calm
