"""A scenario: a system, its load, the changes made to it, and how to study it."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from core.model.changes import Change
from core.model.schema import Strict
from core.model.system import LoadModel

DEFAULT_YEARS = 10_000
DEFAULT_YEARS_WITH_TARGET = 100_000


class Load(Strict):
    """The shape and level of the load. With neither `scale` nor `peak_mw`, the scale is 1."""

    model: LoadModel | None = None
    scale: Annotated[float, Field(gt=0, le=100)] | None = None
    peak_mw: Annotated[float, Field(gt=0, le=10_000_000)] | None = None

    @field_validator("peak_mw")
    @classmethod
    def _one_level(cls, peak_mw: float | None, info: ValidationInfo) -> float | None:
        if peak_mw is not None and info.data.get("scale") is not None:
            raise ValueError("use either load.scale or load.peak_mw, not both")
        return peak_mw


class Study(Strict):
    """How the system is simulated, and for how long."""

    network: Literal["dc", "none"] = "dc"
    ratings: Literal["emergency", "continuous"] = "emergency"
    policy: Literal["priority", "pass-1", "pass-2"] = "priority"
    well_being: Literal["off"] = "off"
    years: Annotated[int, Field(ge=1, le=1_000_000)] = DEFAULT_YEARS
    target_cov: Annotated[float, Field(gt=0, lt=1)] | None = None
    # The largest whole number that a browser holds exactly.
    seed: Annotated[int, Field(ge=0, le=2**53 - 1)] = 1

    @model_validator(mode="before")
    @classmethod
    def _room_to_converge(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("target_cov") is not None:
            return {"years": DEFAULT_YEARS_WITH_TARGET, **data}
        return data


class Scenario(Strict):
    """Everything that decides a result. docs/scenarios.md describes each key."""

    name: Annotated[str, Field(min_length=1, max_length=200)] = "Untitled scenario"
    system: Literal["rbts", "ieee-rts"]
    load: Load = Load()
    study: Study = Study()
    changes: Annotated[list[Change], Field(max_length=500)] = Field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The scenario as plain data, with the keys of its file."""
        data = self.model_dump(exclude_none=True)
        data["changes"] = [{"kind": change["kind"], **change} for change in data["changes"]]
        return data
