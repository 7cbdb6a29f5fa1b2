"""The tabs of a results page."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import dash_mantine_components as dmc

from core.indices.estimate import Estimate
from core.indices.result import Result
from core.model.supply import GROUP_NAMES
from core.model.system import System
from webapp.figures.one_line import one_line_figure
from webapp.links import Query
from webapp.results.cards import index_cards
from webapp.results.distributions import distribution_panels
from webapp.results.events import event_panels
from webapp.results.tables import Share, estimate_grid
from webapp.widgets import equipment_names, graph, panel

_INTERVALS = "The small figures are 95% intervals."
_STATES = ("HEALTHY", "MARGINAL", "AT_RISK")


class View(NamedTuple):
    result: Result
    system: System
    query: Query


def available(result: Result) -> dict[str, str]:
    """The label of each tab that this run has, by its key."""
    studied = result.scenario.study.well_being != "off"
    return {key: label for key, (label, _) in _SECTIONS.items() if studied or key != "well-being"}


def build(key: str, view: View) -> list[Any]:
    return _SECTIONS[key][1](view)


def _overview(view: View) -> list[Any]:
    result = view.result
    keys = ("EENS", "EDLC", "EFLC", "PLC", "SAIFI", "SAIDI", "SARI", "DPUI")
    more = ("LOLD", "ECOST", "P_MARGINAL", "STORAGE_OUT", "FALLBACK_HOURS")
    share = Share("Share of EENS", "EENS", result.system["EENS"].mean)
    groups = {GROUP_NAMES[key]: estimates for key, estimates in result.groups.items()}
    return [
        index_cards(result.system, keys + more),
        panel(
            "Delivery points",
            f"The buses that supply customers, worst first. {_INTERVALS}",
            estimate_grid(
                "delivery-points", "Bus", result.delivery_points, (*keys[:4], "LOLD"), share
            ),
        ),
        panel(
            "By voltage and kind of supply",
            "A single-circuit point is cut off from every generator by the loss of one line.",
            estimate_grid("groups", "Delivery points", groups, keys[4:7]),
        ),
    ]


def _well_being(view: View) -> list[Any]:
    result, system, _ = view
    keys = [f"{measure}_{state}" for measure in "PFD" for state in _STATES]
    marginal = result.system["P_MARGINAL"].mean or 0.0
    share = Share("Share of marginal hours", "MARGINAL_HOURS", marginal * result.hours_per_year)
    points = result.delivery_points
    return [
        index_cards(result.system, keys, columns=3),
        panel(
            "What makes the system marginal",
            "The losses that would force curtailment. Several can do so in the same hour.",
            _ranking("contingencies", "Loss of", result.contingencies, system, share),
        ),
        panel(
            "Delivery points",
            f"A point is marginal when one more failure would cut its own load. {_INTERVALS}",
            estimate_grid("point-states", "Bus", points, keys[:3]),
            estimate_grid("point-spells", "Bus", points, keys[3:]),
        ),
    ]


def _cost(view: View) -> list[Any]:
    result = view.result
    approximations = ("ECOST_AVERAGE_DEMAND", "ECOST_POINT_DURATION", "ECOST_SYSTEM_DURATION")
    share = Share("Share of ECOST", "ECOST", result.system["ECOST"].mean)
    keys = ("ECOST", "IEAR", *approximations[:2])
    return [
        index_cards(result.system, ("ECOST", "IEAR", "EPIC", "EORC")),
        panel(
            "Delivery points",
            "Where a bus has customer sectors, costs come from the Canadian surveys in Wangdee's "
            "2005 thesis, with no allowance for inflation. Elsewhere they are the bus's own rate "
            f"for each kWh. {_INTERVALS}",
            estimate_grid("point-costs", "Bus", result.delivery_points, keys, share),
        ),
        panel(
            "Simpler ways to estimate ECOST",
            "For comparison with tools that keep less detail. They ignore the cost weights.",
            index_cards(result.system, approximations, columns=3),
        ),
    ]


def _causes(view: View) -> list[Any]:
    result, system, _ = view
    share = Share("Saving, as a share of EENS", "EENS_AVOIDABLE", result.system["EENS"].mean)
    return [
        panel(
            "The outages behind the risk",
            "Most curtailments need several outages at once, so the savings add up to more than "
            "EENS. A saving near or below zero is noise.",
            _ranking("outages", "Outage", result.outages, system, share),
        ),
    ]


def _network(view: View) -> list[Any]:
    result, system, _ = view
    overloaded = {name: e for name, e in result.branches.items() if e["OVERLOAD_HOURS"].mean}
    return [
        panel(
            "Where the risk is",
            "A darker bus loses more energy. Squares have generation; small buses have no load."
            + " Drag to zoom in, and double-click to go back." * (len(system.buses) >= 40),
            graph(one_line_figure(result, system), id="one-line"),
        ),
        panel(
            "Overloaded branches",
            "Hours over the rating before any corrective action, with every unit at the same share "
            "of its capacity. Redispatch cures most of them.",
            _ranking("overloads", "Branch", overloaded, system, None),
        ),
    ]


def _ranking(
    grid_id: str,
    heading: str,
    ranking: Mapping[str, Mapping[str, Estimate]],
    system: System,
    share: Share | None,
) -> Any:
    if not ranking:
        return dmc.Text("None seen.", size="sm")
    names = equipment_names(system.equipment)
    keys = list({key: None for row in ranking.values() for key in row})
    rows = {names.get(name, name): row for name, row in ranking.items()}
    return estimate_grid(grid_id, heading, rows, keys[::-1], share, page_size=10)


_SECTIONS: dict[str, tuple[str, Callable[[View], list[Any]]]] = {
    "overview": ("Overview", _overview),
    "well-being": ("Well-being", _well_being),
    "cost": ("Cost", _cost),
    "network": ("Network", _network),
    "causes": ("Causes", _causes),
    "years": ("Good and bad years", lambda view: distribution_panels(view.result, view.query)),
    "events": ("Worst events", lambda view: event_panels(view.result, view.query)),
}
