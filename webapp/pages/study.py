"""The page of a study: its comparison, which fills in as its runs end."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from core.reports.wording import count
from core.studies.alternatives.design import MOST_ALTERNATIVES
from store import documents
from store.studies import WholeStudy, add_scheme, cancel_study, get_study, open_study
from store.tables import SavedStudy
from webapp.comparison.view import Compared, comparison_view, describe, export_actions
from webapp.layout.links import Query
from webapp.layout.widgets import link_button, options, page_heading, panel, time_text
from webapp.library import sharing
from webapp.library.editing import by_path
from webapp.services import Services
from webapp.study import following
from webapp.study.form import scheme_choices


def layout(services: Services, query: Query, study_id: int) -> Any:
    return [
        dcc.Store(id="study-id", data=study_id),
        dcc.Store(id="study-query", data=dict(query)),
        dcc.Store(id="study-moved"),
        html.Div(_body(services, open_study(services.database, study_id), query), id="study-body"),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output({"study-bar": ALL}, "value"),
        Output({"study-standing": ALL}, "children"),
        Output("study-waiting", "children"),
        Output("study-moved", "data"),
        Output("study-clock", "disabled"),
        Input("study-clock", "n_intervals"),
        State("study-id", "data"),
        State("study-drawn", "data"),
        State("study-moved", "data"),
        prevent_initial_call=True,
    )
    def follow(_ticks: int, study_id: int, drawn: list[int], asked: Any) -> tuple[Any, ...]:
        # The comparison is drawn by another callback: the next tick would discard a slow answer.
        study = get_study(services.database, study_id)
        shown, going = study.runs[: len(ctx.outputs_list[0])], _going(study)
        return (
            list(map(following.share_done, shown)),
            list(map(following.standing, shown)),
            following.waiting_words(services, study),
            no_update if going in (drawn, asked) else going,
            not going,
        )

    @app.callback(
        Output("study-body", "children"),
        Input("study-moved", "data"),
        Input({"study-act": ALL}, "n_clicks"),
        State("study-id", "data"),
        State("study-query", "data"),
        State({"query": ALL}, "value"),
        State({"study-scheme": ALL}, "value"),
        prevent_initial_call=True,
    )
    def redraw(
        _going: Any,
        clicks: list[int | None],
        study_id: int,
        query: Query,
        _: Any,
        scheme: list[str],
    ) -> Any:
        if ctx.triggered_id != "study-moved":
            if not any(clicks):
                raise PreventUpdate
            if (action := ctx.triggered_id["study-act"]) == "cancel":
                cancel_study(services.database, study_id)
            elif action == "scheme":
                add_scheme(services.database, study_id, scheme[0])
            else:
                documents.set_archived(
                    services.database, SavedStudy, [study_id], action == "archive"
                )
        chosen = {name: str(v) for name, v in by_path(ctx.states_list[2], "query").items() if v}
        return _body(services, open_study(services.database, study_id), {**query, **chosen})


def _going(study: WholeStudy) -> list[int]:
    return [run.id for run in study.runs if run.unfinished]


def _body(services: Services, study: WholeStudy, query: Query) -> Any:
    compared = following.compared_in(services, study)
    copy = f"/studies/new?copy={study.saved.id}" * (services.may_create and not study.unfinished)
    notes = [html.Div(note) for note in following.notes(study, compared)]
    return dmc.Stack(
        [
            _heading(services, study, compared),
            _progress(services, study) if study.unfinished else None,
            html.Div(notes, className="caution", role="note") if notes else None,
            comparison_view(services, compared, query, _scheme_offer(services, study), copy)
            if compared
            else None,
            None if study.unfinished else _runs(services, study),
        ]
    )


def _heading(services: Services, study: WholeStudy, compared: Compared | None) -> Any:
    saved, runs = study
    about = describe(services, compared) if compared else [count(len(runs), "alternative")]
    room = len(runs) < MOST_ALTERNATIVES and (runs[0].unfinished or runs[0].has_results)
    return page_heading(
        saved.name,
        [
            dmc.Badge("Archived", color="gray", variant="light", tt="none")
            if saved.archived
            else None,
            *about,
            sharing.control(services, SavedStudy.noun, saved.id),
        ],
        link_button("Add an alternative", f"/studies/new?extend={saved.id}", primary=False)
        if room and services.may_change(saved)
        else None,
        *(export_actions(f"/studies/{saved.id}", compared) if compared else ()),
    )


def _progress(services: Services, study: WholeStudy) -> Any:
    return panel(
        "Running",
        html.Span(following.waiting_words(services, study), id="study-waiting"),
        html.Ul(following.progress_rows(study), className="study-progress"),
        dcc.Interval(id="study-clock", interval=700),
        dcc.Store(id="study-drawn", data=_going(study)),
        controls=_button(services, study, "cancel", "Cancel the study"),
    )


def _runs(services: Services, study: WholeStudy) -> Any:
    saved = study.saved
    started = f"Study {saved.id}, started {time_text(saved.created_at)}"
    links = [
        html.Li([dcc.Link(name, href=f"/runs/{run.id}"), html.Span(following.standing(run))])
        for name, run in zip(saved.names, study.runs, strict=True)
    ]
    again = (
        dcc.Link("Edit a copy", href=f"/studies/new?copy={saved.id}")
        if services.may_create
        else None
    )
    action = "restore" if saved.archived else "archive"
    return panel(
        "Its runs",
        f"{started}{f' by {saved.author}' if saved.author else ''}. A run's page shows where, when "
        "and why load is cut.",
        html.Ul(links, className="study-runs"),
        controls=dmc.Group(
            [again, _button(services, study, action, f"{action.capitalize()} the study")]
        ),
    )


def _scheme_offer(services: Services, study: WholeStudy) -> Any:
    if study.saved.scheme_fault or not services.may_change(study.saved):
        return None
    picker = dmc.Select(
        id={"study-scheme": "added"},
        label="See what a scheme would pay",
        data=options(scheme_choices(services)),
        value="basic",
        allowDeselect=False,
        size="xs",
        flex=1,
    )
    return dmc.Group([picker, _button(services, study, "scheme", "Add it")], align="end", gap="xs")


def _button(services: Services, study: WholeStudy, action: str, label: str) -> Any:
    button = dmc.Button(label, id={"study-act": action}, variant="default", size="xs")
    return button if services.may_change(study.saved) else None
