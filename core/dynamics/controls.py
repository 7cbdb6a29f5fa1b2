"""A machine's static exciter (EXST1), and its steam (TGOV1) or hydro (HYGOV) governor.

A limit that the operating point already exceeds is moved out to it, so that every start is steady.
"""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Table
from core.compiled import inlined, kernel
from core.dynamics.machines import SPEED
from core.dynamics.rows import Row, clip, table_of
from core.model.drives import Drive
from core.model.machines import Exciter, HydroGovernor, SteamGovernor

NO_GOVERNOR, STEAM, HYDRO = range(3)
_MEASURED, _LAGGED, _REGULATOR, _FEEDBACK = range(6, 10)
_VALVE, _REHEATER = range(10, 12)
_ERROR, _DESIRED_GATE, _GATE, _FLOW = range(10, 14)

_SHORTEST_LAG_S = 0.01
# The head is (flow / gate)², so the gate never quite shuts.
_LEAST_GATE = 0.02


def control_tables(drives: Sequence[Drive]) -> tuple[Table, Table, Table]:
    """Exciters, steam governors and hydro governors, each with a row for every machine."""
    exciters = table_of(Exciter, [drive.exciter for drive in drives])
    steam, hydro = (
        table_of(kind, [drive.governor for drive in drives])
        for kind in (SteamGovernor, HydroGovernor)
    )
    # With no lag there can be no lead.
    for table, lead, lag in ((exciters, "tc_s", "tb_s"), (steam, "t2_s", "t3_s")):
        table[lead][table[lag] == 0] = table[lag][table[lag] == 0] = 1.0
    for table, lags in ((exciters, "ta tb tf"), (steam, "t1 t3"), (hydro, "tf tg")):
        for lag in lags.split():
            table[f"{lag}_s"] = table[f"{lag}_s"].clip(_SHORTEST_LAG_S)
    exciters["tr_s"] *= exciters["tr_s"] >= _SHORTEST_LAG_S / 2
    return exciters, steam, hydro


def fastest_control_rate(exciters: Table, steam: Table, hydro: Table) -> Floats:
    """Per second. Rate feedback closes a loop round the exciter's amplifier."""
    e = exciters
    loop = 1 + e["ka"] * e["kf"] / e["tf_s"] * e["tc_s"] / e["tb_s"]
    lags = [e["ta_s"] / loop, np.where(e["tr_s"] > 0, e["tr_s"], 1.0), e["tb_s"], e["tf_s"]]
    lags += [steam["t1_s"], steam["t3_s"], hydro["tf_s"], hydro["tg_s"]]
    return np.asarray(1 / np.min([*lags, hydro["tw_s"] * _LEAST_GATE], axis=0))


@kernel
def start_exciter(e: Row, source: Row, x: Floats, v_pu: float) -> None:
    field = source["field"]
    x[_MEASURED], x[_LAGGED], x[_REGULATOR], x[_FEEDBACK] = v_pu, field / e["ka"], field, field
    source["v_ref"] = v_pu + x[_LAGGED]
    e["vi_min_pu"], e["vi_max_pu"] = (
        min(e["vi_min_pu"], x[_LAGGED]),
        max(e["vi_max_pu"], x[_LAGGED]),
    )
    needed = field * (1.0 + e["kc"]) / v_pu
    e["vr_min_pu"], e["vr_max_pu"] = min(e["vr_min_pu"], needed), max(e["vr_max_pu"], needed)


@inlined
def excite(e: Row, source: Row, x: Floats, dx: Floats, v_pu: float, field_current: float) -> float:
    """The field voltage. The exciter is fed from the terminals, so its ceiling falls with them."""
    measured = v_pu
    if e["tr_s"] > 0.0:
        measured, dx[_MEASURED] = x[_MEASURED], (v_pu - x[_MEASURED]) / e["tr_s"]
    dx[_FEEDBACK] = (x[_REGULATOR] - x[_FEEDBACK]) / e["tf_s"]
    error = source["v_ref"] - measured - e["kf"] * dx[_FEEDBACK]
    dx[_LAGGED] = (clip(error, e["vi_min_pu"], e["vi_max_pu"]) - x[_LAGGED]) / e["tb_s"]
    shaped = x[_LAGGED] + e["tc_s"] * dx[_LAGGED]
    dx[_REGULATOR] = (e["ka"] * shaped - x[_REGULATOR]) / e["ta_s"]
    drop = e["kc"] * field_current
    return clip(x[_REGULATOR], v_pu * e["vr_min_pu"] - drop, v_pu * e["vr_max_pu"] - drop)


@kernel
def start_steam(g: Row, source: Row, x: Floats, least: Floats, most: Floats) -> None:
    x[_VALVE] = x[_REHEATER] = torque = source["p_ref"]
    least[_VALVE] = min(g["valve_min_pu"], torque)
    most[_VALVE] = max(min(g["valve_max_pu"], source["p_most"]), torque)


@inlined
def govern_steam(g: Row, source: Row, x: Floats, dx: Floats) -> float:
    """The torque: -ω / R through 1 / (1 + s T1), within limits, and (1 + s T2) / (1 + s T3)."""
    dx[_VALVE] = (source["p_ref"] - x[SPEED] / g["droop_pu"] - x[_VALVE]) / g["t1_s"]
    dx[_REHEATER] = (x[_VALVE] - x[_REHEATER]) / g["t3_s"]
    return float(x[_REHEATER] + g["t2_s"] * dx[_REHEATER] - g["damping_pu"] * x[SPEED])


@kernel
def start_hydro(g: Row, source: Row, x: Floats, least: Floats, most: Floats) -> None:
    gate = max(source["p_ref"] / g["turbine_gain"] + g["no_load_flow_pu"], _LEAST_GATE)
    widest = source["p_most"] / g["turbine_gain"] + g["no_load_flow_pu"]
    g["no_load_flow_pu"] = gate - source["p_ref"] / g["turbine_gain"]
    x[_DESIRED_GATE] = x[_GATE] = x[_FLOW] = source["p_ref"] = gate
    least[_DESIRED_GATE] = min(max(g["gate_min_pu"], _LEAST_GATE), gate)
    most[_DESIRED_GATE] = max(min(g["gate_max_pu"], widest), gate)


@inlined
def govern_hydro(g: Row, source: Row, x: Floats, dx: Floats) -> float:
    """The torque At h (q - q_nl), with head h = (q / gate)² and Tw dq/dt = 1 - h."""
    error = g["droop_pu"] * (source["p_ref"] - x[_DESIRED_GATE]) - x[SPEED]
    dx[_ERROR] = (error - x[_ERROR]) / g["tf_s"]
    speed = (dx[_ERROR] + x[_ERROR] / g["tr_s"]) / g["temporary_droop_pu"]
    dx[_DESIRED_GATE] = clip(speed, -g["gate_speed_per_s"], g["gate_speed_per_s"])
    dx[_GATE] = (x[_DESIRED_GATE] - x[_GATE]) / g["tg_s"]
    head = (x[_FLOW] / x[_GATE]) ** 2
    dx[_FLOW] = (1.0 - head) / g["tw_s"]
    torque = g["turbine_gain"] * head * (x[_FLOW] - g["no_load_flow_pu"])
    return float(torque - g["damping_pu"] * x[_GATE] * x[SPEED])
