"""The page on which a study is set up, or one more alternative for a study."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.model.scenario import Scenario
from core.model.schema import InputError, ScenarioError, validate
from core.reports.visual.network import system_diagram
from core.reports.wording import count
from store.claims import live_workers
from store.runs import count_going
from webapp.editor.controls import text_box
from webapp.editor.form import describe_errors, field_errors
from webapp.editor.panels import follow_choices
from webapp.layout.diagram import diagram
from webapp.layout.links import Query
from webapp.layout.widgets import page_heading, panel
from webapp.library.editing import by_path, guard
from webapp.services import Services
from webapp.study import changing, reading
from webapp.study.change_lines import change_words, for_study
from webapp.study.form import study_form
from webapp.study.opening import opening
from webapp.study.pilots import Pilots
from webapp.study.reading import Form
from webapp.study.sayings import sayings

_FIELDS, _CHIPS = {"study": ALL}, {"study-chips": ALL}
_VIEWER = "As a viewer you can look at this form, but not run it."


def layout(services: Services, query: Query) -> Any:
    opened = opening(services, query)
    scenario, study = opened.design.scenario, opened.study
    system = services.find_system(scenario)
    name = [
        html.Summary(
            [
                html.Span(id={"study-says": "named"}),
                html.U("by how it differs" if study else "", id={"study-says": "name"}),
            ]
        ),
        for_study(text_box("name", "Name", "", placeholder="Leave it empty to have one made")),
    ]
    button = dmc.Button("Run", id="study-run", disabled=not services.may_create)
    ending = [
        html.Div(id="study-problems", role="alert"),
        html.Div([button, html.Span(id="study-time", role="status")], className="go"),
    ]
    form = [*study_form(services, opened, system), html.Div(ending, className="rows")]
    drawn = [
        diagram("study-diagram", system_diagram(system, scenario.system), 500),
        html.Div(id="study-menu"),
    ]
    network = panel(
        html.Span(system.name, id="study-system"),
        "Click a bus or a line to add or change something there.",
        html.Div(drawn, className="pickable no-edit"),
    )
    note = opened.note if services.may_create else _VIEWER
    heading = page_heading(
        "Add an alternative" if study else "New study",
        [html.Details(name, className="study-name"), html.Span(note, id="study-note")],
    )
    sides = [dmc.Paper(form, withBorder=True, p="md", className="study-form"), network]
    return dmc.Stack(
        [
            heading,
            html.Div(sides, className="new-study"),
            dcc.Store(id="study-extended", data=study and study.saved.id),
            *(dcc.Store(id=f"study-{key}") for key in ("timed", "shape", "focus")),
            dcc.Interval(id="study-timer", interval=500, disabled=True),
        ],
        className=guard(services),
    )


def register(app: Dash, services: Services) -> None:
    pilots = Pilots()

    @app.callback(
        Output(_FIELDS, "error"),
        Output({"study-line": ALL}, "children"),
        Output({"study-says": ALL}, "children"),
        Output({"study": "load.scale"}, "description"),
        Output("study-run", "children"),
        Output("study-problems", "children"),
        Output("study-timed", "data"),
        Output("study-shape", "data"),
        Input(_FIELDS, "value"),
        Input(_CHIPS, "value"),
        State("study-extended", "data"),
        State(_FIELDS, "label"),
        State("study-shape", "data"),
    )
    def check(_values: Any, _chips: Any, study_id: int | None, _: Any, drawn: Any) -> Any:
        form = _form(ctx.inputs_list[0], ctx.inputs_list[1], study_id)
        errors, problems, timed, shape = {}, None, None, drawn
        try:
            made = reading.outline(services, form)
        except ScenarioError as error:
            errors, says = field_errors(error, {}), sayings(services, form, None)
            problems = _problems(error, by_path(ctx.states_list[1], "study"))
            shape = reading.shape(services, form) or drawn
        else:
            says = sayings(services, form, made)
            timed = [scenario.to_dict() for scenario in made.scenarios]
            shape = {key: timed[-1][key] for key in ("system", "changes")}
        return (
            [errors.get(path) for path in form.values],
            list(map(change_words, form.changes)),
            [says.get(part["id"]["study-says"], no_update) for part in ctx.outputs_list[2]],
            says.get("peak", ""),
            says.get("button", no_update),
            problems,
            timed,
            no_update if shape == drawn else shape,
        )

    @app.callback(
        Output("study-time", "children"),
        Output("study-timer", "disabled"),
        Input("study-timed", "data"),
        Input("study-timer", "n_intervals"),
        prevent_initial_call=True,
    )
    def estimate(timed: list[Any] | None, _ticks: int) -> tuple[str, bool]:
        if not (timed and services.may_create):
            return "", True
        if not (threads := sum(worker.threads for worker in live_workers(services.database))):
            return "It will wait: no worker is running.", True
        scenarios = [validate(Scenario, one) for one in timed]
        words, final = pilots.words(scenarios, services.find_system, threads)
        if going := count_going(services.database):
            words += f", or longer beside the {count(going, 'run')} under way"
        return words, final

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("study-problems", "children", allow_duplicate=True),
        Output("study-focus", "data", allow_duplicate=True),
        Input("study-run", "n_clicks"),
        State(_FIELDS, "value"),
        State(_CHIPS, "value"),
        State(_FIELDS, "label"),
        State("study-extended", "data"),
        running=[(Output("study-run", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def start(clicks: int | None, *given: Any) -> tuple[Any, ...]:
        if not clicks:
            raise PreventUpdate
        values, chips, labels, _ = ctx.states_list
        try:
            study_id = reading.submit(services, _form(values, chips, given[-1]))
        except InputError as error:
            return no_update, _problems(error, by_path(labels, "study")), ["fault", clicks]
        return f"/studies/{study_id}", no_update, no_update

    app.clientside_callback(
        ClientsideFunction("gridwell_study", "showScheme"),
        Output("study-scheme", "hidden"),
        Output("study-money", "hidden"),
        Input({"study-chips": "also"}, "value"),
        Input({"study": "scheme"}, "value"),
    )
    length = [{"study-chips": "precision"}, {"study": "study.years"}, {"study": "study.target_cov"}]
    app.clientside_callback(
        ClientsideFunction("gridwell_study", "oneLength"),
        *(Output(control, "value") for control in length),
        *(Input(control, "value") for control in length),
        prevent_initial_call=True,
    )
    follow_choices(app, "study", "study-shown")
    changing.register(app, services)


def _form(values: Any, chips: Any, study_id: int | None) -> Form:
    return Form(by_path(values, "study"), by_path(chips, "study-chips"), study_id)


def _problems(error: InputError, labels: dict[str, str]) -> Any:
    chips = {"policies": "Who is cut first", "study.policy": "Who is cut first"}
    messages = describe_errors(ScenarioError(*error.problems), labels | chips)
    return html.Div([html.Div(message) for message in messages], className="caution")
