"""A power system: buses, generating units, branches and wind farms."""

import math
from typing import Annotated, Literal

from pydantic import Field

from core.model.schema import Strict

LoadModel = Literal["sectors", "ieee", "constant"]
SiteName = Literal["regina", "swift-current"]

Id = Annotated[str, Field(min_length=1, max_length=60)]
Megawatts = Annotated[float, Field(ge=0, le=100_000)]
Rating = Annotated[float, Field(gt=0, le=1_000_000)]
Reactance = Annotated[float, Field(ge=0.00001, le=100)]
PerUnit = Annotated[float, Field(ge=0, le=100)]
Kilometres = Annotated[float, Field(ge=0, le=100_000)]
FailureRate = Annotated[float, Field(ge=0, le=8760)]
RepairHours = Annotated[float, Field(gt=0, le=1_000_000)]
Megavars = Annotated[float, Field(ge=-100_000, le=100_000)]
Absorbed = Annotated[float, Field(ge=-100_000, le=0)]
Supplied = Annotated[float, Field(ge=0, le=100_000)]
Tap = Annotated[float, Field(ge=0.5, le=1.5)]
Week = Annotated[int, Field(ge=1, le=52)]
WindSpeed = Annotated[float, Field(ge=0, le=500)]


class Bus(Strict):
    """A node of the network. One with load is a delivery point.

    The reactive range is that of its own equipment, such as a condenser or a switched reactor;
    units add theirs. `shunt_mvar` is a fixed capacitor (or, if negative, reactor) at 1 pu.
    """

    id: int
    kv: float
    area: int
    load_mw: float
    load_mvar: float
    q_min_mvar: float
    q_max_mvar: float
    shunt_mvar: float = 0.0
    v_set_pu: float
    v_min_pu: float
    v_max_pu: float
    iear_per_kwh: float = 0.0
    interruptible_share: float = 0.0
    sector_shares: dict[str, float] = Field(default_factory=dict)


class Unit(Strict):
    """A generating unit."""

    id: Id
    bus: int
    capacity_mw: Megawatts
    q_min_mvar: Absorbed = 0.0
    q_max_mvar: Supplied = 0.0
    failures_per_year: FailureRate
    repair_hours: RepairHours


class Branch(Strict):
    """A line or transformer. Impedances are per unit on 100 MVA; `b_pu` is the total charging.

    `tap` is the ratio of an ideal transformer at `from_bus`.
    """

    id: Id
    from_bus: int
    to_bus: int
    r_pu: PerUnit = 0.0
    x_pu: Reactance
    b_pu: PerUnit = 0.0
    tap: Tap = 1.0
    continuous_mva: Rating
    emergency_mva: Rating
    length_km: Kilometres = 0.0
    failures_per_year: FailureRate
    repair_hours: RepairHours


class WindFarmDesign(Strict):
    """Where a wind farm is and what it is built of. The default turbine is Wangdee's (10.2.2)."""

    bus: int
    site: SiteName = "regina"
    capacity_mw: Megawatts
    turbine_mw: Annotated[float, Field(ge=0.1, le=100_000)] = 2.0
    cut_in_kmh: WindSpeed = 14.4
    rated_kmh: WindSpeed = 36.0
    cut_out_kmh: WindSpeed = 80.0
    failures_per_year: FailureRate = 2.0
    repair_hours: RepairHours = 44.0

    @property
    def turbine_sizes_mw(self) -> list[float]:
        """Whole turbines, then one smaller one for any remainder."""
        count = math.ceil(self.capacity_mw / self.turbine_mw - 1e-9)
        return [min(self.turbine_mw, self.capacity_mw - i * self.turbine_mw) for i in range(count)]


class WindFarm(WindFarmDesign):
    """A wind farm in a system."""

    id: Id


class Derating(Strict):
    """A partial outage of a unit, which comes and goes independently of its full outages."""

    id: Id
    lost_mw: Annotated[float, Field(gt=0, le=100_000)]
    failures_per_year: FailureRate
    repair_hours: RepairHours


class Maintenance(Strict):
    """A unit or branch that is out at the same time every year."""

    id: Id
    first_week: Week
    weeks: Week


class CommonMode(Strict):
    """One cause that takes several units or branches out together, besides their own failures."""

    ids: Annotated[list[Id], Field(max_length=100)]
    failures_per_year: FailureRate
    repair_hours: RepairHours


class System(Strict):
    """Everything that is connected, and the load model that applies unless a scenario sets one."""

    name: str
    load_model: LoadModel
    buses: list[Bus]
    units: list[Unit]
    branches: list[Branch]
    wind_farms: list[WindFarm] = Field(default_factory=list)
    deratings: list[Derating] = Field(default_factory=list)
    maintenance: list[Maintenance] = Field(default_factory=list)
    common_modes: list[CommonMode] = Field(default_factory=list)

    @property
    def delivery_points(self) -> list[Bus]:
        return [bus for bus in self.buses if bus.load_mw > 0]

    @property
    def bus_positions(self) -> dict[int, int]:
        """Each bus number's place in `buses`, which is its place in every array."""
        return {bus.id: position for position, bus in enumerate(self.buses)}
