"""A comparison on a page: of runs that the user picked, or of a study's alternatives."""

from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from core.indices.catalogue import INDICES
from core.reports.visual import comparison_charts as charts
from core.reports.visual import comparison_tables as tables
from core.reports.visual.parts import help_link
from core.studies.side_by_side import Comparison
from core.studies.verdict import years_to_settle
from store import documents
from store.tables import SavedScheme
from webapp.layout.links import Query, chosen, linked
from webapp.layout.widgets import (
    Drawing,
    export_menu,
    index_choices,
    link_button,
    options,
    panel,
    slow_part,
)
from webapp.services import Services

_INDEX = {"query": "index", "page": "compare"}
_MORE = {
    "inputs": "What differs in the inputs",
    "indices": "All indices",
    "index": "Years and delivery points",
}
_HOW_TO_READ = (
    "Beside each average is its change from the baseline with a 95% margin, and under it is its "
    "own 95% interval. The runs meet the same failures, so a change can be clear even where two "
    "intervals overlap."
)


class Compared(NamedTuple):
    """Runs that have results, the baseline first. With no `names`, they have their own."""

    runs: list[int]
    names: list[str]
    scheme: int | None


def comparison_of(services: Services, compared: Compared) -> Comparison:
    saved = compared.scheme and documents.get(services.database, SavedScheme, compared.scheme)
    return Comparison(
        list(map(services.result, compared.runs)),
        saved.scheme if saved else None,
        compared.names,
        [f"run {run_id}" for run_id in compared.runs],
    )


def describe(services: Services, compared: Compared) -> list[Any]:
    """The parts of a subtitle."""
    comparison = comparison_of(services, compared)
    words: list[Any] = [" · ".join(tables.what_is_compared(comparison))]
    if comparison.scheme:
        address = f"/schemes/{compared.scheme}?judge={compared.runs[0]}"
        words += [" · under the scheme ", dcc.Link(comparison.scheme.name, href=address)]
    return [html.Span(words)]


def export_actions(prefix: str, compared: Compared, query: str = "") -> list[Any]:
    files = {
        "Report (one HTML file)": "report.html",
        "Workbook (Excel)": "results.xlsx",
        "Indices and differences (CSV)": "comparison.csv",
        **({"Payments year by year (CSV)": "payments.csv"} if compared.scheme else {}),
    }
    report = html.A(
        "Report",
        href=f"{prefix}/report.html{query}",
        target="_blank",
        className="link-button primary",
    )
    return [
        export_menu({label: f"{prefix}/{name}{query}" for label, name in files.items()}),
        report,
    ]


