"""Proof that a state serves every hour up to some load, without looking at the hours.

Hours are ranked by system load into bands. Suppose that generation in an island keeps fixed shares
p as the island's load L(h) moves. The flow on a branch is then a L(h) - F(h), where a is the shift
factors times p, and F(h) is the shift factors times the bus loads. It holds its rating R if

    (F(h) - R) / L(h)  ≤  a  ≤  (F(h) + R) / L(h).

Intersecting these intervals over all hours up to a band gives one interval for each branch: the
topology's envelope. Shares that lie inside it, and that the working units can supply at the band's
highest load, serve all those hours. Finding them is one small linear program.

Wind, profiles, storage and DC links are left out of the proof. They can be idle, so they never make
an hour worse. Phase shifters and must-take wind would break it.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.network.bands import BANDS, UNKNOWN
from core.network.dc.flows import find_flows
from core.network.dc.network import DcNetwork, add_redispatch, share_load, solve_dc
from core.network.dc.topology import find_topology
from core.network.grid import Grid, State, available_capacity
from core.network.simplex import SOLVED
from core.sampling.weather import Weather, find_load

_MOST_ENVELOPES, _CACHE_BYTES = 256, 16 * 2**20


class Envelopes(NamedTuple):
    """For each common topology and band: bounds on what generation alone adds to each limit.

    They are in MW at the highest island load up to that band.
    """

    rating_mw: Floats
    owner: Keys  # the fingerprint of each envelope's topology
    of_slot: Ints  # the envelope last used for each topology slot
    built: Ints  # how many so far
    lower: Floats  # [envelope, band, branch or island]
    upper: Floats
    branch_island: Ints  # scratch
    capacity_mw: Floats  # scratch
    no_mw: Floats  # [bus]


def empty_envelopes(network: DcNetwork, rating_mw: Floats) -> Envelopes:
    (slots, buses), limits = network.topologies.island.shape, len(network.limits.base)
    count = max(1, min(_MOST_ENVELOPES, _CACHE_BYTES // (16 * BANDS * limits)))
    return Envelopes(
        rating_mw=rating_mw,
        owner=np.zeros(count, np.uint64),
        of_slot=np.zeros(slots, np.int64),
        built=np.zeros(1, np.int64),
        lower=np.zeros((count, BANDS, limits)),
        upper=np.zeros((count, BANDS, limits)),
        branch_island=np.zeros(len(rating_mw), np.int64),
        capacity_mw=np.zeros(buses),
        no_mw=np.zeros(buses),
    )


@kernel
def find_envelope(
    network: DcNetwork, envelopes: Envelopes, grid: Grid, state: State, weather: Weather, band: Ints
) -> int:
    """The slot of the state's topology if it is common enough to have an envelope, or `UNKNOWN`."""
    topologies = network.topologies
    slot = find_topology(topologies, grid, state)
    if envelopes.owner[envelopes.of_slot[slot]] != topologies.fingerprint[slot]:
        # An envelope costs about as much as solving a quarter of a year hour by hour.
        if topologies.hours_used[slot] < len(band) // 4:
            return UNKNOWN
        envelopes.of_slot[slot] = envelopes.built[0] % len(envelopes.owner)
        envelopes.built[0] += 1
        _build_envelope(network, envelopes, slot, grid, weather, band)
        envelopes.owner[envelopes.of_slot[slot]] = topologies.fingerprint[slot]
        # If it is pushed out, it must earn its place again.
        topologies.hours_used[slot] = len(band) // 8
    available_capacity(grid, state, envelopes.capacity_mw)
    return slot


@kernel
def safe_bands(network: DcNetwork, envelopes: Envelopes, slot: int, grid: Grid) -> int:
    """After `find_envelope`: how many bands, from the lowest, the state surely serves."""
    # Bisection, starting at the top, where most states succeed at once.
    proved, failed, trial = 0, BANDS + 1, BANDS
    while failed - proved > 1:
        if _serves(network, envelopes, slot, grid, trial - 1):
            proved = trial
        else:
            failed = trial
        trial = (proved + failed) // 2
    return proved


@inlined
def _serves(network: DcNetwork, envelopes: Envelopes, slot: int, grid: Grid, band: int) -> bool:
    topologies, dispatch, limits = network.topologies, network.dispatch, network.limits
    branches, islands = len(envelopes.branch_island), topologies.islands[slot]
    capacity_mw = envelopes.capacity_mw
    envelope = envelopes.of_slot[slot]
    lower, upper = envelopes.lower[envelope, band], envelopes.upper[envelope, band]
    for i in range(islands):
        dispatch.island_load_mw[i] = upper[branches + i]
    dispatch.output_mw[:] = 0.0
    if share_load(dispatch, grid, topologies.island[slot], islands, capacity_mw):
        return False
    limit_count = branches + islands
    for i in range(limit_count):
        limits.lower[i] = lower[i]
        limits.upper[i] = upper[i]
        if limits.lower[i] > limits.upper[i]:
            return False
    for bus in range(len(capacity_mw)):
        network.injection_mw[bus] = dispatch.output_mw[bus]
    find_flows(topologies, slot, grid, network.injection_mw, limits.base, False)
    count = add_redispatch(network, grid, 0, envelopes.no_mw, capacity_mw)
    return solve_dc(network, slot, grid, 0, count, 0) == SOLVED


@kernel
def _build_envelope(
    network: DcNetwork, envelopes: Envelopes, slot: int, grid: Grid, weather: Weather, band: Ints
) -> None:
    topologies, drawn = network.topologies, network.limits.base
    envelope, total = envelopes.of_slot[slot], envelopes.branch_island
    lower, upper = envelopes.lower[envelope], envelopes.upper[envelope]
    branches = len(grid.from_bus)
    limit_count = branches + topologies.islands[slot]
    for branch in range(branches):
        total[branch] = branches + topologies.island[slot, grid.from_bus[branch]]
    lower[:] = -np.inf
    upper[:, :branches] = np.inf
    upper[:, branches:] = 0.0
    for hour in range(len(band)):
        find_load(weather, hour, network.injection_mw)
        find_flows(topologies, slot, grid, network.injection_mw, drawn, False)
        low, high = lower[band[hour]], upper[band[hour]]
        for i in range(branches):
            if drawn[total[i]] > 0.0:
                per_mw = 1.0 / drawn[total[i]]
                low[i] = max(low[i], (drawn[i] - envelopes.rating_mw[i]) * per_mw)
                high[i] = min(high[i], (drawn[i] + envelopes.rating_mw[i]) * per_mw)
        for i in range(branches, limit_count):
            high[i] = max(high[i], drawn[i])
    for k in range(1, BANDS):
        for i in range(limit_count):
            lower[k, i] = max(lower[k, i], lower[k - 1, i])
            narrower, wider = min(upper[k, i], upper[k - 1, i]), max(upper[k, i], upper[k - 1, i])
            upper[k, i] = narrower if i < branches else wider
    for k in range(BANDS):
        for i in range(branches):
            if upper[k, total[i]] > 0.0:
                lower[k, i] *= upper[k, total[i]]
                upper[k, i] *= upper[k, total[i]]
        for i in range(branches, limit_count):
            lower[k, i] = upper[k, i]
