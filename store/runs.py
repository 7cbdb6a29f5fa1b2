"""Creating runs, finding them, and moving them from one status to the next."""

from collections.abc import Sequence

from sqlalchemy import select, update
from sqlalchemy.orm import undefer

from core import VERSION
from core.model.case import build_case
from core.model.scenario import Scenario
from core.simulation.simulator import years_per_batch
from store.database import Database, NotFoundError
from store.tables import UNFINISHED, Run, SavedScenario, Status, now


def new_run(scenario_id: int, scenario: Scenario, batch_years: int | None = None) -> Run:
    case = build_case(scenario)
    return Run(
        scenario_id=scenario_id,
        definition=case.scenario.to_dict(),
        system=case.system.model_dump(),
        peak_mw=case.peak_mw,
        version=VERSION,
        batch_years=batch_years or years_per_batch(case.scenario.study),
    )


def create_run(database: Database, saved: SavedScenario, batch_years: int | None = None) -> Run:
    run = new_run(saved.id, saved.scenario, batch_years)
    with database.writing() as session:
        session.add(run)
    return run


def get_run(database: Database, run_id: int, *, with_system: bool = False) -> Run:
    with database.reading() as session:
        run = session.get(Run, run_id, options=[undefer(Run.system)] if with_system else [])
    if run is None:
        raise NotFoundError(f"There is no run {run_id}.")
    return run


def list_runs(database: Database, *, unfinished_only: bool = False) -> Sequence[Run]:
    """Newest first."""
    query = select(Run).order_by(Run.id.desc())
    if unfinished_only:
        query = query.where(Run.status.in_(UNFINISHED))
    with database.reading() as session:
        return session.scalars(query).all()


def mark_running(database: Database, run_id: int) -> None:
    with database.writing() as session:
        queued = update(Run).where(Run.id == run_id, Run.status == Status.QUEUED)
        session.execute(queued.values(status=Status.RUNNING))


def cancel_run(database: Database, run_id: int) -> None:
    _end(database, run_id, Status.CANCELLED, None)


def fail_run(database: Database, run_id: int, reason: str) -> None:
    _end(database, run_id, Status.FAILED, reason)


def _end(database: Database, run_id: int, status: Status, error: str | None) -> None:
    """A run that has already ended stays as it is."""
    with database.writing() as session:
        unfinished = update(Run).where(Run.id == run_id, Run.status.in_(UNFINISHED))
        session.execute(unfinished.values(status=status, error=error, finished_at=now()))
