"""The changes that a scenario makes to its system."""

from typing import Annotated, Literal

from pydantic import Field

from core.model.quantities import (
    Absorbed,
    Degrees,
    Factor,
    FailureRate,
    Id,
    Kilometres,
    Megavars,
    Megawatts,
    PerUnit,
    Rating,
    Reactance,
    RepairHours,
    Share,
    Supplied,
    Tap,
)
from core.model.schema import Strict
from core.model.system import (
    CommonMode,
    Compensator,
    Derating,
    LoadFactor,
    Maintenance,
    Purchase,
    StoreDesign,
)
from core.model.wind import WindCorrelation, WindFarmDesign, WindSite


class _Addition(Strict):
    like: Id | None = None
    count: Annotated[int, Field(ge=1, le=100)] = 1
    id: Id | None = None
    failures_per_year: FailureRate | None = None
    repair_hours: RepairHours | None = None


class AddUnit(_Addition):
    """Copies of the unit `like`, with any field overridden; or a unit given in full."""

    kind: Literal["add-unit"]
    bus: int | None = None
    capacity_mw: Megawatts | None = None
    q_min_mvar: Absorbed | None = None
    q_max_mvar: Supplied | None = None


class AddBranch(_Addition):
    """Copies of the branch `like`, with any field overridden; or a branch given in full."""

    kind: Literal["add-branch"]
    from_bus: int | None = None
    to_bus: int | None = None
    r_pu: PerUnit | None = None
    x_pu: Reactance | None = None
    b_pu: PerUnit | None = None
    tap: Tap | None = None
    shift_deg: Degrees | None = None
    continuous_mva: Rating | None = None
    emergency_mva: Rating | None = None
    length_km: Kilometres | None = None


class AddWind(WindFarmDesign):
    """A wind farm."""

    kind: Literal["add-wind"]
    id: Id | None = None


class MoveWind(Strict):
    """Connect a wind farm at another bus. It keeps its wind and its failures."""

    kind: Literal["move-wind"]
    id: Id
    bus: int


class AddWindSite(WindSite):
    kind: Literal["add-wind-site"]


class CorrelateWind(WindCorrelation):
    kind: Literal["correlate-wind"]


class AddStorage(StoreDesign):
    """A battery or the like."""

    kind: Literal["add-storage"]
    id: Id | None = None


class AddProfileUnit(Strict):
    """Such as solar. It follows a `profile` of the system, or its own hourly `shares`."""

    kind: Literal["add-profile-unit"]
    bus: int
    capacity_mw: Megawatts
    profile: Id | None = None
    shares: Annotated[list[Share], Field(max_length=8784)] | None = None
    failures_per_year: FailureRate = 0.0
    repair_hours: RepairHours = 24.0
    id: Id | None = None


class ScaleRating(Strict):
    """Multiply both ratings of a branch."""

    kind: Literal["scale-rating"]
    id: Id
    factor: Factor


class ScaleCapacity(Strict):
    """Multiply the capacity and reactive range of a unit, or of every unit."""

    kind: Literal["scale-capacity"]
    id: Id | None = None
    factor: Factor


class ScaleLoad(LoadFactor):
    kind: Literal["scale-load"]


class AddCompensator(Compensator):
    kind: Literal["add-series-compensation"]


class AddPurchase(Purchase):
    kind: Literal["add-purchase"]


class Remove(Strict):
    """Take a unit, store, wind farm, branch or link out of the system."""

    kind: Literal["remove"]
    id: Id


class SetTap(Strict):
    """Set the ratio of a transformer."""

    kind: Literal["set-tap"]
    id: Id
    tap: Tap


class AddReactive(Strict):
    """Reactive equipment at a bus: a controllable range, a fixed shunt, or both."""

    kind: Literal["add-reactive"]
    bus: int
    q_min_mvar: Absorbed = 0.0
    q_max_mvar: Supplied = 0.0
    shunt_mvar: Megavars = 0.0


class AddDerating(Derating):
    kind: Literal["add-derating"]


class AddMaintenance(Maintenance):
    kind: Literal["add-maintenance"]


class AddCommonMode(CommonMode):
    kind: Literal["add-common-mode"]


Change = Annotated[
    AddUnit
    | AddBranch
    | AddWind
    | MoveWind
    | AddWindSite
    | CorrelateWind
    | AddStorage
    | AddProfileUnit
    | ScaleRating
    | ScaleCapacity
    | ScaleLoad
    | AddPurchase
    | AddCompensator
    | Remove
    | SetTap
    | AddReactive
    | AddDerating
    | AddMaintenance
    | AddCommonMode,
    Field(discriminator="kind"),
]
