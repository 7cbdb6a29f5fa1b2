"""A planning study: a scenario, how its load grows, and what could be built."""

from typing import Annotated, Any, Literal

from pydantic import Field

from core.model.changes import Change
from core.model.quantities import Id, Share
from core.model.scenario import MOST_YEARS, Scenario
from core.model.schema import Strict
from core.studies.regulation import Scheme

Question = Literal["cost-worth", "wind-bus", "capability", "expansion"]

Name = Annotated[str, Field(min_length=1, max_length=200)]
Money = Annotated[float, Field(ge=0, le=1e13)]
Year = Annotated[int, Field(ge=1, le=50)]
Level = Annotated[float, Field(gt=0, le=1e9)]
Chance = Annotated[float, Field(gt=0, lt=1)]


class Project(Strict):
    """With a `year` it is already decided, and is in every plan from then on at no cost to it."""

    name: Id
    cost: Money = 0.0
    life_years: Annotated[int, Field(ge=1, le=200)] = 40
    year: Year | None = None
    most: Annotated[int, Field(ge=1, le=10)] = 1
    changes: Annotated[list[Change], Field(max_length=50)]


class Alternative(Strict):
    """Each project is built for the start of its year, by default the first."""

    name: Id
    projects: Annotated[list[Id], Field(max_length=50)]
    years: Annotated[list[Year], Field(max_length=50)] | None = None


class Economics(Strict):
    """The defaults are Wangdee's (9.5.1 and 9.5.2), but for the transformer's."""

    discount_rate: Annotated[float, Field(gt=0, le=0.5)] = 0.08
    maintenance_share: Annotated[float, Field(ge=0, le=10)] = 0.05
    inflation: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    fixed_charge_rate: Annotated[float, Field(gt=0, le=1)] | None = None
    line_cost_per_km: Money = 400_000.0
    high_voltage_cost_per_km: Money = 480_000.0
    transformer_cost: Money = 5_000_000.0


class BusRisk(Strict):
    bus: int
    risk: Chance


class Criteria(Strict):
    """What must hold in every year."""

    p_healthy: Chance | None = None
    dpui: Level | None = None
    n_1: bool = False
    joint_dpui: Level | None = None
    bus_risk: Chance | None = None
    bus_risks: Annotated[list[BusRisk], Field(max_length=1000)] = Field(default_factory=list)


class UnitCost(Strict):
    """The incremental cost is a straight line from no output to full."""

    ids: Annotated[list[Id], Field(max_length=1000)]
    from_per_mwh: Annotated[float, Field(ge=0, le=100_000)]
    to_per_mwh: Annotated[float, Field(ge=0, le=100_000)]


class Plan(Strict):
    """docs/planning.md describes each key."""

    name: Name = "Untitled study"
    question: Question = "cost-worth"
    years: Year = 1
    growth: Annotated[float, Field(ge=-0.2, le=0.5)] = 0.0
    suggest: Annotated[int, Field(ge=0, le=30)] = 0
    well_being_years: Annotated[int, Field(ge=2, le=MOST_YEARS)] | None = None
    wind_credit: Share | None = None
    buses: Annotated[list[int], Field(max_length=60)] | None = None
    economics: Economics = Economics()
    criteria: Criteria = Criteria()
    scenario: Scenario
    scheme: Scheme | None = None
    projects: Annotated[list[Project], Field(max_length=100)] = Field(default_factory=list)
    alternatives: Annotated[list[Alternative], Field(max_length=100)] = Field(default_factory=list)
    unit_costs: Annotated[list[UnitCost], Field(max_length=1000)] = Field(default_factory=list)

    @property
    def candidates(self) -> list[Project]:
        return [project for project in self.projects if project.year is None]

    def to_dict(self) -> dict[str, Any]:
        """As plain data, with the keys of its file."""
        data: dict[str, Any] = self.model_dump(exclude_none=True)
        data["scenario"] = self.scenario.to_dict()
        for project in data["projects"]:
            project["changes"] = [
                {"kind": change["kind"], **change} for change in project["changes"]
            ]
        return data
