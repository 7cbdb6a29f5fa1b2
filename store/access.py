"""Who may see and change what. These are the only such rules in Gridwell.

They are applied to every query and every write of a person's session, so the rest of the store,
the pages and the API need no checks of their own. A table with no rule here is closed to everyone.
"""

import copy
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, exists, false, inspect, or_, select, true
from sqlalchemy.orm import ORMExecuteState, Session, with_loader_criteria
from sqlalchemy.orm.attributes import set_committed_value

from store.errors import ForbiddenError
from store.tables import (
    Account,
    AuditEntry,
    Base,
    Batch,
    Credential,
    Organisation,
    Owned,
    Role,
    Run,
    SavedPlan,
    SavedScheme,
    Shareable,
    Sweep,
    Worker,
)

# Worked out from a run's batches by whoever looks first.
_DERIVED = {"summary"}
# How a scheme's `calibrated_on` names a run.
_NAMED_RUN = re.compile(r"(?s)run \d+, .*, ([\d,]+ years)")


@dataclass(frozen=True)
class Person:
    """Someone who has signed in, or shown a token."""

    account_id: int
    name: str
    role: Role
    organisation_id: int
    organisation: str


def may_create(person: Person | None) -> bool:
    return person is None or person.role != Role.VIEWER


def may_change(person: Person | None, row: Owned) -> bool:
    return person is None or (may_create(person) and row.organisation_id == person.organisation_id)


def may_administer(person: Person | None) -> bool:
    return person is None or person.role == Role.ADMINISTRATOR


def limit_reading(statement: ORMExecuteState) -> None:
    """Narrow a query to the rows that the session's person may see."""
    if (person := statement.session.info["person"]) is None:
        return
    if not (statement.is_select and statement.is_orm_statement) or statement.is_from_statement:
        raise TypeError("A person's session takes only ORM queries: change rows through objects.")
    statement.statement = statement.statement.options(*_criteria(person))


def hide_private_parts(session: Session, row: Base) -> None:
    """To another organisation, a scheme does not name the run that it was calibrated on.

    This is done as the row is loaded, so no page, file or copy can have the name.
    """
    person = session.info["person"]
    if not (person and isinstance(row, SavedScheme | SavedPlan)):
        return
    if row.organisation_id != person.organisation_id:
        shown = copy.deepcopy(row.definition)
        scheme = shown if isinstance(row, SavedScheme) else shown.get("scheme") or {}
        if named := _NAMED_RUN.fullmatch(scheme.get("calibrated_on", "")):
            scheme["calibrated_on"] = f"a run of {named[1]}"
            set_committed_value(row, "definition", shown)


def check_writing(session: Session, *_: Any) -> None:
    """Refuse what the session's person may not do, and mark what they create as theirs."""
    if (person := session.info["person"]) is None:
        return
    for row in session.new:
        if isinstance(row, Owned):
            row.organisation_id, row.author = person.organisation_id, person.name
        _check(person, row, changed=None)
    for row in session.dirty:
        if changed := changed_fields(row) - _DERIVED:
            _check(person, row, changed)
    if not all(isinstance(row, Credential) for row in session.deleted):
        raise ForbiddenError("Nothing in the library is ever deleted. Archive it instead.")


def changed_fields(row: Base) -> set[str]:
    return {field.key for field in inspect(row).attrs if field.history.has_changes()}


def _check(person: Person, row: Base, changed: set[str] | None) -> None:
    """`changed` is None for a new row."""
    if changed and "organisation_id" in changed:
        raise ForbiddenError("Nothing can be moved to another organisation.")
    if isinstance(row, Owned):
        if not may_create(person):
            raise ForbiddenError(
                "A viewer cannot save, run or change anything. An administrator of "
                f"{person.organisation} can make you an analyst."
            )
        if not may_change(person, row):
            raise ForbiddenError(
                f"Only the organisation that owns {row.noun} {row.id} can change it."
            )
    elif isinstance(row, Account):
        if row.id == person.account_id and changed == {"password_hash"}:
            return
        if not may_administer(person) or row.organisation_id != person.organisation_id:
            raise ForbiddenError("Only an administrator of its organisation can do this.")
        if row.id == person.account_id:
            # So an organisation is never left without an administrator by accident.
            raise ForbiddenError("You cannot change your own role or disable yourself.")
    elif not (isinstance(row, Credential) and row.account_id == person.account_id):
        raise ForbiddenError("Only Gridwell itself can do this.")


@lru_cache(maxsize=256)
def _criteria(person: Person) -> list[Any]:
    tables = (mapper.class_ for mapper in Base.registry.mappers)
    return [
        with_loader_criteria(
            table, _visible(person, table), include_aliases=True, propagate_to_loaders=False
        )
        for table in sorted(tables, key=lambda table: table.__name__)
    ]


def _visible(person: Person, table: Any) -> ColumnElement[bool]:
    # Plain aliases, so that these subqueries are not narrowed in their turn.
    runs, accounts = Run.__table__.alias().c, Account.__table__.alias().c
    own, administers = person.organisation_id, may_administer(person)
    if issubclass(table, Shareable):
        return or_(table.organisation_id == own, table.published)
    if table is Sweep:
        any_private = exists().where(runs.sweep_id == Sweep.id, ~runs.published)
        return (Sweep.organisation_id == own) | ~any_private
    if table is Batch:
        shown = (runs.organisation_id == own) | runs.published
        return exists().where(runs.id == Batch.run_id, shown)
    if table is Account:
        return Account.organisation_id == own if administers else Account.id == person.account_id
    if table is Credential and administers:
        return Credential.account_id.in_(select(accounts.id).where(accounts.organisation_id == own))
    if table is Credential:
        return Credential.account_id == person.account_id
    if table is AuditEntry and administers:
        return AuditEntry.organisation_id == own
    return true() if table in (Organisation, Worker) else false()
