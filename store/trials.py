"""The trials of a run. They are ordinary runs, which lists leave out."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import exists, func, select
from sqlalchemy.orm import aliased

from core import VERSION
from core.model.scenario import Scenario
from store.database import Database
from store.limits import Limits
from store.runs import end_with_trials, new_run
from store.tables import UNFINISHED, Run, Status

# A run was admitted, so its trials are.
_NO_LIMITS = Limits(buses=10**9, components=10**9)


def ready_runs(database: Database) -> Sequence[int]:
    """Those that wait for trials, of which none is unfinished."""
    trial = aliased(Run)
    going = exists().where(trial.parent_id == Run.id, trial.status.in_(UNFINISHED))
    waiting = Run.status.in_(UNFINISHED), Run.awaits_trials.is_(True), Run.version == VERSION
    with database.reading() as session:
        return session.scalars(select(Run.id).where(*waiting, ~going).order_by(Run.id)).all()


def list_trials(database: Database, run_id: int) -> Sequence[Run]:
    """In the order in which they were asked for."""
    with database.reading() as session:
        return session.scalars(select(Run).filter_by(parent_id=run_id).order_by(Run.id)).all()


def add_trials(database: Database, parent: Run, known: int, scenarios: Sequence[Scenario]) -> None:
    """Unless another worker has added them, so that there are now more than `known`."""
    trials = [new_run(database, parent.scenario_id, one, _NO_LIMITS) for one in scenarios]
    with database.writing() as session:
        run = session.get_one(Run, parent.id, with_for_update=True)
        count = session.scalar(select(func.count(Run.id)).filter_by(parent_id=run.id))
        for trial in trials if run.unfinished and count == known else ():
            trial.parent_id, trial.organisation_id = run.id, run.organisation_id
            trial.author = run.author
            session.add(trial)
            session.flush()


def conclude(
    database: Database,
    run_id: int,
    status: Status,
    *,
    error: str | None = None,
    follow_up: dict[str, Any] | None = None,
) -> None:
    with database.writing() as session:
        run = session.get_one(Run, run_id, with_for_update=True)
        if run.unfinished:
            run.follow_up = follow_up
            end_with_trials(session, run, status, error)
