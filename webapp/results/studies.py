"""The tabs that only some runs have: credits, areas, wind models and MECORE's indices."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.indices.catalogue import CREDIT_KEYS, INDICES
from core.indices.estimate import Estimate
from core.indices.result import Result
from core.reports.inputs import SUPPORT
from core.reports.wording import interval_text, mean_text, percent
from webapp.figures.search import search_figure
from webapp.figures.wind import states_figure
from webapp.layout.widgets import graph, panel, text_table
from webapp.results.cards import index_cards
from webapp.results.tables import INTERVALS, Share, defined, estimate_grid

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
        index_cards(result.system, CREDIT_KEYS),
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
    share = Share("Share of EENS", "EENS", result.system["EENS"].mean)
    return [
        panel(
            "Areas",
            f"{SUPPORT[support]}: {_SUPPORT[support]} {INTERVALS}",
            estimate_grid("areas", "Area", result.areas, keys, share),
        ),
        _tie_model(result) if "tie_model" in result.beside else None,
    ]


def _tie_model(result: Result) -> Any:
    model = result.beside["tie_model"]
    places = [("System", result.system, model.system)]
    places += [(f"Area {area}", full, model.areas[area]) for area, full in result.areas.items()]
    rows = [
        [
            f"{place}, {key} ({full[key].unit})",
            _cell(full[key]),
            _cell(reduced[key]),
            _error(full[key], reduced[key]),
        ]
        for place, full, reduced in places
        for key in ("EDLC", "EENS")
    ]
    return panel(
        "The tie-line model beside the full network",
        "It takes each area as one node, as many pool studies do. Its ties never fail, and their "
        "limits are those at peak load, so it can err either way.",
        text_table(
            ["", "Full network", "Tie-line model", "Its error"], rows, className="side-by-side"
        ),
        dmc.List(list(map(dmc.ListItem, model.assumptions)), size="sm"),
    )


def mecore_panels(result: Result) -> list[Any]:
    other = result.beside.get("annualised")
    tables = [result.system, *([other.system] if other else [])]
    rows = [[_label(key), *(_cell(table[key]) for table in tables)] for key in _MECORE]
    constant = result.scenario.load.model == "constant"
    headings = ["Index", "Annualised" if constant else "Annual", "Annualised"][: 1 + len(tables)]
    keys = ("PLC", "ENLC", "ELC", "EDNS", "EENS")
    points = [
        ("", result.delivery_points),
        *([(", annualised", other.delivery_points)] if other else []),
    ]
    return [
        panel(
            "System indices",
            "Annual indices follow the load through the year. Annualised ones hold it at its peak, "
            f"so they are much higher and serve only to compare plans. {INTERVALS}",
            text_table(headings, rows, className="side-by-side"),
        ),
        *(
            panel(
                f"Delivery points{which}",
                None,
                estimate_grid(f"mecore-points-{i}", "Bus", table, keys),
            )
            for i, (which, table) in enumerate(points)
        ),
    ]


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


def _label(key: str) -> Sequence[Any]:
    index = INDICES[key]
    return [f"{key} ({index.unit})", html.Small(f"{index.name}. {index.meaning}")]


def _cell(estimate: Estimate) -> Any:
    return [html.B(mean_text(estimate)), html.Small(interval_text(estimate))]


def _error(full: Estimate, reduced: Estimate) -> str:
    if not full.mean:
        return "n/a"
    change = (reduced.mean or 0.0) / full.mean - 1
    return "+" * (change > 0) + percent(change)
