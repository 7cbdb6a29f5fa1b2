"""The trials of a run or of a planning study. They are ordinary runs, which lists leave out."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import delete, func, select

from core.model.scenario import Scenario
from store.database import Database
from store.limits import Limits
from store.runs import end_with_trials, new_run
from store.tables import Parent, RoundClaim, Run, Status

# Their parent was admitted, so they are.
_NO_LIMITS = Limits(buses=10**9, components=10**9)


def list_trials(database: Database, parent: Parent) -> Sequence[Run]:
    """In the order in which they were asked for."""
    with database.reading() as session:
        return session.scalars(
            select(Run).filter_by(**{parent.link: parent.id}).order_by(Run.id)
        ).all()


def add_trials(
    database: Database, parent: Parent, known: int, scenarios: Sequence[Scenario]
) -> None:
    """Unless another worker has added them, so that there are now more than `known`."""
    trials = [new_run(database, parent.scenario_id, one, _NO_LIMITS) for one in scenarios]
    link = {parent.link: parent.id}
    with database.writing() as session:
        locked: Any = session.get_one(type(parent), parent.id, with_for_update=True)
        if (
            locked.unfinished
            and session.scalar(select(func.count(Run.id)).filter_by(**link)) == known
        ):
            locked.status = Status.RUNNING
            session.execute(delete(RoundClaim).filter_by(noun=parent.noun, parent_id=parent.id))
            for trial in trials:
                setattr(trial, parent.link, parent.id)
                trial.organisation_id, trial.author = locked.organisation_id, locked.author
                session.add(trial)
                # One by one, so that their ids keep their order.
                session.flush()


def conclude(
    database: Database,
    parent: Parent,
    status: Status,
    *,
    error: str | None = None,
    found: dict[str, Any] | None = None,
) -> None:
    with database.writing() as session:
        locked: Any = session.get_one(type(parent), parent.id, with_for_update=True)
        if locked.unfinished:
            locked.follow_up = found
            end_with_trials(session, locked, status, error)
