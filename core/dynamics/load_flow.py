"""The voltages before a failure, by Newton's method on the sparse matrix.

In each island the machines share the losses. A source holds its voltage within its reactive range.
"""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Phasors
from core.compiled import entry_point, inlined, kernel
from core.compiled.references import by_reference
from core.dynamics.circuit import Circuit, stamp_branches
from core.network.sparse import factorise_blocks, substitute_blocks

_TOLERANCE_MVA, _NEAR_MVA, _MOST_STEPS = 1e-7, 1.0, 80
# Sources that meet limits together can chase one another. After this, one changes at a time.
_STEPS_TOGETHER = 20
_LONGEST_MOVE = 0.5
_HOLDS, _AT_MOST, _AT_LEAST = 0, 1, 2


class LoadFlow(NamedTuple):
    """By bus. An island in which no bus has a `share` of the losses is dead."""

    given: Phasors  # MVA injected, without the losses and the sources' Mvar
    share: Floats  # it adds up to 1 in each island
    q_min_mvar: Floats
    q_max_mvar: Floats
    v_set_pu: Floats
    voltage: Phasors  # the answer
    angle: Floats  # in radians, not wrapped
    power: Phasors  # injected into the network
    losses_mw: Floats  # at the island's first bus
    reference: Ints  # at the island's first bus; -1 if it is dead
    mode: Ints
    jacobian: Floats
    step: Floats


def empty_load_flow(circuit: Circuit, v_set_pu: Floats) -> LoadFlow:
    buses = len(v_set_pu)
    given, voltage, power = np.zeros((3, buses), np.complex128)
    share, q_min, q_max, angle, losses = np.zeros((5, buses))
    reference, mode = np.zeros((2, buses), np.int64)
    scratch = np.zeros((len(circuit.matrix), 2, 2)), np.zeros((2 * buses, 1))
    return LoadFlow(
        given,
        share,
        q_min,
        q_max,
        v_set_pu,
        voltage,
        angle,
        power,
        losses,
        reference,
        mode,
        *scratch,
    )


@entry_point
def solve_load_flow(whole_circuit: Circuit, whole_flow: LoadFlow) -> bool:
    """Whether it has a solution. `circuit.island` must be up to date."""
    circuit, flow = by_reference(whole_circuit), by_reference(whole_flow)
    stamp_branches(circuit)
    _start(circuit, flow)
    worst = np.inf
    for count in range(_MOST_STEPS):
        _find_power(circuit, flow)
        switched = worst < _NEAR_MVA and _apply_limits(flow, count < _STEPS_TOGETHER)
        if switched:
            _find_power(circuit, flow)
        worst = _find_mismatch(circuit, flow, count > 0)
        if not worst > _TOLERANCE_MVA and not switched and count > 1:
            return worst <= _TOLERANCE_MVA
        _fill_jacobian(circuit, flow)
        factorise_blocks(circuit.pattern, flow.jacobian)
        substitute_blocks(circuit.pattern, flow.jacobian, flow.step, 1)
        _move(flow)
    return False


@kernel
def _start(circuit: Circuit, flow: LoadFlow) -> None:
    flow.reference[:] = -1
    for bus in range(len(flow.share)):
        best = flow.reference[circuit.island[bus]]
        if flow.share[bus] > (flow.share[best] if best >= 0 else 0.0):
            flow.reference[circuit.island[bus]] = bus
    for bus in range(len(flow.share)):
        holds = flow.q_max_mvar[bus] > flow.q_min_mvar[bus]
        flow.mode[bus] = _HOLDS if holds else _AT_MOST
        live = flow.reference[circuit.island[bus]] >= 0
        flow.voltage[bus] = (flow.v_set_pu[bus] if holds else 1.0) * live
        flow.angle[bus] = flow.losses_mw[bus] = 0.0


@kernel
def _find_power(circuit: Circuit, flow: LoadFlow) -> None:
    flow.power[:] = 0j
    for entry in range(len(circuit.matrix)):
        flow.power[circuit.place[entry, 0]] += _term(circuit, flow, entry)


