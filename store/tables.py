"""The tables. A change here needs a revision in `migrations/versions`."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, ClassVar

from sqlalchemy import JSON, Double, ForeignKey, MetaData, String, Text
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from core.model.case import Case
from core.model.scenario import Scenario
from core.model.system import System
from core.simulation.stopping import Progress
from core.studies.regulation import Scheme


def now() -> datetime:
    """Times are stored in UTC without a zone, which SQLite and PostgreSQL treat alike."""
    return datetime.now(UTC).replace(tzinfo=None)


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Base(DeclarativeBase):
    # Named constraints can be altered by later revisions, on SQLite too.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {dict[str, Any]: JSON, float: Double, str: Text}


class Document(Base):
    """Something that can be edited. `revision` counts the saves, to catch a stale edit."""

    __abstract__ = True
    noun: ClassVar[str]

    id: Mapped[int] = mapped_column(primary_key=True)
    definition: Mapped[dict[str, Any]]
    revision: Mapped[int] = mapped_column(default=1)
    archived: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)
    updated_at: Mapped[datetime] = mapped_column(default=now)


class SavedScenario(Document):
    __tablename__ = "scenarios"
    noun = "scenario"

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.definition)


class SavedScheme(Document):
    __tablename__ = "schemes"
    noun = "scheme"

    @property
    def scheme(self) -> Scheme:
        return Scheme.model_validate(self.definition)


class Sweep(Base):
    """A family of runs: one for each level of one input, in order of their ids."""

    __tablename__ = "sweeps"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    parameter: Mapped[str] = mapped_column(String(40))
    levels: Mapped[list[Any]] = mapped_column(JSON)
    created_at: Mapped[datetime] = mapped_column(default=now)


class Run(Base):
    """A run, with its own copy of its inputs. The sums cover its first `years_done` years."""

    __tablename__ = "runs"

    id: Mapped[int] = mapped_column(primary_key=True)
    scenario_id: Mapped[int] = mapped_column(ForeignKey("scenarios.id"), index=True)
    definition: Mapped[dict[str, Any]]
    system: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    peak_mw: Mapped[float]
    version: Mapped[str] = mapped_column(String(40))
    batch_years: Mapped[int]
    status: Mapped[str] = mapped_column(String(16), default=Status.QUEUED, index=True)
    error: Mapped[str | None]
    years_done: Mapped[int] = mapped_column(default=0)
    sum_mwh: Mapped[float] = mapped_column(default=0.0)
    sum_of_squares: Mapped[float] = mapped_column(default=0.0)
    created_at: Mapped[datetime] = mapped_column(default=now)
    finished_at: Mapped[datetime | None]
    archived: Mapped[bool] = mapped_column(default=False)
    summary: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    sweep_id: Mapped[int | None] = mapped_column(ForeignKey("sweeps.id"), index=True)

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
    def unfinished(self) -> bool:
        return self.status in UNFINISHED

    @property
    def has_results(self) -> bool:
        return self.status in (Status.DONE, Status.CANCELLED) and self.years_done > 0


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
