"""The page that sets two to six runs side by side."""

from string import ascii_uppercase
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from core.indices.catalogue import CREDIT_KEYS, INDICES
from core.indices.result import Result, why_no_years, worst_points
from core.model.schema import InputError
from core.reports.inputs import differing_inputs
from core.studies.comparison import pairing_notes
from store import documents
from store.runs import list_runs
from store.tables import SavedScheme
from webapp.comparison.tables import headings, index_rows, payment_comparison, side_by_side
from webapp.figures.runs import exceedance_figure, means_figure
from webapp.layout.links import Query, chosen, id_list, linked
from webapp.layout.widgets import (
    graph,
    index_choices,
    link_button,
    options,
    page_heading,
    panel,
    slow_part,
    text_table,
)
from webapp.library.grids import run_choices
from webapp.services import MOST_COMPARED, Services

_MOST_POINTS = 60
_MAIN = ("EENS", "EDLC", "EFLC", "SAIFI", "SAIDI", "SARI", "DPUI", "ECOST", "ENLC", "EDC")
_DYNAMIC = ("EENS_STATIC", "EENS_DYNAMIC", "UFOC", "UFENS", "EOAF", "EGAF", "EOAV", "EGAV")
_WELL_BEING = ("P_HEALTHY", "P_MARGINAL", "P_AT_RISK", "F_MARGINAL", "D_HEALTHY", "EORC")
_HOW_TO_READ = (
    "Under each mean is its 95% interval, and then its difference from A with a 95% margin. "
    "Differences pair the same years, so they can be clear even where intervals overlap."
)


