"""How each index varies from year to year, for the system, a group or a delivery point."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from core.indices.catalogue import INDICES
from core.indices.distribution import SPREAD_NAMES, spread
from core.indices.estimate import Estimate, detached
from core.indices.result import Result
from core.model.supply import GROUP_NAMES
from core.reports.visual.histogram import histogram_figure
from core.reports.wording import mean_text, percent, plain
from webapp.layout.links import Query, chosen, linked
from webapp.layout.widgets import Drawing, options, panel, slow_part, text_table
from webapp.services import Services

# Each of these has the shape of another index's histogram.
_NOT_DRAWN = ("PLC", "DPUI", "P_AT_RISK", "F_AT_RISK", "FALLBACK_HOURS")
_AXES = {
    "MWh/yr": "MWh",
    "h/yr": "Hours",
    "h/occ": "Hours",
    "occ/yr": "Number",
    "days/yr": "Days",
    "$/yr": "$",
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
        try:
            threshold = float(str(level))
        except ValueError:
            return "Type a level to see how often a year goes above it."
        share = _places(services.result(run_id))[place][key].exceedance(threshold)
        return f"{percent(share)} of years are above {plain(threshold)} {INDICES[key].unit}."


def _places(result: Result) -> dict[str, Mapping[str, Estimate]]:
    return {
        "Whole system": result.system,
        **{GROUP_NAMES[key]: estimates for key, estimates in result.groups.items()},
        **{f"Bus {bus}": estimates for bus, estimates in result.delivery_points.items()},
    }


def _panels(estimates: Mapping[str, Estimate], query: Query) -> Any:
    yearly = {key: detached(e, years=True) for key, e in estimates.items() if INDICES[key].yearly}
    charts = [
        html.Div(
            [
                dmc.Title(f"{INDICES[key].yearly} ({key})", order=3, size="h6"),
                Drawing(histogram_figure(estimate, _AXES.get(estimate.unit, estimate.unit))),
            ]
        )
        for key, estimate in yearly.items()
        if key not in _NOT_DRAWN
    ]
    return dmc.Stack(
        [
            panel(
                "Histograms",
                "The indices are averages, and a single year can be far from them. Each bar is a "
                "share of the simulated years; the grey one is the years with none.",
                dmc.SimpleGrid(charts, cols={"base": 1, "sm": 2, "md": 3}, id="histograms"),
            ),
            panel("How likely is a bad year?", None, _exceedance_form(yearly, query)),
            panel(
                "Spread",
                "The 95th percentile is passed in one year out of twenty.",
                text_table(
                    ["Index", "Mean", *SPREAD_NAMES.values()],
                    [_spread_row(key, estimate) for key, estimate in yearly.items()],
                ),
            ),
        ]
    )


def _exceedance_form(yearly: Mapping[str, Estimate], query: Query) -> Any:
    indices = {key: f"{key} ({estimate.unit})" for key, estimate in yearly.items()}
    return dmc.Group(
        [
            dmc.Select(
                id=linked("of"),
                label="Index",
                data=options(indices),
                value=chosen(query, "of", yearly, next(iter(indices))),
                allowDeselect=False,
            ),
            dmc.NumberInput(
                id=linked("above"), label="Above", value=query.get("above", ""), hideControls=True
            ),
            dmc.Text(id="exceedance", size="sm", pb=8),
        ],
        align="end",
    )


def _spread_row(key: str, estimate: Estimate) -> list[Any]:
    cells = [
        "n/a" if value is None else percent(value) if name.startswith("p_above") else plain(value)
        for name, value in spread(estimate).items()
    ]
    label = html.Abbr(
        f"{key} ({estimate.unit})", title=f"{INDICES[key].name}. {INDICES[key].meaning}"
    )
    return [label, mean_text(estimate), *cells]
