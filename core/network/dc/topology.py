"""Islands and sparse factors for a set of branch outages, in a cache of bounded size.

The susceptance matrix B is factorised once, as L D Lᵀ, with the first bus of each island tied to
ground. Each outage is then a change of rank one to the intact factors. It touches only one path of
the elimination tree, and the result never depends on what was in the cache.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys, Places
from core.compiled import inlined, kernel
from core.network.grid import TOPOLOGY, Grid, State
from core.network.sparse import factorise

_WAYS = 8
_MOST_SLOTS = 1024
_CACHE_BYTES = 16 * 2**20
# The last slot holds the intact network, and is never given to another.
INTACT = -1


class Topologies(NamedTuple):
    """One slot for each cached topology."""

    fingerprint: Keys
    hours_used: Ints
    island: Places  # [slot, bus]
    islands: Ints
    susceptance_pu: Floats  # [slot, branch]: 0 if it is out
    per_pivot: Floats  # [slot, bus]: D⁻¹
    multiplier: Floats  # [slot, link]: L
    ground_pu: Floats  # [bus]: the tie that it gets if it is first in its island
    matrix: Floats  # scratch
    change: Floats  # scratch, [bus]; zero between uses


def empty_topologies(grid: Grid, recurring: bool) -> Topologies:
    """Where topologies seldom recur, a few slots that stay in the processor's cache are quicker."""
    buses, links, branches = (
        len(grid.pattern.order),
        len(grid.pattern.later_bus),
        len(grid.from_bus),
    )
    room = min(_MOST_SLOTS, _CACHE_BYTES // (8 * (2 * buses + links + branches))) * recurring
    slots = _WAYS * max(1, room // _WAYS) + 1
    return Topologies(
        fingerprint=np.zeros(slots, np.uint64),
        hours_used=np.zeros(slots, np.int64),
        island=np.zeros((slots, buses), np.uint32),
        islands=np.zeros(slots, np.int64),
        susceptance_pu=np.zeros((slots, branches)),
        per_pivot=np.zeros((slots, buses)),
        multiplier=np.zeros((slots, links)),
        ground_pu=np.zeros(buses),
        matrix=np.zeros(grid.pattern.entries),
        change=np.zeros(buses),
    )


@kernel
def find_topology(topologies: Topologies, grid: Grid, state: State) -> int:
    """The slot of the state's topology. A new one replaces the least used of its neighbours."""
    fingerprint = state.fingerprint[TOPOLOGY]
    first = _WAYS * int(
        (fingerprint >> np.uint64(32)) % np.uint64(len(topologies.islands) // _WAYS)
    )
    least_used = first
    for slot in range(first, first + _WAYS):
        if topologies.fingerprint[slot] == fingerprint:
            return slot
        if topologies.hours_used[slot] < topologies.hours_used[least_used]:
            least_used = slot
    if topologies.islands[INTACT] == 0:
        _factorise_intact(topologies, grid)
    _update(topologies, least_used, grid, state)
    topologies.fingerprint[least_used] = fingerprint
    topologies.hours_used[least_used] = 1
    return least_used


@kernel
def _label_islands(grid: Grid, susceptance_pu: Floats, island: Places) -> int:
    """Number the islands in order of their first bus, and return how many there are."""
    # Until the last loop, each bus points to a lower bus of its island, or to itself.
    for bus in range(len(island)):
        island[bus] = 0 if grid.copper_plate else bus
    for branch in range(len(grid.from_bus)):
        if susceptance_pu[branch] != 0.0:
            a, b = _root(island, grid.from_bus[branch]), _root(island, grid.to_bus[branch])
            island[max(a, b)] = min(a, b)
    count = 0
    for bus in range(len(island)):
        if island[bus] == bus:
            island[bus] = count
            count += 1
        else:
            island[bus] = island[island[bus]]
    return count


@inlined
def _root(island: Places, bus: int) -> int:
    while island[bus] != bus:
        island[bus] = island[island[bus]]
        bus = int(island[bus])
    return bus


@kernel
def _factorise_intact(topologies: Topologies, grid: Grid) -> None:
    matrix, island, pattern = topologies.matrix, topologies.island[INTACT], grid.pattern
    topologies.islands[INTACT] = _label_islands(grid, grid.susceptance_pu, island)
    for branch in range(len(grid.from_bus)):
        b = topologies.susceptance_pu[INTACT, branch] = grid.susceptance_pu[branch]
        matrix[grid.from_bus[branch]] += b
        matrix[grid.to_bus[branch]] += b
        matrix[pattern.branch_entry[branch, 0]] -= b
        matrix[pattern.branch_entry[branch, 1]] -= b
    seen = 0
    for bus in range(len(island)):
        # Any size gives the same flows. This one loses the fewest digits.
        topologies.ground_pu[bus] = 1.0 + 2.0 * abs(matrix[bus])
        if island[bus] == seen:
            seen += 1
            matrix[bus] += topologies.ground_pu[bus]
    factorise(pattern, matrix)
    for bus in range(len(island)):
        topologies.per_pivot[INTACT, bus] = matrix[bus]
    for link in range(len(pattern.later_bus)):
        topologies.multiplier[INTACT, link] = matrix[len(island) + 2 * link + 1]


@kernel
def _update(topologies: Topologies, slot: int, grid: Grid, state: State) -> None:
    branch_out = state.branch_out
    island, susceptance_pu = topologies.island[slot], topologies.susceptance_pu[slot]
    for branch in range(len(branch_out)):
        susceptance_pu[branch] = 0.0 if branch_out[branch] else state.susceptance_pu[branch]
    topologies.islands[slot] = _label_islands(grid, susceptance_pu, island)
    _copy(topologies.per_pivot[INTACT], topologies.per_pivot[slot])
    _copy(topologies.multiplier[INTACT], topologies.multiplier[slot])
    # New islands are grounded before they are cut off, so that the matrix is never singular.
    seen = seen_intact = 0
    for bus in range(len(island)):
        first_before = topologies.island[INTACT, bus] == seen_intact
        if island[bus] == seen:
            seen += 1
            if not first_before:
                topologies.change[bus] = 1.0
                _add_rank_one(topologies, slot, grid, bus, topologies.ground_pu[bus])
        seen_intact += first_before
    for branch in range(len(branch_out)):
        change_pu = susceptance_pu[branch] - grid.susceptance_pu[branch]
        if change_pu != 0.0:
            a, b = grid.from_bus[branch], grid.to_bus[branch]
            topologies.change[a], topologies.change[b] = 1.0, -1.0
            earlier = a if grid.pattern.step[a] < grid.pattern.step[b] else b
            _add_rank_one(topologies, slot, grid, earlier, change_pu)


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _add_rank_one(topologies: Topologies, slot: int, grid: Grid, bus: int, weight: float) -> None:
    """L D Lᵀ += weight w wᵀ, where w is `change` and `bus` is its first to be eliminated.

    This is method C1 of Gill, Golub, Murray and Saunders (1974).
    """
    pattern, w = grid.pattern, topologies.change
    per_pivot, multiplier = topologies.per_pivot[slot], topologies.multiplier[slot]
    while bus >= 0:
        part, step = w[bus], pattern.step[bus]
        w[bus] = 0.0
        shrink = 1.0 / (1.0 + weight * part * part * per_pivot[bus])
        per_pivot[bus] *= shrink
        gain = weight * part * per_pivot[bus]
        weight *= shrink
        for link in range(pattern.first_link[step], pattern.first_link[step + 1]):
            later = pattern.later_bus[link]
            w[later] -= part * multiplier[link]
            multiplier[link] += gain * w[later]
        bus = pattern.parent[bus]
