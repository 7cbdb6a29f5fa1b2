"""The tabs that only some runs have: credits, areas, wind models and MECORE's indices."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.indices.catalogue import CREDIT_KEYS
from core.indices.estimate import Estimate
from core.indices.result import Result
from core.reports.inputs import SUPPORT
from core.reports.visual.markup import tag
from core.reports.visual.run_parts import (
    INTERVALS,
    Share,
    defined,
    estimate_table,
    index_cards,
    index_name,
    index_table,
    part,
)
from core.reports.wording import percent
from webapp.figures.search import search_figure
from webapp.figures.wind import states_figure
from webapp.layout.widgets import Drawing, graph, panel
from webapp.results.tables import sheet

_SUPPORT = {
    "loss-sharing": (
        "an area may shed its own load to help another, as the curtailment policy says."
    ),
    "no-loss-sharing": "an area exports only its surplus, and what it has sold.",
}
_MECORE = (
    "PLC",
    "EDLC",
    "EDNS",
    "EENS",
    "EDC",
    "BPECI",
    "MBECI",
    "DPUI",
    "ENLC",
    "ADLC",
    "ELC",
    "BPII",
    "BPACI",
)


def credit_panels(result: Result) -> list[Any]:
    credit = result.scenario.credit
    charts = [
        html.Div([dmc.Text(s.title, fw=600, size="sm"), graph(search_figure(s, result.years))])
        for s in result.searches
    ]
    return [
        dmc.Text(f"{credit.describe()}." if credit else "", size="sm"),
        Drawing(index_cards(result, CREDIT_KEYS)),
        panel(
            "The search",
            "Each point is a whole run, with the same failures and wind. They err together, so the "
            "credit is surer than their 95% intervals suggest.",
            dmc.SimpleGrid(charts, cols={"base": 1, "md": min(len(charts), 2)}),
        )
        if charts
        else None,
    ]


def area_panels(result: Result) -> list[Any]:
    support = result.scenario.study.support
    keys = defined(result.system, ("EENS", "EDLC", "EFLC", "PLC", "ECOST", "EDC", "P_MARGINAL"))
    share = Share("Share of energy lost", "EENS", result.system["EENS"].mean)
    areas = {f"Area {area}": estimates for area, estimates in result.areas.items()}
    about = [f"{SUPPORT[support]}: {_SUPPORT[support]}", INTERVALS]
    return [
        sheet(part("Areas", about, estimate_table("Area", areas, keys, share)), sheet_id="areas"),
        _tie_model(result) if "tie_model" in result.beside else None,
    ]


def _tie_model(result: Result) -> Any:
    model = result.beside["tie_model"]
    places = [("System", result.system, model.system)]
    places += [(f"Area {area}", full, model.areas[area]) for area, full in result.areas.items()]
    rows: list[tuple[Any, list[Estimate | str]]] = [
        ([f"{place}: ", index_name(key)], [full[key], tied[key], _error(full[key], tied[key])])
        for place, full, tied in places
        for key in ("EDLC", "EENS")
    ]
    return sheet(
        part(
            "The tie-line model beside the full network",
            "It takes each area as one node, as many pool studies do. Its ties never fail, and "
            "their limits are those at peak load, so it can err either way.",
            index_table(["Index", "Full network", "Tie-line model", "Its error"], rows),
            tag("ul", [tag("li", text) for text in model.assumptions], className="about"),
        )
    )


def mecore_panels(result: Result) -> list[Any]:
    other = result.beside.get("annualised")
    tables = [result.system, *([other.system] if other else [])]
    rows = [(index_name(key, meaning=True), [table[key] for table in tables]) for key in _MECORE]
    constant = result.scenario.load.model == "constant"
    headings = ["Index", "Annualised" if constant else "Annual", "Annualised"][: 1 + len(tables)]
    keys = ("PLC", "ENLC", "ELC", "EDNS", "EENS")
    points = {"": result.delivery_points} | (
        {", annualised": other.delivery_points} if other else {}
    )
    about = (
        "Annual indices follow the load through the year. Annualised ones hold it at its peak, so "
        "they are much higher and serve only to compare plans."
    )
    panels = [sheet(part("System indices", [about, INTERVALS], index_table(headings, rows)))]
    for which, table in points.items():
        named = {f"Bus {bus}": estimates for bus, estimates in table.items()}
        drawn = estimate_table("Delivery point", named, keys)
        panels.append(sheet(part(f"Delivery points{which}", None, drawn)))
    return panels


def wind_panels(result: Result) -> list[Any]:
    farms = [(farm, list(models)) for farm, models in groupby(result.wind_models, lambda m: m.farm)]
    charts = [
        html.Div([dmc.Text(farm, fw=600, size="sm"), graph(states_figure(models))])
        for farm, models in farms
    ]
    return [
        panel(
            "Each farm as a unit with several states",
            "This method has no order of hours, so it draws a farm's output from these chances. "
            "They allow for turbine outages; tie lines are drawn apart. The CSV has the figures.",
            dmc.SimpleGrid(charts, cols={"base": 1, "md": 2}),
        )
    ]


def _error(full: Estimate, reduced: Estimate) -> str:
    if not full.mean:
        return "n/a"
    change = (reduced.mean or 0.0) / full.mean - 1
    return "+" * (change > 0) + percent(change)
