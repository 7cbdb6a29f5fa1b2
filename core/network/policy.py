"""The order in which load is shed (Wangdee, section 3.4.5)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from core.arrays import Floats, Ints
from core.compiled import inlined, kernel
from core.model.scenario import Study
from core.model.system import System
from core.network.grid import Grid, State, first_derating

_FIRST_RING = {"priority": 0, "pass-1": 1, "pass-2": 2}


class Policy(NamedTuple):
    """Each delivery point has two blocks of load: interruptible and firm.

    Points are held by rising IEAR, and by bus number where that ties.
    """

    first_ring: int  # its radius in branches; 0 for priority order, which has no rings
    point_bus: Ints
    interruptible_share: Floats
    hops: NDArray[np.int32]  # [bus, point], in the intact network
    distance: Ints  # scratch
    nearer: Ints  # scratch: how many points are nearer than each distance
    nearest_first: Ints  # scratch
    block_bus: Ints  # the answer: blocks in the order they are shed
    block_share: Floats


def build_policy(system: System, study: Study) -> Policy:
    position, buses = system.bus_positions, len(system.buses)
    points = sorted(system.delivery_points, key=lambda bus: (bus.iear_per_kwh, bus.id))
    point_bus = np.array([position[bus.id] for bus in points], dtype=np.int64)
    ends = np.array([(position[b.from_bus], position[b.to_bus]) for b in system.branches], np.int32)
    links = coo_array((np.ones(len(ends)), tuple(ends.reshape(-1, 2).T)), shape=(buses, buses))
    shares = np.array([bus.interruptible_share for bus in points])
    hops = np.zeros((len(points), 0))
    if study.policy != "priority":
        hops = shortest_path(links.tocsr(), directed=False, unweighted=True, indices=point_bus)
    return Policy(
        first_ring=_FIRST_RING[study.policy],
        point_bus=point_bus,
        interruptible_share=shares,
        # What no path reaches is further than anything that one does.
        hops=np.ascontiguousarray(np.minimum(hops, buses + 2).T, dtype=np.int32),
        distance=np.zeros(len(points), np.int64),
        nearer=np.zeros(buses + 5, np.int64),
        nearest_first=np.zeros(len(points), np.int64),
        block_bus=np.tile(point_bus, 2),
        block_share=np.r_[shares, 1.0 - shares],
    )


@kernel
def order_blocks(policy: Policy, grid: Grid, state: State) -> None:
    """Ring by ring: interruptible load, then firm; within each, nearer first, then lowest IEAR."""
    if policy.first_ring == 0:
        # The blocks start in priority order.
        return
    distance, order, points = policy.distance, policy.nearest_first, len(policy.point_bus)
    # With nothing out, every point is equally far: that is priority order too.
    distance[:] = len(policy.nearer) - 2
    _measure_distance(policy, grid, state)
    policy.nearer[:] = 0
    for point in range(points):
        policy.nearer[distance[point] + 1] += 1
    for hops in range(1, len(policy.nearer)):
        policy.nearer[hops] += policy.nearer[hops - 1]
    for point in range(points):
        order[policy.nearer[distance[point]]] = point
        policy.nearer[distance[point]] += 1
    start = 0
    while start < points:
        end, radius = start, max(distance[order[start]], policy.first_ring)
        while end < points and distance[order[end]] <= radius:
            end += 1
        for i in range(start, end):
            bus, share = policy.point_bus[order[i]], policy.interruptible_share[order[i]]
            policy.block_bus[start + i], policy.block_share[start + i] = bus, share
            policy.block_bus[end + i], policy.block_share[end + i] = bus, 1.0 - share
        start = end


@inlined
def _measure_distance(policy: Policy, grid: Grid, state: State) -> None:
    """Branches from each point to the nearest unit, or end of a branch, on any outage."""
    units, branches = len(grid.unit_bus), len(grid.from_bus)
    for component in range(len(state.out)):
        if state.out[component]:
            if component < units:
                a = b = grid.unit_bus[component]
            elif component < units + branches:
                a, b = grid.from_bus[component - units], grid.to_bus[component - units]
            elif component < first_derating(grid):
                link = component - units - branches
                a, b = grid.link_ends[link, 0], grid.link_ends[link, 1]
            else:
                a = b = grid.unit_bus[grid.derated_unit[component - first_derating(grid)]]
            for point in range(len(policy.distance)):
                nearer = min(policy.hops[a, point], policy.hops[b, point])
                policy.distance[point] = min(policy.distance[point], nearer)
