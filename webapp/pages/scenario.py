"""The page on which a scenario is written, saved and started."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.model.case import build_case
from core.model.changes import KINDS
from core.model.options.study import DEFAULT_YEARS, DEFAULT_YEARS_WITH_DYNAMICS
from core.model.scenario import Scenario
from core.model.schema import InputError, ScenarioError
from core.reports.glossary import TERMS
from store import documents
from store.errors import StaleEditError
from store.tables import SavedScenario, SavedWindFit
from webapp.editor.change_cards import add_buttons, change_cards
from webapp.editor.controls import nest
from webapp.editor.form import describe_errors, field_errors, read_form
from webapp.editor.panels import follow_choices, option_panels, system_panel
from webapp.editor.preview import case_preview, problem_preview
from webapp.layout.links import Query, chosen
from webapp.layout.widgets import explained, link_button, page_heading, panel, time_text
from webapp.library import sharing
from webapp.library.editing import by_path, guard, notice, opened, release_guard, save
from webapp.library.grids import named_choices, system_choices
from webapp.services import Services

_FIELDS = {"field": ALL}
_TERMS_USED = ("method", "network-model", "policy", "well-being", "seed", "dynamics", "facts")
_YEARS = [DEFAULT_YEARS, DEFAULT_YEARS_WITH_DYNAMICS]


def layout(services: Services, query: Query, scenario_id: int | None = None) -> Any:
    saved = (
        None
        if scenario_id is None
        else documents.get(services.database, SavedScenario, scenario_id)
    )
    systems, find = system_choices(services), services.find_system
    fits = {str(f.id): f for f in documents.list_all(services.database, SavedWindFit)}
    sites = fits[query["wind"]].fit.changes() if query.get("wind") in fits else []
    blank = Scenario.model_validate(
        {"system": chosen(query, "system", systems, "rbts"), "changes": sites}
    )
    case = build_case(saved.scenario if saved else blank, find)
    systems.setdefault(case.scenario.system, case.system.name)
    form = [
        system_panel(case.scenario, case.scenario.name if saved else "", systems),
        panel(
            "Wind, solar, storage and other changes",
            "They apply in order. Farms at one site share the same wind, and different sites are "
            "independent, unless a correlation is added.",
            html.Div(
                change_cards(case.scenario.system, case.scenario.to_dict()["changes"], find),
                id="changes",
            ),
            html.Div(
                add_buttons(named_choices(fit for fit in fits.values() if not fit.archived)),
                className="repeatable",
            ),
        ),
        *option_panels(case.scenario),
    ]
    own, locked = saved if saved and services.may_change(saved) else None, not services.may_create
    summary = panel(
        "Summary",
        None,
        html.Div(case_preview(case), id="preview"),
        dmc.Button("Save and run", id="save-and-run", disabled=locked),
        dmc.Button("Save and sweep…", id="save-and-sweep", variant="default", disabled=locked),
        dmc.Button("Save", id="save", variant="default", disabled=locked),
        dmc.Button("Save as a copy", id="save-copy", variant="default", disabled=not own),
        dmc.Text(["Help on ", *_help_links()], size="xs", c="dimmed"),
    )
    return dmc.Stack(
        [
            _heading(services, saved, systems[case.scenario.system]),
            html.Div(
                [dmc.Stack(form, className=guard(services)), html.Aside(summary)],
                className="editor",
            ),
            dcc.Store(id="opened", data=opened(own) if own else None),
        ]
    )


def _help_links() -> list[Any]:
    links = (explained(anchor, TERMS[anchor].plain.lower()) for anchor in _TERMS_USED)
    return [part for link in links for part in (", ", link)][1:]


def _heading(services: Services, saved: SavedScenario | None, system: str) -> Any:
    if not services.may_create:
        title, advice = "Scenario", "As a viewer you can read it, but not save or run it."
    elif saved is None:
        title, advice = (
            "New scenario",
            f"Say what to study. The system is {system}, until you choose another.",
        )
    elif services.may_change(saved):
        title = "Edit scenario"
        advice = f"Saved {time_text(saved.updated_at)}. Editing it does not change its past runs."
    else:
        title, advice = (
            "Scenario",
            "Saving or running it makes a private copy for your organisation.",
        )
    if saved is None:
        return page_heading(title, advice)
    address = f"/scenarios/{saved.id}/scenario.toml"
    return page_heading(
        title,
        [advice, sharing.control(services, "scenario", saved.id)],
        link_button("Plan from it", f"/plans/new?scenario={saved.id}", primary=False)
        if services.may_create
        else None,
        link_button("Export", address, primary=False, download=True),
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
        data, trigger = nest(Scenario, by_path(ctx.states_list[0])), ctx.triggered_id
        if trigger.get("add", "").isdecimal():
            # First, so that every farm can stand there.
            fit = documents.get(services.database, SavedWindFit, int(trigger["add"][:9])).fit
            data["changes"][:0] = fit.changes()
        elif "add" in trigger:
            data["changes"].append(KINDS[trigger["add"]].blank())
        elif "delete" in trigger:
            del data["changes"][trigger["delete"]]
        return change_cards(data["system"], data["changes"], services.find_system)

    @app.callback(
        Output("preview", "children"),
        Output(_FIELDS, "error"),
        Input(_FIELDS, "value"),
        State(_FIELDS, "label"),
    )
    def check(*_: Any) -> tuple[Any, list[str | None]]:
        values = by_path(ctx.inputs_list[0])
        if not values:
            raise PreventUpdate
        try:
            preview, errors = case_preview(read_form(values, services.find_system)), {}
        except ScenarioError as error:
            preview = problem_preview(describe_errors(error, by_path(ctx.states_list[0])))
            errors = field_errors(error)
        return preview, [errors.get(path) for path in values]

    @app.callback(
        Output({"field": "load.model"}, "value"),
        Input({"field": "system"}, "value"),
        State({"field": "load.model"}, "value"),
        prevent_initial_call=True,
    )
    def follow_system(system: str, model: str) -> Any:
        # The two models that every system has are a choice that should outlast a change of system.
        own = services.find_system(Scenario(system=system)).load_model
        return own if model in ("sectors", "hourly") or own == "hourly" else no_update

    follow_choices(app)

    # The usual number of years would take hours with dynamics, and theirs is too few without.
    app.clientside_callback(
        f"""(on, years) => {{
            const [from, to] = on === "True" ? {_YEARS} : {_YEARS[::-1]};
            return years === from ? to : dash_clientside.no_update;
        }}""",
        Output({"field": "study.years"}, "value"),
        Input({"field": "study.dynamics"}, "value"),
        State({"field": "study.years"}, "value"),
        prevent_initial_call=True,
    )

    release_guard(app, "opened")
    buttons = ("save", "save-copy", "save-and-run", "save-and-sweep")

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("opened", "data"),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        *(Input(button, "n_clicks") for button in buttons),
        State(_FIELDS, "value"),
        State(_FIELDS, "label"),
        State("opened", "data"),
        running=[(Output(button, "loading"), True, False) for button in buttons],
        prevent_initial_call=True,
    )
    def act(*arguments: Any) -> tuple[Any, ...]:
        if not any(arguments[: len(buttons)]):
            raise PreventUpdate
        over = None if ctx.triggered_id == "save-copy" else arguments[-1]
        try:
            saved = save(
                services,
                SavedScenario,
                read_form(by_path(ctx.states_list[0]), services.find_system).scenario,
                over,
            )
        except ScenarioError as error:
            reasons = " ".join(describe_errors(error, by_path(ctx.states_list[1])))
            return no_update, no_update, notice("Not saved", reasons, failed=True)
        except StaleEditError as error:
            return no_update, no_update, notice("Not saved", str(error), failed=True)
        if ctx.triggered_id == "save-and-run":
            try:
                return f"/runs/{services.start_runs([saved])[0].id}", no_update, no_update
            except InputError as error:
                refusal = notice("Saved, but not started", str(error), failed=True)
                return no_update, opened(saved), refusal
        if ctx.triggered_id == "save-and-sweep":
            return f"/scenarios/{saved.id}/sweep", no_update, no_update
        path = no_update if over else f"/scenarios/{saved.id}"
        return path, opened(saved), notice("Saved", saved.scenario.name)
