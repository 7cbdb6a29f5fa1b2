"""The log of interruptions on a run's page, or why it has none."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html
from dash.exceptions import PreventUpdate

from core.indices.events import Event
from core.indices.interruptions import Interruption, why_no_log
from core.indices.result import Result
from core.reports.visual.markup import Node, tag
from core.reports.visual.run_parts import figures_table, part
from core.reports.visual.why import what_was_out
from core.reports.wording import money, plain
from store.tables import Run
from webapp.results.tables import Sortable
from webapp.services import Services

_MOST_SHOWN = 100
_HEADINGS = (
    *("From hour", "Hours", "Largest cut (MW)", "Firm (MWh)", "Interruptible (MWh)"),
    *("Cost", "What was out"),
)


def without_log(services: Services, run: Run) -> Any:
    """Nothing if it has one."""
    if not (why := why_no_log(run.scenario.study, run.version)):
        return None
    again = dmc.Button("Run it again", id="run-again") if services.may_create else None
    text = f"To show who was interrupted takes a log of each delivery point's cuts, and {why}"
    return dmc.Group([dmc.Text(text, size="sm"), again])


def interrupted(result: Result, event: Event) -> Any:
    if why_no_log(result.scenario.study, result.version):
        return None
    cuts = [
        cut
        for cut in result.interruptions(event.year, event.year)
        if 0 <= cut.start_hour - event.start_hour < event.hours
    ]
    cuts.sort(key=lambda cut: -(cut.firm_mwh + cut.interruptible_mwh))
    rows = [_row(cut, event.start_hour) for cut in cuts[:_MOST_SHOWN]]
    about = "Interruptible load is what customers have agreed to lose first."
    if cuts[_MOST_SHOWN:]:
        about += f" These are the {_MOST_SHOWN} largest of {len(cuts):,}. Export has all."
    table = figures_table(["Delivery point", *_HEADINGS], rows)
    return html.Div(Sortable(part("Who was interrupted", about, table)), id="event-points")


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Input("run-again", "n_clicks"),
        State("run-id", "data"),
        running=[(Output("run-again", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def run_again(clicks: int | None, run_id: int) -> str:
        if not clicks:
            raise PreventUpdate
        return f"/runs/{services.run_again(run_id).id}?tab=events"


def _row(cut: Interruption, began: int) -> Node:
    sizes = cut.start_hour - began + 1, cut.hours, cut.peak_mw, cut.firm_mwh, cut.interruptible_mwh
    texts = *map(plain, sizes), money(cut.cost, signed=False), what_was_out(list(cut.outages))
    cells = [
        tag("td", text, data_column=heading, data_value=value)
        for heading, text, value in zip(
            _HEADINGS, texts, (*sizes, cut.cost, len(cut.outages)), strict=True
        )
    ]
    return tag("tr", tag("th", f"Bus {cut.bus}", scope="row"), cells)
