"""What a run found, in a few sentences: how often load is cut, at what cost, where and why."""

import math
from collections.abc import Sequence
from typing import Any

from core.indices.estimate import Estimate, margin, rests_on_few, t_95
from core.indices.result import Result
from core.model.figures import places_shown, to_places
from core.model.system import System
from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import answer
from core.reports.wording import count, in_a_list, mean_text, none_seen, quantity

# The fewest buses that lose this share are named, if they are no more than `_MOST_NAMED`.
_MOST_OF_IT, _MOST_NAMED = 0.75, 4
# A bus that loses within this share of the last one named is named too.
_TIE = 0.02
# An outage matters if it is behind this share of the energy lost.
_MATTERS = 0.1
_NUMBERS = {2: "two", 3: "three", 4: "four"}


def run_answer(result: Result, system: System) -> Node:
    eens = result.system["EENS"]
    if not eens.mean:
        return answer(tag("p", nothing_seen(result, "load cut")))
    sentences = [where_sentence(result), why_sentence(result, system)]
    if rests_on_few(eens):
        sentences.append(f"All this is rough: it rests on {count(eens._seen or 0, 'year')}.")
    return answer(tag("p", _how_much(result), [f" {text}" for text in sentences if text]))


def nothing_seen(result: Result, what: str) -> str:
    """As `none_seen`, for a run of any method."""
    method = result.scenario.study.method
    if method == "enumeration":
        return f"There is no {what} in any of the states that were solved."
    return none_seen(what, result.years, single_years=method == "sequential")


def points_by_loss(result: Result) -> dict[int, float]:
    """The MWh a year of each delivery point that loses any, worst first."""
    lost = {bus: estimates["EENS"].mean or 0.0 for bus, estimates in result.delivery_points.items()}
    return {bus: lost[bus] for bus in sorted(lost, key=lambda bus: -lost[bus]) if lost[bus] > 0}


def outages_by(result: Result, key: str) -> dict[str, Estimate]:
    """Those whose index of this key is above zero, worst first."""
    found = [(name, row[key]) for name, row in result.outages.items() if key in row]
    return dict(sorted((x for x in found if _mean(x[1]) > 0), key=lambda x: -_mean(x[1])))


def where_sentence(result: Result) -> str:
    lost = points_by_loss(result)
    if not lost or len(result.delivery_points) == 1:
        return ""
    sizes, named = list(lost.values()), 1
    total = sum(sizes)
    while named < len(sizes) and (
        sum(sizes[:named]) < _MOST_OF_IT * total or sizes[named] >= (1 - _TIE) * sizes[named - 1]
    ):
        named += 1
        if named > _MOST_NAMED:
            spread, share = f"The loss is spread over {len(lost):,} buses", sizes[0] / total
            if sizes[1] >= (1 - _TIE) * sizes[0]:
                return f"{spread}, and none has more than {math.ceil(100 * share - 1e-9)}% of it."
            return f"{spread}; bus {next(iter(lost))} has most, {whole_percent(share)}."
    buses = in_a_list(list(map(str, list(lost)[:named])))
    part = "all" if named == len(sizes) else whole_percent(sum(sizes[:named]) / total)
    return f"{f'Buses {buses} lose' if named > 1 else f'Bus {buses} loses'} {part} of the energy."


def why_sentence(result: Result, system: System) -> str:
    """It names an outage only if its saving is beyond the noise, and with those as large."""
    eens = _mean(result.system["EENS"])
    if result.scenario.study.method != "sequential" or not eens:
        return ""
    during, savings = (outages_by(result, key) for key in ("EENS_WHILE_OUT", "EENS_AVOIDABLE"))
    if not during:
        return "It happens with nothing out of service."
    if rests_on_few(result.system["EENS"]):
        return ""
    sure = {n: e for n, e in savings.items() if _mean(e) > margin(e) and not rests_on_few(e)}
    top = next(iter(sure.values()), None)
    # Maintenance, and lines in storms, have no saving. All that is known is what is lost meanwhile.
    other = next((n for n in during if "EENS_AVOIDABLE" not in result.outages[n]), None)
    if other and _mean(during[other]) > max(_mean(top) if top else 0, _MATTERS * eens):
        share = whole_percent(_mean(during[other]) / eens)
        what = other if other.endswith("maintenance") else f"an outage of {other}"
        return f"Of the energy, {share} is lost during {what}."
    if top is None:
        return "No single outage stands out beyond the noise."
    if _mean(top) < _MATTERS * eens:
        return "No single outage is seen to be behind as much as a tenth of it."
    leaders = [name for name, saving in savings.items() if _as_large(saving, top)]
    if len(leaders) > _MOST_NAMED:
        first = _named([next(iter(sure))], system)
        return f"{len(leaders)} outages matter about equally, among them {first}."
    words = _named(leaders, system)
    return f"{words[0].upper()}{words[1:]} {'matter' if leaders[1:] else 'matters'} most."


