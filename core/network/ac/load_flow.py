"""The fast decoupled load flow (Wangdee, sections 3.3.2 and 3.4.4).

It alternates ΔP / V = B' Δθ and ΔQ / V = B" ΔV, where B' leaves out resistance and shunts. Losses
are made up by a slack that is spread over given buses, so an island's reference bus only fixes its
angle. A source that passes a reactive limit is held at that limit, and its voltage is let go.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Keys
from core.compiled import inlined, kernel
from core.network.ac.circuit import (
    B_FROM,
    B_MUTUAL,
    B_TO,
    G_FROM,
    G_MUTUAL,
    G_TO,
    Circuit,
    Energised,
)
from core.network.grid import BASE_MVA
from core.network.sparse import factorise, substitute

# Tolerances on the root sum of squares of the mismatches. The rough one shows which limits break.
FINE_MVA, ROUGH_MVA = 1e-4, 0.05
_CHECK_LIMITS_MVA = 4.0
_MOST_ITERATIONS = 80
_DAMPING, _LEAST_STEP = 0.6, 0.05

# Columns of `Flow.end`.
P_FROM, Q_FROM, P_TO, Q_TO = range(4)


class Flow(NamedTuple):
    """A load flow's problem and its solution, by bus."""

    p_mw: Floats  # generation less load; the slack is added to it
    load_mvar: Floats
    source_mvar: Floats  # given, unless the bus holds its voltage
    holds_voltage: Flags
    slack_share: Floats  # adds up to 1 in each live island
    slack_mvar_per_mw: Floats  # where the slack is shed load
    slack_mw: Floats  # [island]
    v_pu: Floats
    cos: Floats
    sin: Floats
    end: Floats  # [branch, column]: what enters the branch at each end
    p_error: Floats
    q_error: Floats
    island_error: Floats
    b_angle: Floats
    b_voltage: Floats
    factorised: Keys  # the fingerprint of the network that they were made for


def empty_flow(circuit: Circuit) -> Flow:
    fields = {name: np.zeros(len(circuit.v_set_pu)) for name in Flow._fields}
    return Flow(**fields)._replace(  # type: ignore[arg-type]
        holds_voltage=np.zeros(len(circuit.v_set_pu), np.bool_),
        factorised=np.zeros(1, np.uint64),
        end=np.zeros((len(circuit.admittance), 4)),
        b_angle=np.zeros(circuit.pattern.entries),
        b_voltage=np.zeros(circuit.pattern.entries),
    )


@kernel
def flat_start(flow: Flow, circuit: Circuit, live: Energised, v_pu: Floats) -> None:
    """Begin from the voltages `v_pu` and zero angles, with every source holding its voltage."""
    for bus in range(len(flow.v_pu)):
        flow.v_pu[bus], flow.source_mvar[bus] = v_pu[bus], 0.0
        flow.cos[bus], flow.sin[bus] = 1.0, 0.0
        flow.holds_voltage[bus] = live.live_bus[bus] and live.q_max_mvar[bus] > live.q_min_mvar[bus]
    if flow.factorised[0] != live.fingerprint[0]:
        _factorise_angle(flow, circuit, live)
        # No bus looks fixed, though a reference bus always is, so these will be made afresh too.
        flow.b_voltage[: len(flow.v_pu)] = 1.0
        flow.factorised[0] = live.fingerprint[0]


@kernel
def solve_flow(flow: Flow, circuit: Circuit, live: Energised, tolerance_mva: float) -> bool:
    """Iterate from the present voltages, and say whether a solution was found.

    Whenever the sum of the squared mismatches grows, every later correction is scaled down.
    """
    _factorise_voltage(flow, circuit, live)
    flow.slack_mw[:] = 0.0
    step, last_squares = 1.0, np.inf
    for _ in range(_MOST_ITERATIONS):
        _find_mismatch(flow, circuit, live)
        squares = _spread_slack(flow, live)
        if squares < _CHECK_LIMITS_MVA**2 and _enforce_limits(flow, live):
            _factorise_voltage(flow, circuit, live)
            squares = np.inf
        elif squares < tolerance_mva**2:
            return True
        elif not squares < last_squares:
            step *= _DAMPING
            if step < _LEAST_STEP:
                break
        last_squares = squares
        _correct_angles(flow, circuit, step)
        _find_reactive_mismatch(flow, circuit, live)
        if not _correct_voltages(flow, circuit, step):
            break
    return False


