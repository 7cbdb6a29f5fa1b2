"""Saving, uploading and telling the user how it went: the same for scenarios and schemes."""

import binascii
from typing import Any

from dash import Dash, Input

from core.model.scenario import Scenario
from core.model.schema import InputError
from core.studies.regulation import Scheme
from store import documents
from store.documents import D
from store.tables import Document
from webapp.services import Services

# For a scenario, a scheme or a history.
MOST_TEXT_BYTES = 1_000_000

Opened = dict[str, int]


def opened(saved: Document) -> Opened:
    """What a page must remember to save over what it shows."""
    return {"id": saved.id, "revision": saved.revision}


def save(services: Services, kind: type[D], content: Scenario | Scheme, over: Opened | None) -> D:
    if over is None:
        return documents.create(services.database, kind, content)
    return documents.replace(services.database, kind, over["id"], over["revision"], content)


def guard(services: Services) -> str:
    """The class of a form that asks before its edits are lost. A viewer could not save them."""
    return "unsaved-guard" if services.may_create else ""


def release_guard(app: Dash, store_id: str) -> None:
    """For a form that stays open when it is saved, and then writes to this store."""
    app.clientside_callback(
        "() => window.gridwell_saved()", Input(store_id, "data"), prevent_initial_call=True
    )


def uploaded_bytes(contents: str, name: str, most: int = MOST_TEXT_BYTES) -> bytes:
    packed = contents.partition(",")[2]
    if (len(packed) - packed[-2:].count("=")) * 3 // 4 > most:
        raise InputError(f"is over {most:,} bytes, too large for this.", source=name)
    try:
        # Unlike base64's own function, it makes no further copy.
        return binascii.a2b_base64(packed)
    except ValueError:
        raise InputError("did not arrive whole: choose it again.", source=name) from None


def by_path(controls: list[dict[str, Any]], key: str = "field") -> dict[str, Any]:
    """The values of pattern-matched controls, from a callback's context."""
    return {control["id"][key]: control.get("value") for control in controls}


def notice(title: str, message: str, *, failed: bool = False) -> list[dict[str, Any]]:
    """A failure stays until it is closed, so that it can be read."""
    look = {"color": "red", "autoClose": False} if failed else {"color": "teal"}
    return [{"action": "show", "title": title, "message": message, **look}]
