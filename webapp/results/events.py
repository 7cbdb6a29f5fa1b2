"""The worst events of a run. Each opens to its hours."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from core.indices.result import Result
from core.reports.visual.event import event_figure, event_hours
from core.reports.visual.why import EVENTS_TITLE, about_events, event_facts
from core.reports.wording import describe_hour
from core.studies.replay import replay
from store.tables import Run
from webapp.layout.links import Query, chosen, linked
from webapp.layout.widgets import Drawing, panel
from webapp.results.log import interrupted, without_log
from webapp.services import Services

_WAITING = "Simulating its year again…"


def events_panel(services: Services, run: Run, result: Result, query: Query) -> Any:
    events = {str(rank): event for rank, event in enumerate(result.worst_events, start=1)}
    if not events:
        return panel(EVENTS_TITLE, about_events(result))
    items = [_item(rank, event_facts(result, event)) for rank, event in events.items()]
    opened = chosen(query, "event", events, "1" if query.get("tab") == "events" else None)
    return panel(
        EVENTS_TITLE,
        f"{about_events(result)} Open one to see its hours.",
        dmc.Accordion(items, id=linked("event"), value=opened, className="events"),
        without_log(services, run),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output({"event-hours": ALL}, "children"),
        Input(linked("event"), "value"),
        State("run-id", "data"),
    )
    def show_event(opened: str | None, run_id: int) -> list[Any]:
        events = enumerate(services.summary(run_id).worst_events, start=1)
        event = next((event for rank, event in events if str(rank) == opened), None)
        content: Any = _WAITING
        if event:
            case = services.case(run_id)
            shed_mw = replay(case, event)
            chart = event_figure(describe_hour(event.start_hour, case.scenario), shed_mw)
            content = [
                html.Div(Drawing(chart), id="event-chart"),
                Drawing(event_hours(shed_mw)) if shed_mw else None,
                interrupted(services.result(run_id), event),
            ]
        ranks = (output["id"]["event-hours"] for output in ctx.outputs_list)
        return [content if rank == opened else _WAITING for rank in ranks]


def _item(rank: str, facts: dict[str, str]) -> Any:
    size = html.B(f"{facts['Energy lost']} lost in {facts['Length']}")
    more = f"{facts['Began']} · up to {facts['Largest cut']} · Out: {facts['What was out']}"
    return dmc.AccordionItem(
        [
            dmc.AccordionControl([f"Event {rank}: ", size, html.Small(more)], fz="sm"),
            dmc.AccordionPanel(html.Div(_WAITING, id={"event-hours": rank})),
        ],
        value=rank,
    )
