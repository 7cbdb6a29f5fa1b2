"""A network as it is built, and where it loses energy."""

from collections import defaultdict

import numpy as np

from core.arrays import Floats
from core.indices.frames import Indices
from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES, builtin_system
from core.model.system import Branch, Bus, Link, System
from core.reports.visual.markup import Node
from core.reports.visual.one_line import BusMark, LineMark, key, one_line
from core.reports.visual.places import bus_places
from core.reports.wording import count, mean_text, plain, quantity

_GENERATION, _EMPTY = "#b9d8f3", "#ffffff"
_SHADES = np.array([(253, 236, 214), (226, 150, 92), (158, 56, 0)])
# The least hours a year of each look.
_OVERLOADS = {
    "often": (10.0, "overloaded 10 hours a year or more"),
    "sometimes": (1.0, "overloaded 1 to 10 hours a year"),
    "rarely": (1e-12, "overloaded under 1 hour a year"),
}
_MOST_WORST, _MOST_BADGES = 5, 12


def system_diagram(system: System, system_key: str, before: System | None = None) -> Node:
    """What differs from `before` is marked. That is by default the built-in system of this key."""
    before = before or (builtin_system(system_key) if system_key in SYSTEM_NAMES else system)
    if before.bus_positions != system.bus_positions:
        before = system
    made, badges = generation_mw(system), _badges(system, before)
    most = max(bus.load_mw for bus in system.buses) or 1.0
    buses = [
        BusMark(
            bus.id,
            bus.name,
            describe_bus(bus, made.get(bus.id, 0.0)),
            bus.load_mw / most,
            _GENERATION if made.get(bus.id) else _EMPTY,
            badges=tuple(badges.get(bus.id, ())),
        )
        for bus in sorted(system.buses, key=lambda bus: (bus.id not in badges, -bus.load_mw))
    ]
    old, new = ({line.id: line for line in _joints(each)} for each in (before, system))
    looks = {name: "removed" for name in old if name not in new}
    looks |= {n: "changed" if n in old else "added" for n in new if new[n] != old.get(n)}
    lines = [
        _line(line, looks.get(name, ""), looks.get(name, "")) for name, line in (old | new).items()
    ]
    legend = [key("big dot", "larger: more load"), key("dot made", "has generation", _GENERATION)]
    legend += [key(f"stroke {look}", f"{look} line") for look in sorted(set(looks.values()))]
    summary = f"{system.name}: {len(buses):,} buses and {count(len(new), 'line')}"
    return one_line(_places(before, system_key), buses, lines, summary, legend)


def risk_diagram(result: Result, system: System) -> Node:
    """A mark's area, and its shade, grow with the energy that its bus loses."""
    eens = {bus: estimates["EENS"] for bus, estimates in result.delivery_points.items()}
    lost = defaultdict(float, {bus: max(e.mean or 0.0, 0.0) for bus, e in eens.items()})
    ranked = sorted(system.buses, key=lambda bus: (-lost[bus.id], -bus.load_mw))
    most, made = lost[ranked[0].id], generation_mw(system)

    def mark(bus: Bus) -> BusMark:
        words, size = describe_bus(bus, made.get(bus.id, 0.0)), (lost[bus.id] / (most or 1)) ** 0.5
        words += f". Loses {quantity(eens[bus.id])} a year" if size else ""
        return BusMark(bus.id, bus.name, words, size, _shade(size), dark=size > 0.8)

    def line(joint: Branch | Link) -> LineMark:
        hours = result.branches.get(joint.id, Indices()).get("OVERLOAD_HOURS")
        if not hours or not hours.mean:
            return _line(joint, "", "")
        look = next(look for look, (least, _) in _OVERLOADS.items() if hours.mean >= least)
        return _line(joint, look, f"overloaded {mean_text(hours)} hours a year")

    lines = list(map(line, _joints(system)))
    worst = [bus.id for bus in ranked[:_MOST_WORST] if lost[bus.id]]
    legend = [key("dot", "no loss seen")]
    summary = "The network. No bus was seen to lose energy"
    if worst:
        top = f"{quantity(eens[worst[0]])} a year"
        legend.insert(0, key("big dot", f"larger and darker: loses more, up to {top}", _shade(1)))
        summary = f"The network. Bus {worst[0]} loses most energy: {top}"
    seen = {line.look for line in lines}
    legend += [
        key(f"stroke {look}", text) for look, (_, text) in _OVERLOADS.items() if look in seen
    ]
    places = _places(system, result.scenario.system)
    return one_line(places, list(map(mark, ranked)), lines, summary, legend, worst)


def generation_mw(system: System) -> dict[int, float]:
    made = defaultdict[int, float](float)
    for bus, mw in system.resources.values():
        made[bus] += mw
    return made


def describe_bus(bus: Bus, made_mw: float) -> str:
    name = f"Bus {bus.id}" + (f", {bus.name}" if bus.name else "")
    load = f"{plain(bus.load_mw)} MW of load" if bus.load_mw else "no load"
    return f"{name}: {load}" + (f", {plain(made_mw)} MW of generation" if made_mw else "")


def _joints(system: System) -> list[Branch | Link]:
    return [*system.branches, *system.links]


def _line(line: Branch | Link, look: str, note: str) -> LineMark:
    words = f"{line.id}: bus {line.from_bus} to {line.to_bus}" + (f", {note}" if note else "")
    return LineMark(line.id, (line.from_bus, line.to_bus), words, look)


def _places(system: System, system_key: str) -> dict[int, Floats]:
    return dict(zip(system.bus_positions, bus_places(system, system_key), strict=True))


def _shade(size: float) -> str:
    if not size:
        return _EMPTY
    return "#" + "".join(f"{round(np.interp(size, (0, 0.6, 1), c)):02x}" for c in _SHADES.T)


def _badges(system: System, before: System) -> dict[int, list[str]]:
    """What each bus has gained or lost. A few wind farms and stores are named even if not new."""

    def totals(each: System) -> defaultdict[tuple[int, str], float]:
        kinds = {farm.id: "wind" for farm in each.wind_farms}
        kinds |= {store.id: "storage" for store in each.storage}
        mw = defaultdict[tuple[int, str], float](float)
        for name, (bus, size) in each.resources.items():
            mw[bus, kinds.get(name, "generation")] += size
        return mw

    now, then, badges = totals(system), totals(before), defaultdict[int, list[str]](list)
    few = len(before.wind_farms) + len(before.storage) <= _MOST_BADGES
    for bus, kind in sorted({*now, *then}):
        if change := round(now[bus, kind] - then[bus, kind], 6):
            badges[bus].append(f"{'+' if change > 0 else '−'}{plain(abs(change))} MW {kind}")
        elif few and kind != "generation":
            badges[bus].append(f"{plain(now[bus, kind])} MW {kind}")
    return dict(badges)
