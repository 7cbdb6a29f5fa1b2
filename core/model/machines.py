"""Dynamic data: each record belongs to the unit with its id, and is per unit on that machine's MVA.

The defaults are Wang's generic values (Tables A.2 to A.6).
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field

from core.model.quantities import Id, Rating
from core.model.schema import Strict

# Wang's machines have 17,000 MW on 19,900 MVA.
POWER_FACTOR = 0.85

Seconds = Annotated[float, Field(ge=0, le=1000)]
Lag = Annotated[float, Field(ge=0.005, le=1000)]
Reactance = Annotated[float, Field(ge=0.01, le=10)]
Gain = Annotated[float, Field(ge=0, le=100)]
Droop = Annotated[float, Field(ge=0.005, le=1000)]
Ceiling = Annotated[float, Field(gt=0, le=10_000)]
Floor = Annotated[float, Field(ge=-10_000, le=10)]


class Machine(Strict):
    """GENROU. A 1 marks a transient value and a 2 a subtransient one.

    Without an exciter its field voltage is constant, and without a governor its torque.
    """

    id: Id
    mva: Rating | None = None
    h_s: Annotated[float, Field(ge=0.1, le=1_000_000)] = 6.0
    damping_pu: Gain = 0.0
    ra_pu: Annotated[float, Field(ge=0, le=1)] = 0.0
    xd_pu: Reactance = 2.2
    xq_pu: Reactance = 2.1
    xd1_pu: Reactance = 0.22
    xq1_pu: Reactance = 0.416
    x2_pu: Reactance = 0.2
    xl_pu: Annotated[float, Field(ge=0, le=10)] = 0.147
    td1_s: Lag = 7.0
    tq1_s: Lag = 0.75
    td2_s: Lag = 0.025
    tq2_s: Lag = 0.05
    s10: Annotated[float, Field(ge=0, le=5)] = 0.109
    s12: Annotated[float, Field(ge=0, le=10)] = 0.3
    exciter: Literal["yes", "no"] = "yes"
    governor: Literal["yes", "no"] = "yes"


class Exciter(Strict):
    """EXST1."""

    id: Id
    tr_s: Seconds = 0.0
    vi_max_pu: Ceiling = 0.1
    vi_min_pu: Floor = -0.1
    tc_s: Seconds = 1.0
    tb_s: Seconds = 10.0
    ka: Annotated[float, Field(ge=1, le=2000)] = 100.0
    ta_s: Seconds = 0.02
    vr_max_pu: Ceiling = 5.0
    vr_min_pu: Floor = -5.0
    kc: Gain = 0.05
    kf: Gain = 0.0
    tf_s: Seconds = 1.0


class SteamGovernor(Strict):
    """TGOV1."""

    id: Id
    droop_pu: Droop = 0.05
    t1_s: Seconds = 0.5
    valve_max_pu: Ceiling = 1.0
    valve_min_pu: Floor = 0.0
    t2_s: Seconds = 3.0
    t3_s: Seconds = 10.0
    damping_pu: Gain = 0.0


class HydroGovernor(Strict):
    """HYGOV."""

    id: Id
    droop_pu: Droop = 0.04
    temporary_droop_pu: Droop = 0.3
    tr_s: Lag = 5.0
    tf_s: Seconds = 0.05
    tg_s: Seconds = 0.5
    gate_speed_per_s: Ceiling = 0.2
    gate_max_pu: Ceiling = 1.0
    gate_min_pu: Floor = 0.0
    tw_s: Annotated[float, Field(ge=0.1, le=100)] = 1.0
    turbine_gain: Annotated[float, Field(ge=0.1, le=10)] = 1.2
    damping_pu: Gain = 0.5
    no_load_flow_pu: Annotated[float, Field(ge=0, le=0.9)] = 0.08


DYNAMIC_TABLES: dict[str, type[Machine | Exciter | SteamGovernor | HydroGovernor]] = {
    "machines": Machine,
    "exciters": Exciter,
    "steam_governors": SteamGovernor,
    "hydro_governors": HydroGovernor,
}
# Each of a row is at most the next.
_ORDERS = (
    ("x2_pu", "xd1_pu", "xd_pu"),
    ("x2_pu", "xq1_pu", "xq_pu"),
    ("vi_min_pu", "vi_max_pu"),
    ("vr_min_pu", "vr_max_pu"),
    ("valve_min_pu", "valve_max_pu"),
    ("gate_min_pu", "gate_max_pu"),
)


def disorder(values: Mapping[str, Any]) -> tuple[str, str] | None:
    """A key of one record that does not fit the others, and why."""
    for low, high in (pair for order in _ORDERS for pair in pairwise(order)):
        if low in values and values[low] > values[high]:
            return low, f"{low} ({values[low]:g}) must not be above {high} ({values[high]:g})"
    if "xl_pu" in values and values["xl_pu"] >= values["x2_pu"]:
        return "xl_pu", f"xl_pu ({values['xl_pu']:g}) must be below x2_pu ({values['x2_pu']:g})"
    if values.get("s10") and values["s12"] <= values["s10"]:
        return "s12", f"s12 ({values['s12']:g}) must be above s10 ({values['s10']:g})"
    return None
