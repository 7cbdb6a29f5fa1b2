"""How each index varies from year to year, for the system, a group or a delivery point."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, detached
from core.indices.result import Result
from core.model.supply import GROUP_NAMES
from core.reports.visual.histogram import histogram_figure
from core.reports.visual.markup import tag
from core.reports.visual.parts import term
from core.reports.visual.run_parts import part
from core.reports.visual.spread import exceedance_sentence, spread_table, years_sentence
from webapp.layout.links import Query, chosen, linked
from webapp.layout.widgets import Drawing, index_choices, options, panel, slow_part
from webapp.results.tables import lead, sheet
from webapp.services import Services

# Each of these has the shape of another index's histogram.
_NOT_DRAWN = ("PLC", "DPUI", "P_AT_RISK", "F_AT_RISK", "FALLBACK_HOURS")
_AXES = {
    "MWh/yr": "MWh",
    "h/yr": "Hours",
    "h/occ": "Hours",
    "occ/yr": "Number",
    "days/yr": "Days",
    "$/yr": "Cost",
    "$/kWh": "$ for each kWh",
    "probability": "Share of the year",
}


def distribution_panels(result: Result, query: Query) -> list[Any]:
    places = _places(result)
    place = chosen(query, "place", places, "Whole system")
    return [
        dmc.Select(
            id=linked("place"),
            label="Show the years of",
            data=list(places),
            value=place,
            allowDeselect=False,
            searchable=True,
            limit=200,
            maw=280,
        ),
        slow_part("years-panels"),
        dcc.Store(id="years-query", data=dict(query)),
    ]


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("years-panels", "children"),
        Input(linked("place"), "value"),
        State("run-id", "data"),
        State("years-query", "data"),
    )
    def choose_place(place: str, run_id: int, query: Query) -> Any:
        return _panels(_places(services.result(run_id))[place], query)

    @app.callback(
        Output("exceedance", "children"),
        Input(linked("of"), "value"),
        Input(linked("above"), "value"),
        State(linked("place"), "value"),
        State("run-id", "data"),
    )
    def show_exceedance(key: str, level: float | str | None, place: str, run_id: int) -> str:
        estimate = _places(services.result(run_id))[place][key]
        return exceedance_sentence(estimate, "" if level is None else str(level))


def _places(result: Result) -> dict[str, Mapping[str, Estimate]]:
    return {
        "Whole system": result.system,
        **{GROUP_NAMES[key]: estimates for key, estimates in result.groups.items()},
        **{f"Bus {bus}": estimates for bus, estimates in result.delivery_points.items()},
    }


def _panels(estimates: Mapping[str, Estimate], query: Query) -> Any:
    yearly = {key: detached(e, years=True) for key, e in estimates.items() if INDICES[key].yearly}
    charts = [
        Drawing(tag("div", tag("h3", term(key)), histogram_figure(e, _AXES.get(e.unit, e.unit))))
        for key, e in yearly.items()
        if key not in _NOT_DRAWN
    ]
    twentieth = "The 95th percentile is passed in one year out of twenty."
    return dmc.Stack(
        [
            lead(years_sentence(yearly)),
            panel(
                "Histograms",
                "The indices are averages, and a single year can be far from them. Each bar is a "
                "share of the simulated years. A grey first bar is the years with none.",
                dmc.SimpleGrid(charts, cols={"base": 1, "sm": 2, "md": 3}, id="histograms"),
            ),
            panel("How likely is a bad year?", None, _exceedance_form(yearly, query)),
            sheet(part("Spread", twentieth, spread_table(yearly))),
        ]
    )


def _exceedance_form(yearly: Mapping[str, Estimate], query: Query) -> Any:
    return dmc.Group(
        [
            dmc.Select(
                id=linked("of"),
                label="Index",
                data=options(index_choices(yearly)),
                value=chosen(query, "of", yearly, next(iter(yearly))),
                allowDeselect=False,
                w=340,
            ),
            dmc.TextInput(id=linked("above"), label="Above", value=query.get("above", ""), w=140),
            dmc.Text(id="exceedance", size="sm", pb=8, **{"aria-live": "polite"}),
        ],
        align="end",
    )