@inlined
def _term(circuit: Circuit, flow: LoadFlow, entry: int) -> complex:
    """V_i (Y_ij V_j)*."""
    current = circuit.matrix[entry] * flow.voltage[circuit.place[entry, 1]]
    return complex(flow.voltage[circuit.place[entry, 0]] * current.conjugate())


@kernel
def _apply_limits(flow: LoadFlow, together: bool) -> bool:
    """Stop sources at their limits, free those that no longer need to be there, and say if any."""
    switched = False
    for bus in range(len(flow.mode)):
        least, most, v_pu = flow.q_min_mvar[bus], flow.q_max_mvar[bus], abs(flow.voltage[bus])
        mvar, above = flow.power[bus].imag - flow.given[bus].imag, v_pu - flow.v_set_pu[bus]
        if least == most or v_pu == 0.0 or (switched and not together):
            continue
        if flow.mode[bus] == _HOLDS and not least - 1e-3 <= mvar <= most + 1e-3:
            flow.mode[bus], switched = _AT_MOST if mvar > most else _AT_LEAST, True
        elif abs(above) > 1e-4 and (above > 0.0) == (flow.mode[bus] == _AT_MOST):
            flow.voltage[bus] *= flow.v_set_pu[bus] / v_pu
            flow.mode[bus], switched = _HOLDS, True
    return switched


@kernel
def _find_mismatch(circuit: Circuit, flow: LoadFlow, sharing: bool) -> float:
    """The reference bus's mismatch is first added to the losses."""
    buses, worst = len(flow.mode), 0.0
    for first in range(buses * sharing):
        bus = flow.reference[first]
        if bus >= 0:
            wanted_mw = flow.given[bus].real + flow.share[bus] * flow.losses_mw[first]
            flow.losses_mw[first] += flow.power[bus].real - wanted_mw
            worst += abs(flow.power[bus].real - wanted_mw)
    for bus in range(buses):
        mvar = flow.q_max_mvar[bus] if flow.mode[bus] == _AT_MOST else flow.q_min_mvar[bus]
        losses_mw = flow.share[bus] * flow.losses_mw[circuit.island[bus]]
        mismatch = flow.given[bus] + complex(losses_mw, mvar) - flow.power[bus]
        for part in range(2):
            amount = mismatch.imag if part else mismatch.real
            flow.step[part * buses + bus, 0] = amount * _is_free(circuit, flow, bus, part)
            worst += abs(flow.step[part * buses + bus, 0]) / buses
    return worst


@inlined
def _is_free(circuit: Circuit, flow: LoadFlow, bus: int, part: int) -> bool:
    """Whether its angle (part 0) or its voltage (1) is unknown."""
    reference = flow.reference[circuit.island[bus]]
    return bool(reference >= 0 and (flow.mode[bus] != _HOLDS if part else bus != reference))


@kernel
def _fill_jacobian(circuit: Circuit, flow: LoadFlow) -> None:
    """Of P and Q, by angle and by the logarithm of voltage."""
    for entry in range(len(circuit.matrix)):
        bus, block = np.int64(circuit.place[entry, 0]), flow.jacobian[entry]
        diagonal = entry < len(flow.mode)
        term, own = _term(circuit, flow, entry), flow.power[bus] if diagonal else 0j
        by_angle, by_voltage = 1j * (own - term), own + term
        block[0, 0], block[0, 1] = by_angle.real, by_voltage.real
        block[1, 0], block[1, 1] = by_angle.imag, by_voltage.imag
        for part in range(2):
            if not _is_free(circuit, flow, int(bus), part):
                block[part, part], block[part, 1 - part] = diagonal, 0.0


@kernel
def _move(flow: LoadFlow) -> None:
    buses, longest = len(flow.mode), _LONGEST_MOVE
    for bus in range(buses):
        longest = max(longest, abs(flow.step[bus, 0]) / 3.0, abs(flow.step[buses + bus, 0]))
    for bus in range(buses):
        turn = flow.step[bus, 0] * _LONGEST_MOVE / longest
        growth = math.exp(flow.step[buses + bus, 0] * _LONGEST_MOVE / longest)
        flow.angle[bus] += turn
        flow.voltage[bus] *= complex(growth * math.cos(turn), growth * math.sin(turn))
