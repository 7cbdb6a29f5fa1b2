"""The log of interruptions on a run's page, or why it has none."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from core.indices.interruptions import Interruption, why_no_log
from core.model.schema import some_of
from core.reports.wording import money, plain
from store.tables import Run
from webapp.layout.links import linked
from webapp.layout.widgets import link_button, panel, slow_part, text_table
from webapp.services import Services

_TITLE = "Who was interrupted"
_MOST_SHOWN, _MOST_NAMED = 25, 12
_HEADINGS = (
    *("Delivery point", "From hour", "Hours", "Peak cut (MW)", "Firm (MWh)"),
    *("Interruptible (MWh)", "Cost", "What was out"),
)


def log_panel(services: Services, run: Run) -> Any:
    if why := why_no_log(run.scenario.study, run.version):
        again = dmc.Button("Run it again", id="run-again") if services.may_create else None
        text = f"This needs a log of each delivery point's interruptions, and {why}"
        return panel(_TITLE, text, controls=again)
    address = f"/runs/{run.id}/events.csv"
    return panel(
        _TITLE,
        "In the event above. Interruptible load is what customers have agreed to lose first.",
        slow_part("event-points"),
        controls=dmc.Box(
            link_button("Log of all years (CSV)", address, primary=False, download=True)
        ),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("event-points", "children"), Input(linked("event"), "value"), State("run-id", "data")
    )
    def show_points(rank: str, run_id: int) -> Any:
        result = services.result(run_id)
        event = result.worst_events[int(rank) - 1]
        cuts = [
            cut
            for cut in result.interruptions(event.year, event.year)
            if 0 <= cut.start_hour - event.start_hour < event.hours
        ]
        cuts.sort(key=lambda cut: -(cut.firm_mwh + cut.interruptible_mwh))
        rows = [_row(cut, event.start_hour) for cut in cuts[:_MOST_SHOWN]]
        table = text_table(_HEADINGS, rows, [heading == "What was out" for heading in _HEADINGS])
        more = f"These are the {_MOST_SHOWN} largest of {len(cuts):,}. The CSV has all."
        return [table, dmc.Text(more, size="sm", mt="xs") if cuts[_MOST_SHOWN:] else None]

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


def _row(cut: Interruption, began: int) -> list[str]:
    sizes = cut.hours, cut.peak_mw, cut.firm_mwh, cut.interruptible_mwh
    out = some_of(list(cut.outages)) if cut.outages[_MOST_NAMED:] else ", ".join(cut.outages)
    return [
        f"Bus {cut.bus}",
        *map(plain, (cut.start_hour - began + 1, *sizes)),
        money(cut.cost, signed=False),
        out or "Nothing",
    ]
