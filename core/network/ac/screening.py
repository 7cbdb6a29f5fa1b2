"""The bands of load that a state serves on the AC network.

Heavy load brings low voltages and overloads; light load brings high voltages. So the state is
solved at two loads that are worse than any hour in the range: every bus at its own greatest load at
once, and every bus at its own least. This is no proof, and benchmarks check it against every hour.
It depends on the state alone, so results are the same whatever has been cached.
"""

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.network.ac.correction import serves_all
from core.network.ac.network import AcNetwork
from core.network.bands import BANDS
from core.network.dc.network import DcNetwork
from core.network.grid import Grid, Hour, State, available_capacity, set_hour
from core.network.policy import Policy

# Only a first guess at the highest band.
_USUAL_LOSSES = 0.02


@kernel
def served_bands(
    ac: AcNetwork, dc: DcNetwork, grid: Grid, policy: Policy, state: State, hour: Hour
) -> tuple[int, int]:
    """The first band that is served, and the first above it that may not be."""
    served, failed = 0, _bands_within_capacity(ac, grid, state, hour) + 1
    trial = failed - 1
    while failed - served > 1:
        if _serves(ac, dc, grid, policy, state, hour, ac.heaviest_mw[trial - 1]):
            served = trial
        else:
            failed = trial
        trial = (served + failed) // 2
    first = 0
    while first < served and not _serves(ac, dc, grid, policy, state, hour, ac.lightest_mw[first]):
        first = 2 * first + 1
    return first, served


@inlined
def _bands_within_capacity(ac: AcNetwork, grid: Grid, state: State, hour: Hour) -> int:
    available_capacity(grid, state, hour.capacity_mw)
    for bands in range(BANDS, 0, -1):
        spare_mw = 0.0
        for bus in range(len(hour.capacity_mw)):
            spare_mw += hour.capacity_mw[bus] - (1 + _USUAL_LOSSES) * ac.heaviest_mw[bands - 1, bus]
        if spare_mw >= 0.0:
            return bands
    return 0


@inlined
def _serves(
    ac: AcNetwork,
    dc: DcNetwork,
    grid: Grid,
    policy: Policy,
    state: State,
    hour: Hour,
    load_mw: Floats,
) -> bool:
    set_hour(hour, grid, state, load_mw)
    return serves_all(ac, dc, grid, policy, state, hour)
