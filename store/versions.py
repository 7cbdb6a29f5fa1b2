"""Versions of a system. Each is a system of its own, whose `definition` says where it came from.

A key is what scenarios call a system. Nothing here tells of a version that the person cannot see.
"""

import re
from typing import Any, NamedTuple

from sqlalchemy import select

from core.model.builtin import SYSTEM_NAMES
from core.model.scenario import LIBRARY
from core.model.system import System
from store import access
from store.database import Database
from store.errors import NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from store.systems import list_systems
from store.tables import Organisation, SavedSystem

_LONGEST_NAME = 200
_NUMBERED = re.compile(r", version \d+$")


class Version(NamedTuple):
    key: str
    name: str
    number: int
    saved: SavedSystem | None  # None for a built-in system
    # Empty unless the person can see the system that it came from.
    came_from: str = ""
    changes: tuple[str, ...] = ()


def system_key(system: int | str) -> str:
    return system if isinstance(system, str) else f"{LIBRARY}{system}"


def create_version(
    database: Database,
    parent: int | str,
    system: System,
    report: dict[str, Any],
    changes: list[str],
    limits: Limits = DEFAULT_LIMITS,
) -> SavedSystem:
    """Its name carries its number. Another organisation's system starts a family of copies."""
    limits.check_size(system)
    with database.writing() as session:
        person = session.info["person"]
        if person:
            # So that two people cannot both take the next number.
            session.get(Organisation, person.organisation_id, with_for_update={"key_share": True})
        rows = session.scalars(select(SavedSystem)).all()
        origin = next((row for row in rows if row.id == parent), None)
        if origin is None and parent not in SYSTEM_NAMES:
            raise NotFoundError(f"There is no system {parent}.")
        family, ending = system_key(parent), ""
        if origin and access.may_change(person, origin):
            family = _lineage(origin)["family"]
        elif origin:
            ending = f" ({person.organisation[:60]}'s copy)"
        own = (_lineage(row) for row in rows if access.may_change(person, row))
        number = 1 + max((one["number"] for one in own if one["family"] == family), default=1)
        ending += f", version {number}"
        name = _NUMBERED.sub("", system.name)[: _LONGEST_NAME - len(ending)] + ending
        lineage = {"parent": system_key(parent), "family": family, "number": number}
        saved = SavedSystem(
            definition=report | {"name": name, "lineage": lineage | {"changes": changes}},
            system=system.model_dump() | {"name": name},
        )
        session.add(saved)
    return saved


def versions_of(database: Database, system: int | str) -> list[Version]:
    """Its family, with what it came from and what came from it, oldest first."""
    rows = {system_key(row.id): row for row in reversed(list_systems(database))}
    key = system_key(system)
    own = _lineage(rows[key]) if key in rows else {"family": key}
    names = SYSTEM_NAMES | {other: row.name for other, row in rows.items()}
    near = (own["family"], own.get("parent"))
    found = [Version(other, name, 1, None) for other, name in SYSTEM_NAMES.items() if other in near]
    for other, row in rows.items():
        its = _lineage(row)
        if other in near or its["family"] == own["family"] or its.get("parent") == key:
            version = Version(other, row.name, its["number"], row)
            if its.get("parent") in names:
                changes = tuple(its["changes"])
                version = version._replace(came_from=names[its["parent"]], changes=changes)
            found.append(version)
    return found


def _lineage(row: SavedSystem) -> dict[str, Any]:
    return dict(row.definition.get("lineage") or {"family": system_key(row.id), "number": 1})
