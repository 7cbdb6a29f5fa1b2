"""How near a system, and each delivery point, comes to a load cut."""

from core.indices.estimate import in_hours
from core.indices.result import Result
from core.model.system import System
from core.reports.run_story import nothing_seen
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import answer, help_link
from core.reports.visual.run_parts import INTERVALS, Share, estimate_table, part
from core.reports.visual.why import ranking
from core.reports.wording import mean_text

KEYS = [f"{measure}_{state}" for measure in "PFD" for state in ("HEALTHY", "MARGINAL", "AT_RISK")]


def well_being_answer(result: Result) -> Node:
    healthy, marginal, at_risk = (result.system[key] for key in KEYS[:3])
    near, cut = (mean_text(in_hours(e, result.hours_per_year)) for e in (marginal, at_risk))
    words = [
        "In ",
        tag("b", mean_text(healthy)),
        " of hours the system would survive any one more ",
    ]
    full = result.scenario.study.well_being == "full"
    words.append("failure. " if full else "of the selected failures. ")
    if marginal.mean:
        words += ["For ", tag("b", f"{near} hours a year"), " it is one failure from a load cut. "]
    else:
        words.append(nothing_seen(result, "hour one failure from a load cut") + " ")
    if at_risk.mean:
        words += ["Load is cut for ", tag("b", f"{cut} hours a year"), "."]
    else:
        words.append("No load cut was seen" + " either" * (not marginal.mean) + ".")
    return answer(tag("p", words))


def contingencies_part(result: Result, system: System, most: int | None = None) -> Node:
    title = "What makes the system marginal"
    if not result.contingencies:
        return part(title, nothing_seen(result, "marginal hour"))
    hours = in_hours(result.system["P_MARGINAL"], result.hours_per_year).mean
    share = Share("Share of marginal hours", "MARGINAL_HOURS", hours)
    about = "The losses that would cut load. Several can do so in the same hour."
    return part(title, about, ranking("Loss of", result.contingencies, system, share, most))


def point_states_parts(result: Result, most: int | None = None) -> list[Node]:
    """The least healthy come first."""
    points = sorted(result.delivery_points.items(), key=lambda p: p[1]["P_HEALTHY"].mean or 0.0)
    rows = {f"Bus {bus}": estimates for bus, estimates in points}
    about = "A point is marginal when one more failure would cut its own load."
    states = estimate_table(
        "Delivery point", rows, KEYS[:3], most=most, hours=result.hours_per_year
    )
    spells = estimate_table("Delivery point", rows, KEYS[3:], most=most)
    each = ["How often each ", help_link("well-being", "state"), " comes, and how long it lasts."]
    return [part("Delivery points", [about, INTERVALS], states), part("Their spells", each, spells)]
