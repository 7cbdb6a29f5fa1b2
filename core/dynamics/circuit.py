"""The network as a sparse matrix of admittances, in MVA at 1 pu."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints, Phasors, Places
from core.compiled import entry_point, inlined, kernel
from core.compiled.references import by_reference
from core.model.system import System
from core.network.ac.circuit import two_port
from core.network.sparse import Pattern, build_pattern


class Circuit(NamedTuple):
    pattern: Pattern
    place: Places  # [entry, (row, column)]
    ends: Places  # [branch, (from, to)]
    two_port: Phasors  # [branch, (from-from, to-to, from-to, to-from)]
    shunt: Phasors  # [bus]
    closed: Flags  # [branch]
    island: Ints  # [bus]: the first bus of its island
    matrix: Phasors  # [entry]


def build_circuit(system: System) -> Circuit:
    position, buses = system.bus_positions, len(system.buses)
    ends = [(position[branch.from_bus], position[branch.to_bus]) for branch in system.branches]
    pattern = build_pattern(buses, ends)
    links = np.column_stack(
        [np.repeat(pattern.order, np.diff(pattern.first_link)), pattern.later_bus]
    )
    diagonal = np.repeat(np.arange(buses), 2).reshape(-1, 2)
    ports = np.array(list(map(two_port, system.branches)), np.complex128).reshape(-1, 4)
    return Circuit(
        pattern=pattern,
        place=np.vstack([diagonal, np.hstack([links, links[:, ::-1]]).reshape(-1, 2)]).astype(
            np.uint32
        ),
        ends=np.array(ends, np.uint32).reshape(-1, 2),
        two_port=np.ascontiguousarray(ports[:, [0, 3, 1, 2]]),
        shunt=np.array([complex(bus.shunt_mw, bus.shunt_mvar) for bus in system.buses]),
        closed=np.ones(len(ends), np.bool_),
        island=np.zeros(buses, np.int64),
        matrix=np.zeros(pattern.entries, np.complex128),
    )


@kernel
def stamp_branches(circuit: Circuit) -> None:
    """Set the matrix to the closed branches and the fixed shunts."""
    matrix, entry = circuit.matrix, circuit.pattern.branch_entry
    for i in range(len(matrix)):
        matrix[i] = circuit.shunt[i] if i < len(circuit.shunt) else 0j
    for branch in range(len(circuit.closed)):
        if circuit.closed[branch]:
            for end in range(2):
                matrix[circuit.ends[branch, end]] += circuit.two_port[branch, end]
                matrix[entry[branch, end]] += circuit.two_port[branch, 2 + end]


@entry_point
def label_islands(circuit: Circuit) -> None:
    find_islands(by_reference(circuit))


@kernel
def find_islands(circuit: Circuit) -> None:
    island = circuit.island
    for bus in range(len(island)):
        island[bus] = bus
    for branch in range(len(circuit.closed)):
        if circuit.closed[branch]:
            a = _root(island, np.int64(circuit.ends[branch, 0]))
            b = _root(island, np.int64(circuit.ends[branch, 1]))
            island[max(a, b)] = min(a, b)
    for bus in range(len(island)):
        island[bus] = island[island[bus]]


@inlined
def _root(island: Ints, bus: int | np.int64) -> int:
    while island[bus] != bus:
        island[bus] = island[island[bus]]
        bus = island[bus]
    return int(bus)


@kernel
def solve(circuit: Circuit, x: Phasors) -> None:
    """Replace currents by voltages, once the matrix is factorised."""
    matrix, buses = circuit.matrix, np.uint64(len(x))
    forward, backward, two = circuit.pattern.forward, circuit.pattern.backward, np.uint64(2)
    for turn in range(len(forward)):
        lower = matrix[buses + two * forward[turn, 0] + np.uint64(1)]
        x[forward[turn, 2]] -= lower * x[forward[turn, 1]]
    for bus in range(len(x)):
        x[bus] *= matrix[bus]
    for turn in range(len(backward)):
        bus = backward[turn, 1]
        x[bus] -= matrix[bus] * matrix[buses + two * backward[turn, 0]] * x[backward[turn, 2]]


@kernel
def impedance_at(circuit: Circuit, bus: int, scratch: Phasors) -> complex:
    """Thévenin's, in per unit on 1 MVA."""
    scratch[:] = 0j
    scratch[bus] = 1.0
    solve(circuit, scratch)
    return complex(scratch[bus])
