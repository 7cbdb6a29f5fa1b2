"""Proof that a state serves some hours, eight at a time, for systems whose states seldom recur.

It starts from the dispatch of `overloads`. For each branch that is over its rating, it moves output
from the sources that load the branch to those that relieve it, and then solves the flows again. The
moves are guesses, made with the intact network's shift factors. The flows are exact, so an hour in
which they hold is served. Any other hour is left to the linear program.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Counts, Flags, Floats, Ints
from core.compiled import inlined, kernel
from core.compiled.lanes import above, empty_table, larger, put, row, sign_of, smaller, spread
from core.network.dc.flows import find_shift_factors
from core.network.dc.network import DcNetwork
from core.network.dc.topology import find_topology
from core.network.grid import Grid, State
from core.network.simplex import TOLERANCE

_ROUNDS = 6
# A move aims at this share of the rating, so that the next does not undo it.
_AIM = 0.97
_TINY = 1e-30


class Survey(NamedTuple):
    """Tables have a lane for each hour. Sources are the buses of `Grid.source_bus`."""

    load_mw: Floats  # [bus]: the problem
    capacity_mw: Floats  # [source]: the problem
    output_mw: Floats  # [source]: the best dispatch found
    solved_mw: Floats  # [source]: the dispatch that the flows are for
    move_mw: Floats  # [source]
    island_load_mw: Floats
    island_capacity_mw: Floats
    angle: Floats
    broken: Ints  # the branches that are over their ratings
    broken_lanes: Ints
    broken_mw: Floats
    source_mw: Floats  # all the capacity at each source
    factors: Floats  # [branch, source], less their mean; filled when first needed
    has_factors: Flags


def empty_survey(grid: Grid, source_mw: Floats) -> Survey:
    buses, sources, branches = len(grid.pattern.order), len(source_mw), len(grid.from_bus)
    return Survey(
        load_mw=empty_table(buses),
        capacity_mw=empty_table(sources),
        output_mw=empty_table(sources),
        solved_mw=empty_table(sources),
        move_mw=empty_table(sources),
        island_load_mw=empty_table(buses),
        island_capacity_mw=empty_table(buses),
        angle=empty_table(buses),
        broken=np.zeros(branches, np.int64),
        broken_lanes=np.zeros(branches, np.int64),
        broken_mw=empty_table(branches),
        source_mw=source_mw,
        factors=np.zeros((branches, sources)),
        has_factors=np.zeros(branches, np.bool_),
    )


@kernel
def survey_hours(
    survey: Survey, network: DcNetwork, grid: Grid, state: State, lanes: int, overloads: Counts
) -> int:
    """Which of the mask `lanes` are served in full. Overloads are counted unless that is empty."""
    slot = find_topology(network.topologies, grid, state)
    network.topologies.hours_used[slot] += 1
    short, holding = _share_load(survey, network, slot, grid), 0
    for turn in range(_ROUNDS + 1):
        count = _find_broken(survey, network, slot, grid, lanes & ~holding)
        failing = 0
        for k in range(count):
            failing |= survey.broken_lanes[k]
            if turn == 0 and len(overloads):
                overloads[survey.broken[k]] += _bits(survey.broken_lanes[k])
        holding = lanes & ~failing
        if failing == 0 or turn == _ROUNDS:
            break
        for k in range(count):
            _relieve(survey, network, slot, grid, k)
    return holding & ~short


@inlined
def _bits(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@inlined
def _share_load(survey: Survey, network: DcNetwork, slot: int, grid: Grid) -> int:
    """Return the lanes in which an island is short. Its loads are scaled down to what it has."""
    island, islands = network.topologies.island[slot], network.topologies.islands[slot]
    load, capacity = survey.island_load_mw, survey.island_capacity_mw
    for i in range(islands):
        put(load, i, 0.0)
        put(capacity, i, 0.0)
    first_load, first_capacity = spread(0.0), spread(0.0)
    for bus in range(len(island)):
        if island[bus] == 0:
            first_load = first_load + row(survey.load_mw, bus)
        else:
            put(load, island[bus], row(load, island[bus]) + row(survey.load_mw, bus))
    for source in range(len(grid.source_bus)):
        home = island[grid.source_bus[source]]
        if home == 0:
            first_capacity = first_capacity + row(survey.capacity_mw, source)
        else:
            put(capacity, home, row(capacity, home) + row(survey.capacity_mw, source))
    put(load, 0, first_load)
    put(capacity, 0, first_capacity)
    short = 0
    for i in range(islands):
        needed, had = row(load, i), row(capacity, i)
        short |= above(needed, had + TOLERANCE)
        # From here they are the shares of the load that is served, and of the capacity that runs.
        put(load, i, smaller(had / (needed + _TINY), 1.0))
        put(capacity, i, smaller(needed / (had + _TINY), 1.0))
    for source in range(len(grid.source_bus)):
        share = row(capacity, island[grid.source_bus[source]])
        put(survey.output_mw, source, share * row(survey.capacity_mw, source))
    return short


@kernel
def _find_broken(survey: Survey, network: DcNetwork, slot: int, grid: Grid, lanes: int) -> int:
    """Solve the flows as `flows` does, and list the branches that break in any of `lanes`."""
    topologies, angle, pattern = network.topologies, survey.angle, grid.pattern
    island, susceptance_pu = topologies.island[slot], topologies.susceptance_pu[slot]
    for bus in range(len(island)):
        put(angle, bus, 0.0 - row(survey.island_load_mw, island[bus]) * row(survey.load_mw, bus))
    for source in range(len(grid.source_bus)):
        at, output_mw = grid.source_bus[source], row(survey.output_mw, source)
        put(survey.solved_mw, source, output_mw)
        put(angle, at, row(angle, at) + output_mw)
    for k in range(len(grid.shifter)):
        pushed_mw, ends = (
            susceptance_pu[grid.shifter[k]] * grid.shift[k],
            grid.ends[grid.shifter[k]],
        )
        put(angle, ends[0], row(angle, ends[0]) + pushed_mw)
        put(angle, ends[1], row(angle, ends[1]) - pushed_mw)
    multiplier, per_pivot = topologies.multiplier[slot], topologies.per_pivot[slot]
    forward, backward = pattern.forward, pattern.backward
    for turn in range(len(multiplier)):
        link, at, later = forward[turn, 0], forward[turn, 1], forward[turn, 2]
        put(angle, later, row(angle, later) - multiplier[link] * row(angle, at))
    for bus in range(len(island)):
        put(angle, bus, per_pivot[bus] * row(angle, bus))
    for turn in range(len(multiplier)):
        link, at, later = backward[turn, 0], backward[turn, 1], backward[turn, 2]
        put(angle, at, row(angle, at) - multiplier[link] * row(angle, later))
    count = 0
    for branch in range(len(susceptance_pu)):
        across = row(angle, grid.ends[branch, 0]) - row(angle, grid.ends[branch, 1])
        flow_mw = susceptance_pu[branch] * (across - grid.branch_shift[branch])
        over = lanes & above(abs(flow_mw), grid.rating_mw[branch] + TOLERANCE)
        if over:
            survey.broken[count], survey.broken_lanes[count] = branch, over
            put(survey.broken_mw, count, flow_mw)
            count += 1
    return count


@kernel
def _relieve(survey: Survey, network: DcNetwork, slot: int, grid: Grid, k: int) -> None:
    """Each source moves in proportion to its shift factor and to its room to move."""
    branch, output, sources = survey.broken[k], survey.output_mw, len(grid.source_bus)
    if not survey.has_factors[branch]:
        _find_factors(survey, network, grid, branch)
    factors, island = survey.factors[branch], network.topologies.island[slot]
    home, flow_mw = island[grid.ends[branch, 0]], row(survey.broken_mw, k)
    for source in range(sources * (k > 0)):
        flow_mw = flow_mw + factors[source] * (row(output, source) - row(survey.solved_mw, source))
    if not above(abs(flow_mw), grid.rating_mw[branch]) & survey.broken_lanes[k]:
        return
    excess_mw, sign = larger(abs(flow_mw) - _AIM * grid.rating_mw[branch], 0.0), sign_of(flow_mw)
    down = up = down_effect = up_effect = spread(_TINY)
    for source in range(sources):
        pull = sign * (factors[source] * (island[grid.source_bus[source]] == home))
        less = larger(pull, 0.0) * row(output, source)
        more = larger(0.0 - pull, 0.0) * (row(survey.capacity_mw, source) - row(output, source))
        put(survey.move_mw, source, more - less)
        down, down_effect = down + less, down_effect + less * pull
        up, up_effect = up + more, up_effect - more * pull
    wanted_mw = excess_mw / (down_effect / down + up_effect / up)
    per_down, per_up = wanted_mw / down, wanted_mw / up
    down = up = spread(_TINY)
    for source in range(sources):
        move, now = row(survey.move_mw, source), row(output, source)
        less = smaller(larger(0.0 - move, 0.0) * per_down, now)
        more = smaller(larger(move, 0.0) * per_up, row(survey.capacity_mw, source) - now)
        put(survey.move_mw, source, more - less)
        down, up = down + less, up + more
    # Some sources have run out of room, so the larger side is cut to keep the balance.
    per_down, per_up = smaller(up / down, 1.0), smaller(down / up, 1.0)
    for source in range(sources):
        move = row(survey.move_mw, source)
        moved = larger(move, 0.0) * per_up + smaller(move, 0.0) * per_down
        put(output, source, smaller(row(output, source) + moved, row(survey.capacity_mw, source)))


@kernel
def _find_factors(survey: Survey, network: DcNetwork, grid: Grid, branch: int) -> None:
    factors, at_buses, intact = (
        survey.factors[branch],
        network.injection_mw,
        len(network.topologies.islands) - 1,
    )
    find_shift_factors(network.topologies, intact, grid, branch, at_buses)
    island, weighted, total_mw = network.topologies.island[intact], 0.0, _TINY
    for source in range(len(factors)):
        bus = grid.source_bus[source]
        factors[source] = at_buses[bus]
        if island[bus] == island[grid.ends[branch, 0]]:
            weighted += survey.source_mw[source] * factors[source]
            total_mw += survey.source_mw[source]
    for source in range(len(factors)):
        factors[source] -= weighted / total_mw
    survey.has_factors[branch] = True