def comparison_view(
    services: Services, compared: Compared, query: Query, scheme_offer: Any = None, copy: str = ""
) -> Any:
    """`scheme_offer` stands where payments would. `copy` is the form that would run it again."""
    comparison, several = comparison_of(services, compared), bool(compared.runs[1:])
    cards = [_payments(comparison, scheme_offer), _well_being(comparison)]
    cards += [_bearers(comparison, query)] if several else []
    pages = [f"/runs/{run_id}" for run_id in compared.runs]
    offered = {key: label for key, label in _MORE.items() if several or key != "inputs"}
    shown = chosen(query, "more", offered, "index" if "index" in query else next(iter(offered)))
    tabs = dmc.TabsList([dmc.TabsTab(label, value=key) for key, label in offered.items()])
    onward = None if several else link_button("See where, when and why", pages[0], primary=False)
    if copy and (years := years_to_settle(comparison)):
        onward = link_button(f"Run it again for {years:,} years", f"{copy}&years={years}")
    return dmc.Stack(
        [
            html.Div(Drawing(tables.verdict_card(comparison)), id="comparison-verdict"),
            onward and dmc.Group(onward),
            dmc.Paper(Drawing(tables.headline_table(comparison, pages)), withBorder=True, p="md"),
            html.Div(cards, className="trio"),
            dmc.Tabs([tabs, *map(_tab_panel, offered)], id=linked("more"), value=shown),
            slow_part("compared-more"),
            dcc.Store(id="compared", data=compared),
            dcc.Store(id="compared-index", data=query.get("index")),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("bearers", "children"),
        Input(linked("bears"), "value"),
        State("compared", "data"),
        prevent_initial_call=True,
    )
    def show_bearers(run: str, compared: list[Any]) -> Any:
        return Drawing(charts.bearers_chart(comparison_of(services, Compared(*compared)), int(run)))

    @app.callback(
        Output("compared-more", "children"),
        Input(linked("more"), "value"),
        State("compared", "data"),
        State("compared-index", "data"),
    )
    def show_more(which: str, stored: list[Any], key: str | None) -> Any:
        compared = Compared(*stored)
        comparison = comparison_of(services, compared)
        if which == "index":
            return _one_index(comparison, key)
        if which == "indices":
            parts = enumerate(tables.all_indices(comparison))
            return dmc.Stack(
                [panel(title, None if n else _HOW_TO_READ, Drawing(t)) for n, (title, t) in parts]
            )
        links: list[Any] = ["Each run's own page has all its inputs, and where, when and why:"]
        links += (
            dcc.Link(name, href=f"/runs/{run_id}")
            for name, run_id in zip(comparison.names, compared.runs, strict=True)
        )
        own_pages = html.Div(links, className="subtitle")
        return panel(_MORE["inputs"], None, Drawing(tables.inputs_table(comparison)), own_pages)

    @app.callback(
        Output("compared-years", "children"),
        Output("compared-points", "children"),
        Output("compared-index", "data"),
        Input(_INDEX, "value"),
        State("compared", "data"),
    )
    def choose_index(key: str, compared: list[Any]) -> tuple[Any, ...]:
        comparison = comparison_of(services, Compared(*compared))
        both = [
            Drawing(draw(comparison, key)) for draw in (charts.years_chart, charts.exceedance_chart)
        ]
        points = panel("Delivery points", None, Drawing(tables.points_table(comparison, key)))
        return both, points, key


def _tab_panel(key: str) -> Any:
    """A tab must control a panel. The content is drawn below, only when it is asked for."""
    return dmc.TabsPanel([], value=key)


def _payments(comparison: Comparison, offer: Any) -> Any:
    how = f"{charts.RANGES} {charts.GOOD_AND_BAD}"
    if comparison.paid:
        return panel("What the utility is paid", how, Drawing(charts.payments_chart(comparison)))
    key = comparison.customers_key
    yearly = all(result.scenario.study.method == "sequential" for result in comparison.results)
    return panel(
        INDICES[key].plain,
        how if yearly else None,
        Drawing(charts.years_chart(comparison, key)),
        offer if yearly and not comparison.scheme else None,
    )


def _well_being(comparison: Comparison) -> Any:
    if comparison.any_has("P_MARGINAL"):
        how = "Hours a year that are not healthy. The line spans nine years in ten."
        title = Drawing(help_link("well-being", "Well-being"))
        return panel(title, how, Drawing(charts.well_being_chart(comparison)))
    why = "Well-being, which adds the hours that are one failure away from this, was not studied."
    return panel(INDICES["EDLC"].plain, why, Drawing(charts.years_chart(comparison, "EDLC")))


def _bearers(comparison: Comparison, query: Query) -> Any:
    runs = {str(run): name for run, name in enumerate(comparison.names) if run}
    run = chosen(query, "bears", runs, None) or str(charts.most_telling(comparison))
    picker = dmc.Select(
        id=linked("bears"),
        data=options(runs),
        value=run,
        allowDeselect=False,
        size="xs",
        display=None if len(runs) > 1 else "none",
        **{"aria-label": "Whose change"},
    )
    what = "lost energy" if comparison.customers_key == "EENS" else "customers' cost"
    chart = html.Div(Drawing(charts.bearers_chart(comparison, int(run))), id="bearers")
    how = (
        f"The change in {what} a year from the baseline, where it is greatest and beyond the noise."
    )
    return panel("Who bears the change", how, picker, chart)


def _one_index(comparison: Comparison, key: str | None) -> Any:
    shared = index_choices(filter(comparison.all_have, comparison.results[0].system))
    picker = dmc.Select(
        id=_INDEX,
        label="Index",
        data=options(shared),
        value=key if key in shared else comparison.customers_key,
        allowDeselect=False,
        maw=420,
    )
    years = html.Div(id="compared-years", className="trio")
    return dmc.Stack(
        [picker, panel("Good and bad years", charts.RANGES, years), html.Div(id="compared-points")]
    )
