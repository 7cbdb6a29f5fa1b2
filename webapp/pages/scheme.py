"""The page on which a scheme is adjusted, and a run or a history is judged under it."""

from typing import Any

import dash_mantine_components as dmc
from dash import (
    ALL,
    MATCH,
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    ctx,
    dcc,
    html,
    no_update,
)
from dash.exceptions import PreventUpdate

from core.arrays import Floats
from core.indices.catalogue import INDICES
from core.model.schema import InputError, validate
from core.reports.wording import plain, unit_words
from core.studies import regulation
from core.studies.regulation import COMBINED, PRESETS, SCOPES, Scheme, Term
from store import documents
from store.errors import StaleEditError
from store.runs import list_runs
from store.tables import SavedScheme
from webapp.figures.payment import combined_payment_figure, payment_curve_figure
from webapp.layout import widgets
from webapp.layout.links import Query, chosen, id_list, linked
from webapp.layout.widgets import graph, link_button, options, page_heading, panel
from webapp.library import sharing
from webapp.library.editing import Opened, guard, notice, opened, release_guard, save
from webapp.library.grids import run_choices
from webapp.regulation.controls import curve_controls, read_controls
from webapp.regulation.outcome import payment_table, verdict
from webapp.services import Services

_BOXES = {"term": ALL, "key": ALL}
_HISTORY = "history"


def layout(services: Services, query: Query, scheme_id: int) -> Any:
    saved = documents.get(services.database, SavedScheme, scheme_id)
    scheme, locked = saved.scheme, not services.may_change(saved)
    judged = {_HISTORY: "Its own history"} if regulation.recorded_years(scheme) else {}
    judged |= run_choices(
        list_runs(services.database), also=id_list(query.get("judge", "")), years_first=True
    )
    basis = f" Calibrated on {scheme.calibrated_on}." if scheme.calibrated_on else ""
    presets = [
        dmc.Button(p.name, id={"preset": key}, variant="default", px=8)
        for key, p in PRESETS.items()
    ]
    settings = [
        dmc.TextInput(id="scheme-name", label="Name", value=scheme.name),
        html.Div(
            dmc.Select(
                id=linked("judge"),
                label="Judge",
                data=options(judged),
                value=chosen(query, "judge", judged, _HISTORY if _HISTORY in judged else None),
                placeholder="Choose a run" if judged else "No run has results yet",
                allowDeselect=False,
            ),
            className="no-edit",
        ),
        dmc.InputWrapper(dmc.ButtonGroup(presets), label="Reset the curves to", labelElement="div"),
    ]
    totals = [
        html.Div(id="payment-table"),
        graph(
            combined_payment_figure(None),
            "share of years, by combined payment",
            id="combined-payment",
        ),
    ]
    return dmc.Stack(
        [
            page_heading(
                scheme.name,
                [f"{SCOPES[scheme.scope]}.{basis}", sharing.control(services, "scheme", saved.id)],
                link_button(
                    "Export", f"/schemes/{saved.id}/scheme.toml", primary=False, download=True
                ),
                dmc.Button(
                    "Restore" if saved.archived else "Archive",
                    id={"scheme": "archive"},
                    variant="default",
                    disabled=locked,
                    className="leaves-page",
                ),
                dmc.Button(
                    "Save as a copy",
                    id={"scheme": "copy"},
                    variant="default",
                    disabled=not services.may_create,
                ),
                dmc.Button("Save", id={"scheme": "save"}, disabled=locked),
            ),
            html.Div(id="verdict", role="status"),
            dmc.Paper(html.Div(settings, className="scheme-settings"), withBorder=True, p="md"),
            *map(_term_panel, scheme.terms),
            panel(
                "Payments",
                "A reward is positive. The combined payment is summed year by year, since a bad "
                "year tends to be bad on every index.",
                dmc.SimpleGrid(totals, cols={"base": 1, "lg": 2}),
                controls=html.Div(id="payments-file"),
            ),
            dcc.Store(id="scheme-opened", data=opened(saved)),
            dcc.Store(id="scheme-saved", data=scheme.to_dict()),
        ],
        className=guard(services),
    )


def _term_panel(term: Term) -> Any:
    index, baseline = INDICES[term.index], term.baseline
    usual = baseline and (
        f" It was calibrated on an average of {plain(baseline.mean)} {unit_words(index.unit)}, "
        f"with a standard deviation of {plain(baseline.std_dev)}."
    )
    chart = graph(payment_curve_figure(term, None), id={"curve": term.index})
    body = html.Div([curve_controls(term), chart], className="term", id=f"term-{term.index}")
    return panel(widgets.term(term.index), f"{index.meaning}{usual or ''}", body)


