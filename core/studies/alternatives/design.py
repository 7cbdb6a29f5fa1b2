"""What a study asks: one scenario, and the ways in which its alternatives differ."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from core.model.scenario import OPTIONS, Scenario
from core.model.schema import Strict, one_of
from core.studies.regulation import DEFAULT_MONEY_PER_PU, PRESETS, Amount

MOST_ALTERNATIVES = 6
POLICIES = OPTIONS["study.policy"].labels
# Student's t for 95% after 100 years, which is the earliest that a run stops.
_ERRORS_IN_MARGIN = 1.985


class Precision(NamedTuple):
    """`margin` is half the 95% interval of the baseline's energy not supplied, as a share of it."""

    name: str
    margin: float
    most_batches: int  # a batch is sized by its work, so slow studies get fewer years

    @property
    def target_cov(self) -> float:
        return int(10_000 * self.margin / _ERRORS_IN_MARGIN) / 10_000


PRECISIONS = {
    "quick": Precision("Quick", 0.10, 50),
    "standard": Precision("Standard", 0.04, 200),
    "fine": Precision("Fine", 0.01, 1000),
}


class Design(Strict):
    """`scenario` holds every change, and `varied` the places of those to try with and without.

    With no `precision`, the scenario's own years and target apply. With a `preset`, a scheme is
    calibrated on the baseline.
    """

    name: Annotated[str, Field(max_length=200)] = ""
    scenario: Scenario
    policies: list[Literal["priority", "pass-1", "pass-2"]] = Field(default=["priority"])
    varied: list[int] = Field(default_factory=list)
    precision: Literal["quick", "standard", "fine"] | None = "standard"
    preset: str | None = None
    money_per_pu: Amount = DEFAULT_MONEY_PER_PU

    @field_validator("policies")
    @classmethod
    def _some_policies(cls, policies: list[str]) -> list[str]:
        if not policies:
            raise ValueError("choose at least one policy")
        return list(dict.fromkeys(policies))

    @field_validator("varied")
    @classmethod
    def _places_of_changes(cls, varied: list[int], info: ValidationInfo) -> list[int]:
        scenario = info.data.get("scenario")
        if scenario and not set(varied) <= set(range(len(scenario.changes))):
            raise ValueError("use the places of the scenario's changes, counted from 0")
        return sorted(set(varied))

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, preset: str | None) -> str | None:
        if preset is not None and preset not in PRESETS:
            raise ValueError(f"use {one_of(PRESETS)}")
        return preset

    def to_dict(self) -> dict[str, Any]:
        kept = self.model_dump(exclude_none=True)
        return kept | {"scenario": self.scenario.to_dict(), "precision": self.precision}


def with_options(scenario: Scenario, **options: object) -> Scenario:
    """With other values in its `[study]` table."""
    return scenario.model_copy(update={"study": scenario.study.model_copy(update=options)})


def for_years(scenario: Scenario, years: int) -> Scenario:
    return with_options(scenario, years=years, target_cov=None)
