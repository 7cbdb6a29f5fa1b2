"""The library: every saved scenario and every run."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc

from core.formats.wording import POLICIES, describe_change, figure, percent
from core.indices.catalogue import INDICES
from core.model.builtin import SYSTEM_NAMES
from store.runs import list_runs
from store.scenarios import list_scenarios
from store.tables import Run, SavedScenario
from webapp.services import Services
from webapp.widgets import (
    STATUS_COLOURS,
    data_grid,
    empty_state,
    link_button,
    page_heading,
    panel,
    time_text,
)

_NAME = {
    "field": "name",
    "headerName": "Scenario",
    "flex": 3,
    "cellRenderer": "Link",
    "suppressKeyboardEvent": {"function": "followLinkOnEnter(params)"},
}
_NUMBER = {"type": "rightAligned", "valueFormatter": {"function": "rowText(params)"}}
_RUN_COLUMNS: list[dict[str, Any]] = [
    {"field": "run", "headerName": "Run", "maxWidth": 80},
    _NAME,
    {"field": "status", "headerName": "Status", "cellRenderer": "Status", "minWidth": 125},
    {"field": "years", "headerName": "Years", **_NUMBER},
    {
        "field": "eens",
        "headerName": f"EENS ({INDICES['EENS'].unit})",
        "headerTooltip": INDICES["EENS"].meaning,
        **_NUMBER,
    },
    {"field": "cov", "headerName": "Standard error", **_NUMBER},
    {"field": "started", "headerName": "Started", "minWidth": 195},
]
_SCENARIO_COLUMNS: list[dict[str, Any]] = [
    _NAME,
    {"field": "system", "headerName": "System", "minWidth": 225},
    {"field": "policy", "headerName": "Policy", "minWidth": 125},
    {"field": "changes", "headerName": "Changes", "flex": 3, "tooltipField": "changes"},
    {"field": "saved", "headerName": "Saved", "minWidth": 195},
]


def layout(services: Services) -> Any:
    scenarios, runs = list_scenarios(services.database), list_runs(services.database)
    if not scenarios:
        return empty_state(
            "How reliable is the grid?",
            "Choose a power system, its load and any wind farms. Gridwell simulates thousands of "
            "years of equipment failures, hour by hour, and shows how often customers lose "
            "supply, for how long, and where.",
            link_button("Create your first scenario", "/scenarios/new"),
        )
    no_runs = dmc.Text("Nothing has been run yet. Open a scenario to run it.", size="sm")
    return dmc.Stack(
        [
            page_heading(
                "Library",
                "A scenario says what to study. A run is one simulation of it, and never changes.",
                link_button("New scenario", "/scenarios/new"),
            ),
            panel(
                "Runs",
                None,
                data_grid("runs", _RUN_COLUMNS, _run_rows(runs), 10) if runs else no_runs,
            ),
            panel(
                "Scenarios",
                None,
                data_grid("scenarios", _SCENARIO_COLUMNS, _scenario_rows(scenarios), 10),
            ),
            dcc.Interval(id="library-clock", interval=1500, disabled=_all_ended(runs)),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("runs", "rowData"),
        Output("library-clock", "disabled"),
        Input("library-clock", "n_intervals"),
        prevent_initial_call=True,
    )
    def refresh_runs(_ticks: int) -> tuple[Any, ...]:
        runs = list_runs(services.database)
        return _run_rows(runs), _all_ended(runs)


def _all_ended(runs: Sequence[Run]) -> bool:
    return not any(run.unfinished for run in runs)


def _run_rows(runs: Sequence[Run]) -> list[dict[str, Any]]:
    def row(run: Run) -> dict[str, Any]:
        progress = run.progress
        eens = figure(progress.eens_mwh, progress.std_error_mwh) if run.sum_mwh else "none seen"
        return {
            "id": str(run.id),
            "run": run.id,
            "name": run.scenario.name,
            "href": f"/runs/{run.id}",
            "status": run.status,
            "colour": STATUS_COLOURS[run.status],
            "years": progress.years,
            "eens": progress.eens_mwh,
            "cov": progress.cov,
            "text": {
                "years": f"{progress.years:,}",
                "eens": eens if progress.years else "n/a",
                "cov": percent(progress.cov),
            },
            "started": time_text(run.created_at),
        }

    return [row(run) for run in runs]


def _scenario_rows(scenarios: Sequence[SavedScenario]) -> list[dict[str, Any]]:
    def row(saved: SavedScenario) -> dict[str, Any]:
        scenario = saved.scenario
        return {
            "id": str(saved.id),
            "name": scenario.name,
            "href": f"/scenarios/{saved.id}",
            "system": SYSTEM_NAMES[scenario.system],
            "policy": POLICIES[scenario.study.policy],
            "changes": "; ".join(map(describe_change, scenario.changes)) or "None",
            "saved": time_text(saved.updated_at),
        }

    return [row(saved) for saved in scenarios]
