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
from store.tables import Run, SavedScenario, SavedScheme, SavedStudy, SavedSystem, Shareable, now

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
            for part in _whole(session, row):
                part.archived = archived


def toggle_archived(database: Database, kind: type[Shareable], row_id: int) -> None:
    set_archived(database, kind, [row_id], not get(database, kind, row_id).archived)


def set_published(
    database: Database, kind: type[Shareable], ids: Iterable[int], published: bool
) -> None:
    """What is published can be read by every organisation, and changed only by its own."""
    with database.writing() as session:
        for row in _rows(session, kind, ids):
            (_check_publishing if published else _check_withdrawing)(session, row)
            for part in _whole(session, row):
                part.published = published


def _check_publishing(session: Session, row: Shareable) -> None:
    needed: tuple[type[Shareable], int | None] = SavedSystem, None
    if isinstance(row, SavedScenario):
        needed = SavedSystem, row.scenario.library_id
    elif isinstance(row, SavedStudy) and not row.calibrates:
        needed = SavedScheme, row.scheme_id
    if needed[1] and not ((found := session.get(*needed)) and found.published):
        raise InputError(f"Others could not open it: publish its {needed[0].noun} first.")


def _check_withdrawing(session: Session, row: Shareable) -> None:
    shown = select(SavedStudy).filter_by(published=True, organisation_id=row.organisation_id)
    if isinstance(row, Run | SavedScheme):
        link = {"id": row.study_id} if isinstance(row, Run) else {"scheme_id": row.id}
        if study := session.scalar(shown.filter_by(**link).limit(1)):
            raise InputError(f'The published study "{study.name}" needs it: withdraw that first.')


def _whole(session: Session, row: Shareable) -> list[Shareable]:
    """A study goes with its runs, and with the scheme that was calibrated for it."""
    if not isinstance(row, SavedStudy):
        return [row]
    # So that no run or scheme joins it meanwhile.
    session.refresh(row, with_for_update={"key_share": True})
    runs = session.scalars(select(Run).filter_by(study_id=row.id).order_by(Run.id))
    scheme = session.get(SavedScheme, row.scheme_id) if row.calibrates and row.scheme_id else None
    return [row, *runs, *([scheme] if scheme else [])]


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
