"""Islands and DC shift factors for a set of branch outages, in a cache of bounded size."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.network.grid import TOPOLOGY, Grid, State

_WAYS = 8
_MOST_SLOTS = 1024
_CACHE_BYTES = 16 * 2**20
_NOISE = 1e-12


class Topologies(NamedTuple):
    """One slot for each cached topology.

    `factors[slot, bus]` is the effect of injecting 1 MW at `bus`: on the flow of each branch, with
    the first bus of the island taking the MW back, and then on the surplus of each island.
    """

    fingerprint: Keys
    hours_used: Ints
    island: Ints  # [slot, bus]
    islands: Ints
    factors: Floats  # [slot, bus, branch or island]
    reactance: Floats  # scratch, [bus, bus]


def empty_topologies(buses: int, branches: int) -> Topologies:
    slot_bytes = 8 * buses * (branches + buses)
    slots = _WAYS * max(1, min(_MOST_SLOTS, _CACHE_BYTES // slot_bytes) // _WAYS)
    return Topologies(
        fingerprint=np.zeros(slots, np.uint64),
        hours_used=np.zeros(slots, np.int64),
        island=np.zeros((slots, buses), np.int64),
        islands=np.zeros(slots, np.int64),
        factors=np.zeros((slots, buses, branches + buses)),
        reactance=np.zeros((buses, buses)),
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
    _factorise(topologies, least_used, grid, state.branch_out)
    topologies.fingerprint[least_used] = fingerprint
    topologies.hours_used[least_used] = 1
    return least_used


@kernel
def label_islands(grid: Grid, branch_out: Ints, island: Ints) -> int:
    """Number the islands in order of their first bus, and return how many there are."""
    # Until the last loop, each bus points to a lower bus of its island, or to itself.
    for bus in range(len(island)):
        island[bus] = 0 if grid.copper_plate else bus
    for branch in range(len(grid.from_bus)):
        if not branch_out[branch]:
            a, b = grid.from_bus[branch], grid.to_bus[branch]
            while island[a] != a:
                a = island[a]
            while island[b] != b:
                b = island[b]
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
def _invert(matrix: Floats) -> None:
    """Gauss-Jordan in place. A grounded network's matrix is positive definite, so no pivoting."""
    size = len(matrix)
    for k in range(size):
        pivot_row = matrix[k]
        scale = 1.0 / pivot_row[k]
        pivot_row[k] = 1.0
        for j in range(size):
            pivot_row[j] *= scale
        for i in range(size):
            row = matrix[i]
            weight = row[k]
            if i != k and weight != 0.0:
                row[k] = 0.0
                for j in range(size):
                    row[j] -= weight * pivot_row[j]


@kernel
def _factorise(topologies: Topologies, slot: int, grid: Grid, branch_out: Ints) -> None:
    """Shift factor of branch (f, t) at bus k = (X[f, k] - X[t, k]) / x, where X = B⁻¹."""
    island, factors = topologies.island[slot], topologies.factors[slot]
    topologies.islands[slot] = label_islands(grid, branch_out, island)
    branches = len(grid.from_bus)
    factors[:] = 0.0
    for bus in range(len(island)):
        factors[bus, branches + island[bus]] = 1.0
    if branches == 0:
        return
    matrix = topologies.reactance
    _grounded_susceptance(grid, branch_out, island, matrix)
    _invert(matrix)
    seen = 0
    for bus in range(len(island)):
        if island[bus] == seen:
            seen += 1
            continue
        for branch in range(branches):
            if not branch_out[branch]:
                angle = matrix[bus, grid.from_bus[branch]] - matrix[bus, grid.to_bus[branch]]
                factor = angle * grid.susceptance_pu[branch]
                factors[bus, branch] = factor if abs(factor) > _NOISE else 0.0


@inlined
def _grounded_susceptance(grid: Grid, branch_out: Ints, island: Ints, matrix: Floats) -> None:
    """B, with the row and column of each island's first bus replaced by those of the identity."""
    matrix[:] = 0.0
    for branch in range(len(grid.from_bus)):
        if not branch_out[branch]:
            f, t, b = grid.from_bus[branch], grid.to_bus[branch], grid.susceptance_pu[branch]
            matrix[f, f] += b
            matrix[t, t] += b
            matrix[f, t] -= b
            matrix[t, f] -= b
    seen = 0
    for bus in range(len(island)):
        if island[bus] == seen:
            seen += 1
            matrix[bus, :] = 0.0
            matrix[:, bus] = 0.0
            matrix[bus, bus] = 1.0
