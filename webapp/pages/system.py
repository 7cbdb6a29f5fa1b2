"""The page of one uploaded system: what was read, and what was assumed."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from core.model.scenario import LIBRARY
from store import documents
from store.tables import SavedSystem
from webapp.layout.links import Query
from webapp.layout.widgets import facts, link_button, page_heading, panel, time_text
from webapp.library import sharing
from webapp.services import Services


def layout(services: Services, _query: Query, system_id: int) -> Any:
    saved = documents.get(services.database, SavedSystem, system_id)
    archive = dmc.Button(
        "Restore" if saved.archived else "Archive",
        id="archive-system",
        variant="default",
        disabled=not services.may_change(saved),
    )
    start = link_button("New scenario", f"/scenarios/new?system={LIBRARY}{saved.id}")
    added = f"Added {time_text(saved.created_at)}. Scenario files call it {LIBRARY}{saved.id}."
    return dmc.Stack(
        [
            page_heading(
                saved.name,
                [added, sharing.control(services, "system", saved.id)],
                archive,
                start if services.may_create else None,
            ),
            panel(
                "What was read",
                "A saved system never changes. To correct it, download it, edit it and upload it.",
                *report_panels(saved.definition),
                controls=dmc.Group(table_links(saved.id)),
            ),
            dcc.Store(id="system-id", data=saved.id),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Input("archive-system", "n_clicks"),
        State("system-id", "data"),
        prevent_initial_call=True,
    )
    def archive(clicks: int | None, system_id: int) -> str:
        if not clicks:
            raise PreventUpdate
        documents.toggle_archived(services.database, SavedSystem, system_id)
        return "/systems"


def report_panels(report: dict[str, Any]) -> list[Any]:
    notes = [
        html.Div(
            [
                dmc.Title(title, order=3, size="h6"),
                dmc.List(list(map(dmc.ListItem, texts)), size="sm"),
            ]
        )
        for title, texts in (("Assumed", report["assumptions"]), ("Warnings", report["warnings"]))
        if texts
    ]
    return [
        dmc.Alert(report["verdict"], color="teal" if report["carries_peak"] else "orange"),
        html.Div([html.Div(facts(report["totals"])), dmc.Stack(notes)], className="system-report"),
    ]


def table_links(system: int | str) -> list[Any]:
    forms = {"xlsx": "Excel workbook", "zip": "Zip of CSV"}
    return [
        html.A(text, href=f"/systems/{system}/tables.{k}", download="") for k, text in forms.items()
    ]
