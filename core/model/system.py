"""A power system: its buses, what generates and stores energy there, and what joins them."""

import math
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from core.model.schema import Strict
from core.model.series import Series

LoadModel = Literal["sectors", "ieee", "constant", "hourly"]
SiteName = Literal["regina", "swift-current"]

LEAST_REACTANCE_PU = 0.00001


def _not_zero(x_pu: float) -> float:
    if abs(x_pu) < LEAST_REACTANCE_PU:
        raise ValueError(f"use a reactance at least {LEAST_REACTANCE_PU:.5f} away from 0")
    return x_pu


Id = Annotated[str, Field(min_length=1, max_length=60)]
Megawatts = Annotated[float, Field(ge=0, le=100_000)]
Rating = Annotated[float, Field(gt=0, le=1_000_000)]
Reactance = Annotated[float, Field(ge=-100_000, le=100_000), AfterValidator(_not_zero)]
PerUnit = Annotated[float, Field(ge=-100_000, le=100_000)]
Degrees = Annotated[float, Field(ge=-180, le=180)]
Share = Annotated[float, Field(ge=0, le=1)]
Voltage = Annotated[float, Field(ge=0, le=2)]
Label = Annotated[str, Field(max_length=200)]
Kilometres = Annotated[float, Field(ge=0, le=100_000)]
FailureRate = Annotated[float, Field(ge=0, le=8760)]
RepairHours = Annotated[float, Field(gt=0, le=1_000_000)]
Megavars = Annotated[float, Field(ge=-100_000, le=100_000)]
Absorbed = Annotated[float, Field(ge=-100_000, le=0)]
Supplied = Annotated[float, Field(ge=0, le=100_000)]
Tap = Annotated[float, Field(ge=0.25, le=4)]
Week = Annotated[int, Field(ge=1, le=52)]
WindSpeed = Annotated[float, Field(ge=0, le=500)]


class Bus(Strict):
    """A node of the network. One with load is a delivery point.

    The reactive range is that of its own equipment, such as a condenser or a switched reactor;
    units add theirs. `shunt_mvar` is a fixed capacitor (or, if negative, reactor) at 1 pu, and
    `shunt_mw` is what it loses. A `kv` of 0 is unknown.
    """

    id: Annotated[int, Field(ge=-(2**53), le=2**53)]
    name: Label = ""
    kv: Annotated[float, Field(ge=0, le=2000)] = 0.0
    area: int = 1
    load_mw: Megawatts = 0.0
    load_mvar: Megavars = 0.0
    q_min_mvar: Absorbed = 0.0
    q_max_mvar: Supplied = 0.0
    shunt_mw: Megavars = 0.0
    shunt_mvar: Megavars = 0.0
    v_set_pu: Annotated[float, Field(ge=0.5, le=1.5)] = 1.0
    v_min_pu: Voltage = 0.95
    v_max_pu: Voltage = 1.05
    iear_per_kwh: Annotated[float, Field(ge=0, le=100_000)] = 0.0
    interruptible_share: Share = 0.0
    sector_shares: dict[str, float] = Field(default_factory=dict)
    longitude: float | None = None
    latitude: float | None = None


class Unit(Strict):
    """A generating unit. With a `profile`, it has that share of its capacity in each hour."""

    id: Id
    bus: int
    technology: Label = ""
    capacity_mw: Megawatts
    profile: Id | None = None
    q_min_mvar: Absorbed = 0.0
    q_max_mvar: Supplied = 0.0
    failures_per_year: FailureRate
    repair_hours: RepairHours


class StoreDesign(Strict):
    """`energy_mwh` is what it can deliver when full. The round trip's losses fall on charging."""

    bus: int
    power_mw: Annotated[float, Field(gt=0, le=100_000)]
    energy_mwh: Annotated[float, Field(gt=0, le=100_000_000)]
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.85
    start_share: Share = 1.0
    failures_per_year: FailureRate = 0.0
    repair_hours: RepairHours = 24.0


class Store(StoreDesign):
    """A battery, a pumped storage plant or the like, in a system."""

    id: Id


class Branch(Strict):
    """A line or transformer. Impedances are per unit on 100 MVA; `b_pu` is the total charging.

    `tap` and `shift_deg` are those of an ideal transformer at `from_bus`. No rating means no limit.
    """

    id: Id
    from_bus: int
    to_bus: int
    r_pu: PerUnit = 0.0
    x_pu: Reactance
    b_pu: PerUnit = 0.0
    tap: Tap = 1.0
    shift_deg: Degrees = 0.0
    continuous_mva: Rating | None
    emergency_mva: Rating | None
    length_km: Kilometres = 0.0
    failures_per_year: FailureRate
    repair_hours: RepairHours


class Link(Strict):
    """A DC link. It carries what it is told to, either way, without loss."""

    id: Id
    from_bus: int
    to_bus: int
    capacity_mw: Megawatts
    failures_per_year: FailureRate
    repair_hours: RepairHours


Equipment = Unit | Store | Branch | Link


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
    """Everything that is connected, and the load model that applies unless a scenario sets one.

    `assumptions` say what was supplied or changed when it was read. Every result repeats them.
    """

    name: str
    load_model: LoadModel
    buses: list[Bus]
    units: list[Unit]
    branches: list[Branch]
    storage: list[Store] = Field(default_factory=list)
    links: list[Link] = Field(default_factory=list)
    series: list[Series] = Field(default_factory=list)
    weather_years: list[int] = Field(default_factory=list)
    assumptions: list[str] = Field(default_factory=list)
    wind_farms: list[WindFarm] = Field(default_factory=list)
    deratings: list[Derating] = Field(default_factory=list)
    maintenance: list[Maintenance] = Field(default_factory=list)
    common_modes: list[CommonMode] = Field(default_factory=list)

    @property
    def equipment(self) -> list[Equipment]:
        """All that can fail, in the order of a run's records."""
        return [*self.units, *self.storage, *self.branches, *self.links]

    @property
    def profiles(self) -> dict[str, Series]:
        return {series.key: series for series in self.series if series.kind == "profile"}

    @property
    def delivery_points(self) -> list[Bus]:
        return [bus for bus in self.buses if bus.load_mw > 0]

    @property
    def bus_positions(self) -> dict[int, int]:
        """Each bus number's place in `buses`, which is its place in every array."""
        return {bus.id: position for position, bus in enumerate(self.buses)}
