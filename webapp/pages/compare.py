"""The page that sets two to six runs side by side."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from store import documents
from store.runs import get_run, list_runs
from store.tables import SavedScheme
from webapp.comparison import view
from webapp.layout.links import Query, chosen, id_list, linked
from webapp.layout.widgets import link_button, options, page_heading, slow_part
from webapp.library.grids import run_choices
from webapp.services import MOST_COMPARED, Services

_NO_SCHEME = "none"
_PURPOSE = "Which run does most for customers, and is that more than noise?"


def layout(services: Services, query: Query) -> Any:
    wanted = id_list(query.get("runs", ""))
    runs = run_choices(list_runs(services.database), also=wanted)
    saved = [
        one
        for one in documents.list_all(services.database, SavedScheme)
        if not one.archived or str(one.id) == query.get("scheme")
    ]
    schemes = {_NO_SCHEME: "None"} | {str(one.id): one.name for one in saved}
    absent = ", ".join(str(run_id) for run_id in wanted if str(run_id) not in runs)
    controls = [
        dmc.MultiSelect(
            id=linked("runs"),
            label=f"Runs (2 to {MOST_COMPARED}; the first is the baseline)",
            data=options(runs),
            value=[str(run_id) for run_id in wanted if str(run_id) in runs][:MOST_COMPARED],
            maxValues=MOST_COMPARED,
            searchable=True,
            hidePickedOptions=True,
            nothingFoundMessage="No other run has results",
        ),
        dmc.Select(
            id=linked("scheme"),
            label="Scheme",
            data=options(schemes),
            value=chosen(query, "scheme", schemes, _calibrated_on(wanted[:1], saved)),
            placeholder="Choose one to see payments",
            allowDeselect=False,
        ),
    ]
    subtitle, actions = (
        html.Div(_PURPOSE, id="compare-subtitle"),
        dmc.Group(id="compare-actions", gap="xs"),
    )
    return dmc.Stack(
        [
            page_heading("Compare runs", subtitle, actions),
            html.Div(controls, className="compare-pickers"),
            dmc.Alert(f"Left out, for want of results: run {absent}.", color="orange")
            if absent
            else None,
            slow_part("comparison"),
            dcc.Store(id="compare-query", data=dict(query)),
        ]
    )


def register(app: Dash, services: Services) -> None:
    view.register(app, services)

    @app.callback(
        Output("comparison", "children"),
        Output("compare-subtitle", "children"),
        Output("compare-actions", "children"),
        Input(linked("runs"), "value"),
        Input(linked("scheme"), "value"),
        State("compare-query", "data"),
    )
    def compare(run_ids: list[str], scheme: str | None, query: Query) -> tuple[Any, ...]:
        if len(run_ids) < 2:
            return _how_to_start(services), _PURPOSE, None
        runs, scheme_id = id_list(",".join(run_ids))[:MOST_COMPARED], id_list(scheme or "")[:1]
        compared = view.Compared(runs, _short_names(services, runs), next(iter(scheme_id), None))
        address = f"?runs={','.join(map(str, runs))}" + f"&scheme={scheme}" * len(scheme_id)
        calibrate = link_button(
            "Design a scheme on the baseline", f"/schemes?run={runs[0]}", primary=False
        )
        offer = dmc.Group(calibrate)
        return (
            view.comparison_view(services, compared, query, offer if services.may_create else None),
            view.describe(services, compared),
            view.export_actions("/compare", compared, address),
        )


def _short_names(services: Services, runs: Sequence[int]) -> list[str]:
    """Without the start that the runs of one sweep or study share, such as "IEEE RTS: "."""
    parts = [get_run(services.database, run_id).name.rpartition(": ") for run_id in runs]
    shared = len({start for start, _, _ in parts}) == 1 and all(end for _, _, end in parts)
    return [end for _, _, end in parts] if shared else []


def _calibrated_on(baseline: Sequence[int], schemes: Sequence[SavedScheme]) -> str | None:
    """The newest scheme that was made for this run. Any other would be a guess."""
    starts = tuple(f"run {run_id}," for run_id in baseline)
    return next((str(s.id) for s in schemes if s.scheme.calibrated_on.startswith(starts)), None)


def _how_to_start(services: Services) -> Any:
    hint = (
        "Choose at least two runs above. Runs with the same seed compare most sharply, and a new "
        "study makes such runs for you."
    )
    start = link_button("New study", "/studies/new") if services.may_create else None
    return dmc.Stack([dmc.Text(hint, c="dimmed", ta="center"), start], align="center", py="xl")
