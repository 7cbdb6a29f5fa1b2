"""Every term that the pages use. assets/help.js searches them, and finds the one in the address."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.reports.glossary import GROUPS, glossary
from webapp.layout.links import Query
from webapp.layout.widgets import Drawing, page_heading, panel
from webapp.services import Services


def layout(_services: Services, _query: Query) -> Any:
    anchors = {title: "on-" + "-".join(title.lower().replace(",", "").split()) for title in GROUPS}
    search = dmc.TextInput(
        id="help-search",
        label="Find a term",
        placeholder="Such as SAIFI or noise",
        inputProps={"type": "search"},
    )
    contents = html.Nav(
        [html.A(title, href=f"#{anchor}") for title, anchor in anchors.items()],
        **{"aria-label": "Groups of terms"},  # type: ignore[arg-type]
    )
    sections = [
        html.Section(panel(title, None, Drawing(glossary(terms))), id=anchors[title])
        for title, terms in GROUPS.items()
    ]
    beside = html.Div([search, html.P(id="help-found", role="status"), contents])
    return dmc.Stack(
        [
            page_heading(
                "Help",
                "What each term means, with a small example. Gridwell simulates many years of "
                "failures, and an index is the average over those years.",
            ),
            html.Div([beside, dmc.Stack(sections)], className="help"),
        ]
    )