@inlined
def loading_squared(flow: Flow, branch: int) -> tuple[float, float]:
    """MVA² at the from end and at the to end."""
    end = flow.end
    return (
        end[branch, P_FROM] ** 2 + end[branch, Q_FROM] ** 2,
        end[branch, P_TO] ** 2 + end[branch, Q_TO] ** 2,
    )


@inlined
def _stamp(
    matrix: Floats, circuit: Circuit, live: Energised, k: int, f: float, t: float, mutual: float
) -> None:
    matrix[live.ends[k, 0]] += f
    matrix[live.ends[k, 1]] += t
    matrix[circuit.pattern.branch_entry[live.live_branches[k], 0]] += mutual
    matrix[circuit.pattern.branch_entry[live.live_branches[k], 1]] += mutual


@kernel
def _factorise_angle(flow: Flow, circuit: Circuit, live: Energised) -> None:
    flow.b_angle[:] = 0.0
    for k in range(live.counts[1]):
        b = BASE_MVA * live.susceptance_pu[k]
        _stamp(flow.b_angle, circuit, live, k, b, b, -b)
    for bus in range(len(flow.v_pu)):
        if not live.live_bus[bus] or live.reference[live.island[bus]] == bus:
            flow.b_angle[bus] = np.inf
    factorise(circuit.pattern, flow.b_angle)


@kernel
def _factorise_voltage(flow: Flow, circuit: Circuit, live: Energised) -> None:
    """Does nothing if the same buses hold their voltage as when it was last done."""
    matrix, y, changes = flow.b_voltage, circuit.admittance, 0
    for bus in range(len(flow.v_pu)):
        changes += (matrix[bus] == 0.0) != (flow.holds_voltage[bus] or not live.live_bus[bus])
    if changes == 0:
        return
    matrix[:] = 0.0
    for k in range(live.counts[1]):
        i = live.live_branches[k]
        _stamp(matrix, circuit, live, k, -y[i, B_FROM], -y[i, B_TO], -y[i, B_MUTUAL])
    for bus in range(len(flow.v_pu)):
        fixed = flow.holds_voltage[bus] or not live.live_bus[bus]
        matrix[bus] = np.inf if fixed else matrix[bus] - circuit.shunt_mvar[bus]
    factorise(circuit.pattern, matrix)


@inlined
def _find_mismatch(flow: Flow, circuit: Circuit, live: Energised) -> None:
    """What is put into each bus, less what its branches and shunt carry away."""
    y, p_error, q_error = circuit.admittance, flow.p_error, flow.q_error
    _start_mismatch(flow, circuit, live)
    for bus in range(len(p_error)):
        lost_mw = circuit.shunt_mw[bus] * flow.v_pu[bus] ** 2 * live.live_bus[bus]
        p_error[bus] = flow.p_mw[bus] - lost_mw
    for k in range(live.counts[1]):
        i, f, t = live.live_branches[k], live.ends[k, 0], live.ends[k, 1]
        c, s, from_squared, to_squared = _products(flow, circuit, i, f, t)
        g, b = y[i, G_MUTUAL], y[i, B_MUTUAL]
        p_from = y[i, G_FROM] * from_squared + g * c + b * s
        q_from = -y[i, B_FROM] * from_squared + g * s - b * c
        p_to = y[i, G_TO] * to_squared + g * c - b * s
        q_to = -y[i, B_TO] * to_squared - g * s - b * c
        flow.end[i, P_FROM], flow.end[i, Q_FROM] = p_from, q_from
        flow.end[i, P_TO], flow.end[i, Q_TO] = p_to, q_to
        p_error[f] -= p_from
        q_error[f] -= q_from
        p_error[t] -= p_to
        q_error[t] -= q_to


@inlined
def _find_reactive_mismatch(flow: Flow, circuit: Circuit, live: Energised) -> None:
    y, q_error = circuit.admittance, flow.q_error
    _start_mismatch(flow, circuit, live)
    for k in range(live.counts[1]):
        i, f, t = live.live_branches[k], live.ends[k, 0], live.ends[k, 1]
        c, s, from_squared, to_squared = _products(flow, circuit, i, f, t)
        shared, opposed = y[i, B_MUTUAL] * c, y[i, G_MUTUAL] * s
        q_error[f] += y[i, B_FROM] * from_squared + shared - opposed
        q_error[t] += y[i, B_TO] * to_squared + shared + opposed


