"""Histograms of the yearly values, for the system or one delivery point."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html

from core.indices.estimate import Estimate
from core.indices.result import Result
from webapp.figures.histogram import histogram_figure
from webapp.services import Services
from webapp.widgets import graph, panel

# One year's value is not an expectation, so it has a plainer name than its index.
_YEARLY = {
    "EENS": ("Energy not supplied", "MWh in the year"),
    "EDLC": ("Hours of curtailment", "Hours in the year"),
    "EFLC": ("Number of curtailments", "Curtailments in the year"),
    "SAIFI": ("SAIFI", "Interruptions per delivery point"),
    "SAIDI": ("SAIDI", "Hours per delivery point"),
    "DPUI": ("DPUI", "System-minutes"),
}


def distribution_panel(result: Result) -> Any:
    places = [{"value": "system", "label": "Whole system"}]
    places += [{"value": str(bus), "label": f"Bus {bus}"} for bus in result.delivery_points]
    return panel(
        "Good years and bad years",
        "The indices are averages, and a single year can be far from them. Each bar is a share of "
        "the simulated years; the grey one is the years with no curtailment.",
        html.Div(_histograms(result.system), id="histograms"),
        controls=dmc.Select(
            id="histogram-place",
            data=places,
            value="system",
            allowDeselect=False,
            **{"aria-label": "Show the years of"},
        ),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("histograms", "children"),
        Input("histogram-place", "value"),
        State("run-id", "data"),
        prevent_initial_call=True,
    )
    def choose_place(place: str, run_id: int) -> Any:
        result = services.result(run_id)
        return _histograms(
            result.system if place == "system" else result.delivery_points[int(place)]
        )


def _histograms(estimates: Mapping[str, Estimate]) -> Any:
    charts = [
        html.Div(
            [dmc.Title(title, order=3, size="h6"), graph(histogram_figure(estimates[key], axis))]
        )
        for key, (title, axis) in _YEARLY.items()
        if key in estimates
    ]
    return dmc.SimpleGrid(charts, cols={"base": 1, "sm": 2, "md": 3})
