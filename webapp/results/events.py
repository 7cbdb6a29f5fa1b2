"""The worst events of a run, and one of them hour by hour."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State

from core.indices.result import Result
from core.reports.visual.event import event_figure
from core.reports.wording import describe_hour, plain
from core.studies.replay import replay
from webapp.layout.links import Query, chosen, linked
from webapp.layout.widgets import Drawing, options, panel, slow_part, text_table
from webapp.services import Services


def event_panels(result: Result, query: Query) -> list[Any]:
    events = dict(enumerate(result.worst_events, start=1))
    if not events:
        return [panel("The worst events", "No load was cut in any simulated year.")]
    labels = {str(rank): f"Event {rank}: {plain(e.energy_mwh)} MWh" for rank, e in events.items()}
    rows = [
        [
            str(rank),
            f"Year {e.year:,}, {describe_hour(e.start_hour, result.scenario)}",
            *map(plain, (e.hours, e.peak_mw, e.energy_mwh)),
            ", ".join(e.outages) or "Nothing",
        ]
        for rank, e in events.items()
    ]
    headings = ["Event", "Began", "Hours", "Peak cut (MW)", "Energy lost (MWh)", "What was out"]
    picker = dmc.Select(
        id=linked("event"),
        data=options(labels),
        value=chosen(query, "event", labels, "1"),
        allowDeselect=False,
        **{"aria-label": "Event"},
    )
    return [
        panel(
            "Hour by hour",
            "Who lost load, and how much.",
            slow_part("event-chart"),
            controls=picker,
        ),
        panel(
            "The worst events",
            f"The interruptions that lost most energy in {result.years:,} simulated years. A "
            "longer run finds worse ones.",
            text_table(
                headings, rows, [heading in ("Began", "What was out") for heading in headings]
            ),
        ),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("event-chart", "children"), Input(linked("event"), "value"), State("run-id", "data")
    )
    def show_event(rank: str, run_id: int) -> Any:
        event, case = services.summary(run_id).worst_events[int(rank) - 1], services.case(run_id)
        began = describe_hour(event.start_hour, case.scenario)
        return Drawing(event_figure(began, replay(case, event)))
