"""The audit trail. It is written from the changes themselves, in their own transaction."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import insert
from sqlalchemy.orm import Session

from store.access import changed_fields
from store.tables import Account, AuditEntry, Credential, Owned, Run, SavedPlan, SavedStudy, Status

# Whoever acts without signing in: on the command line, or before there are accounts.
OPERATOR = "(operator)"


def record_changes(session: Session, *_: Any) -> None:
    person = session.info["person"]
    entries = [
        {
            "actor": person.name if person else OPERATOR,
            "organisation_id": person.organisation_id if person else _organisation(session, row),
            "action": action,
            "noun": row.noun,
            "subject_id": row.id,
            "subject": row.name,
        }
        for row in (*session.new, *session.dirty, *session.deleted)
        # Nobody starts or cancels a trial by hand.
        if isinstance(row, Owned | Account | Credential) and not getattr(row, "is_trial", False)
        for action in _actions(session, row)
    ]
    if entries:
        session.connection().execute(insert(AuditEntry), entries)


def _organisation(session: Session, row: Owned | Account | Credential) -> int | None:
    owner = session.get_one(Account, row.account_id) if isinstance(row, Credential) else row
    return owner.organisation_id


def _actions(session: Session, row: Owned | Account | Credential) -> Iterator[str]:
    if isinstance(row, Credential):
        if row.is_token:
            yield "created" if row in session.new else "revoked"
        elif row in session.new:
            yield "signed in"
    elif row in session.new:
        role = f" {row.role}" if isinstance(row, Account) else ""
        yield "started" if isinstance(row, Run | SavedPlan) else f"created{role}"
    else:
        for field in sorted(changed_fields(row)):
            # Nobody edits what takes its number of years from a study's baseline.
            by_hand = (
                field != "definition"
                or isinstance(row, SavedStudy)
                or "revision" in changed_fields(row)
            )
            if by_hand and (action := _change(field, getattr(row, field))):
                yield action


def _change(field: str, value: Any) -> str | None:
    return {
        "definition": "edited",
        "names": "added an alternative to",
        "published": "published" if value else "withdrew",
        "archived": "archived" if value else "restored",
        "status": "cancelled" if value == Status.CANCELLED else None,
        "role": f"gave the role {value} to",
        "disabled": "disabled" if value else "enabled",
        "password_hash": "set the password of",
    }.get(field)
