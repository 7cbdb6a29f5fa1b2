"""Why energy is lost: the outages behind it, and the worst events."""

from core.indices.estimate import margin, rests_on_few
from core.indices.events import Event
from core.indices.result import Result
from core.model.schema import some_of
from core.model.system import System
from core.reports.run_story import nothing_seen, outages_by
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import Bar, help_link, ranked_bars
from core.reports.visual.run_parts import (
    INTERVALS,
    Rows,
    Share,
    estimate_table,
    figures_table,
    outage_names,
    part,
)
from core.reports.wording import count, describe_hour, plain, quantity

EVENTS_TITLE = "The worst events"
_MOST_NAMED = 12


def worst_outages_part(result: Result, system: System, most: int = 5) -> Node:
    title, names = "Outages behind the risk", outage_names(system)
    if result.scenario.study.method != "sequential":
        return part(title, "Only sequential simulation ranks them.")
    key, about = "EENS_AVOIDABLE", "Energy a year that would be saved if it never failed"
    if not outages_by(result, key):
        key, about = "EENS_WHILE_OUT", "Energy a year that is lost while it is out"
    if not (worst := list(outages_by(result, key).items())[:most]):
        return part(title, nothing_seen(result, "load cut during an outage"))
    unsure = {name for name, e in worst if rests_on_few(e) or (e.mean or 0.0) <= margin(e)}
    bars = [
        Bar(names.get(name, name), e.mean or 0.0, quantity(e) + "*" * (name in unsure))
        for name, e in worst
    ]
    doubt = ["* Unsure: within the ", help_link("noise", "noise"), ", or seen in few years."]
    note = tag("p", doubt, className="about") if unsure else None
    return part(title, help_link(key, about), ranked_bars(bars), note)


def outages_part(result: Result, system: System, most: int | None = None) -> Node:
    share = Share("Share that would be saved", "EENS_AVOIDABLE", result.system["EENS"].mean)
    about = (
        "Most load cuts need several outages at once, so the savings add up to more than all the "
        "energy lost. A saving near or below zero is noise."
    )
    if not result.outages:
        return part("Outages behind the risk", nothing_seen(result, "load cut during an outage"))
    table = ranking("Outage", result.outages, system, share, most)
    return part("Outages behind the risk", [about, INTERVALS], table)


def ranking(
    heading: str, rows: Rows, system: System, share: Share, most: int | None = None
) -> Node:
    """A table of equipment, with the index that ranks it first."""
    names = outage_names(system)
    keys = list({key: None for row in rows.values() for key in row})[::-1]
    named = {names.get(name, name): row for name, row in rows.items()}
    return estimate_table(heading, named, keys, share, most)


def about_events(result: Result) -> str:
    if not result.worst_events:
        return nothing_seen(result, "load cut")
    years = count(result.years, "simulated year")
    return f"The interruptions that lost most energy in {years}. A longer run finds worse ones."


def event_facts(result: Result, event: Event) -> dict[str, str]:
    return {
        "Began": f"Year {event.year:,}, {describe_hour(event.start_hour, result.scenario)}",
        "Energy lost": f"{plain(event.energy_mwh)}\u00a0MWh",
        "Length": count(event.hours, "hour"),
        "Largest cut": f"{plain(event.peak_mw)}\u00a0MW",
        "What was out": what_was_out(event.outages),
    }


def what_was_out(outages: list[str]) -> str:
    return some_of(outages) if outages[_MOST_NAMED:] else ", ".join(outages) or "Nothing"


def events_part(result: Result) -> Node:
    """For paper. A page has a list whose entries open."""
    if not (facts := [event_facts(result, event) for event in result.worst_events]):
        return part(EVENTS_TITLE, about_events(result))
    rows = [
        tag(
            "tr",
            tag("th", own["Began"], scope="row"),
            [tag("td", text, data_column=name) for name, text in list(own.items())[1:]],
        )
        for own in facts
    ]
    return part(EVENTS_TITLE, about_events(result), figures_table(list(facts[0]), rows))
