"""The library: every study, run, scenario and sweep."""

from functools import partial
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.formats.scenario_file import parse_scenario
from core.model.schema import InputError
from store import documents
from store.runs import list_runs
from store.studies import list_studies
from store.sweeps import list_sweeps
from store.tables import Run, SavedScenario, SavedStudy, Shareable
from webapp.layout.links import Query, compare_link, linked
from webapp.layout.widgets import data_grid, link_button, page_heading, panel, upload_button
from webapp.library import grids
from webapp.library.editing import notice, uploaded_bytes
from webapp.services import MOST_COMPARED, Services

_ARCHIVED_BY: dict[str, type[Shareable]] = {
    "archive": SavedScenario,
    "archive_runs": Run,
    "archive_studies": SavedStudy,
}


class _Contents(NamedTuple):
    """The rows that match the filters, and what is true of the whole library."""

    studies: list[grids.Row]
    runs: list[grids.Row]
    scenarios: list[grids.Row]
    sweeps: list[grids.Row]
    all_ended: bool
    any_studies: bool
    any_runs: bool
    any_sweeps: bool


def layout(services: Services, query: Query) -> Any:
    search, archived = query.get("search", ""), query.get("archived") == "true"
    now = _contents(services, search, archived)
    tick = "Tick rows to act on several at once."
    label, may = _archive_label(archived), services.may_create
    run_actions = _buttons(may, compare="Compare", archive_runs=label)
    study_actions = _buttons(may and now.any_studies, archive_studies=label)
    actions = _buttons(may, run="Run", duplicate="Duplicate", archive=label)
    creating = [
        upload_button("import-scenario", "Import a scenario file"),
        link_button("New scenario", "/scenarios/new", primary=False),
    ]
    columns = grids.with_owners(services, grids.SCENARIO_COLUMNS)
    study_columns = grids.with_owners(services, grids.STUDY_COLUMNS)
    run_height = 52 if services.person else 40
    run_panel = panel(
        "Runs",
        f"A run is one simulation of a scenario, and never changes. A study's own runs are "
        f"on its page. {tick}",
        data_grid("runs", grids.RUN_COLUMNS, now.runs, 10, run_height, selectable=True),
        controls=run_actions,
    )
    filters = [
        dmc.TextInput(
            id=linked("search"),
            value=search,
            placeholder="Search names, tags and descriptions",
            debounce=200,
            w=340,
            maw="100%",
            **{"aria-label": "Search"},
        ),
        dmc.Switch(id=linked("archived"), label="Show the archive", checked=archived),
    ]
    return dmc.Stack(
        [
            page_heading(
                "Library",
                services.person
                and f"The work of {services.person.organisation}, and what others have published.",
                *(creating if may else ()),
            ),
            dmc.Group(filters),
            panel(
                "Studies",
                "A study runs some alternatives on the same years, and compares them.",
                data_grid("studies", study_columns, now.studies, 10, 52, selectable=True),
                controls=study_actions,
            ),
            html.Div(run_panel, hidden=not now.any_runs, id="run-panel"),
            panel(
                "Scenarios",
                f"A scenario says what to study. {tick}",
                data_grid("scenarios", columns, now.scenarios, 10, 52, selectable=True),
                controls=actions,
            ),
            html.Div(
                panel("Sweeps", None, data_grid("sweeps", grids.SWEEP_COLUMNS, now.sweeps, 10)),
                hidden=not now.any_sweeps,
            ),
            dcc.Interval(id="library-clock", interval=1500, disabled=now.all_ended),
            dcc.Store(id="library-changed"),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        *(Output(grid, "rowData") for grid in ("studies", "runs", "scenarios", "sweeps")),
        Output("library-clock", "disabled"),
        Output("run-panel", "hidden"),
        Output({"library": "archive"}, "children"),
        Output({"library": "archive_runs"}, "children"),
        Output({"library": "archive_studies"}, "children"),
        Input(linked("search"), "value"),
        Input(linked("archived"), "checked"),
        Input("library-clock", "n_intervals"),
        Input("library-changed", "modified_timestamp"),
        prevent_initial_call=True,
    )
    def refresh(search: str, archived: bool, *_: Any) -> tuple[Any, ...]:
        now, label = _contents(services, search, archived), _archive_label(archived)
        return *now[:4], now.all_ended, not now.any_runs, label, label, label

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("library-changed", "data"),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Input({"library": ALL}, "n_clicks"),
        State("studies", "selectedRows"),
        State("runs", "selectedRows"),
        State("scenarios", "selectedRows"),
        State(linked("archived"), "checked"),
        prevent_initial_call=True,
    )
    def act(
        clicks: list[int | None], studies: Any, runs: Any, scenarios: Any, archived: bool
    ) -> tuple[Any, ...]:
        if not any(clicks):
            raise PreventUpdate
        action = ctx.triggered_id["library"]
        rows = {"compare": runs, "archive_runs": runs, "archive_studies": studies}.get(
            action, scenarios
        )
        ids = sorted(int(row["id"]) for row in rows or ())
        if action == "compare" and 2 <= len(ids) <= MOST_COMPARED:
            return compare_link(ids), no_update, no_update
        if action == "compare" or not ids:
            wanted = f"2 to {MOST_COMPARED} runs" if action == "compare" else "at least one row"
            return no_update, no_update, notice("Nothing done", f"Tick {wanted} first.")
        _apply(services, action, ids, archived)
        return no_update, clicks, no_update

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Output("import-scenario", "contents"),
        Input("import-scenario", "contents"),
        State("import-scenario", "filename"),
        prevent_initial_call=True,
    )
    def import_scenario(contents: str | None, name: str) -> tuple[Any, ...]:
        if not contents:
            raise PreventUpdate
        try:
            scenario = parse_scenario(uploaded_bytes(contents, name), name, services.find_system)
        except InputError as error:
            return no_update, notice("Not imported", str(error), failed=True), None
        saved = documents.create(services.database, SavedScenario, scenario)
        return f"/scenarios/{saved.id}", notice("Imported", scenario.name), None


