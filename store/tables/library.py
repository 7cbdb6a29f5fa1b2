"""What people keep in the library: systems, fits, scenarios, schemes, sweeps, runs and studies."""

from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any, ClassVar

from sqlalchemy import JSON, ForeignKey, String
from sqlalchemy.orm import Mapped, mapped_column

from core.model.case import Case
from core.model.scenario import Scenario
from core.model.system import System
from core.simulation.stopping import Progress
from core.studies.alternatives.design import Design
from core.studies.planning.plan import Plan
from core.studies.regulation import Scheme
from core.studies.wind_fit import WindFit
from store.tables.base import Base, now


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Owned(Base):
    """Something that belongs to an organisation, unless it is an example or predates accounts."""

    __abstract__ = True
    noun: ClassVar[str]

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey("organisations.id"), index=True)
    author: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)

    if TYPE_CHECKING:

        @property
        def name(self) -> str: ...


class Shareable(Owned):
    """Private to its organisation until it is published."""

    __abstract__ = True

    definition: Mapped[dict[str, Any]]
    published: Mapped[bool] = mapped_column(default=False)
    archived: Mapped[bool] = mapped_column(default=False)

    @property
    def name(self) -> str:
        return str(self.definition["name"])


class Document(Shareable):
    """Something that can be edited. `revision` counts the saves, to catch a stale edit."""

    __abstract__ = True

    revision: Mapped[int] = mapped_column(default=1)
    updated_at: Mapped[datetime] = mapped_column(default=now)


class SavedScenario(Document):
    __tablename__ = "scenarios"
    noun = "scenario"

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.definition)

    def follow(self, definition: dict[str, Any]) -> None:
        """One that a study made keeps in step with its run, until somebody edits it."""
        if self.revision == 1:
            self.definition = definition


class SavedScheme(Document):
    __tablename__ = "schemes"
    noun = "scheme"

    @property
    def scheme(self) -> Scheme:
        return Scheme.model_validate(self.definition)


class SavedSystem(Shareable):
    """`definition` is the report that was shown when it was uploaded."""

    __tablename__ = "systems"
    noun = "system"

    system: Mapped[dict[str, Any]] = mapped_column(deferred=True)


class SavedWindFit(Shareable):
    """`definition` holds the fitted sites, and what shows how well they fit."""

    __tablename__ = "wind_fits"
    noun = "wind fit"

    @property
    def fit(self) -> WindFit:
        return WindFit.model_validate(self.definition)


class Sweep(Owned):
    """A family of runs: one for each level of one input, in order of their ids."""

    __tablename__ = "sweeps"
    noun = "sweep"

    name: Mapped[str]
    parameter: Mapped[str] = mapped_column(String(40))
    levels: Mapped[list[Any]] = mapped_column(JSON)


class SavedStudy(Shareable):
    """Alternatives that are run on the same years. `names` has one for each run, by their ids.

    Its scheme is a saved one, or else is calibrated on its first run. `scheme_fault` says why that
    could not be done.
    """

    __tablename__ = "studies"
    # Stored audit entries and claims already call a planning study "study".
    noun = "comparative study"

    names: Mapped[list[str]] = mapped_column(JSON)
    scheme_id: Mapped[int | None] = mapped_column(ForeignKey("schemes.id"), index=True)
    scheme_fault: Mapped[str | None]

    @property
    def design(self) -> Design:
        return Design.model_validate(self.definition)

    @property
    def calibrates(self) -> bool:
        return "preset" in self.definition


class Undertaking(Shareable):
    """Something that workers do. It may ask for trials, and then keeps what they found."""

    __abstract__ = True
    link: ClassVar[str]  # the column by which its trials name it

    scenario_id: Mapped[int] = mapped_column(ForeignKey("scenarios.id"), index=True)
    version: Mapped[str] = mapped_column(String(40))
    status: Mapped[str] = mapped_column(String(16), default=Status.QUEUED, index=True)
    error: Mapped[str | None]
    finished_at: Mapped[datetime | None]
    follow_up: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)

    @property
    def unfinished(self) -> bool:
        return self.status in UNFINISHED

    def end(self, status: Status, error: str | None = None) -> None:
        self.status, self.error, self.finished_at = status, error, now()


class SavedPlan(Undertaking):
    """A planning study. Its `follow_up` is its report."""

    __tablename__ = "plans"
    noun = "study"
    link = "plan_id"

    @property
    def plan(self) -> Plan:
        return Plan.model_validate(self.definition)


class Run(Undertaking):
    """A run, with its own copy of its inputs. The sums cover its first `years_done` years."""

    __tablename__ = "runs"
    noun = "run"
    link = "parent_id"

    system: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    system_name: Mapped[str | None]  # None in runs of schema 0003 and before
    peak_mw: Mapped[float]
    batch_years: Mapped[int]
    years_done: Mapped[int] = mapped_column(default=0)
    sum_mwh: Mapped[float] = mapped_column(default=0.0)
    sum_of_squares: Mapped[float] = mapped_column(default=0.0)
    served_at: Mapped[datetime | None]
    summary: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    sweep_id: Mapped[int | None] = mapped_column(ForeignKey("sweeps.id"), index=True)
    plan_id: Mapped[int | None] = mapped_column(ForeignKey("plans.id"), index=True)
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("runs.id"), index=True)
    awaits_trials: Mapped[bool | None]
    study_id: Mapped[int | None] = mapped_column(ForeignKey("studies.id"), index=True)
    # It has not begun, and will take the number of years at which its study's first run stops.
    awaits_baseline: Mapped[bool | None]

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.definition)

    @property
    def case(self) -> Case:
        return Case(self.scenario, System.model_validate(self.system))

    @property
    def progress(self) -> Progress:
        return Progress(self.years_done, self.sum_mwh, self.sum_of_squares)

    @property
    def is_trial(self) -> bool:
        return bool(self.parent_id or self.plan_id)

    @property
    def has_results(self) -> bool:
        return self.status in (Status.DONE, Status.CANCELLED) and self.years_done > 0


Parent = Run | SavedPlan


class Batch(Base):
    """The records of some years of a run, as a compressed `.npz` of plain arrays.

    Once every earlier batch is in, it also holds the run's progress as of its last year.
    """

    __tablename__ = "batches"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), primary_key=True)
    first_year: Mapped[int] = mapped_column(primary_key=True)
    years_done: Mapped[int | None]
    sum_mwh: Mapped[float | None]
    sum_of_squares: Mapped[float | None]
    records: Mapped[bytes]
