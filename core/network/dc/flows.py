"""The DC load flow: θ = B⁻¹ P, and a branch carries (θ_from - θ_to - shift) / (x × tap).

The first bus of each island takes back whatever the island's injections add up to.
"""

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.network.dc.topology import Topologies
from core.network.grid import Grid
from core.network.sparse import substitute

# Shift factors below this are rounding, such as that of a bus beyond a radial branch.
_NOISE = 1e-11


@kernel
def find_flows(
    topologies: Topologies, slot: int, grid: Grid, mw: Floats, values: Floats, shifting: bool
) -> None:
    """From the injections `mw`, which it uses up: branch flows, then island surpluses."""
    island, susceptance_pu = topologies.island[slot], topologies.susceptance_pu[slot]
    branches, shifters = len(susceptance_pu), len(grid.shifter) * shifting
    if topologies.islands[slot] == 1:
        surplus_mw = 0.0
        for bus in range(len(mw)):
            surplus_mw += mw[bus]
        values[branches] = surplus_mw
    else:
        values[branches : branches + topologies.islands[slot]] = 0.0
        for bus in range(len(mw)):
            values[branches + island[bus]] += mw[bus]
    for k in range(shifters):
        branch = grid.shifter[k]
        mw[grid.from_bus[branch]] += susceptance_pu[branch] * grid.shift[k]
        mw[grid.to_bus[branch]] -= susceptance_pu[branch] * grid.shift[k]
    _find_angles(topologies, slot, grid, mw)
    for branch in range(branches):
        across = mw[grid.ends[branch, 0]] - mw[grid.ends[branch, 1]]
        values[branch] = susceptance_pu[branch] * across
    for k in range(shifters):
        values[grid.shifter[k]] -= susceptance_pu[grid.shifter[k]] * grid.shift[k]


@kernel
def find_shift_factors(
    topologies: Topologies, slot: int, grid: Grid, limit: int, factors: Floats
) -> None:
    """What 1 MW at each bus adds to one of those values. B is symmetric, so one solution does."""
    branches = len(grid.from_bus)
    if limit >= branches:
        for bus in range(len(factors)):
            factors[bus] = topologies.island[slot, bus] == limit - branches
        return
    factors[:] = 0.0
    factors[grid.from_bus[limit]] = topologies.susceptance_pu[slot, limit]
    factors[grid.to_bus[limit]] = -topologies.susceptance_pu[slot, limit]
    _find_angles(topologies, slot, grid, factors)
    for bus in range(len(factors)):
        factors[bus] = factors[bus] if abs(factors[bus]) > _NOISE else 0.0


@inlined
def _find_angles(topologies: Topologies, slot: int, grid: Grid, x: Floats) -> None:
    substitute(grid.pattern, topologies.multiplier[slot], topologies.per_pivot[slot], x)
