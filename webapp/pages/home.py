"""The first page: what Gridwell does, some questions to start from, and recent work."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from core.studies.alternatives.questions import QUESTIONS
from store import documents
from store.runs import list_runs
from store.studies import list_studies
from store.sweeps import list_sweeps
from store.tables import SavedPlan
from webapp.layout.links import Query
from webapp.layout.widgets import link_button, panel
from webapp.library import grids
from webapp.pages import library
from webapp.services import Services

_WHAT_IT_DOES = (
    "Gridwell simulates thousands of years of failures in a power system, to show how often "
    "customers lose supply, what that costs them, and what would help."
)
_MOST_RECENT, _RUNS_LOOKED_AT = 6, 200


def layout(services: Services, query: Query) -> Any:
    # The library was at this address in 0.1.0.
    if query.keys() & {"search", "archived"}:
        return library.layout(services, query)
    opening = [html.H1("How reliable is the grid?"), html.P(_WHAT_IT_DOES)]
    return dmc.Stack(
        [
            html.Div(opening, className="welcome"),
            _questions() if services.may_create else None,
            _recent(services),
        ]
    )


def _questions() -> Any:
    cards = [
        html.Li(
            dcc.Link([html.B(one.asks), html.Span(one.how)], href=f"/studies/new?question={key}")
        )
        for key, one in QUESTIONS.items()
    ]
    return panel(
        "Start from a question",
        "Each opens a study that is filled in. Run it as it is, or change it first.",
        html.Ul(cards, className="questions"),
        dmc.Group(
            [
                link_button("Set up your own study", "/studies/new"),
                link_button("Bring your own system", "/systems", primary=False),
            ],
            gap="xs",
        ),
    )


def _recent(services: Services) -> Any:
    database = services.database
    studies = list_studies(database)
    runs = grids.outside(studies, list_runs(database, most=_RUNS_LOOKED_AT))
    work = [
        *((study.saved, "Study", grids.study_row(study)) for study in studies),
        *((run, f"Run {run.id}", grids.run_row(run)) for run in runs if not run.sweep_id),
        *((sweep, "Sweep", grids.sweep_row(sweep)) for sweep in list_sweeps(database)),
        *(
            (plan, "Planning study", grids.plan_row(plan))
            for plan in documents.list_all(database, SavedPlan)
        ),
    ]
    work = [entry for entry in work if not entry[2]["archived"]]
    work.sort(key=lambda entry: entry[0].created_at, reverse=True)
    items = [_item(kind, row) for _, kind, row in work[:_MOST_RECENT]]
    return panel(
        "Recent work",
        None if items else "Nothing has been run yet. Studies and runs will be listed here.",
        html.Ul(items, className="recent") if items else None,
        controls=dcc.Link("See all work", href="/library"),
    )


def _item(kind: str, row: grids.Row) -> Any:
    about = " · ".join(filter(None, [kind, row.get("subtitle") or row.get("varies")]))
    when = " · ".join(filter(None, [row.get("status", "").capitalize(), row["time"]]))
    return html.Li([dcc.Link(row["name"], href=row["href"]), html.Small(when), html.Small(about)])
