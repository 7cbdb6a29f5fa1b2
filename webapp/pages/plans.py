"""The list of planning studies, and the page of one: its progress, and then its report."""

from pathlib import PureWindowsPath
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.formats import limits
from core.formats.plan_file import parse_plan
from core.formats.text import parse_toml
from core.model.schema import InputError
from core.reports.plan_report import QUESTIONS
from core.reports.plan_wording import cell_text, explained_by, heading_parts, in_words
from core.reports.visual.markup import tag
from core.reports.visual.parts import answer, caution, help_link
from core.studies.planning.report import Column, Report, Table
from store import documents
from store.claims import live_workers
from store.plans import load_report
from store.runs import cancel
from store.tables import SavedPlan, Status
from store.trials import list_trials
from webapp.figures.planning import chart_figure
from webapp.layout.links import Query, id_list
from webapp.layout.widgets import (
    Drawing,
    data_grid,
    facts,
    graph,
    link_button,
    page_heading,
    panel,
    status_badge,
    text_table,
    time_text,
)
from webapp.library import grids, sharing
from webapp.library.editing import notice, uploaded_bytes
from webapp.services import Services

_OFFERS = {
    "cost-worth": (
        "Rank lines, units, wind, storage or devices that steer power by what they cost and what "
        "they save. Gridwell can suggest lines."
    ),
    "wind-bus": "Rank the buses for a farm, and find how much wind each can take.",
    "capability": (
        "The highest peak that survives any one outage (N-1), keeps within a limit on risk, or "
        "does both."
    ),
    "expansion": (
        "Choose from your projects year by year to keep every limit, beside what surviving any one "
        "outage would demand."
    ),
}


def list_layout(services: Services, query: Query) -> Any:
    rows = grids.rows_of(services, documents.list_all(services.database, SavedPlan), grids.plan_row)
    lists = grids.current_and_archived(
        "plans",
        "Planning studies",
        "Archived planning studies",
        grids.with_owners(services, grids.PLAN_COLUMNS),
        rows,
    )
    start = "".join(
        f"&{key}={i}" for key in ("scenario", "run") for i in id_list(query.get(key, ""))[:1]
    )
    offers = [
        dmc.Paper(
            [
                dcc.Link(html.B(QUESTIONS[key]), href=f"/plans/new?question={key}{start}"),
                dmc.Text(text, size="sm", c="dimmed"),
            ],
            withBorder=True,
            p="md",
        )
        for key, text in _OFFERS.items()
    ]
    may = services.may_create
    upload = dcc.Upload(
        dmc.Button("Run a study file", variant="default"), id="import-plan", multiple=True
    )
    return dmc.Stack(
        [
            page_heading(
                "Planning",
                "Which reinforcement is worth building, and when.",
                upload if may else None,
            ),
            dmc.SimpleGrid(offers, cols={"base": 1, "sm": 2, "lg": 4}) if may else None,
            *lists,
            None if may or rows else dmc.Text("No study has been run or published yet."),
        ]
    )


def layout(services: Services, _query: Query, plan_id: int) -> Any:
    return [
        dcc.Store(id="plan-id", data=plan_id),
        html.Div(_body(services, plan_id), id="plan-body"),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("plan-progress", "children"),
        Output("plan-ended", "data"),
        Output("plan-clock", "disabled"),
        Input("plan-clock", "n_intervals"),
        State("plan-id", "data"),
        prevent_initial_call=True,
    )
    def follow(_ticks: int, plan_id: int) -> tuple[Any, ...]:
        saved = documents.get(services.database, SavedPlan, plan_id)
        return (
            _progress(services, saved),
            no_update if saved.unfinished else True,
            not saved.unfinished,
        )

    @app.callback(
        Output("plan-body", "children"),
        Input("plan-ended", "data"),
        State("plan-id", "data"),
        prevent_initial_call=True,
    )
    def show_outcome(ended: bool, plan_id: int) -> Any:
        return _body(services, plan_id) if ended else no_update

    @app.callback(
        Input("cancel-plan", "n_clicks"), State("plan-id", "data"), prevent_initial_call=True
    )
    def cancel_plan(clicks: int | None, plan_id: int) -> None:
        if clicks:
            cancel(services.database, SavedPlan, plan_id)

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Input("archive-plan", "n_clicks"),
        State("plan-id", "data"),
        prevent_initial_call=True,
    )
    def archive(clicks: int | None, plan_id: int) -> Any:
        if clicks:
            documents.toggle_archived(services.database, SavedPlan, plan_id)
        return "/plans" if clicks else no_update

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Output("import-plan", "contents"),
        Input("import-plan", "contents"),
        State("import-plan", "filename"),
        prevent_initial_call=True,
    )
    def run_file(contents: list[str] | None, names: list[str]) -> tuple[Any, ...]:
        if not contents:
            raise PreventUpdate
        try:
            files = {
                name: uploaded_bytes(text, name) for name, text in zip(names, contents, strict=True)
            }
            saved = _start_from(services, files)
        except InputError as error:
            return no_update, notice("Not started", str(error), failed=True), None
        return f"/plans/{saved.id}", no_update, None


