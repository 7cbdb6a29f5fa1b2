"""Saving and finding what people edit: scenarios and schemes. Archiving and publishing."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from core.model.scenario import Scenario
from core.model.schema import InputError
from core.studies.regulation import Scheme
from core.studies.wind_fit import WindFit
from store.database import Database
from store.engines import lock_for_setup
from store.errors import NotFoundError, StaleEditError
from store.tables import SavedScenario, SavedScheme, SavedSystem, Shareable, now

D = TypeVar("D", SavedScenario, SavedScheme)
S = TypeVar("S", bound=Shareable)


def create(database: Database, kind: type[S], content: Scenario | Scheme | WindFit) -> S:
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


def get(database: Database, kind: type[S], saved_id: int) -> S:
    with database.reading() as session:
        saved = session.get(kind, saved_id)
    if saved is None:
        raise NotFoundError(f"There is no {kind.noun} {saved_id}.")
    return saved


def list_all(database: Database, kind: type[S]) -> Sequence[S]:
    """Most recently saved first, archived ones included."""
    saved_at = getattr(kind, "updated_at", kind.created_at)
    with database.reading() as session:
        return session.scalars(select(kind).order_by(saved_at.desc(), kind.id)).all()


def set_archived(
    database: Database, kind: type[Shareable], ids: Iterable[int], archived: bool
) -> None:
    """Nothing is ever deleted. What is archived is left out of lists, and its links still work."""
    with database.writing() as session:
        for row in _rows(session, kind, ids):
            row.archived = archived


def toggle_archived(database: Database, kind: type[Shareable], row_id: int) -> None:
    set_archived(database, kind, [row_id], not get(database, kind, row_id).archived)


def set_published(
    database: Database, kind: type[Shareable], ids: Iterable[int], published: bool
) -> None:
    """What is published can be read by every organisation, and changed only by its own."""
    with database.writing() as session:
        for row in _rows(session, kind, ids):
            system_id = row.scenario.library_id if isinstance(row, SavedScenario) else None
            system = session.get(SavedSystem, system_id) if system_id else None
            if published and system_id and not (system and system.published):
                raise InputError("Others could not open it: publish its system first.")
            row.published = published


def _rows(session: Session, kind: type[Shareable], ids: Iterable[int]) -> Sequence[Shareable]:
    wanted = set(ids)
    rows = session.scalars(select(kind).where(kind.id.in_(wanted))).all()
    if missing := wanted - {row.id for row in rows}:
        raise NotFoundError(f"There is no {kind.noun} {min(missing)}.")
    return rows


def add_examples(database: Database, examples: Iterable[Scenario]) -> None:
    """Only to a library that has never held a scenario. They are open to every organisation."""
    with database.writing() as session:
        lock_for_setup(session.connection())
        if session.scalar(select(SavedScenario.id).limit(1)) is None:
            moment = now()
            session.add_all(
                SavedScenario(definition=e.to_dict(), published=True, updated_at=moment)
                for e in examples
            )
