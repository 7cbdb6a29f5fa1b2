"""The page on which a planning study is written and started."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from core.model.changes import KINDS
from core.model.scenario import Scenario
from core.model.schema import InputError, validate
from core.reports.plan_report import QUESTIONS
from core.studies.planning.plan import Plan
from store import documents
from store.runs import get_run
from store.tables import SavedPlan, SavedScenario, SavedScheme
from webapp.editor import plan_form as form
from webapp.layout.links import Query, chosen, id_list
from webapp.layout.widgets import empty_state, link_button, page_heading
from webapp.library.editing import by_path, guard
from webapp.library.grids import named_choices
from webapp.services import Services

_FIELDS = {"plan": ALL}
_KEPT, _RUN = "kept", "run-"


def layout(services: Services, query: Query) -> Any:
    database = services.database
    copied = next(
        (documents.get(database, SavedPlan, i) for i in id_list(query.get("copy", ""))), None
    )
    plan = copied.plan if copied else None
    scenarios = {_KEPT: f"{plan.scenario.name} (as it was)"} if plan else {}
    for run in (get_run(database, i) for i in id_list(query.get("run", ""))[:1]):
        scenarios[f"{_RUN}{run.id}"] = f"{run.name} (as in run {run.id})"
    given = next(iter(scenarios), None)
    scenarios |= named_choices(
        s
        for s in documents.list_all(database, SavedScenario)
        if not s.archived or str(s.id) == query.get("scenario")
    )
    if not scenarios:
        return empty_state(
            "No scenario yet",
            "A study starts from one.",
            link_button("New scenario", "/scenarios/new"),
        )
    question = plan.question if plan else chosen(query, "question", QUESTIONS, "cost-worth")
    source = chosen(query, "scenario", scenarios, given)
    state = {"question": question, "copy": copied and copied.id}
    cards, entries = [], form.project_entries(plan)
    if source:
        cards = form.project_cards(
            _scenario(services, source, state), entries, services.find_system
        )
    schemes = named_choices(s for s in documents.list_all(database, SavedScheme) if not s.archived)
    return dmc.Stack(
        [
            page_heading("New planning study", "Every run meets the same failures and wind."),
            form.plan_form(question, plan, scenarios, source, schemes, cards),
            html.Div(id="plan-problems"),
            dmc.Group(
                dmc.Button("Start the study", id="start-plan", disabled=not services.may_create)
            ),
            dcc.Store(id="plan-form", data=state),
        ],
        className=guard(services),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Input({"plan-add": ALL}, "n_clicks"),
        Input({"plan-delete": ALL}, "n_clicks"),
        Input({"plan-drop": ALL}, "n_clicks"),
        Input({"plan": "scenario"}, "value"),
        State(_FIELDS, "value"),
        State("plan-form", "data"),
        prevent_initial_call=True,
    )
    def edit_lists(*arguments: Any) -> None:
        # Dash also calls this when a button appears, with no click on it.
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:
            raise PreventUpdate
        values, state, trigger = (
            by_path(ctx.states_list[0], "plan"),
            arguments[-1],
            ctx.triggered_id,
        )
        data = form.nested(values)
        entries, alternatives = data["changes"], data["alternatives"]
        if trigger.get("plan-add") in KINDS:
            entries.append(form.new_entry(trigger["plan-add"], len(entries)))
        elif "plan-add" in trigger:
            alternatives.append({"name": f"Alternative {len(alternatives) + 1}"})
        elif "plan-delete" in trigger:
            del entries[trigger["plan-delete"]]
        elif "plan-drop" in trigger:
            del alternatives[trigger["plan-drop"]]
        if state["question"] in ("cost-worth", "expansion"):
            scenario = _scenario(services, values["scenario"], state)
            set_props(
                "plan-projects",
                {"children": form.project_cards(scenario, entries, services.find_system)},
            )
        if state["question"] == "cost-worth":
            names = list(dict.fromkeys(entry["project"] for entry in entries if "project" in entry))
            set_props("plan-alternatives", {"children": form.alternative_rows(alternatives, names)})

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("plan-problems", "children"),
        Input("start-plan", "n_clicks"),
        State(_FIELDS, "value"),
        State("plan-form", "data"),
        running=[(Output("start-plan", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def start(clicks: int | None, _values: Any, state: dict[str, Any]) -> tuple[Any, Any]:
        if not clicks:
            raise PreventUpdate
        values, database = by_path(ctx.states_list[0], "plan"), services.database
        kept = documents.get(database, SavedPlan, state["copy"]).definition if state["copy"] else {}
        source, scheme = values["scenario"], values.get("scheme") or "none"
        try:
            data = form.read_plan_form(values, kept) | {"question": state["question"]}
            data["scenario"] = _scenario(services, source, state).to_dict()
            data.setdefault("name", data["scenario"]["name"])
            data["scheme"] = kept.get("scheme") if scheme == _KEPT else None
            if scheme.isdecimal():
                data["scheme"] = documents.get(database, SavedScheme, int(scheme[:9])).definition
            saved = services.start_plan(
                validate(Plan, data), int(source) if source.isdecimal() else None
            )
        except InputError as error:
            problems = dmc.List([dmc.ListItem(str(text)) for text in error.problems], size="sm")
            return no_update, dmc.Alert(problems, title="Not started", color="red")
        return f"/plans/{saved.id}", None


def _scenario(services: Services, source: str | None, state: dict[str, Any]) -> Scenario:
    if not source:
        raise InputError('First choose one under "Starting from the scenario".')
    if source.startswith(_RUN):
        return get_run(services.database, int(source.removeprefix(_RUN)[:9])).scenario
    if source == _KEPT:
        return documents.get(services.database, SavedPlan, state["copy"]).plan.scenario
    return documents.get(services.database, SavedScenario, int(source[:9])).scenario
