"""Creating runs, finding them, and ending them."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from core import VERSION
from core.model.case import build_case
from core.model.scenario import Scenario
from core.simulation.simulator import years_per_batch
from store.database import Database
from store.errors import NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from store.systems import in_library
from store.tables import UNFINISHED, Run, SavedScenario, Status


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
    query = select(Run).filter_by(parent_id=None).order_by(Run.id.desc()).limit(most)
    with database.reading() as session:
        return session.scalars(query if before is None else query.where(Run.id < before)).all()


def cancel_run(database: Database, run_id: int) -> None:
    """A run that has already ended stays as it is."""
    with database.writing() as session:
        run = session.get(Run, run_id, with_for_update=True)
        if run is None:
            raise NotFoundError(f"There is no run {run_id}.")
        if run.unfinished:
            end_with_trials(session, run, Status.CANCELLED)


def end_with_trials(session: Session, run: Run, status: Status, error: str | None = None) -> None:
    run.end(status, error)
    going = select(Run).where(Run.parent_id == run.id, Run.status.in_(UNFINISHED)).order_by(Run.id)
    for trial in session.scalars(going.with_for_update()):
        trial.end(Status.CANCELLED)


def fail_other_versions(database: Database) -> None:
    """End the runs that no worker of this version would go on with."""
    stranded = select(Run).where(Run.status.in_(UNFINISHED), Run.version != VERSION)
    with database.writing() as session:
        for run in session.scalars(stranded.with_for_update()):
            run.end(
                Status.FAILED,
                f"It was started by Gridwell {run.version}, and years from {VERSION} cannot be "
                "mixed with those. Run the scenario again.",
            )