def _start_from(services: Services, files: dict[str, bytes]) -> SavedPlan:
    """A file that the study names is looked for among those chosen with it, and nowhere else."""
    limits.STUDY_UPLOAD.check(sum(map(len, files.values())), "The upload")

    def named(path: str) -> tuple[bytes, None]:
        if (name := PureWindowsPath(path).name) not in files:
            raise InputError(f"It names {name}: choose that file together with it.")
        return files[name], None

    studies = (
        name
        for name, raw in files.items()
        if len(files) == 1 or "scenario" in map(str.lower, parse_toml(raw))
    )
    name = next(studies, next(iter(files)))
    return services.start_plan(
        parse_plan(files[name], name, services.find_system, named).plan, None
    )


def _body(services: Services, plan_id: int) -> Any:
    saved = documents.get(services.database, SavedPlan, plan_id)
    own, content = services.may_change(saved), list[Any]()
    actions = [
        dmc.Button(
            "Restore" if saved.archived else "Archive",
            id="archive-plan",
            variant="default",
            disabled=not own,
        ),
        link_button("Edit a copy", f"/plans/new?copy={plan_id}", primary=False)
        if services.may_create
        else None,
        link_button("Study file", f"/plans/{plan_id}/study.toml", primary=False, download=True),
    ]
    if saved.unfinished:
        actions.append(
            dmc.Button("Cancel study", id="cancel-plan", color="red", variant="outline")
            if own
            else None
        )
        explanation = (
            "You can leave this page. The study goes on, and resumes if Gridwell is restarted."
        )
        content += [
            panel(
                "Progress", explanation, html.Div(_progress(services, saved), id="plan-progress")
            ),
            dcc.Interval(id="plan-clock", interval=1000),
            dcc.Store(id="plan-ended"),
        ]
    elif saved.status == Status.DONE:
        actions.append(
            link_button("JSON", f"/plans/{plan_id}/report.json", primary=False, download=True)
        )
        actions.append(link_button("Download CSV", f"/plans/{plan_id}/report.csv", download=True))
        content += _report(plan_id, load_report(services.database, plan_id))
    else:
        content.append(
            dmc.Alert(
                saved.error or "It has no report.",
                title=f"The study {'failed' if saved.error else 'was cancelled'}",
                color="red" if saved.error else "orange",
            )
        )
    subtitle = [
        status_badge(saved.status),
        f"{QUESTIONS[saved.definition['question']]} Started {time_text(saved.created_at)}"
        + f" by {saved.author}" * bool(saved.author),
        sharing.control(services, "study", plan_id),
    ]
    return dmc.Stack(
        [
            page_heading(saved.name, subtitle, *actions),
            *content,
            None if saved.unfinished else _trials(services, saved),
        ]
    )


def _progress(services: Services, saved: SavedPlan) -> list[Any]:
    trials = list_trials(services.database, saved)
    done = sum(not trial.unfinished for trial in trials)
    years = sum(run.progress.share_done(run.scenario.study) for run in trials if run.unfinished)
    words = (
        f"{done:,} of the {len(trials):,} runs asked for so far are done. A search asks for more "
        "as it goes."
    )
    if not trials:
        words = "Waiting for a worker, or working out what to run."
    if not live_workers(services.database):
        words = (
            "No worker is running, so the study waits. It goes on when `gridwell worker` is "
            "started."
        )
    bar = dmc.Progress(
        value=100 * (done + years) / max(len(trials), 1),
        size="lg",
        mb="xs",
        **{"aria-label": "Runs done"},
    )
    return [bar, dmc.Text(words, size="sm")]


def _report(plan_id: int, report: Report) -> list[Any]:
    first, *others = (_table(plan_id, table) for table in report.tables)
    verdict = tag("p", tag("b", report.verdict), className="verdict")
    return [
        Drawing(answer(verdict, [caution(in_words(note)) for note in report.notes])),
        first,
        *(
            panel(chart.title, chart.explanation, graph(chart_figure(chart)))
            for chart in report.charts
        ),
        *others,
        panel("What was studied", None, facts([(label, text) for label, text in report.inputs])),
    ]


def _heading(column: Column) -> Any:
    name, acronym, unit = heading_parts(column)
    words = [name + f" ({unit})" * bool(unit), acronym and [" ", tag("abbr", acronym)]]
    anchor = explained_by(column)
    return Drawing(help_link(anchor, *words) if anchor else tag("span", *words))


def _table(plan_id: int, table: Table) -> Any:
    def cell(value: str, error: str) -> Any:
        return [value, html.Small(error)] if error else value

    rows = [[cell(*cell_text(row, column)) for column in table.columns] for row in table.rows]
    words = [any(isinstance(row.get(c.key), str) for row in table.rows) for c in table.columns]
    errors = " ± is the standard error." * any(isinstance(c, list) for row in rows for c in row)
    body = (
        text_table(
            list(map(_heading, table.columns)),
            rows,
            words=words,
            id=f"table-{table.key}",
            className="report ranked" if table.columns[0].key == "rank" else "report",
        )
        if rows
        else dmc.Text("None.", size="sm")
    )
    link = html.A("CSV", href=f"/plans/{plan_id}/report.csv?table={table.key}", download="")
    return panel(table.title, table.explanation + errors, body, controls=link)


def _trials(services: Services, saved: SavedPlan) -> Any:
    """Only its own organisation sees them."""
    prefix = f"{saved.name[:130]}: "
    rows = [
        grids.run_row(run) | {"name": run.name.removeprefix(prefix)}
        for run in list_trials(services.database, saved)
    ]
    return (
        panel(
            "Its runs",
            "Open one for all its indices.",
            data_grid("plan-runs", grids.RUN_COLUMNS, rows, 8),
        )
        if rows
        else None
    )
