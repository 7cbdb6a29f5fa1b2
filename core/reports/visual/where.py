"""Where energy is lost: at which buses, and behind which lines."""

from collections.abc import Sequence

from core.indices.frames import Indices
from core.indices.result import Result
from core.model.schema import InputError, some_of
from core.model.supply import GROUP_NAMES
from core.model.system import Branch, Link, System
from core.reports.run_story import nothing_seen, points_by_loss
from core.reports.visual.markup import Node, tag
from core.reports.visual.network import describe_bus, generation_mw
from core.reports.visual.parts import Bar, help_link, ranked_bars, term
from core.reports.visual.run_parts import (
    INTERVALS,
    Share,
    defined,
    estimate_facts,
    estimate_table,
    outage_names,
    part,
)
from core.reports.wording import count, plain, quantity

_OF_A_BUS = ("EENS", "EFLC", "EDLC", "ECOST", "EDC", "P_MARGINAL")
_OF_A_LINE = ("OVERLOAD_HOURS", "BINDING_HOURS", "EENS_AVOIDABLE", "EENS_WHILE_OUT")


def worst_points_part(result: Result, system: System, most: int = 5) -> Node:
    load_mw = {bus.id: bus.load_mw for bus in system.buses}
    bars = [
        Bar(f"Bus {bus} · {plain(round(load_mw[bus], 1))} MW", mwh, quantity(estimates["EENS"]))
        for bus, mwh in list(points_by_loss(result).items())[:most]
        for estimates in [result.delivery_points[bus]]
    ]
    title = "Delivery points that lose most"
    if not bars:
        return part(title, nothing_seen(result, "loss at a delivery point"))
    return part(title, [term("EENS"), ", a year"], ranked_bars(bars))


def points_part(result: Result, most: int | None = None) -> Node:
    """The table of delivery points."""
    keys = defined(result.system, ("EENS", "EDLC", "EFLC", "PLC", "LOLD"))
    keys += defined(result.system, ["ENLC"]) * ("EFLC" not in keys)
    about = ["The ", help_link("delivery-point", "buses that supply customers"), ", worst first."]
    share = Share("Share of energy lost", "EENS", result.system["EENS"].mean)
    return part("Delivery points", about + INTERVALS, points_table(result, keys, share, most))


def points_table(
    result: Result, keys: Sequence[str], share: Share | None, most: int | None = None
) -> list[Node]:
    """The points that lose energy. The others are named together, with what that bounds."""
    points, losing = result.delivery_points, points_by_loss(result)
    rows = {f"Bus {bus}": points[bus] for bus in losing}
    table = [estimate_table("Delivery point", rows, keys, share, most)] if rows else []
    if not (spared := [str(bus) for bus in points if bus not in losing]):
        return table
    which = f"bus{'es' * bool(spared[1:])} {some_of(spared)}"
    return [*table, tag("p", nothing_seen(result, f"load cut at {which}"), className="about")]


def groups_part(result: Result) -> Node:
    rows = {GROUP_NAMES[key]: estimates for key, estimates in result.groups.items()}
    keys = defined(result.system, ("SAIFI", "SAIDI", "SARI"))
    about = "A single-circuit point is cut off from every generator by the loss of one line."
    return part("By voltage and kind of supply", about, estimate_table("Points", rows, keys))


def overloads_part(result: Result, system: System, most: int | None = None) -> Node:
    names, title = outage_names(system), "Overloaded lines"
    rows = {
        names[n]: row for n, row in result.branches.items() if any(e.mean for e in row.values())
    }
    if not rows:
        if result.scenario.study.network == "none":
            return part(title, "This run leaves the network out, so no line can be overloaded.")
        return part(title, nothing_seen(result, "overload of a line"))
    about = (
        "Hours over the rating before any corrective action, with every unit at the same share of "
        "its capacity. Redispatch cures most of them. In a binding hour it could not."
    )
    keys = list(next(iter(rows.values())))[::-1]
    return part(title, about, estimate_table("Line", rows, keys, most=most))


def own_figures(result: Result, system: System, kind: object, name: object) -> Node:
    """Those of one "bus" or "branch"."""
    joints: list[Branch | Link] = [*system.branches, *system.links]
    if kind == "bus" and (bus := next((bus for bus in system.buses if bus.id == name), None)):
        title, about = describe_bus(bus, generation_mw(system).get(bus.id, 0.0)).rsplit(": ", 1)
        estimates = dict(result.delivery_points.get(bus.id, Indices()))
        keys: Sequence[str] = _OF_A_BUS
        if estimates and not estimates["EENS"].mean:
            about += f". {nothing_seen(result, 'load cut')}"
            keys = ["P_MARGINAL"]
    elif kind == "branch" and (line := next((line for line in joints if line.id == name), None)):
        title, keys = outage_names(system)[line.id], (*_OF_A_LINE, "MARGINAL_HOURS")
        about = f"Fails {plain(line.failures_per_year)} times a year"
        about += (
            f", for {plain(line.repair_hours)} hours each time." if line.failures_per_year else "."
        )
        tables = result.branches, result.outages, result.contingencies
        estimates = {key: e for table in tables for key, e in table.get(line.id, Indices()).items()}
        if result.scenario.study.method != "sequential":
            about += " Only sequential simulation gives figures for a line."
        elif line.id not in result.outages:
            about += f" No load was cut while it was out, in {count(result.years, 'year')}."
    else:
        raise InputError("This run's network has no such bus or line.")
    return part(title, about[0].upper() + about[1:], estimate_facts(estimates, keys))
