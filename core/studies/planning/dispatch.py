"""The peak hour under economic dispatch with loss factors (Bhavaraju, section 4.3).

Each unit runs where its incremental cost times its penalty factor is the same λ, or at a limit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from core.arrays import Flags, Floats, Phasors
from core.model.system import System
from core.network.ac.circuit import two_port
from core.studies.planning.newton import Island, Solution, solve_island
from core.studies.planning.plan import UnitCost

# For a unit with no cost of its own. With all alike, the dispatch spreads output and trims losses.
DEFAULT_COST_PER_MWH = (20.0, 30.0)
_MOST_ROUNDS, _SETTLED_MW = 40, 0.01


class Operation(NamedTuple):
    """Where the whole load has no solution, these are for the share of it that has."""

    output_mw: Floats  # [unit]
    penalty_factor: Floats  # [bus]
    v_pu: Floats
    loading_mva: Floats  # [branch]
    unserved: Floats  # [bus]: the share of its island's load


def economic_dispatch(
    system: System, costs: Sequence[UnitCost], out: str | None = None
) -> Operation:
    """Of a firm system. Sources hold the top of their voltage range, and DC links are idle."""
    buses, position = system.buses, system.bus_positions
    live = np.array([branch.id != out for branch in system.branches], np.bool_)
    ends = np.array(
        [(position[b.from_bus], position[b.to_bus]) for b in system.branches], np.int64
    ).reshape(-1, 2)
    ports = np.array(list(map(two_port, system.branches))).reshape(-1, 2, 2) * live[:, None, None]
    y = np.diag([complex(bus.shunt_mw, bus.shunt_mvar) for bus in buses])
    np.add.at(y, (ends[:, :, None], ends[:, None, :]), ports)
    _, label = connected_components(
        coo_array((live[live], tuple(ends[live].T)), shape=y.shape), directed=False
    )
    at = np.array([position[unit.bus] for unit in system.units], np.int64)
    mvar = np.array([(bus.q_min_mvar, bus.q_max_mvar) for bus in buses])
    np.add.at(mvar, at, np.reshape([(u.q_min_mvar, u.q_max_mvar) for u in system.units], (-1, 2)))
    given = {name: (c.from_per_mwh, c.to_per_mwh) for c in costs for name in c.ids}
    curves = np.reshape(
        [(u.capacity_mw, *given.get(u.id, DEFAULT_COST_PER_MWH)) for u in system.units], (-1, 3)
    )
    load = np.array([complex(bus.load_mw, bus.load_mvar) for bus in buses])
    v_max_pu = np.array([bus.v_max_pu for bus in buses])
    output_mw, factor, unserved = np.zeros(len(at)), np.ones(len(buses)), np.zeros(len(buses))
    voltage = np.zeros(len(buses), np.complex128)
    for number in np.unique(label[load.real > 0]):
        inside: Flags = label == number
        place, own = np.cumsum(inside)[at[inside[at]]] - 1, curves[inside[at]]
        slack = int(np.bincount(place, own[:, 0], inside.sum()).argmax())
        island = Island(
            y[np.ix_(inside, inside)], mvar[inside, 0], mvar[inside, 1], v_max_pu[inside], slack
        )
        share, found = _most_served(island, load[inside], place, own)
        unserved[inside] = 1 - share
        if found:
            output_mw[inside[at]], solution = found
            voltage[inside], factor[inside] = solution.voltage, 1 / solution.delivered
    flows = voltage[ends] * np.conj(np.einsum("bij,bj->bi", ports, voltage[ends]))
    return Operation(output_mw, factor, np.abs(voltage), np.abs(flows).max(axis=1), unserved)


def schedule(curves: Floats, delivered: Floats, total_mw: float) -> Floats:
    """Equation 4.4, by bisection on λ. `curves` are [unit, (capacity, cost at none, at full)]."""
    capacity_mw, least, most = curves.T
    slope = np.maximum(most - least, 0.01 * most + 1e-3)

    def output_mw(price: float) -> Floats:
        return np.asarray(capacity_mw * ((price * delivered - least) / slope).clip(0, 1))

    low, high = 0.0, float(((least + slope) / delivered).max(initial=0.0))
    for _ in range(45):
        price = (low + high) / 2
        low, high = (price, high) if output_mw(price).sum() < total_mw else (low, price)
    return output_mw(high)


def _most_served(
    island: Island, load: Phasors, place: np.ndarray, curves: Floats
) -> tuple[float, tuple[Floats, Solution] | None]:
    if found := _settle(island, load, place, curves):
        return 1.0, found
    low, high = 0.0, 1.0
    for _ in range(7 * bool(curves[:, 0].any())):
        share = (low + high) / 2
        trial = _settle(island, share * load, place, curves)
        low, high, found = (share, high, trial) if trial else (low, share, found)
    return low, found


def _settle(
    island: Island, load: Phasors, place: np.ndarray, curves: Floats
) -> tuple[Floats, Solution] | None:
    """Dispatch and load flow in turn, until the schedule and its losses stop moving."""
    delivered, needed_mw = np.ones(len(place)), load.real.sum()
    output_mw = schedule(curves, delivered, needed_mw)
    for number in range(_MOST_ROUNDS):
        solution = solve_island(island, np.bincount(place, output_mw, len(load)) - load)
        if (
            solution is None
            or (needed_mw := output_mw.sum() + solution.slack_mw) > curves[:, 0].sum()
        ):
            return None
        move_mw = schedule(curves, solution.delivered[place].clip(0.1), needed_mw) - output_mw
        if np.abs(move_mw).max() < _SETTLED_MW or number == _MOST_ROUNDS - 1:
            break
        # Ever shorter steps stop units with flat costs from taking turns. The total moves in full.
        room_mw = np.where(solution.slack_mw > 0, curves[:, 0] - output_mw, output_mw)
        share = min(1.0, 3 / (number + 4))
        output_mw = (
            output_mw + share * move_mw + (1 - share) * solution.slack_mw * room_mw / room_mw.sum()
        )
    return (output_mw, solution) if solution else None
