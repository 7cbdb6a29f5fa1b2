"""The tabs of a run's page."""

from collections.abc import Callable
from typing import Any, NamedTuple

import dash_mantine_components as dmc

from core.indices.catalogue import CREDIT_KEYS
from core.indices.result import Result, why_no_years
from core.model.system import System
from core.reports.run_story import run_answer, where_sentence, why_sentence
from core.reports.visual import well_being, when, where, why
from core.reports.visual.markup import tag
from core.reports.visual.parts import help_link
from core.reports.visual.run_parts import (
    INTERVALS,
    Share,
    defined,
    headline_cards,
    index_cards,
    part,
)
from store.tables import Run
from webapp.layout.links import Query, chosen
from webapp.layout.widgets import Drawing, panel
from webapp.results import studies
from webapp.results.distributions import distribution_panels
from webapp.results.dynamics import dynamic_panels
from webapp.results.events import events_panel
from webapp.results.inputs import convergence_panel, inputs_panel
from webapp.results.network import network_panel
from webapp.results.tables import lead, sheet, side_by_side
from webapp.services import Services

# The worst events had a tab of their own in 0.1.0.
_MOVED = {"events": "causes"}


class View(NamedTuple):
    services: Services
    run: Run
    result: Result
    query: Query

    @property
    def system(self) -> System:
        return self.services.case(self.run.id).system


def available(result: Result) -> dict[str, str]:
    """The label of each tab that this run has, by its key."""
    study = result.scenario.study
    offered = {
        "credit": any(key in result.system for key in CREDIT_KEYS),
        "dynamics": study.dynamics,
        "areas": result.areas,
        "well-being": study.well_being != "off",
        "wind": result.wind_models,
        **dict.fromkeys(("when", "cost", "causes"), study.method == "sequential"),
    }
    return {key: label for key, (label, _) in _SECTIONS.items() if offered.get(key, True)}


def first_shown(result: Result, query: Query) -> str:
    offered = available(result)
    asked = {"tab": _MOVED.get(tab := query.get("tab", ""), tab)}
    return chosen(asked, "tab", offered, "credit" if "credit" in offered else "overview")


def build(key: str, view: View) -> list[Any]:
    """A run's notes hold for every tab. On the summary they follow the answer."""
    content = _SECTIONS[key][1](view)
    notes = [dmc.Alert(note, color="orange") for note in view.result.notes]
    first = int(key == "overview")
    return [*content[:first], *notes, *content[first:]]


def _summary(view: View) -> list[Any]:
    result, system = view.result, view.system
    study, assumed = result.scenario.study, [tag("li", text) for text in result.assumptions]
    outages = why.worst_outages_part(result, system, 7) if study.method == "sequential" else None
    most = 7 if outages else 14
    bars = sheet(outages, where.worst_points_part(result, system, most), sheet_id="rankings")
    return [
        Drawing(run_answer(result, system)),
        Drawing(headline_cards(result)),
        bars if study.network == "ties" else side_by_side(network_panel(result, system, 420), bars),
        sheet(part("What was assumed", None, tag("ul", assumed, className="about")))
        if assumed
        else None,
    ]


def _where(view: View) -> list[Any]:
    result, system = view.result, view.system
    study = result.scenario.study
    drawn = study.network != "ties"
    return [
        lead(where_sentence(result)),
        network_panel(result, system, 600 if len(system.buses) > 40 else None) if drawn else None,
        sheet(where.points_part(result), sheet_id="delivery-points"),
        sheet(where.overloads_part(result, system), sheet_id="overloads")
        if drawn and study.method == "sequential"
        else None,
        sheet(where.groups_part(result), sheet_id="groups") if result.groups else None,
    ]


def _when(view: View) -> list[Any]:
    # A summary that an earlier version stored has no times. The whole result works them out.
    result = view.result if view.result.timing else view.services.result(view.run.id)
    parts = when.when_parts(result)
    return [Drawing(when.when_answer(result)), side_by_side(*map(sheet, parts)) if parts else None]


