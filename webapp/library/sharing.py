"""Showing who can see something, and publishing or withdrawing it."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, ctx, html
from dash.exceptions import PreventUpdate

from store import documents
from store.accounts import organisation_names
from store.sweeps import get_sweep
from store.tables import (
    Run,
    SavedPlan,
    SavedScenario,
    SavedScheme,
    SavedStudy,
    SavedSystem,
    SavedWindFit,
    Shareable,
)
from webapp.services import Services

_TABLES: dict[str, type[Shareable]] = {
    "system": SavedSystem,
    "wind fit": SavedWindFit,
    SavedPlan.noun: SavedPlan,
    SavedStudy.noun: SavedStudy,
    "scenario": SavedScenario,
    "scheme": SavedScheme,
    "run": Run,
    "sweep": Run,
}
_WHAT_IS_SHOWN = {
    "system": "this system: its whole network, its outage data and its hourly load",
    "wind fit": "these sites' fitted models, but not the readings",
    SavedPlan.noun: (
        "this planning study: its report, scenario, projects, costs and scheme, its system's name "
        "and who started it, but not its runs"
    ),
    SavedStudy.noun: (
        "this study as a whole: every alternative's run and inputs, the network's data, the scheme "
        "that was calibrated for it and who started it, and any alternative that you add"
    ),
    "scenario": "this scenario and your later edits to it, but not its runs",
    "scheme": (
        "this scheme, the figures that it was calibrated on, and your later edits to it, but not "
        "the name of the run"
    ),
    "run": "this run: its results, its scenario, the network's data and who started it",
    "sweep": (
        "every run of this sweep: their results, their scenarios, the network's data and who "
        "started them"
    ),
}
# What pages call the things that the store knows by another noun.
CALLED = {SavedPlan.noun: "planning study", SavedStudy.noun: "study"}
_WITHDRAWN = "Only your organisation will see it. Others keep any copies that they have made."
_SYSTEM_WITHDRAWN = (
    "Others will not be able to open it, download it or start work on it. Their runs and studies "
    "of it, and yours that are published, will still show its name and network."
)


def control(services: Services, noun: str, row_id: int) -> Any:
    """Nothing while there are no accounts."""
    if services.person is None:
        return None
    return html.Div(_content(services, noun, row_id), id={"sharing": noun, "row": row_id})


def visibility(services: Services, row: Shareable, owners: dict[int, str]) -> str:
    if row.organisation_id is None:
        return "Example"
    if services.person and row.organisation_id == services.person.organisation_id:
        return "Published" if row.published else "Private"
    return f"From {owners[row.organisation_id]}"


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output({"sharing": MATCH, "row": MATCH}, "children"),
        Input({"sharing": MATCH, "row": MATCH, "publish": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def publish(clicks: list[int | None]) -> Any:
        if not any(clicks):
            raise PreventUpdate
        noun, row_id, wanted = (ctx.triggered_id[key] for key in ("sharing", "row", "publish"))
        ids = [row.id for row in _rows(services, noun, row_id)]
        documents.set_published(services.database, _TABLES[noun], ids, wanted)
        return _content(services, noun, row_id)


def _rows(services: Services, noun: str, row_id: int) -> Sequence[Shareable]:
    if noun == "sweep":
        return get_sweep(services.database, row_id)[1]
    return [documents.get(services.database, _TABLES[noun], row_id)]


def _content(services: Services, noun: str, row_id: int) -> Any:
    rows = _rows(services, noun, row_id)
    published = all(row.published for row in rows)
    label = visibility(services, rows[0], organisation_names(services.database))
    if not published and any(row.published for row in rows):
        label = "Some runs published"
    badge = dmc.Badge(label, color="grape" if published else "gray", variant="light", tt="none")
    if not services.may_change(rows[0]):
        return badge
    verb = "Withdraw" if published else "Publish"
    warning = (
        (_SYSTEM_WITHDRAWN if noun == "system" else _WITHDRAWN)
        if published
        else f"Every organisation here will be able to see and download {_WHAT_IS_SHOWN[noun]}."
    )
    confirm = dmc.Button(
        f"{verb} this {CALLED.get(noun, noun)}",
        id={"sharing": noun, "row": row_id, "publish": not published},
        size="xs",
    )
    question = [
        dmc.PopoverTarget(dmc.Button(f"{verb}…", variant="subtle", size="compact-sm")),
        dmc.PopoverDropdown(dmc.Stack([dmc.Text(warning, size="sm"), confirm], gap="xs")),
    ]
    popover = dmc.Popover(question, width=320, shadow="md", trapFocus=True)
    return dmc.Group([badge, popover], gap=4)
