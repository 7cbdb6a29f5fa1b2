"""The list of reward and penalty schemes, and the form that calibrates a new one."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, no_update
from dash.exceptions import PreventUpdate

from core.formats.history import HEADINGS, parse_history
from core.formats.scheme_file import parse_scheme
from core.formats.text import decode
from core.model.schema import InputError, validate
from core.studies import regulation
from core.studies.regulation import PRESETS, SCOPES, Scheme
from store import documents
from store.runs import list_runs
from store.tables import SavedScheme
from webapp.layout.links import Query, chosen, id_list
from webapp.layout.widgets import explained, options, page_heading, panel, upload_button
from webapp.library import grids
from webapp.library.editing import by_path, notice, uploaded_bytes
from webapp.services import Services

_HISTORY = "history"
_INDICES = {
    "2": "Interruptions (SAIFI) and their hours (SAIDI)",
    "3": "Those, and minutes of blackout (DPUI)",
}
_FIELDS = {"calibration": ALL}


def layout(services: Services, query: Query) -> Any:
    schemes = documents.list_all(services.database, SavedScheme)
    rows = grids.rows_of(services, schemes, grids.scheme_row)
    columns, may = grids.with_owners(services, grids.SCHEME_COLUMNS), services.may_create
    lists = grids.current_and_archived(
        "schemes", "Saved schemes", "Archived schemes", columns, rows
    )
    return dmc.Stack(
        [
            page_heading(
                "Reward and penalty schemes",
                html.Span(
                    [
                        "A ",
                        explained("scheme", "scheme"),
                        " pays a utility in a year that is better than usual, and fines it in a "
                        "worse one. Between the two lies a ",
                        explained("dead-zone", "dead zone"),
                        ".",
                    ]
                ),
                html.Div(
                    upload_button("import-scheme", "Import a scheme file"), className="leaves-page"
                )
                if may
                else None,
            ),
            lists[0],
            html.Div(_calibration_form(services, query), className="unsaved-guard")
            if may
            else None,
            None if may or rows else dmc.Text("No scheme has been saved or published yet."),
            lists[1],
        ]
    )


def _calibration_form(services: Services, query: Query) -> Any:
    wanted = id_list(query.get("run", ""))
    runs = grids.run_choices(list_runs(services.database), also=wanted, years_first=True)
    sources = {_HISTORY: "A utility's history"} | runs
    source = chosen(query, "run", sources, None if runs else _HISTORY)

    def select(name: str, label: str, choices: dict[str, str], value: str | None) -> Any:
        data = options(choices)
        return dmc.Select(
            id={"calibration": name},
            label=label,
            data=data,
            value=value,
            allowDeselect=False,
            placeholder="Choose a run or a history" if value is None else None,
        )

    controls = [
        dmc.TextInput(id={"calibration": "name"}, label="Name", placeholder="Optional"),
        select("source", "Calibrate on", sources, source),
        select(
            "preset", "Structure", {key: preset.name for key, preset in PRESETS.items()}, "basic"
        ),
        select("scope", "Applies to", SCOPES, "system"),
        select("indices", "Indices", _INDICES, "2"),
        dmc.NumberInput(
            id={"calibration": "money"},
            label="Greatest payment for each index ($ a year)",
            value=regulation.DEFAULT_MONEY_PER_PU,
            thousandSeparator=",",
            allowNegative=False,
            hideControls=True,
        ),
    ]
    history = [
        dmc.Textarea(
            id={"calibration": "history"},
            label="History",
            description="A row for each year, with its interruptions (SAIFI) and hours without "
            "supply (SAIDI) at the average delivery point. You can paste from a spreadsheet, with "
            "or without its headings.",
            value=HEADINGS,
            autosize=True,
            minRows=5,
        ),
        upload_button("upload-history", "Upload a CSV file"),
    ]
    return panel(
        "New scheme",
        "The dead zone is centred on the baseline's average year, and is one standard deviation "
        "wide. You can adjust everything on the next page.",
        dmc.SimpleGrid(controls, cols={"base": 1, "sm": 3}),
        html.Div(dmc.Stack(history, gap="xs"), id="history-entry", hidden=source != _HISTORY),
        html.Div(id="calibration-error"),
        dmc.Group(dmc.Button("Calibrate and save", id="calibrate")),
    )


def register(app: Dash, services: Services) -> None:
    app.callback(Output("history-entry", "hidden"), Input({"calibration": "source"}, "value"))(
        lambda source: source != _HISTORY
    )

    @app.callback(
        Output({"calibration": "history"}, "value"),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Output("upload-history", "contents"),
        Input("upload-history", "contents"),
        State("upload-history", "filename"),
        prevent_initial_call=True,
    )
    def upload_history(contents: str | None, name: str) -> tuple[Any, ...]:
        if not contents:
            raise PreventUpdate
        try:
            return decode(uploaded_bytes(contents, name), legacy=True), no_update, None
        except InputError as error:
            reason = InputError(*error.problems, source=name)
            return no_update, notice("Not read", str(reason), failed=True), None

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("calibration-error", "children"),
        Input("calibrate", "n_clicks"),
        State(_FIELDS, "value"),
        running=[(Output("calibrate", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def calibrate(clicks: int | None, _values: Any) -> tuple[Any, Any]:
        if not clicks:
            raise PreventUpdate
        form = by_path(ctx.states_list[0], "calibration")
        try:
            saved = documents.create(services.database, SavedScheme, _calibrated(services, form))
        except InputError as error:
            return no_update, dmc.Alert(
                str(error), title="Not saved", color="red", className="lines"
            )
        return f"/schemes/{saved.id}?judge={form['source']}", None

    @app.callback(
        Output("url", "href", allow_duplicate=True),
        Output("notifications", "sendNotifications", allow_duplicate=True),
        Output("import-scheme", "contents"),
        Input("import-scheme", "contents"),
        State("import-scheme", "filename"),
        prevent_initial_call=True,
    )
    def import_scheme(contents: str | None, name: str) -> tuple[Any, ...]:
        if not contents:
            raise PreventUpdate
        try:
            scheme = parse_scheme(uploaded_bytes(contents, name), name)
        except InputError as error:
            return no_update, notice("Not imported", str(error), failed=True), None
        saved = documents.create(services.database, SavedScheme, scheme)
        return f"/schemes/{saved.id}", notice("Imported", scheme.name), None


def _calibrated(services: Services, form: dict[str, Any]) -> Scheme:
    indices, typed = list(regulation.REGULATED[: int(form["indices"])]), form["source"] == _HISTORY
    if not form["source"]:
        raise InputError('Under "Calibrate on", choose a run or a history.')
    if form["money"] in (None, "") or float(form["money"]) > regulation.MOST_MONEY:
        raise InputError(
            f"The greatest payment must be a number up to {regulation.MOST_MONEY:,.0f}."
        )
    if typed:
        yearly = parse_history(form["history"] or "", indices)
        basis = short = f"a history of {len(yearly['SAIFI'])} years"
    else:
        result = services.result(int(form["source"]))
        yearly = regulation.simulated_years(result, form["scope"], indices)
        short = f"run {form['source']}"
        # store.access knows this form, and hides the run from other organisations.
        basis = f"{short}, {result.scenario.name}, {result.years:,} years"
    terms = regulation.calibrate(yearly, form["preset"], float(form["money"]), keep_history=typed)
    name = (form["name"] or "").strip() or f"{PRESETS[form['preset']].name}, on {short}"
    return validate(
        Scheme, {"name": name, "scope": form["scope"], "calibrated_on": basis, "terms": terms}
    )