@inlined
def _start_mismatch(flow: Flow, circuit: Circuit, live: Energised) -> None:
    for bus in range(len(flow.v_pu)):
        v = flow.v_pu[bus]
        mvar = flow.source_mvar[bus] - flow.load_mvar[bus] + circuit.shunt_mvar[bus] * v * v
        flow.q_error[bus] = mvar * live.live_bus[bus]


@inlined
def _products(
    flow: Flow, circuit: Circuit, branch: int, f: int, t: int
) -> tuple[float, float, float, float]:
    """V V' cos δ, V V' sin δ, V² and V'², where δ = θ - θ' - shift."""
    v, far_v, cos, sin = flow.v_pu[f], flow.v_pu[t], flow.cos, flow.sin
    c, s = cos[f] * cos[t] + sin[f] * sin[t], sin[f] * cos[t] - cos[f] * sin[t]
    if circuit.shifting:
        turn_cos, turn_sin = circuit.turn[branch, 0], circuit.turn[branch, 1]
        c, s = c * turn_cos + s * turn_sin, s * turn_cos - c * turn_sin
    return v * far_v * c, v * far_v * s, v * v, far_v * far_v


@inlined
def _spread_slack(flow: Flow, live: Energised) -> float:
    """Balance each island, let sources meet their reactive need, and sum the squares left."""
    for i in range(live.counts[0]):
        error_mw = 0.0
        for bus in range(len(flow.v_pu)):
            error_mw += flow.p_error[bus] if live.island[bus] == i else 0.0
        flow.island_error[i] = error_mw
        flow.slack_mw[i] -= error_mw
    squares = 0.0
    for bus in range(len(flow.v_pu)):
        extra_mw = -flow.slack_share[bus] * flow.island_error[live.island[bus]]
        flow.p_mw[bus] += extra_mw
        flow.load_mvar[bus] -= extra_mw * flow.slack_mvar_per_mw[bus]
        flow.p_error[bus] += extra_mw
        p, q = flow.p_error[bus], flow.q_error[bus] + extra_mw * flow.slack_mvar_per_mw[bus]
        if flow.holds_voltage[bus]:
            flow.source_mvar[bus] -= q
            q = 0.0
        squares += p * p + q * q
    return squares


@inlined
def _enforce_limits(flow: Flow, live: Energised) -> bool:
    """Say whether any source had to be put on its limit. The reference bus never is."""
    changed = False
    for bus in range(len(flow.v_pu)):
        allowed = min(max(flow.source_mvar[bus], live.q_min_mvar[bus]), live.q_max_mvar[bus])
        beyond = flow.holds_voltage[bus] and allowed != flow.source_mvar[bus]
        if beyond and live.reference[live.island[bus]] != bus:
            flow.source_mvar[bus], flow.holds_voltage[bus], changed = allowed, False, True
    return changed


@inlined
def _correct_angles(flow: Flow, circuit: Circuit, step: float) -> None:
    change = flow.p_error
    for bus in range(len(change)):
        change[bus] /= flow.v_pu[bus] ** 2
    substitute(circuit.pattern, flow.b_angle[len(change) + 1 :: 2], flow.b_angle, change)
    for bus in range(len(change)):
        # (1 + jt) / (1 - jt) turns by nearly 2t and keeps the length, with no sine to compute.
        t = 0.5 * step * change[bus]
        scale = 1.0 / (1.0 + t * t)
        c, s = (1.0 - t * t) * scale, 2.0 * t * scale
        old_cos, old_sin = flow.cos[bus], flow.sin[bus]
        flow.cos[bus], flow.sin[bus] = old_cos * c - old_sin * s, old_sin * c + old_cos * s


@inlined
def _correct_voltages(flow: Flow, circuit: Circuit, step: float) -> bool:
    """False if a voltage has run away."""
    change, sane = flow.q_error, True
    for bus in range(len(change)):
        change[bus] /= flow.v_pu[bus]
    substitute(circuit.pattern, flow.b_voltage[len(change) + 1 :: 2], flow.b_voltage, change)
    for bus in range(len(change)):
        flow.v_pu[bus] += step * change[bus]
        sane &= (flow.v_pu[bus] > 0.3) & (flow.v_pu[bus] < 2.0)
    return sane
