"""Flows before corrective action, which show where the network is congested.

In each island every generator runs at the same share of its capacity. If that is not enough, every
load is served in the same share. Storage and DC links are idle.
"""

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.network.bands import BANDS
from core.network.dc.flows import find_flows
from core.network.dc.network import DcNetwork, share_load
from core.network.dc.screening import Envelopes
from core.network.dc.topology import find_topology
from core.network.grid import Grid, Hour, State


@kernel
def uncorrected_flows(network: DcNetwork, grid: Grid, state: State, hour: Hour) -> int:
    """Leave the flows in `limits.value` and the dispatch in `dispatch`; return the topology."""
    topologies, dispatch, flow_mw = network.topologies, network.dispatch, network.limits.value
    slot = find_topology(topologies, grid, state)
    topologies.hours_used[slot] += 1
    island, mw = topologies.island[slot], network.injection_mw
    dispatch.island_load_mw[: topologies.islands[slot]] = 0.0
    for bus in range(len(island)):
        dispatch.island_load_mw[island[bus]] += hour.load_mw[bus]
    dispatch.output_mw[:] = 0.0
    short = share_load(dispatch, grid, island, topologies.islands[slot], hour.capacity_mw)
    for bus in range(len(island)):
        share = served_share(network, island[bus]) if short else 1.0
        mw[bus] = dispatch.output_mw[bus] - share * hour.load_mw[bus]
    find_flows(topologies, slot, grid, mw, flow_mw, True)
    return slot


@inlined
def served_share(network: DcNetwork, island: int) -> float:
    load, capacity = network.dispatch.island_load_mw, network.dispatch.island_capacity_mw
    return float(capacity[island] / load[island]) if load[island] > capacity[island] else 1.0


@kernel
def calm_bands(
    network: DcNetwork, envelopes: Envelopes, slot: int, grid: Grid, variable_mw: Floats
) -> int:
    """After `find_envelope`: how many bands, from the lowest, surely overload no branch.

    The shares of generation must lie inside the envelope, whatever part of `variable_mw` each
    source has besides its firm capacity.
    """
    topologies, limits, mw = network.topologies, network.limits, network.injection_mw
    island, branches, envelope = (
        topologies.island[slot],
        len(grid.from_bus),
        envelopes.of_slot[slot],
    )
    # The flows per MW of generation: from firm capacity alone, and the least and most with more.
    firm, least, most = limits.base, limits.lower, limits.upper
    for bus in range(len(mw)):
        mw[bus] = envelopes.capacity_mw[bus]
    find_flows(topologies, slot, grid, mw, firm, False)
    for branch in range(branches):
        total_mw = firm[branches + island[grid.ends[branch, 0]]]
        firm[branch] = firm[branch] / total_mw if total_mw > 0.0 else 0.0
        least[branch] = most[branch] = firm[branch]
    for source in range(len(variable_mw)):
        if variable_mw[source] > 0.0:
            home = island[grid.source_bus[source]]
            weight = variable_mw[source] / (firm[branches + home] + variable_mw[source])
            mw[:] = 0.0
            mw[grid.source_bus[source]] = 1.0
            find_flows(topologies, slot, grid, mw, limits.value, False)
            for branch in range(branches):
                if island[grid.ends[branch, 0]] == home:
                    shift = weight * (limits.value[branch] - firm[branch])
                    least[branch] += min(shift, 0.0)
                    most[branch] += max(shift, 0.0)
    calm, lower, upper = BANDS, envelopes.lower[envelope], envelopes.upper[envelope]
    for branch in range(branches):
        while calm > 0:
            peak_mw = upper[calm - 1, branches + island[grid.ends[branch, 0]]]
            above = lower[calm - 1, branch] <= least[branch] * peak_mw
            if above and most[branch] * peak_mw <= upper[calm - 1, branch]:
                break
            calm -= 1
    return calm