def _contents(services: Services, search: str, archived: bool) -> _Contents:
    studies, sweeps = list_studies(services.database), list_sweeps(services.database)
    runs = grids.outside(studies, list_runs(services.database))
    scenarios = grids.standing_alone(studies, documents.list_all(services.database, SavedScenario))
    rows = {study.saved.id: grids.study_row(study) for study in studies}
    study_rows = grids.rows_of(services, [s.saved for s in studies], lambda saved: rows[saved.id])
    scenario_row = partial(grids.scenario_row, grids.system_choices(services, archived=True))
    return _Contents(
        studies=grids.matching(study_rows, search, archived),
        runs=grids.matching(grids.rows_of(services, runs, grids.run_row), search, archived),
        scenarios=grids.matching(
            grids.rows_of(services, scenarios, scenario_row), search, archived
        ),
        sweeps=grids.matching(list(map(grids.sweep_row, sweeps)), search, archived),
        all_ended=not any(one.unfinished for one in runs)
        and not any(s.unfinished for s in studies),
        any_studies=bool(studies),
        any_runs=bool(runs),
        any_sweeps=bool(sweeps),
    )


def _apply(services: Services, action: str, ids: list[int], archived: bool) -> None:
    database = services.database
    if action in _ARCHIVED_BY:
        documents.set_archived(database, _ARCHIVED_BY[action], ids, not archived)
        return
    scenarios = [documents.get(database, SavedScenario, i) for i in ids]
    if action == "run":
        services.start_runs(scenarios)
        return
    for saved in scenarios:
        copy = saved.scenario.model_copy(update={"name": f"{saved.name[:190]} (copy)"})
        documents.create(database, SavedScenario, copy)


def _buttons(may_create: bool, **labels: str) -> Any:
    buttons = [
        dmc.Button(
            label,
            id={"library": action},
            variant="default",
            size="xs",
            display=None if may_create or action == "compare" else "none",
        )
        for action, label in labels.items()
    ]
    return dmc.Group(buttons, gap="xs")


def _archive_label(archived: bool) -> str:
    return "Restore" if archived else "Archive"