def whole_percent(share: float) -> str:
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def _how_much(result: Result) -> list[Any]:
    indices = result.system
    times, hours = indices["EFLC"], indices["EDLC"]
    length = _bold(_duration(hours))
    if _mean(hours) >= result.hours_per_year * (1 - 1e-9):
        words = ["Load is cut in ", _bold("every hour"), " of the year"]
    elif _mean(times) >= 0.95:
        number = _rough(times.mean, times.std_error, most_places=int(_mean(times) < 2.95))
        often = {"1": "once", "2": "twice"}.get(number, f"{number} times")
        words = ["Load is cut about ", _bold(f"{often} a year"), ", for ", length, " in all"]
    elif times.mean:
        error = times.std_error and times.std_error / times.mean**2
        once = _rough(1 / times.mean, error, most_places=int(times.mean > 1 / 2.95))
        often = "once a year" if once == "1" else f"once in {once} years"
        words = ["Load is cut about ", _bold(often), ", for ", length, " in an average year"]
    else:
        words = ["Load is cut for about ", length, " a year"]
    for key, how in (("ECOST", ""), ("EDC", " at a fixed price for each kWh")):
        if key in indices and indices[key].mean is not None:
            cost = _bold(mean_text(indices[key]))
            return [*words, ", at a cost to customers of ", cost, f" a year{how}."]
    lost = _bold(quantity(indices["EENS"]))
    unknown = "The cost is unknown, since no bus has a price."
    return [*words, ", and ", lost, f" a year is not supplied. {unknown}"]


def _duration(hours: Estimate) -> str:
    mean, error = _mean(hours), hours.std_error or 0.0
    unit, per_hour = ("hour", 1) if mean >= 1 else ("minute", 60)
    unit, per_hour = (unit, per_hour) if mean >= 1 / 60 else ("second", 3600)
    number = _rough(mean * per_hour, error * per_hour)
    return f"{number} {unit}{'s' * (number != '1')}"


def _rough(value: float | None, std_error: float | None, most_places: int = 12) -> str:
    """Two digits, or one if its error supports no more."""
    if not value:
        return "0"
    places = min(places_shown(value, std_error), 1 - math.floor(math.log10(value)), most_places)
    return to_places(value, places).removesuffix(".0")


def _as_large(saving: Estimate, top: Estimate) -> bool:
    noise = t_95(top._years) * math.hypot(saving.std_error or 0.0, top.std_error or 0.0)
    return _mean(top) - _mean(saving) <= max(noise, _TIE * _mean(top))


def _named(labels: Sequence[str], system: System) -> str:
    """Such as "the two 400 MW units (G30 and G31)", or "line L9 (bus 5 to 6)"."""
    units = {unit.id: unit for unit in system.units}
    sizes = {units[label].capacity_mw if label in units else None for label in labels}
    if labels[1:] and len(sizes) == 1 and (mw := next(iter(sizes))):
        every = sum(unit.capacity_mw == mw for unit in system.units) == len(labels)
        which = f"{'the ' * every}{_NUMBERS[len(labels)]} {mw:,g}\u00a0MW units"
        return f"{which} ({in_a_list(sorted(labels))})"
    if labels[2:] and None not in sizes:
        return "units " + in_a_list([f"{n} ({units[n].capacity_mw:,g}\u00a0MW)" for n in labels])
    lines = {line.id: line for line in system.branches}

    def one(label: str) -> str:
        if unit := units.get(label):
            return f"the {unit.capacity_mw:,g}\u00a0MW unit {label}"
        if line := lines.get(label):
            return f"line {label} (bus {line.from_bus} to {line.to_bus})"
        return f"the outage “{label}”"

    return in_a_list(list(map(one, labels)))


def _mean(estimate: Estimate) -> float:
    return estimate.mean or 0.0


def _bold(text: str) -> Node:
    return tag("b", text)
