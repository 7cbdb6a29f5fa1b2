"""A scenario: a system, its load, the changes made to it, and how to study it."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from core.model.changes import Change
from core.model.quantities import Id, Megawatts, Share
from core.model.schema import Strict
from core.model.system import LoadModel

MOST_YEARS = 1_000_000
DEFAULT_YEARS = 10_000
DEFAULT_YEARS_WITH_TARGET = 100_000
DEFAULT_YEARS_WITH_DYNAMICS = 200
# Weibull's β, and the standard deviation of a lognormal's logarithm.
DEFAULT_REPAIR_SHAPES = {"weibull": 2.0, "lognormal": 1.0}

LIBRARY = "library:"
SYSTEM_HINT = f'"rbts" or "ieee-rts", a path, or "{LIBRARY}N" for a system that was uploaded'

Weight = Annotated[float, Field(ge=0, le=100)]


class Load(Strict):
    """The shape and level of the load. With neither `scale` nor `peak_mw`, the scale is 1."""

    model: LoadModel | None = None
    scale: Annotated[float, Field(gt=0, le=100)] | None = None
    peak_mw: Annotated[float, Field(gt=0, le=10_000_000)] | None = None
    uncertainty: Annotated[float, Field(ge=0, le=0.3)] = 0.0

    @field_validator("peak_mw")
    @classmethod
    def _one_level(cls, peak_mw: float | None, info: ValidationInfo) -> float | None:
        if peak_mw is not None and info.data.get("scale") is not None:
            raise ValueError("use either load.scale or load.peak_mw, not both")
        return peak_mw


class Study(Strict):
    """How the system is simulated, and for how long."""

    method: Literal["sequential", "state-sampling", "enumeration", "importance-sampling"] = (
        "sequential"
    )
    network: Literal["dc", "ac", "none", "ties"] = "dc"
    ratings: Literal["emergency", "continuous"] = "emergency"
    policy: Literal["priority", "pass-1", "pass-2"] = "priority"
    support: Literal["loss-sharing", "no-loss-sharing"] = "loss-sharing"
    tie_model: bool = False
    well_being: Literal["off", "full", "selected"] = "off"
    dynamics: bool = False
    failures: Literal["all", "generation", "transmission"] = "all"
    repair_distribution: Literal["exponential", "weibull", "lognormal"] = "exponential"
    repair_shape: Annotated[float, Field(ge=0.2, le=5)] | None = None
    years: Annotated[int, Field(ge=1, le=MOST_YEARS)] = DEFAULT_YEARS
    target_cov: Annotated[float, Field(gt=0, lt=1)] | None = None
    # The largest whole number that a browser holds exactly.
    seed: Annotated[int, Field(ge=0, le=2**53 - 1)] = 1
    annualised: bool | None = None
    outage_order: Annotated[int, Field(ge=0, le=100)] | None = None
    most_states: Annotated[int, Field(ge=1, le=2_000_000)] | None = None

    @property
    def length(self) -> int:
        """The most years of records. Enumeration gives one, which holds the expected values."""
        return 1 if self.method == "enumeration" else self.years

    @property
    def placed_by_priority(self) -> bool:
        """Whether the size of a shortage alone says who loses load."""
        return self.policy == "priority" and self.support == "loss-sharing"

    @model_validator(mode="before")
    @classmethod
    def _dependent_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        years = DEFAULT_YEARS if data.get("target_cov") is None else DEFAULT_YEARS_WITH_TARGET
        if data.get("dynamics"):
            years = years * DEFAULT_YEARS_WITH_DYNAMICS // DEFAULT_YEARS
        shape = data.get("repair_shape")
        if shape is None:
            shape = DEFAULT_REPAIR_SHAPES.get(str(data.get("repair_distribution")))
        return {"years": years, **data, "repair_shape": shape}

    @field_validator("repair_shape")
    @classmethod
    def _has_a_shape(cls, shape: float | None, info: ValidationInfo) -> float | None:
        if shape is not None and info.data.get("repair_distribution") == "exponential":
            raise ValueError('use it only with repair_distribution "weibull" or "lognormal"')
        return shape


class Cost(Strict):
    """Weights on the cost of an hour of interruption. Those that are given multiply."""

    hour_weights: Annotated[list[Weight], Field(min_length=24, max_length=24)] | None = None
    day_weights: Annotated[list[Weight], Field(min_length=7, max_length=7)] | None = None
    week_weights: Annotated[list[Weight], Field(min_length=52, max_length=52)] | None = None


class Weather(Strict):
    """Normal and stormy spells alternate. Branches keep their average failure rates."""

    storm_share: Share
    storm_hours: Annotated[float, Field(ge=0.1, le=1000)] = 1.5
    normal_hours: Annotated[float, Field(ge=10, le=100_000)] = 200.0


class WindStates(Strict):
    """How a method with no order of hours models wind farms."""

    states: Annotated[int, Field(ge=2, le=101)] = 5
    periods: Literal["annual", "seasonal", "monthly"] = "annual"
    sampling: Literal["gao", "normal"] = "gao"


class Credit(Strict):
    """Asks how much more load can be carried because of some equipment, or of an area's ties."""

    of: Annotated[list[Id], Field(max_length=1000)] | None = None
    interconnection: bool = False
    index: Literal["LOLE", "LOLF", "EENS"] = "LOLE"
    area: int | None = None
    risk: Annotated[float, Field(gt=0, le=1e12)] | None = None


