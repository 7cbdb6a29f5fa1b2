"""Saving and finding what people edit: scenarios and schemes."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from sqlalchemy import select, update

from core.model.scenario import Scenario
from core.studies.regulation import Scheme
from store.database import Database, NotFoundError
from store.tables import Document, Run, SavedScenario, SavedScheme, now

D = TypeVar("D", SavedScenario, SavedScheme)


class StaleEditError(Exception):
    """It was saved by someone else after this edit began."""


def create(database: Database, kind: type[D], content: Scenario | Scheme) -> D:
    with database.writing() as session:
        saved = kind(definition=content.to_dict())
        session.add(saved)
    return saved


def replace(
    database: Database, kind: type[D], saved_id: int, revision: int, content: Scenario | Scheme
) -> D:
    """Provided that it is still at the `revision` that was edited."""
    with database.writing() as session:
        saved = session.get(kind, saved_id, with_for_update=True)
        if saved is None:
            raise NotFoundError(f"There is no {kind.noun} {saved_id}.")
        if saved.definition != content.to_dict():
            if saved.revision != revision:
                raise StaleEditError(
                    f"This {kind.noun} was changed elsewhere after you opened it. Save yours as a "
                    "copy, or reload the page to see the other version."
                )
            saved.definition = content.to_dict()
            saved.revision += 1
            saved.updated_at = now()
    return saved


def get(database: Database, kind: type[D], saved_id: int) -> D:
    with database.reading() as session:
        saved = session.get(kind, saved_id)
    if saved is None:
        raise NotFoundError(f"There is no {kind.noun} {saved_id}.")
    return saved


def list_all(database: Database, kind: type[D]) -> Sequence[D]:
    """Most recently saved first, archived ones included."""
    with database.reading() as session:
        return session.scalars(select(kind).order_by(kind.updated_at.desc(), kind.id)).all()


def set_archived(
    database: Database, kind: type[Document | Run], ids: Iterable[int], archived: bool
) -> None:
    """Nothing is ever deleted. What is archived is left out of lists, and its links still work."""
    with database.writing() as session:
        session.execute(update(kind).where(kind.id.in_(list(ids))).values(archived=archived))


def add_examples(database: Database, examples: Iterable[Scenario]) -> None:
    """Only to a library that has never held a scenario."""
    with database.writing() as session:
        if session.scalar(select(SavedScenario.id).limit(1)) is None:
            moment = now()
            session.add_all(
                SavedScenario(definition=e.to_dict(), updated_at=moment) for e in examples
            )
