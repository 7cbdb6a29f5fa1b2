"""The page of one run: its progress while it lasts, and then its results."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.indices.catalogue import INDICES
from core.reports.inputs import describe_accuracy, describe_inputs
from core.reports.visual.convergence import convergence_figure
from core.reports.visual.sketch import message_sketch
from core.reports.wording import figure, percent
from core.studies.follow_up import needs_trials
from store import documents
from store.batches import progress_history
from store.claims import live_workers
from store.errors import NotFoundError
from store.runs import cancel_run, get_run
from store.tables import Run, SavedScenario, Status
from store.trials import list_trials
from webapp.layout.links import Query, chosen, compare_link, linked
from webapp.layout.widgets import (
    Drawing,
    facts,
    link_button,
    page_heading,
    panel,
    status_badge,
    time_text,
)
from webapp.library import sharing
from webapp.results import distributions, dynamics, events, log, sections
from webapp.services import Services

_CONVERGENCE = (
    "The estimate of the energy not supplied (EENS) as years are added. The band is its 95% "
    "confidence interval."
)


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
            _convergence(services, run),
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

    distributions.register(app, services)
    dynamics.register(app, services)
    events.register(app, services)
    log.register(app, services)


def _body(services: Services, run: Run, query: Query) -> Any:
    actions = _scenario_link(services, run)
    if run.unfinished:
        if services.may_change(run):
            actions.append(dmc.Button("Cancel run", id="cancel", color="red", variant="outline"))
        content = _while_running(services, run)
    elif run.status == Status.FAILED:
        content = [
            dmc.Alert(run.error, title="The run failed", color="red"),
            _inputs(services, run),
        ]
    elif run.years_done == 0:
        message = "The run was cancelled before any years were complete, so it has no results."
        content = [dmc.Alert(message, color="orange"), _inputs(services, run)]
    else:
        yearly = run.scenario.study.method == "sequential"
        actions += [
            link_button("Compare", compare_link([run.id]), primary=False),
            link_button("Design a scheme", f"/schemes?run={run.id}", primary=False)
            if services.may_create and yearly
            else None,
            link_button("Yearly CSV", f"/runs/{run.id}/yearly.csv", primary=False, download=True)
            if yearly
            else None,
            link_button("Download CSV", f"/runs/{run.id}/indices.csv", download=True),
        ]
        content = _results(services, run, query)
    subtitle = [
        html.Span(status_badge(run.status), id="run-status"),
        f"Run {run.id}, started {time_text(run.created_at)}"
        + (f" by {run.author}" if run.author else ""),
        sharing.control(services, "run", run.id),
    ]
    return dmc.Stack([page_heading(run.scenario.name, subtitle, *actions), *content])


def _scenario_link(services: Services, run: Run) -> list[Any]:
    """A run can be published without the scenario that it came from."""
    try:
        saved = documents.get(services.database, SavedScenario, run.scenario_id)
    except NotFoundError:
        return []
    label = "Edit scenario" if services.may_change(saved) else "Open scenario"
    return [link_button(label, f"/scenarios/{saved.id}", primary=False)]


def _while_running(services: Services, run: Run) -> list[Any]:
    bar = dmc.Progress(
        id="run-progress",
        value=_percent_done(services, run),
        size="lg",
        **{"aria-label": "Years simulated"},
    )
    chart = html.Div(_convergence(services, run), id="run-convergence")
    return [
        panel(
            "Progress",
            "You can leave this page. The run goes on, and resumes if Gridwell is restarted.",
            bar,
            dmc.Text(_progress_text(services, run), id="run-progress-text", size="sm"),
        ),
        _side_by_side(panel("Convergence", _CONVERGENCE, chart), _inputs(services, run)),
        dcc.Interval(id="run-clock", interval=700),
        dcc.Store(id="run-ended"),
    ]


def _results(services: Services, run: Run, query: Query) -> list[Any]:
    result = services.summary(run.id)
    offered = sections.available(result)
    tabs, shown = (
        [dmc.TabsTab(t, value=key) for key, t in offered.items()],
        chosen(query, "tab", offered, "credit" if "credit" in offered else "overview"),
    )
    return [
        *(dmc.Alert(note, color="orange") for note in result.notes),
        dmc.Text(describe_accuracy(result), size="sm"),
        dmc.Tabs(dmc.TabsList(tabs), id=linked("tab"), value=shown),
        html.Div(_section(services, run, shown, query), id="run-section"),
    ]


def _section(services: Services, run: Run, key: str, query: Query) -> Any:
    result = services.summary(run.id)
    content = sections.build(key, sections.View(result, services.case(run.id).system, query))
    if key == "overview":
        chart = _convergence(services, run)
        sampled = [panel("Convergence", _CONVERGENCE, chart)] * (
            run.scenario.study.method != "enumeration"
        )
        content.insert(1, _side_by_side(*sampled, _inputs(services, run)))
    if key == "events" and result.worst_events:
        content.insert(1, log.log_panel(services, run))
    return dmc.Stack(content)


def _inputs(services: Services, run: Run) -> Any:
    rows = [*describe_inputs(services.case(run.id)), ("Version", f"Gridwell {run.version}")]
    link = html.A("Scenario file", href=f"/runs/{run.id}/scenario.toml", download="")
    return panel("What was studied", None, facts(rows), controls=link)


def _side_by_side(*panels: Any) -> Any:
    return dmc.SimpleGrid(list(panels), cols={"base": 1, "md": len(panels)})


def _convergence(services: Services, run: Run) -> Any:
    if run.scenario.study.method == "enumeration":
        return Drawing(message_sketch("Enumeration has no sampling error to settle", 240))
    return Drawing(convergence_figure(progress_history(services.database, run.id)))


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
    eens = f"{figure(progress.eens_mwh, progress.std_error_mwh)} {INDICES['EENS'].unit}"
    return (
        f"{years} EENS so far is {eens}, with a standard error of {percent(progress.cov)}{target}."
    )
