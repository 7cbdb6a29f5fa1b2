"""The least change to a schedule that balances each island within the DC network's ratings."""

from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from core.arrays import Floats
from core.dynamics.circuit import Circuit
from core.dynamics.commitment import LEAST_LOADING, Schedule, Supply
from core.dynamics.plant import FREE, LINK, Plant

# For each MW, so that these are used in this order. Moving a machine that is running costs 1.
_LINKING, _SPILLING, _STARTING, _BELOW_LEAST, _DISCHARGING, _SHEDDING = 0.1, 2, 10, 30, 100, 10_000
_SOME_MW = 1e-6


def needs_redispatch(plant: Plant, circuit: Circuit, rating_mw: Floats, given: Schedule) -> bool:
    """Whether a DC flow is over its rating. Asking is ten times quicker than `redispatch`."""
    buses, closed = len(given.load_mw), circuit.closed
    (start, end), per_angle = circuit.ends[closed].T, 1 / plant.reactance_pu[closed]
    driven_mw = -per_angle * plant.shift[closed]
    mw = np.bincount(
        np.r_[plant.bus, start, end], np.r_[given.output_mw, -driven_mw, driven_mw], buses
    )
    # Each island is earthed at its first bus.
    first = np.unique(circuit.island)
    rows, columns = np.r_[start, end, start, end, first], np.r_[start, end, end, start, first]
    values = np.r_[per_angle, per_angle, -per_angle, -per_angle, np.ones(len(first))]
    try:
        angle = splu(csc_array((values, (rows, columns)), shape=(buses, buses))).solve(
            mw - given.load_mw
        )
    except RuntimeError:
        return True
    return bool(
        (np.abs(per_angle * (angle[start] - angle[end]) + driven_mw) > rating_mw[closed]).any()
    )


def redispatch(
    plant: Plant, circuit: Circuit, rating_mw: Floats, supply: Supply, given: Schedule
) -> Schedule:
    """It may start machines, use links and storage, and shed load. Failing that, it is as given."""
    buses, sources, role = len(given.load_mw), np.arange(len(given.on)), plant.role
    live = np.isin(supply.island, supply.island[given.on & plant.is_machine])
    most_mw, mw, senders = supply.most_mw * live, given.output_mw, plant.senders
    link_mw = np.minimum(most_mw[senders], most_mw[senders + 1])
    down_mw = (mw - LEAST_LOADING * most_mw * plant.is_machine).clip(0)
    # Wind that the schedule spills is spilled for the sake of stability.
    raising = np.select([~plant.is_machine, given.on], [_DISCHARGING, 1], _STARTING)
    # Each move: its sources, sign, reach and cost. Earlier sources are preferred.
    moves: list[tuple[Any, ...]] = [
        (sources, 1, (most_mw - mw).clip(0) * (role != LINK), raising + 1e-4 * sources),
        (
            sources,
            -1,
            down_mw,
            np.where(role == FREE, _SPILLING, 1) - 1e-5 * sources / len(sources),
        ),
        (sources, -1, mw - down_mw, _BELOW_LEAST),
        *((senders, sign, link_mw, _LINKING) for sign in (1, -1)),
    ]
    moved, sign, reach_mw, cost = (
        np.concatenate([np.broadcast_to(move[k], len(move[0])) for move in moves]) for k in range(4)
    )
    closed = np.flatnonzero(circuit.closed)
    start, end = circuit.ends[closed].T
    # Unknowns: moves, shedding, flows, angles. Equations: each bus's balance, each branch's law.
    count, every = len(moved), np.arange(buses)
    linking = np.arange(count - 2 * len(senders), count)
    flow, law = count + buses + np.arange(len(closed)), buses + np.arange(len(closed))
    first_angle = count + buses + len(closed)
    entries: list[tuple[Any, ...]] = [
        (plant.bus[moved], np.arange(count), sign),
        (plant.bus[moved[linking] + 1], linking, -sign[linking]),
        (every, count + every, 1),
        *((start, flow, -1), (end, flow, 1)),
        (law, flow, plant.reactance_pu[closed]),
        *((law, first_angle + start, -1), (law, first_angle + end, 1)),
    ]
    rows, columns, values = (
        np.concatenate([np.broadcast_to(entry[k], len(entry[0])) for entry in entries])
        for k in range(3)
    )
    most = np.r_[reach_mw, given.load_mw, rating_mw[closed], np.full(buses, np.inf)]
    answer = linprog(
        np.r_[cost, np.full(buses, _SHEDDING), np.zeros(len(closed) + buses)],
        A_eq=coo_array((values, (rows, columns)), shape=(buses + len(closed), len(most))),
        b_eq=np.r_[given.load_mw - np.bincount(plant.bus, mw, buses), -plant.shift[closed]],
        bounds=np.column_stack([-most * (np.arange(len(most)) >= count + buses), most]),
        method="highs-ds",
    )
    if not answer.success:
        return given
    mw = mw + np.bincount(moved, sign * answer.x[:count], len(sources))
    mw[senders + 1] = -mw[senders]
    load_mw = (given.load_mw - answer.x[count : count + buses]).clip(0)
    return Schedule(given.on | (np.abs(mw) > _SOME_MW), mw, load_mw)
