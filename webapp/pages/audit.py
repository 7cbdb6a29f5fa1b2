"""The organisation's audit trail, as a page and as a file."""

from typing import Any

import dash_mantine_components as dmc

from store.accounts import audit_trail
from webapp.layout.links import Query
from webapp.layout.widgets import data_grid, link_button, page_heading, panel
from webapp.library.sharing import CALLED
from webapp.services import Services

_MOST_SHOWN = 1000
_COLUMNS: list[dict[str, Any]] = [
    {"field": "time", "headerName": "When (UTC)", "minWidth": 175},
    {"field": "actor", "headerName": "Who", "flex": 1.5, "filter": True},
    {"field": "action", "headerName": "Did what", "flex": 2, "filter": True},
    {"field": "subject", "headerName": "Its name then", "flex": 3, "filter": True},
]


def layout(services: Services, _query: Query) -> Any:
    person = services.administrator()
    rows = [
        {
            "id": str(entry.id),
            "time": f"{entry.at:%Y-%m-%d %H:%M:%S}",
            "actor": entry.actor,
            "action": entry.action.capitalize()
            + (
                ""
                if entry.noun == "session"
                else f" {CALLED.get(entry.noun, entry.noun)} {entry.subject_id}"
            ),
            "subject": "" if entry.noun == "session" else entry.subject,
        }
        for entry in audit_trail(services.database, _MOST_SHOWN)
    ]
    return dmc.Stack(
        [
            page_heading(
                f"Audit trail of {person.organisation}",
                None,
                link_button("Download CSV", "/audit.csv", download=True),
            ),
            panel(
                "Who did what",
                f"The latest {_MOST_SHOWN:,} entries at most; the file has them all. Nobody can "
                "change them from within Gridwell.",
                data_grid("audit", _COLUMNS, rows, 25),
            ),
        ]
    )
