"""Passwords, sessions and personal tokens: how a request comes to be a person's.

A session or token is a random secret. Only its digest is stored, so a backup cannot sign anyone in.
"""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

from sqlalchemy import Select, delete, select

from core.model.schema import InputError
from store.access import Person
from store.accounts import HASHER, find_account, hash_like, is_meant, plain_name
from store.database import Database
from store.engines import lock_for_setup
from store.errors import NotFoundError
from store.tables import Account, Credential, Organisation, Role, Setting, now

SESSION_LENGTH = timedelta(hours=12)
_MOST_TOKENS = 50
_PEOPLE = select(Account, Organisation.name).join(Organisation).where(~Account.disabled)


def check_password(database: Database, name: str, password: str) -> Person | None:
    """Of the accounts with this name, the oldest that has this password."""
    named = _find(database, _PEOPLE.where(Account.name == plain_name(name)).order_by(Account.id))
    # One hash for each salt. An unknown name takes as long as a wrong password.
    salts = {stored.rpartition("$")[0]: stored for _, stored in named}
    made = [hash_like(stored, password) for stored in salts.values() or [_decoy_hash()]]
    for person, stored in named:
        fits = any(secrets.compare_digest(stored, one) for one in made)
        if fits and is_meant(name, person.organisation):
            return person
    return None


def start_session(database: Database, person: Person) -> str:
    with database.writing() as session:
        session.execute(delete(Credential).where(Credential.expires_at < now()))
    secret = secrets.token_urlsafe(32)
    with database.acting_as(person).writing() as session:
        session.add(
            Credential(
                account_id=person.account_id,
                name=person.name,
                digest=_digest(secret),
                is_token=False,
                expires_at=now() + SESSION_LENGTH,
            )
        )
    return secret


def end_session(database: Database, secret: str) -> None:
    with database.writing() as session:
        session.execute(delete(Credential).filter_by(digest=_digest(secret), is_token=False))


def identify(database: Database, secret: str, *, is_token: bool) -> Person | None:
    query = _PEOPLE.join(Credential, Credential.account_id == Account.id).where(
        Credential.digest == _digest(secret),
        Credential.is_token == is_token,
        Credential.expires_at.is_(None) | (Credential.expires_at > now()),
    )
    found = _find(database, query)
    return found[0][0] if found else None


def create_token(database: Database, account_name: str, label: str) -> str:
    label, secret = label.strip(), f"gridwell_{secrets.token_urlsafe(32)}"
    if not 1 <= len(label) <= 100:
        raise InputError("Say what the token is for, in 1 to 100 characters.")
    with database.writing() as session:
        account = find_account(session, account_name)
        if account.disabled:
            raise InputError(f"The account {account.name} is disabled.")
        if len(session.scalars(_tokens(account.id)).all()) >= _MOST_TOKENS:
            raise InputError(f"An account can have {_MOST_TOKENS} tokens. Revoke one first.")
        session.add(
            Credential(account_id=account.id, name=label, digest=_digest(secret), is_token=True)
        )
    return secret


def list_tokens(database: Database, account_id: int) -> Sequence[Credential]:
    with database.reading() as session:
        return session.scalars(_tokens(account_id)).all()


def revoke_token(database: Database, token_id: int) -> None:
    with database.writing() as session:
        token = session.get(Credential, token_id)
        if token is None or not token.is_token:
            raise NotFoundError(f"There is no token {token_id}.")
        session.delete(token)


def cookie_key(database: Database) -> str:
    """The key that signs cookies. It is made once, and every web process shares it."""
    with database.writing() as session:
        lock_for_setup(session.connection())
        key = session.get(Setting, "cookie_key")
        if key is None:
            session.add(key := Setting(name="cookie_key", value=secrets.token_hex(32)))
    return key.value


def _tokens(account_id: int) -> Select[Credential]:
    tokens = select(Credential).filter_by(account_id=account_id, is_token=True)
    return tokens.order_by(Credential.id)


def _find(database: Database, query: Select[Account, str]) -> list[tuple[Person, str]]:
    """Each person, and the hash of their password."""
    with database.reading() as session:
        return [
            (Person(a.id, a.name, Role(a.role), a.organisation_id, owner), a.password_hash)
            for a, owner in session.execute(query)
        ]


def _digest(secret: str) -> str:
    # A fast hash is enough for 256 random bits.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@cache
def _decoy_hash() -> str:
    return HASHER.hash(secrets.token_bytes())
