"""The tables. A change needs a revision in `migrations/versions`, and a rule in `store.access`."""

from store.tables.base import Base, now
from store.tables.library import (
    UNFINISHED,
    Batch,
    Document,
    Owned,
    Parent,
    Run,
    SavedPlan,
    SavedScenario,
    SavedScheme,
    SavedStudy,
    SavedSystem,
    SavedWindFit,
    Shareable,
    Status,
    Sweep,
)
from store.tables.people import Account, AuditEntry, Credential, Organisation, Role, Setting
from store.tables.series import YearlySeries
from store.tables.work import Claim, RoundClaim, Tried, Worker

__all__ = [
    "UNFINISHED",
    "Account",
    "AuditEntry",
    "Base",
    "Batch",
    "Claim",
    "Credential",
    "Document",
    "Organisation",
    "Owned",
    "Parent",
    "Role",
    "RoundClaim",
    "Run",
    "SavedPlan",
    "SavedScenario",
    "SavedScheme",
    "SavedStudy",
    "SavedSystem",
    "SavedWindFit",
    "Setting",
    "Shareable",
    "Status",
    "Sweep",
    "Tried",
    "Worker",
    "YearlySeries",
    "now",
]
