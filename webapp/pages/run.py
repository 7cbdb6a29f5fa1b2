"""The page of one run: its progress while it lasts, and then its results."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.indices.interruptions import why_no_log
from core.model.builtin import SHORT_NAMES
from core.reports.wording import count, figure, percent
from core.studies.follow_up import needs_trials
from store import documents
from store.claims import live_workers
from store.errors import NotFoundError
from store.runs import cancel_run, get_run
from store.tables import Run, SavedScenario, SavedStudy, Status
from store.trials import list_trials
from webapp.layout.links import Query, compare_link, linked
from webapp.layout.widgets import (
    export_menu,
    link_button,
    page_heading,
    panel,
    status_badge,
    time_text,
)
from webapp.library import sharing
from webapp.results import distributions, dynamics, events, log, network, sections
from webapp.results.inputs import convergence, convergence_panel, inputs_panel
from webapp.results.tables import side_by_side
from webapp.services import Services

_NETWORKS = {
    "dc": "DC network",
    "ac": "AC network",
    "none": "generation only",
    "ties": "tie lines between areas",
}


def layout(services: Services, query: Query, run_id: int) -> Any:
    run = get_run(services.database, run_id)
    return [
        dcc.Store(id="run-id", data=run_id),
        dcc.Store(id="run-query", data=dict(query)),
        html.Div(_body(services, run, query), id="run-body"),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("run-progress", "value"),
        Output("run-progress-text", "children"),
        Output("run-convergence", "children"),
        Output("run-status", "children"),
        Output("run-ended", "data"),
        Output("run-clock", "disabled"),
        Input("run-clock", "n_intervals"),
        State("run-id", "data"),
        prevent_initial_call=True,
    )
    def follow(_ticks: int, run_id: int) -> tuple[Any, ...]:
        # The results are drawn by another callback: the next tick would discard a slow answer here.
        run = get_run(services.database, run_id)
        return (
            _percent_done(services, run),
            _progress_text(services, run),
            convergence(services, run),
            status_badge(run.status),
            no_update if run.unfinished else True,
            not run.unfinished,
        )

    @app.callback(
        Output("run-body", "children"),
        Input("run-ended", "data"),
        State("run-id", "data"),
        State("run-query", "data"),
        prevent_initial_call=True,
    )
    def show_outcome(ended: bool, run_id: int, query: Query) -> Any:
        if not ended:
            raise PreventUpdate
        return _body(services, get_run(services.database, run_id), query)

    @app.callback(Input("cancel", "n_clicks"), State("run-id", "data"), prevent_initial_call=True)
    def cancel(clicks: int | None, run_id: int) -> None:
        if clicks:
            cancel_run(services.database, run_id)

    @app.callback(
        Output("run-section", "children"),
        Input(linked("tab"), "value"),
        State("run-id", "data"),
        prevent_initial_call=True,
    )
    def show_section(key: str, run_id: int) -> Any:
        return _section(services, get_run(services.database, run_id), key, {})

    for part in (distributions, dynamics, events, log, network):
        part.register(app, services)


def _body(services: Services, run: Run, query: Query) -> Any:
    actions = [link_button(*link, primary=False) for link in _scenario_link(services, run).items()]
    if run.unfinished:
        if services.may_change(run):
            actions.append(dmc.Button("Cancel run", id="cancel", color="red", variant="outline"))
        content = _while_running(services, run)
    elif run.status == Status.FAILED:
        failure = dmc.Alert(run.error, title="The run failed", color="red")
        content = [failure, inputs_panel(services, run)]
    elif run.years_done == 0:
        message = "The run was cancelled before any years were complete, so it has no results."
        content = [dmc.Alert(message, color="orange"), inputs_panel(services, run)]
    else:
        actions, content = _actions(services, run), _results(services, run, query)
    subtitle = [
        None if run.status == Status.DONE else html.Span(status_badge(run.status), id="run-status"),
        html.Span(
            list(map(html.Span, [*_about(run), *_its_study(services, run)])),
            className="run-subtitle",
        ),
        sharing.control(services, "run", run.id),
    ]
    return dmc.Stack([page_heading(run.scenario.name, subtitle, *actions), *content])


def _about(run: Run) -> list[Any]:
    study, by = run.scenario.study, f" by {run.author}" if run.author else ""
    if not run.has_results:
        return [f"Run {run.id}, started {time_text(run.created_at)}{by}"]
    sequential = study.method == "sequential"
    system = SHORT_NAMES.get(run.scenario.system) or run.system_name
    return [
        *([system] if system and system not in run.name else []),
        count(run.years_done, "simulated year") if sequential else study.words("method"),
        _NETWORKS[study.network],
        html.A("Inputs and assumptions", href=f"/runs/{run.id}?tab=inputs"),
        f"Run {run.id}{by}",
    ]


def _its_study(services: Services, run: Run) -> list[Any]:
    """A run can be published without its study."""
    try:
        study = run.study_id and documents.get(services.database, SavedStudy, run.study_id)
    except NotFoundError:
        return []
    return [["In the study ", dcc.Link(study.name, href=f"/studies/{study.id}")]] if study else []


def _actions(services: Services, run: Run) -> list[Any]:
    study, home = run.scenario.study, f"/runs/{run.id}"
    files = {
        "Report (one HTML file)": f"{home}/report.html",
        "Workbook (Excel)": f"{home}/results.xlsx",
        "Indices (CSV)": f"{home}/indices.csv",
    }
    more = {"Compare": compare_link([run.id])}
    if study.method == "sequential":
        files["Each year (CSV)"] = f"{home}/yearly.csv"
        more |= {"Design a scheme": f"/schemes?run={run.id}"} if services.may_create else {}
    if not why_no_log(study, run.version):
        files["Every interruption (CSV)"] = f"{home}/events.csv"
    links = [dcc.Link(*link) for link in (more | _scenario_link(services, run)).items()]
    change = link_button("Try a change", f"/studies/new?run={run.id}", primary=False)
    return [
        change if services.may_create else None,
        html.Details(
            [html.Summary("More", className="link-button"), html.Div(links)], className="menu"
        ),
        export_menu(files | {"Scenario file": f"{home}/scenario.toml"}),
        html.A(
            "Report", href=f"{home}/report.html", target="_blank", className="link-button primary"
        ),
    ]


def _scenario_link(services: Services, run: Run) -> dict[str, str]:
    """A run can be published without the scenario that it came from."""
    try:
        saved = documents.get(services.database, SavedScenario, run.scenario_id)
    except NotFoundError:
        return {}
    label = "Edit scenario" if services.may_change(saved) else "Open scenario"
    return {label: f"/scenarios/{saved.id}"}


def _while_running(services: Services, run: Run) -> list[Any]:
    bar = dmc.Progress(
        id="run-progress",
        value=_percent_done(services, run),
        size="lg",
        **{"aria-label": "Years simulated"},
    )
    return [
        panel(
            "Progress",
            "You can leave this page. The run goes on, and resumes if Gridwell is restarted.",
            bar,
            dmc.Text(_progress_text(services, run), id="run-progress-text", size="sm"),
        ),
        side_by_side(convergence_panel(services, run), inputs_panel(services, run)),
        dcc.Interval(id="run-clock", interval=700),
        dcc.Store(id="run-ended"),
    ]


def _results(services: Services, run: Run, query: Query) -> list[Any]:
    result = services.summary(run.id)
    tabs = [dmc.TabsTab(label, value=key) for key, label in sections.available(result).items()]
    shown = sections.first_shown(result, query)
    return [
        dmc.Tabs(dmc.TabsList(tabs), id=linked("tab"), value=shown, className="run-tabs"),
        html.Div(_section(services, run, shown, query), id="run-section"),
    ]


def _section(services: Services, run: Run, key: str, query: Query) -> Any:
    view = sections.View(services, run, services.summary(run.id), query)
    return dmc.Stack(sections.build(key, view))


def _percent_done(services: Services, run: Run) -> float:
    """A search does not know how many trials it will need, so for one this is a guess."""
    scenario, done = run.scenario, 0
    if run.awaits_trials:
        done = sum(not trial.unfinished for trial in list_trials(services.database, run))
    expected = max(20 if scenario.credit else needs_trials(scenario), done + bool(done))
    return 100 * (run.progress.share_done(scenario.study) + done) / (1 + expected)


def _progress_text(services: Services, run: Run) -> str:
    progress, study = run.progress, run.scenario.study
    if run.unfinished and services.disk_is_full:
        return (
            f"The database's disk is full, so the run waits with {progress.years:,} years "
            "simulated. It goes on when there is room."
        )
    if run.unfinished and not live_workers(services.database):
        return (
            f"No worker is running, so the run waits with {progress.years:,} years simulated. It "
            "goes on when `gridwell worker` is started."
        )
    if run.unfinished and run.awaits_baseline:
        return "Waiting for the baseline of its study, to run for the same number of years."
    if run.status == Status.QUEUED:
        return (
            "Waiting for a worker. After Gridwell is installed or upgraded, it first compiles its "
            "engine, which takes about a minute."
        )
    if run.awaits_trials:
        trials = list_trials(services.database, run)
        going = sum(trial.unfinished for trial in trials)
        return (
            "The scenario itself is done. Further runs for its credit or second model: "
            f"{len(trials) - going} done, {going} under way."
        )
    if study.method == "enumeration":
        return "Solving the states. Enumeration shows no figure until it has them all."
    most = "at most " if study.target_cov else ""
    years = f"{progress.years:,} of {most}{study.years:,} years simulated."
    if progress.cov is None:
        return f"{years} No curtailment has been seen yet." if progress.years else years
    target = f" (target {percent(study.target_cov)})" if study.target_cov else ""
    eens = f"{figure(progress.eens_mwh, progress.std_error_mwh)} MWh a year"
    error = f"a standard error of {percent(progress.cov)}{target}"
    return f"{years} The energy not supplied (EENS) so far is {eens}, with {error}."