def layout(services: Services, query: Query) -> Any:
    wanted = id_list(query.get("runs", ""))
    runs = run_choices(list_runs(services.database), also=wanted)
    schemes = {
        str(saved.id): saved.scheme.name
        for saved in documents.list_all(services.database, SavedScheme)
        if not saved.archived or str(saved.id) == query.get("scheme")
    }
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
            value=chosen(query, "scheme", schemes, next(iter(schemes), None)),
            placeholder="None yet",
            allowDeselect=False,
        ),
    ]
    return dmc.Stack(
        [
            page_heading(
                "Compare runs",
                "What changes, and is it more than noise?",
                html.Div(id="compare-download"),
            ),
            dmc.Paper(html.Div(controls, className="wide-narrow"), withBorder=True, p="md"),
            dmc.Alert(f"Left out, for want of results: run {absent}.", color="orange")
            if absent
            else None,
            slow_part("comparison"),
            dcc.Store(id="compared-index", data=query.get("index")),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("comparison", "children"),
        Output("compare-download", "children"),
        Input(linked("runs"), "value"),
        Input(linked("scheme"), "value"),
        State("compared-index", "data"),
    )
    def compare(run_ids: list[str], scheme_id: str | None, key: str | None) -> tuple[Any, Any]:
        if len(run_ids) < 2:
            hint = "Choose at least two runs above. Runs with the same seed compare most sharply."
            return dmc.Text(hint, c="dimmed", ta="center", py="xl"), None
        results = [services.result(int(run_id)) for run_id in run_ids[:MOST_COMPARED]]
        payments, paid = _payments(services, results, run_ids[0], scheme_id)
        address = f"/compare.csv?runs={','.join(run_ids)}" + (
            f"&scheme={scheme_id}" if paid else ""
        )
        download = link_button("Download CSV", address, download=True)
        return dmc.Stack(_sections(results, payments, key)), download

    @app.callback(
        Output("compare-charts", "children"),
        Output("compare-points", "children"),
        Output("compared-index", "data"),
        Input({"query": "index", "page": "compare"}, "value"),
        State(linked("runs"), "value"),
    )
    def choose_index(key: str, run_ids: list[str]) -> tuple[Any, ...]:
        results = [services.result(int(run_id)) for run_id in run_ids[:MOST_COMPARED]]
        lettered = zip(ascii_uppercase, results, strict=False)
        estimates = {letter: result.system[key] for letter, result in lettered}
        charts = [
            graph(means_figure(key, "", list(estimates), list(estimates.values()), line=False)),
            graph(exceedance_figure(key, estimates)),
        ]
        meaning = dmc.Text(INDICES[key].meaning, size="sm")
        return [meaning, html.Div(charts, className="narrow-wide")], _points(results, key), key


def _sections(results: list[Result], payments: Any, key: str | None) -> list[Any]:
    systems, inputs = [result.system for result in results], differing_inputs(results)
    notes = [note for other in results[1:] for note in pairing_notes(results[0], other)]
    notes += [f"{x}: {n}" for x, r in zip(ascii_uppercase, results, strict=False) for n in r.notes]
    shared = index_choices(
        k
        for k in systems[0]
        if all(k in system and system[k].mean is not None for system in systems)
    )
    picker = dmc.Select(
        id={"query": "index", "page": "compare"},
        data=options(shared),
        value=key if key in shared else "EENS",
        allowDeselect=False,
        w=380,
        **{"aria-label": "Index"},
    )
    differences = text_table(["Input", *headings(results)], inputs, className="side-by-side")
    well_being = index_rows(systems, _WELL_BEING)
    dynamic = index_rows(systems, _DYNAMIC)
    areas = [
        (
            f"Area {area}, {k} ({INDICES[k].unit})",
            k,
            [r.areas.get(area, {}).get(k) for r in results],
        )
        for area in results[0].areas
        for k in ("EENS", "EDLC")
    ]
    return [
        *(dmc.Alert(note, color="orange") for note in dict.fromkeys(notes)),
        panel("What differs", None, differences if inputs else "The inputs are the same."),
        payments,
        panel(
            "Indices",
            _HOW_TO_READ,
            side_by_side(results, "Index", index_rows(systems, CREDIT_KEYS + _MAIN)),
        ),
        panel("Well-being", None, side_by_side(results, "Index", well_being))
        if well_being
        else None,
        panel("Dynamic security", None, side_by_side(results, "Index", dynamic))
        if dynamic
        else None,
        panel("Areas", None, side_by_side(results, "", areas)) if areas else None,
        panel(
            "Average and bad years",
            "Each mean with its 95% interval, and the share of years above each level.",
            html.Div(id="compare-charts"),
            controls=picker,
        ),
        html.Div(id="compare-points"),
    ]


def _payments(
    services: Services, results: list[Result], baseline_id: str, scheme_id: str | None
) -> tuple[Any, bool]:
    """The panel, and whether it has payments in it."""
    if scheme_id is None:
        start = link_button("Calibrate a scheme on A", f"/schemes?run={baseline_id}", primary=False)
        absent = "There is no reward and penalty scheme yet."
        if (study := results[0].scenario.study).method != "sequential":
            return panel("Payments", f"There are none for A: {why_no_years(study)}"), False
        return panel("Payments", absent, controls=start if services.may_create else None), False
    scheme = documents.get(services.database, SavedScheme, int(scheme_id)).scheme
    try:
        table, paid = payment_comparison(results, scheme), True
    except InputError as error:
        table, paid = dmc.Alert(str(error), color="orange"), False
    basis = f"Calibrated on {scheme.calibrated_on}. " if scheme.calibrated_on else ""
    explanation = f"{basis}It is the same for every run. A reward is positive."
    link = dcc.Link("Open the scheme", href=f"/schemes/{scheme_id}?judge={baseline_id}")
    return panel(f"Payments under {scheme.name}", explanation, table, controls=link), paid


def _points(results: list[Result], key: str) -> Any:
    """The chosen index at each delivery point, or its nearest counterpart there."""
    first = worst_points(results[0], _MOST_POINTS)
    key = {"SAIFI": "EFLC", "SAIDI": "EDLC"}.get(key, key)
    key = key if key in next(iter(first.values())) else "EENS"
    rows = [
        (f"Bus {bus}", key, [result.delivery_points.get(bus, {}).get(key) for result in results])
        for bus in first
    ]
    title = f"Delivery points: {key} ({INDICES[key].unit})"
    cut = len(first) < len(results[0].delivery_points)
    which = f" These are the {_MOST_POINTS} that lose most energy in A; the CSV has all." * cut
    return panel(title, INDICES[key].meaning + which, side_by_side(results, "", rows))
