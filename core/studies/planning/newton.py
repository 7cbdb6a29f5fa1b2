"""A Newton load flow of one island, which also gives each bus's marginal losses.

The engine's own load flow looks for any feasible point, fast. Planning needs the voltages and
loadings of one given dispatch, whether or not they are within their limits.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Phasors

_TOLERANCE_MVA, _MOST_STEPS = 1e-6, 15


class Island(NamedTuple):
    """In MW, Mvar and MVA at 1 pu. The `slack` bus makes up the real power."""

    admittance: Phasors
    q_min_mvar: Floats
    q_max_mvar: Floats
    v_set_pu: Floats
    slack: int


class Solution(NamedTuple):
    voltage: Phasors
    slack_mw: float  # beyond what it was given
    delivered: Floats  # of one more MW at each bus, to the slack bus: 1 / its penalty factor


def solve_island(island: Island, injection: Phasors) -> Solution | None:
    """A source holds its voltage until it reaches a reactive limit. None if it has no solution."""
    holds, mvar = island.q_max_mvar > island.q_min_mvar, np.zeros(len(injection))
    voltage = np.where(holds, island.v_set_pu, 1.0).astype(np.complex128)
    while holds.any():
        found = _newton(island, injection + 1j * mvar, voltage, holds)
        if found is None:
            break
        voltage = found.voltage
        needed = (voltage * np.conj(island.admittance @ voltage) - injection).imag
        allowed = needed.clip(island.q_min_mvar, island.q_max_mvar)
        excess = np.abs(needed - allowed) * holds
        if excess.max() < 100 * _TOLERANCE_MVA:
            return found
        # One at a time, since its neighbours' excess may be its doing.
        worst = int(excess.argmax())
        holds[worst], mvar[worst] = False, allowed[worst]
    return None


def _newton(island: Island, injection: Phasors, voltage: Phasors, holds: Flags) -> Solution | None:
    y, count = island.admittance, len(voltage)
    free = np.r_[np.arange(count) != island.slack, ~holds]
    for _ in range(_MOST_STEPS):
        power = voltage * np.conj(y @ voltage)
        mutual = voltage[:, None] * np.conj(y * voltage)
        # By angle, and by the logarithm of the magnitude.
        slopes = np.hstack([1j * (np.diag(power) - mutual), np.diag(power) + mutual])
        whole = np.vstack([slopes.real, slopes.imag])[:, free]
        mismatch = np.r_[(injection - power).real, (injection - power).imag]
        try:
            if np.abs(mismatch[free]).max(initial=0.0) < _TOLERANCE_MVA:
                delivered = np.ones(2 * count)
                delivered[free] = -np.linalg.solve(whole[free].T, whole[island.slack])
                return Solution(voltage, float(-mismatch[island.slack]), delivered[:count])
            step = np.zeros(2 * count)
            step[free] = np.linalg.solve(whole[free], mismatch[free])
        except np.linalg.LinAlgError:
            return None
        if not np.abs(step).max() < 3.0:
            return None
        voltage = voltage * np.exp(step[count:] + 1j * step[:count])
    return None
