"""A generic converter: a limited current that follows the grid's voltage.

Its settings are from Wang's Tables A.7 to A.9, but it is not the maker's model that Wang used.
"""

import math

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.dynamics.rows import Row, clip
from core.model.drives import WIND_RESERVE

MW_PER_MVA, MVAR_PER_MVA = 0.9, 0.436
FASTEST_CONVERTER_RATE = 100.0

_PHASE, _MEASURED, _ACTIVE, _REACTIVE, _ORDER, _Q_SUM, _Q_ORDER, _DIP, _WASHED, _OWED = range(10)
_LAG_S, _PITCH_S = 0.02, 1.0
_MOST_CURRENT, _RAMP_PER_S, _NO_POWER_PU, _FULL_POWER_PU = 1.22, 10.0, 0.5, 0.9
_V_GAIN, _V_SUM_GAIN, _Q_LAG_S, _FREEZE_PU = 18.0, 5.0, 0.15, 0.7
# The loop's gain on a weak grid is held to this, a third of that at which it would oscillate.
_MOST_LOOP_GAIN = 6.0
_DROOP_BAND, _DROOP_END, _DROOP_LEAST = 0.004, 0.04, 0.4
_INERTIA_GAIN, _DEADBAND, _FILTER_S, _WASHOUT_S, _MOST_BOOST = 10.0, 0.0025, 1.0, 5.5, 0.1
# The rotor takes back what it lent over about its own 2H.
_RECOVERY_S = 10.0


@kernel
def start_converter(
    source: Row, x: Floats, least: Floats, most: Floats, v_pu: float, angle: float, weakness: float
) -> None:
    """`weakness` is the grid's impedance, per unit on the converters at this bus."""
    x[_PHASE], x[_MEASURED], source["v_ref"] = angle, v_pu, v_pu
    x[_ACTIVE], x[_REACTIVE], x[_ORDER] = source["p"] / v_pu, source["q"] / v_pu, source["p"]
    x[_Q_SUM] = x[_Q_ORDER] = source["q"]
    least[_Q_SUM] = source["q_min"] = min(source["q_min"], source["q"])
    most[_Q_SUM] = source["q_max"] = max(source["q_max"], source["q"])
    source["v_gain"] = min(_MOST_LOOP_GAIN / (_V_GAIN * weakness), 1.0)


@inlined
def converter_axis(x: Floats) -> complex:
    return complex(math.cos(x[_PHASE]), math.sin(x[_PHASE]))


@inlined
def converter_current(x: Floats) -> complex:
    """On its own axis."""
    return complex(x[_ACTIVE], -x[_REACTIVE])


@inlined
def run_converter(
    source: Row, x: Floats, dx: Floats, terminal: complex, speed: float, radians_per_s: float
) -> None:
    """`terminal` is on its own axis, and `speed` is its island's, less 1."""
    v_pu = max(x[_MEASURED], 0.01)
    dx[_PHASE] = radians_per_s * speed + terminal.imag / _LAG_S
    dx[_MEASURED] = (math.sqrt(terminal.real**2 + terminal.imag**2) - x[_MEASURED]) / _LAG_S
    order = source["p"] * (_droop(speed) if source["droops"] else 1.0)
    dx[_ORDER] = (order - x[_ORDER]) / _PITCH_S
    power = x[_ORDER] + _lend_inertia(source["inertial"], x, dx, speed)
    most = _MOST_CURRENT * clip((v_pu - _NO_POWER_PU) / (_FULL_POWER_PU - _NO_POWER_PU), 0.0, 1.0)
    dx[_ACTIVE] = min((clip(power / v_pu, -most, most) - x[_ACTIVE]) / _LAG_S, _RAMP_PER_S)
    error = source["v_gain"] * (source["v_ref"] - v_pu)
    dx[_Q_SUM] = _V_SUM_GAIN * error * (v_pu > _FREEZE_PU)
    wanted = clip(_V_GAIN * error + x[_Q_SUM], source["q_min"], source["q_max"])
    dx[_Q_ORDER] = (wanted - x[_Q_ORDER]) / _Q_LAG_S
    reactive = clip(x[_Q_ORDER] / v_pu, -_MOST_CURRENT, _MOST_CURRENT)
    dx[_REACTIVE] = (reactive - x[_REACTIVE]) / _LAG_S


@inlined
def _droop(speed: float) -> float:
    """Wang's Figure 4.3, as a multiple of the output at nominal frequency."""
    usual = 1.0 - WIND_RESERVE
    along = clip((abs(speed) - _DROOP_BAND) / (_DROOP_END - _DROOP_BAND), 0.0, 1.0)
    return 1.0 + along * ((1.0 if speed < 0.0 else _DROOP_LEAST) / usual - 1.0)


@inlined
def _lend_inertia(strength: float, x: Floats, dx: Floats, speed: float) -> float:
    """Power from the rotor while frequency falls, less what it takes back."""
    dx[_DIP] = (max(-speed - _DEADBAND, 0.0) - x[_DIP]) / _FILTER_S
    dx[_WASHED] = (x[_DIP] - x[_WASHED]) / _WASHOUT_S
    boost = clip(_INERTIA_GAIN * (x[_DIP] - x[_WASHED]), 0.0, _MOST_BOOST)
    dx[_OWED] = strength * MW_PER_MVA * boost - x[_OWED] / _RECOVERY_S
    return float(dx[_OWED])
