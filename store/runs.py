"""Creating runs, finding them, and ending them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session, undefer

from core import VERSION
from core.model.case import build_case
from core.model.scenario import Scenario
from core.simulation.batch_size import years_per_batch
from core.studies.alternatives.design import for_years
from store.database import Database
from store.errors import NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from store.systems import in_library
from store.tables import UNFINISHED, Parent, Run, SavedPlan, SavedScenario, Status


def new_run(database: Database, scenario_id: int | None, scenario: Scenario, limits: Limits) -> Run:
    limits.check_years(scenario)
    case = build_case(scenario, in_library(database))
    limits.check_size(case.system)
    return Run(
        scenario_id=scenario_id,
        definition=case.scenario.to_dict(),
        system=case.system.model_dump(),
        system_name=case.system.name,
        peak_mw=case.peak_mw,
        version=VERSION,
        batch_years=years_per_batch(case),
    )


def create_runs(
    database: Database, scenarios: Sequence[SavedScenario], limits: Limits = DEFAULT_LIMITS
) -> list[Run]:
    """A run of each, or none at all. A scenario that is not in the library yet is added to it."""
    runs = [new_run(database, saved.id, saved.scenario, limits) for saved in scenarios]
    with database.writing() as session:
        session.add_all(saved for saved in scenarios if saved.id is None)
        session.flush()
        for run, saved in zip(runs, scenarios, strict=True):
            run.scenario_id = saved.id
        limits.admit(session, runs)
    return runs


def get_run(database: Database, run_id: int, *, with_system: bool = False) -> Run:
    with database.reading() as session:
        run = session.get(Run, run_id, options=[undefer(Run.system)] if with_system else [])
    if run is None:
        raise NotFoundError(f"There is no run {run_id}.")
    return run


def list_runs(
    database: Database, *, before: int | None = None, most: int | None = None
) -> Sequence[Run]:
    """Newest first, without trials."""
    query = select(Run).filter_by(parent_id=None, plan_id=None).order_by(Run.id.desc()).limit(most)
    with database.reading() as session:
        return session.scalars(query if before is None else query.where(Run.id < before)).all()


def count_going(database: Database) -> int:
    """The unfinished runs that this view may see, without trials."""
    going = select(func.count(Run.id)).filter_by(parent_id=None, plan_id=None)
    with database.reading() as session:
        return session.execute(going.where(Run.status.in_(UNFINISHED))).scalar_one()


def cancel_run(database: Database, run_id: int) -> None:
    cancel(database, Run, run_id)


def cancel(database: Database, kind: type[Parent], row_id: int) -> None:
    """One that has already ended stays as it is."""
    with database.writing() as session:
        found: Any = session.get(kind, row_id, with_for_update=True)
        if found is None:
            raise NotFoundError(f"There is no {kind.noun} {row_id}.")
        if found.unfinished:
            end_with_trials(session, found, Status.CANCELLED)
            if isinstance(found, Run):
                pass_on_years(session, found)


def pass_on_years(session: Session, run: Run) -> None:
    """Call it in the transaction in which a run stops. Those that await it take its years."""
    if run.study_id is None:
        return
    if run.id != session.scalar(select(func.min(Run.id)).filter_by(study_id=run.study_id)):
        return
    waiting = select(Run).filter_by(
        study_id=run.study_id, awaits_baseline=True, status=Status.QUEUED
    )
    for other in session.scalars(waiting.order_by(Run.id).with_for_update()):
        other.awaits_baseline = False
        if run.status == Status.FAILED:
            other.end(Status.FAILED, "It was not run, since the baseline of its study failed.")
        elif run.years_done:
            other.definition = for_years(other.scenario, run.years_done).to_dict()
            session.get_one(SavedScenario, other.scenario_id).follow(other.definition)
        else:
            other.end(Status.CANCELLED)


def end_with_trials(
    session: Session, parent: Parent, status: Status, error: str | None = None
) -> None:
    parent.end(status, error)
    going = select(Run).filter_by(**{parent.link: parent.id}).where(Run.status.in_(UNFINISHED))
    for trial in session.scalars(going.order_by(Run.id).with_for_update()):
        trial.end(Status.CANCELLED)


def fail_other_versions(database: Database) -> None:
    """End the runs and studies that no worker of this version would go on with."""
    kinds: tuple[Any, ...] = (SavedPlan, Run)
    with database.writing() as session:
        for kind in kinds:
            stranded = select(kind).where(kind.status.in_(UNFINISHED), kind.version != VERSION)
            for row in session.scalars(stranded.with_for_update()):
                row.end(
                    Status.FAILED,
                    f"It was started by Gridwell {row.version}, and years from {VERSION} cannot be "
                    "mixed with those. Run it again.",
                )