def _why(view: View) -> list[Any]:
    result, system = view.result, view.system
    panels = [
        sheet(why.outages_part(result, system), sheet_id="outages"),
        events_panel(view.services, view.run, result, view.query),
    ]
    events_first = view.query.get("tab") == "events" or "event" in view.query
    return [lead(why_sentence(result, system)), *panels[:: -1 if events_first else 1]]


def _indices(view: View) -> list[Any]:
    result = view.result
    keys = ["EENS", "EDLC", "EFLC", "PLC", "SAIFI", "SAIDI", "SARI", "DPUI"]
    if sequential := result.scenario.study.method == "sequential":
        keys += ["LOLD", "ECOST", "P_MARGINAL", "STORAGE_OUT", "STORAGE_IN", "FALLBACK_HOURS"]
    else:
        rough = [] if defined(result.system, ["EFLC"]) else ["ENLC"]
        keys = defined(result.system, [*keys, *rough, "EDC", "P_LEFT_OUT", "FALLBACK_HOURS"])
    cards = Drawing(index_cards(result, [*keys, "EENS_STATIC", "EENS_DYNAMIC"]))
    return [cards, *([] if sequential else studies.mecore_panels(result))]


def _well_being(view: View) -> list[Any]:
    result = view.result
    return [
        Drawing(well_being.well_being_answer(result)),
        Drawing(index_cards(result, well_being.KEYS, columns=3)),
        sheet(well_being.contingencies_part(result, view.system), sheet_id="contingencies"),
        *map(sheet, well_being.point_states_parts(result)),
    ]


def _cost(view: View) -> list[Any]:
    result = view.result
    if result.system["ECOST"].mean is None:
        return [lead("No bus has a price, so the cost to customers is unknown.")]
    approximations = ("ECOST_AVERAGE_DEMAND", "ECOST_POINT_DURATION", "ECOST_SYSTEM_DURATION")
    share = Share("Share of the cost", "ECOST", result.system["ECOST"].mean)
    table = where.points_table(result, ("ECOST", "IEAR", *approximations[:2]), share)
    prices = (
        "Where a bus has customer sectors, costs come from the Canadian surveys in Wangdee's 2005 "
        "thesis, with no allowance for inflation. Elsewhere they are the bus's own rate for each "
        "kWh."
    )
    simpler = [
        *("Rougher estimates of the ", help_link("ECOST", "cost to customers"), ", for comparison"),
        " with tools that keep less detail. They ignore the cost weights.",
    ]
    return [
        Drawing(index_cards(result, ("ECOST", "IEAR", "EPIC", "EORC"))),
        sheet(part("Delivery points", [prices, INTERVALS], table), sheet_id="point-costs"),
        sheet(part("Simpler ways", simpler, index_cards(result, approximations, columns=3))),
    ]


def _years(view: View) -> list[Any]:
    study = view.result.scenario.study
    if study.method == "sequential":
        return distribution_panels(view.result, view.query)
    return [panel("This run has no single years", f"The method of {why_no_years(study)}")]


def _inputs(view: View) -> list[Any]:
    services, run, result, _ = view
    return [side_by_side(inputs_panel(services, run), convergence_panel(services, run, result))]


_SECTIONS: dict[str, tuple[str, Callable[[View], list[Any]]]] = {
    "overview": ("Summary", _summary),
    "credit": ("Capacity credit", lambda view: studies.credit_panels(view.result)),
    "network": ("Where", _where),
    "when": ("When", _when),
    "causes": ("Why", _why),
    "well-being": ("Well-being", _well_being),
    "dynamics": ("Dynamic security", lambda v: dynamic_panels(v.result, v.system, v.query)),
    "years": ("Good and bad years", _years),
    "cost": ("Cost", _cost),
    "areas": ("Areas", lambda view: studies.area_panels(view.result)),
    "wind": ("Wind states", lambda view: studies.wind_panels(view.result)),
    "indices": ("All indices", _indices),
    "inputs": ("Inputs", _inputs),
}