def register(app: Dash, services: Services) -> None:
    release_guard(app, "scheme-opened")
    zone: list[tuple[dict[str, Any], str]] = [({"slider": ALL, "term": MATCH}, "value")]
    zone += [({"term": MATCH, "key": key}, "value") for key in ("dead_zone_from", "dead_zone_to")]
    app.clientside_callback(
        ClientsideFunction("gridwell", "joinDeadZone"),
        [Output(*control) for control in zone],
        [Input(*control) for control in zone],
        prevent_initial_call=True,
    )

    @app.callback(
        Output("verdict", "children"),
        Output("payment-table", "children"),
        Output("combined-payment", "figure"),
        Output({"curve": ALL}, "figure"),
        Output("payments-file", "children"),
        Input(_BOXES, "value"),
        Input(linked("judge"), "value"),
        Input("scheme-saved", "data"),
        State("scheme-opened", "data"),
    )
    def redraw(
        _values: Any, judged: str | None, stored: dict[str, Any], over: Opened
    ) -> tuple[Any, ...]:
        saved = validate(Scheme, stored)
        try:
            scheme = read_controls(saved, _box_values(ctx.inputs_list[0]))
            yearly = _years(services, scheme, judged)
        except InputError as error:
            alert = dmc.Alert(str(error), color="orange", className="lines")
            return alert, None, combined_payment_figure(None), [no_update] * len(saved.terms), None
        curves = [
            payment_curve_figure(term, yearly[term.index] if yearly else None)
            for term in scheme.terms
        ]
        if not yearly:
            hint = dmc.Alert('Choose a run under "Judge" to see what this scheme would pay.')
            return hint, None, combined_payment_figure(None), curves, None
        payments = regulation.payments(scheme, yearly)
        unsaved = scheme != saved and dmc.Badge(
            "Not saved yet", color="orange", variant="light", mt="xs"
        )
        summary = [verdict(payments[COMBINED]), unsaved or None]
        spread = combined_payment_figure(payments[COMBINED])
        file = _payments_file(judged, over["id"], changed=scheme != saved)
        return summary, payment_table(payments), spread, curves, file

    @app.callback(
        Output(_BOXES, "value", allow_duplicate=True),
        Input({"preset": ALL}, "n_clicks"),
        State("scheme-saved", "data"),
        prevent_initial_call=True,
    )
    def apply_preset(clicks: list[int | None], stored: dict[str, Any]) -> list[Any]:
        if not any(clicks):
            raise PreventUpdate
        curves = {
            term.index: regulation.preset_curve(term.baseline, ctx.triggered_id["preset"], 0)
            for term in validate(Scheme, stored).terms
            if term.baseline
        }
        boxes = ((box["id"]["term"], box["id"]["key"]) for box in ctx.outputs_list)
        return [
            getattr(curves[index], key) if index in curves and key != "money_per_pu" else no_update
            for index, key in boxes
        ]

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("scheme-opened", "data"),
        Output("scheme-saved", "data"),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Input({"scheme": ALL}, "n_clicks"),
        State(_BOXES, "value"),
        State("scheme-name", "value"),
        State("scheme-saved", "data"),
        State("scheme-opened", "data"),
        running=[(Output({"scheme": name}, "loading"), True, False) for name in ("save", "copy")],
        prevent_initial_call=True,
    )
    def act(clicks: list[int | None], _values: Any, name: str, stored: Any, over: Any) -> Any:
        if not any(clicks):
            raise PreventUpdate
        action = ctx.triggered_id["scheme"]
        if action == "archive":
            archived = documents.get(services.database, SavedScheme, over["id"]).archived
            documents.set_archived(services.database, SavedScheme, [over["id"]], not archived)
            return "/schemes", no_update, no_update, no_update
        try:
            scheme = validate(Scheme, stored | {"name": name.strip()})
            scheme = read_controls(scheme, _box_values(ctx.states_list[0]))
            saved = save(services, SavedScheme, scheme, over if action == "save" else None)
        except (InputError, StaleEditError) as error:
            return no_update, no_update, no_update, notice("Not saved", str(error), failed=True)
        address = no_update if action == "save" else f"/schemes/{saved.id}"
        return address, opened(saved), scheme.to_dict(), notice("Saved", scheme.name)


def _payments_file(judged: str | None, scheme_id: int, *, changed: bool) -> Any:
    if judged in (None, _HISTORY):
        return None
    if changed:
        return dmc.Text("Save the scheme to download its payments.", size="sm", c="dimmed")
    address = f"/compare/payments.csv?runs={judged}&scheme={scheme_id}"
    return link_button("Payments year by year (CSV)", address, primary=False, download=True)


def _box_values(boxes: list[dict[str, Any]]) -> dict[tuple[str, str], Any]:
    return {(box["id"]["term"], box["id"]["key"]): box.get("value") for box in boxes}


def _years(services: Services, scheme: Scheme, judged: str | None) -> dict[str, Floats] | None:
    if judged in (None, _HISTORY):
        return regulation.recorded_years(scheme)
    indices: list[str] = [term.index for term in scheme.terms]
    return regulation.simulated_years(services.result(int(str(judged))), scheme.scope, indices)
