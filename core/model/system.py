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
WindSpeed = Annotated[float, Field(ge=0, le=500)]


class Bus(Strict):
    """A node of the network. One with load is a delivery point."""

    id: int
    kv: float
    area: int
    load_mw: float
    load_mvar: float
    q_min_mvar: float
    q_max_mvar: float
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
    failures_per_year: FailureRate
    repair_hours: RepairHours


class Branch(Strict):
    """A line or transformer. Impedances are per unit on 100 MVA; `b_pu` is the total charging."""

    id: Id
    from_bus: int
    to_bus: int
    r_pu: PerUnit = 0.0
    x_pu: Reactance
    b_pu: PerUnit = 0.0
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


class System(Strict):
    """Everything that is connected, and the load model that applies unless a scenario sets one."""

    name: str
    load_model: LoadModel
    buses: list[Bus]
    units: list[Unit]
    branches: list[Branch]
    wind_farms: list[WindFarm] = Field(default_factory=list)

    @property
    def delivery_points(self) -> list[Bus]:
        return [bus for bus in self.buses if bus.load_mw > 0]

    @property
    def bus_positions(self) -> dict[int, int]:
        """Each bus number's place in `buses`, which is its place in every array."""
        return {bus.id: position for position, bus in enumerate(self.buses)}
