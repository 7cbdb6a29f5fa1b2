"""Organisations, the accounts of their people, and what they have done.

A name is unique only within its organisation, so adding one says nothing of the others' people.
"""

import base64
import re
import unicodedata
from collections.abc import Sequence

from argon2 import PasswordHasher, extract_parameters
from sqlalchemy import select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from core.model.schema import InputError, one_of
from store.database import Database
from store.engines import lock_for_setup
from store.errors import NotFoundError
from store.tables import (
    Account,
    AuditEntry,
    Base,
    Credential,
    Organisation,
    Owned,
    Role,
    SavedScenario,
)

SHORTEST_PASSWORD, _LONGEST_PASSWORD = 12, 1000
HASHER = PasswordHasher()


def plain_name(name: str) -> str:
    """Names are the same in any letter case. `Organisation/` may come before one."""
    return name.rpartition("/")[2].strip().lower()


def is_meant(name: str, organisation: str) -> bool:
    """Whether `name` may be of this organisation, by what it has before a slash."""
    written = " ".join(name.rpartition("/")[0].split())
    return written.casefold() in ("", organisation.casefold())


def hash_like(stored: str, password: str) -> str:
    """With the salt and the costs of a stored hash."""
    salt = base64.b64decode(stored.split("$")[-2] + "==")
    hasher = PasswordHasher.from_parameters(extract_parameters(stored))
    return hasher.hash(_plain_password(password), salt=salt)


def any_accounts(database: Database) -> bool:
    """Accounts are disabled and never deleted, so once true this stays true."""
    with database.reading() as session:
        return _any_accounts(session)


def add_account(
    database: Database, name: str, organisation: str, role: str, password: str
) -> Account:
    """An organisation starts with its first administrator. The first of all takes the library."""
    name = name.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9.@+_-]{0,99}", name):
        raise InputError(
            "A name, such as an email address, must have 1 to 100 English letters, digits or the "
            "marks . @ + _ - and start with a letter or digit."
        )
    account = Account(
        name=name, role=_role(role), password_hash=_hash(database, name, password, new=True)
    )
    try:
        with database.writing() as session:
            lock_for_setup(session.connection())
            account.organisation_id = _organisation(session, organisation, role).id
            if not _any_accounts(session):
                _take_the_library(session, account.organisation_id)
            session.add(account)
    except IntegrityError:
        raise InputError(f"The name {name} is taken in this organisation.") from None
    return account


def change_account(
    database: Database,
    name: str,
    *,
    role: str | None = None,
    disabled: bool | None = None,
    password: str | None = None,
) -> None:
    """A new password ends the account's sessions. Disabling it also revokes its tokens."""
    hashed = None if password is None else _hash(database, name, password, new=False)
    with database.writing() as session:
        account = find_account(session, name)
        credentials = session.scalars(select(Credential).filter_by(account_id=account.id)).all()
        account.role = account.role if role is None else _role(role)
        account.disabled = account.disabled if disabled is None else disabled
        account.password_hash = hashed or account.password_hash
        for credential in credentials:
            if disabled or (hashed and not credential.is_token):
                session.delete(credential)


def find_account(session: Session, name: str) -> Account:
    query = select(Account, Organisation.name).join(Organisation).order_by(Account.id)
    rows = session.execute(query.where(Account.name == plain_name(name)))
    found = {f"{owner}/{row.name}": row for row, owner in rows if is_meant(name, owner)}
    if not found:
        raise NotFoundError(f"There is no account {name}.")
    if len(found) > 1:
        raise InputError(f"Several organisations have the name {name}: use {one_of(found)}.")
    return found.popitem()[1]


def list_accounts(database: Database) -> Sequence[Account]:
    with database.reading() as session:
        return session.scalars(
            select(Account).order_by(Account.organisation_id, Account.name)
        ).all()


def organisation_names(database: Database) -> dict[int, str]:
    with database.reading() as session:
        return {row.id: row.name for row in session.scalars(select(Organisation))}


def audit_trail(database: Database, most: int | None = None) -> Sequence[AuditEntry]:
    """Newest first."""
    with database.reading() as session:
        return session.scalars(select(AuditEntry).order_by(AuditEntry.id.desc()).limit(most)).all()


def _any_accounts(session: Session) -> bool:
    return session.scalar(select(Account.id).limit(1)) is not None


def _role(role: str) -> Role:
    if role not in tuple(Role):
        raise InputError(f"The role must be {one_of(Role)}.")
    return Role(role)


def _plain_password(password: str) -> bytes:
    """Keyboards spell one accented letter in different ways."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _hash(database: Database, name: str, password: str, *, new: bool) -> str:
    """Namesakes share a salt: a sign-in takes one hash, so its time does not count them."""
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(
            f"A password must have {SHORTEST_PASSWORD} to {_LONGEST_PASSWORD:,} characters."
        )
    named = select(Account.password_hash).filter_by(name=plain_name(name))
    with database.acting_as(None).reading() as session:
        known = session.scalars(named).all()
    if len(known) > (0 if new else 1):
        return hash_like(known[0], password)
    return HASHER.hash(_plain_password(password))


def _organisation(session: Session, name: str, role: str) -> Organisation:
    name, known = " ".join(name.split()), session.scalars(select(Organisation)).all()
    if found := next((row for row in known if row.name.casefold() == name.casefold()), None):
        return found
    if not (name.isprintable() and 1 <= len(name) <= 100):
        raise InputError("An organisation's name must have 1 to 100 printable characters.")
    if role != Role.ADMINISTRATOR:
        others = f" The organisations are: {', '.join(row.name for row in known)}." if known else ""
        raise InputError(
            f"There is no organisation {name} yet, and its first account must be an "
            f"administrator.{others}"
        )
    organisation = Organisation(name=name)
    session.add(organisation)
    session.flush()
    return organisation


def _take_the_library(session: Session, organisation_id: int) -> None:
    """What was made before sign-in becomes private. Untouched examples stay open to all."""
    touched = (SavedScenario.revision > 1) | SavedScenario.archived
    session.execute(update(SavedScenario).where(touched).values(published=False))
    for table in (mapper.class_ for mapper in Base.registry.mappers):
        if issubclass(table, Owned) or table is AuditEntry:
            taken = update(table).values(organisation_id=organisation_id)
            session.execute(taken.filter_by(published=False) if table is SavedScenario else taken)