GRID_SUPPORT_KEYS = ("wind_droop", "wind_inertia", "wind_voltage_control")
Stages = Field(min_length=1, max_length=10)


class Dynamics(Strict):
    """How the seconds after each failure are simulated, and how what relays shed is charged.

    With no `reserve_mw` it is the largest working unit. With no `ufls_hz` they are Wang's stages.
    """

    accounting: Literal["events", "states"] = "events"
    restoration_hours: Annotated[float, Field(ge=0.1, le=48)] = 1.0
    threshold_mw: Megawatts = 0.0
    reserve_mw: Annotated[float, Field(ge=0, le=10_000_000)] | None = None
    most_converter_share: Annotated[float, Field(ge=0, le=1)] = 0.75
    wind_droop: bool = False
    wind_inertia: bool = False
    wind_voltage_control: bool = False
    frequency_hz: Literal[50, 60] = 60
    ufls_hz: Annotated[list[Annotated[float, Field(ge=45, le=60)]], Stages] | None = None
    ufls_shares: Annotated[list[Share], Stages] = Field(default_factory=lambda: [0.1, 0.2, 0.2])
    clearing_cycles: Annotated[int, Field(ge=1, le=60)] = 5
    seconds: Annotated[int, Field(ge=2, le=120)] = 20
    pruning: bool = True
    prune_energy_pu: Annotated[float, Field(ge=0, le=1000)] = 0.5e-5
    prune_impedance_pu: Annotated[float, Field(ge=0, le=1000)] = 0.005
    prune_seconds: Annotated[float, Field(ge=0, le=1000)] = 6.0
    audit_share: Annotated[float, Field(ge=0.01, le=1)] = 0.1

    @property
    def stages_hz(self) -> list[float]:
        return self.ufls_hz or [round(hz * self.frequency_hz / 60, 2) for hz in (59.5, 59.2, 58.8)]


class Scenario(Strict):
    """Everything that decides a result. docs/scenarios.md describes each key."""

    name: Annotated[str, Field(min_length=1, max_length=200)] = "Untitled scenario"
    description: Annotated[str, Field(max_length=5000)] = ""
    tags: Annotated[list[Id], Field(max_length=20)] = Field(default_factory=list)
    system: Annotated[str, Field(min_length=1, max_length=4096, description=SYSTEM_HINT)]
    outages: Annotated[str, Field(min_length=1, max_length=4096)] | None = None
    typical_outages: bool | None = None
    load: Load = Load()
    study: Study = Study()
    cost: Cost = Cost()
    weather: Weather | None = None
    wind: WindStates | None = None
    credit: Credit | None = None
    dynamics: Dynamics | None = None
    changes: Annotated[list[Change], Field(max_length=500)] = Field(default_factory=list)

    @property
    def library_id(self) -> int | None:
        found = re.fullmatch(rf"{LIBRARY}([0-9]{{1,9}})", self.system)
        return int(found[1]) if found else None

    def to_dict(self) -> dict[str, Any]:
        """The scenario as plain data, with the keys of its file."""
        data = self.model_dump(exclude_none=True)
        for key in ("description", "tags", "cost"):
            if not data[key]:
                del data[key]
        data["changes"] = [{"kind": change["kind"], **change} for change in data["changes"]]
        return data
