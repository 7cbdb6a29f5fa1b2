"""The tabs of a results page."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import dash_mantine_components as dmc

from core.indices.catalogue import CREDIT_KEYS
from core.indices.estimate import Estimate
from core.indices.result import Result, why_no_years
from core.model.supply import GROUP_NAMES
from core.model.system import System
from core.reports.visual.network import risk_diagram
from webapp.layout.diagram import diagram
from webapp.layout.links import Query
from webapp.layout.widgets import equipment_names, panel
from webapp.results import studies
from webapp.results.cards import index_cards
from webapp.results.distributions import distribution_panels
from webapp.results.dynamics import dynamic_panels
from webapp.results.events import event_panels
from webapp.results.tables import INTERVALS, Share, defined, estimate_grid

_STATES = ("HEALTHY", "MARGINAL", "AT_RISK")


class View(NamedTuple):
    result: Result
    system: System
    query: Query


def available(result: Result) -> dict[str, str]:
    """The label of each tab that this run has, by its key."""
    study = result.scenario.study
    sequential = study.method == "sequential"
    offered = {
        "credit": any(key in result.system for key in CREDIT_KEYS),
        "dynamics": study.dynamics,
        "indices": not sequential,
        "areas": result.areas,
        "well-being": study.well_being != "off",
        "wind": result.wind_models,
        "network": study.network != "ties",
        **dict.fromkeys(("cost", "causes", "events"), sequential),
    }
    return {key: label for key, (label, _) in _SECTIONS.items() if offered.get(key, True)}


def build(key: str, view: View) -> list[Any]:
    return _SECTIONS[key][1](view)


def _overview(view: View) -> list[Any]:
    result = view.result
    keys = ("EENS", "EDLC", "EFLC", "PLC", "SAIFI", "SAIDI", "SARI", "DPUI")
    more = ("LOLD", "ECOST", "P_MARGINAL", "STORAGE_OUT", "FALLBACK_HOURS")
    point_keys, group_keys = [*keys[:4], "LOLD"], list(keys[4:7])
    shown = [*keys, *more]
    if result.scenario.study.method != "sequential":
        rough = [] if defined(result.system, ["EFLC"]) else ["ENLC"]
        point_keys, group_keys = (
            defined(result.system, [*keys[:4], *rough]),
            defined(result.system, group_keys),
        )
        shown = defined(result.system, [*keys, *rough, "EDC", "P_LEFT_OUT", "FALLBACK_HOURS"])
    shown += ["EENS_STATIC", "EENS_DYNAMIC"]
    share = Share("Share of EENS", "EENS", result.system["EENS"].mean)
    groups = {GROUP_NAMES[key]: estimates for key, estimates in result.groups.items()}
    return [
        index_cards(result.system, shown),
        panel(
            "Delivery points",
            f"The buses that supply customers, worst first. {INTERVALS}",
            estimate_grid("delivery-points", "Bus", result.delivery_points, point_keys, share),
        ),
        panel(
            "By voltage and kind of supply",
            "A single-circuit point is cut off from every generator by the loss of one line.",
            estimate_grid("groups", "Delivery points", groups, group_keys),
        )
        if groups
        else None,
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
            f"A point is marginal when one more failure would cut its own load. {INTERVALS}",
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
            f"for each kWh. {INTERVALS}",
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
    overloaded = {name: e for name, e in result.branches.items() if any(x.mean for x in e.values())}
    return [
        panel(
            "Where the risk is",
            None,
            diagram("one-line", risk_diagram(result, system)),
        ),
        panel(
            "Overloaded branches",
            "Hours over the rating before any corrective action, with every unit at the same share "
            "of its capacity. Redispatch cures most of them. In a binding hour it could not.",
            _ranking("overloads", "Branch", overloaded, system, None),
        )
        if result.scenario.study.method == "sequential"
        else None,
    ]


def _dynamics(view: View) -> list[Any]:
    result, system, query = view
    total = sum(estimates["RELAY_ENERGY"].mean or 0.0 for estimates in result.failures.values())
    share = Share("Share of energy shed", "RELAY_ENERGY", total)
    return dynamic_panels(
        result, query, _ranking("failures", "Failure", result.failures, system, share)
    )


def _years(view: View) -> list[Any]:
    study = view.result.scenario.study
    if study.method == "sequential":
        return distribution_panels(view.result, view.query)
    return [panel("This run has no single years", f"The method of {why_no_years(study)}")]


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
    "credit": ("Capacity credit", lambda view: studies.credit_panels(view.result)),
    "dynamics": ("Dynamic security", _dynamics),
    "indices": ("All indices", lambda view: studies.mecore_panels(view.result)),
    "areas": ("Areas", lambda view: studies.area_panels(view.result)),
    "wind": ("Wind states", lambda view: studies.wind_panels(view.result)),
    "well-being": ("Well-being", _well_being),
    "cost": ("Cost", _cost),
    "network": ("Network", _network),
    "causes": ("Causes", _causes),
    "years": ("Good and bad years", _years),
    "events": ("Worst events", lambda view: event_panels(view.result, view.query)),
}
