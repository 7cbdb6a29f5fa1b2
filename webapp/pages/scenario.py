"""The page on which a scenario is written, saved and started."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.model.case import build_case, parse_case
from core.model.scenario import Scenario
from core.model.schema import ScenarioError
from store.scenarios import StaleEditError, create_scenario, get_scenario, update_scenario
from store.tables import SavedScenario
from webapp.editor.change_cards import KINDS, add_buttons, change_cards
from webapp.editor.controls import nest
from webapp.editor.form import (
    HINTS,
    assumptions_panel,
    describe_errors,
    field_errors,
    read_form,
    study_panel,
    system_panel,
)
from webapp.editor.preview import case_preview, problem_preview
from webapp.services import Services
from webapp.widgets import page_heading, panel, time_text

_FIELDS = {"field": ALL}


def layout(services: Services, scenario_id: int | None = None) -> Any:
    saved = None if scenario_id is None else get_scenario(services.database, scenario_id)
    case = build_case(saved.scenario) if saved else parse_case({"system": "rbts"})
    form = [
        system_panel(case, case.scenario.name if saved else ""),
        panel(
            "Wind and other changes",
            "They apply in order. Farms in one wind regime share the same wind; farms in "
            "different regimes are independent.",
            html.Div(
                change_cards(case.scenario.system, case.scenario.to_dict()["changes"]), id="changes"
            ),
            add_buttons(),
        ),
        study_panel(case),
        assumptions_panel(case),
    ]
    summary = panel(
        "Summary",
        None,
        html.Div(case_preview(case), id="preview"),
        dmc.Button("Save and run", id="save-and-run"),
        dmc.Button("Save", id="save", variant="default"),
        dmc.Button("Save as a copy", id="save-copy", variant="default", disabled=not saved),
    )
    return dmc.Stack(
        [
            page_heading(
                "Edit scenario" if saved else "New scenario",
                f"Saved {time_text(saved.updated_at)}. Editing it does not change its past runs."
                if saved
                else "Say what to study. The defaults are a good first run.",
            ),
            html.Div([dmc.Stack(form), html.Aside(summary)], className="editor"),
            dcc.Store(id="opened", data=_opened(saved) if saved else None),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("changes", "children"),
        Input({"add": ALL}, "n_clicks"),
        Input({"delete": ALL}, "n_clicks"),
        Input({"field": "system"}, "value"),
        State(_FIELDS, "value"),
        prevent_initial_call=True,
    )
    def edit_changes(*_: Any) -> list[Any]:
        # Dash also calls this when a button appears, with no click on it.
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:
            raise PreventUpdate
        data, trigger = nest(_by_path(ctx.states_list[0])), ctx.triggered_id
        if "add" in trigger:
            data["changes"].append({"kind": trigger["add"], **KINDS[trigger["add"]].initial})
        elif "delete" in trigger:
            del data["changes"][trigger["delete"]]
        return change_cards(data["system"], data["changes"])

    @app.callback(
        Output("preview", "children"),
        Output(_FIELDS, "error"),
        Input(_FIELDS, "value"),
        State(_FIELDS, "label"),
    )
    def check(*_: Any) -> tuple[Any, list[str | None]]:
        values = _by_path(ctx.inputs_list[0])
        if not values:
            raise PreventUpdate
        try:
            preview, errors = case_preview(read_form(values)), {}
        except ScenarioError as error:
            preview = problem_preview(describe_errors(error, _by_path(ctx.states_list[0])))
            errors = field_errors(error)
        return preview, [errors.get(path) for path in values]

    for path, hints in HINTS.items():
        app.callback(Output({"field": path}, "description"), Input({"field": path}, "value"))(
            lambda value, hints=hints: hints.get(value)
        )

    buttons = ("save", "save-copy", "save-and-run")

    @app.callback(
        Output("url", "pathname"),
        Output("opened", "data"),
        Output("notifications", "sendNotifications"),
        *(Input(button, "n_clicks") for button in buttons),
        State(_FIELDS, "value"),
        State(_FIELDS, "label"),
        State("opened", "data"),
        running=[(Output(button, "loading"), True, False) for button in buttons],
        prevent_initial_call=True,
    )
    def save(*arguments: Any) -> tuple[Any, ...]:
        if not any(arguments[: len(buttons)]):
            raise PreventUpdate
        opened = None if ctx.triggered_id == "save-copy" else arguments[-1]
        try:
            saved = _save(services, read_form(_by_path(ctx.states_list[0])).scenario, opened)
        except ScenarioError as error:
            reasons = " ".join(describe_errors(error, _by_path(ctx.states_list[1])))
            return no_update, no_update, _notice("Not saved", reasons, "red")
        except StaleEditError as error:
            return no_update, no_update, _notice("Not saved", str(error), "red")
        if ctx.triggered_id == "save-and-run":
            return f"/runs/{services.queue.start_run(saved).id}", no_update, no_update
        path = no_update if opened else f"/scenarios/{saved.id}"
        return path, _opened(saved), _notice("Saved", saved.scenario.name, "teal")


def _by_path(controls: list[dict[str, Any]]) -> dict[str, Any]:
    return {control["id"]["field"]: control.get("value") for control in controls}


def _opened(saved: SavedScenario) -> dict[str, int]:
    return {"id": saved.id, "revision": saved.revision}


def _save(services: Services, scenario: Scenario, opened: dict[str, int] | None) -> SavedScenario:
    if opened is None:
        return create_scenario(services.database, scenario)
    return update_scenario(services.database, opened["id"], opened["revision"], scenario)


def _notice(title: str, message: str, colour: str) -> list[dict[str, Any]]:
    return [
        {"action": "show", "title": title, "message": message, "color": colour, "autoClose": 8000}
    ]
