"""What can be added or changed at a place in a system, and the values that it starts with."""

from statistics import median_low
from typing import Any, NamedTuple

from core.model.changes import KINDS
from core.model.system import Branch, Bus, System

# As shares of the system's load: 240 MW of wind and 100 MW of storage on the IEEE RTS.
_WIND_SHARE, _STORAGE_SHARE, _STORAGE_HOURS = 0.085, 0.035, 4


class Suggestion(NamedTuple):
    """One that is not `settled` should be looked at before it is run."""

    label: str
    change: dict[str, Any]
    settled: bool = True


def suggestions(system: System, place: Bus | Branch | None) -> list[Suggestion]:
    """With no place, every kind of change."""
    if isinstance(place, Bus):
        return _at_bus(system, place)
    if isinstance(place, Branch):
        name = place.id
        rated = [Suggestion("Higher rating", _new(system, "scale-rating", id=name))]
        return [
            Suggestion("+ Second line beside it", _new(system, "add-branch", like=name)),
            *(rated if place.continuous_mva or place.emergency_mva else []),
            Suggestion(
                "+ Series compensation", _new(system, "add-series-compensation", ids=[name])
            ),
            Suggestion(
                "Yearly maintenance", _new(system, "add-maintenance", id=name, first_week=1), False
            ),
            Suggestion("Remove it", _new(system, "remove", id=name)),
        ]
    return [Suggestion(kind.offer.button, _new(system, key), False) for key, kind in KINDS.items()]


def _at_bus(system: System, bus: Bus) -> list[Suggestion]:
    found = [
        Suggestion("+ Wind farm", _new(system, "add-wind", bus=bus.id)),
        Suggestion("+ Storage", _new(system, "add-storage", bus=bus.id)),
    ]
    firm = [unit for unit in system.units if unit.capacity_mw and not unit.profile]
    if alike := [unit for unit in firm if unit.bus == bus.id] or firm:
        size = median_low(unit.capacity_mw for unit in alike)
        like = next(unit.id for unit in alike if unit.capacity_mw == size)
        unit = _new(system, "add-unit", like=like, bus=bus.id, capacity_mw=size)
        found.append(Suggestion("+ Generating unit", unit))
    if line := next((b for b in system.branches if bus.id in (b.from_bus, b.to_bus)), None):
        far = line.to_bus if line.from_bus == bus.id else line.from_bus
        new = _new(system, "add-branch", like=line.id, from_bus=bus.id, to_bus=far)
        found.append(Suggestion("+ Line from here", new, False))
    if bus.load_mw:
        found.append(Suggestion("Change its load", _new(system, "scale-load", bus=bus.id), False))
    if here := [unit for unit in system.units if unit.bus == bus.id]:
        largest = max(here, key=lambda unit: unit.capacity_mw)
        label = f"Remove {largest.id}, {largest.capacity_mw:,g} MW"
        found.append(Suggestion(label, _new(system, "remove", id=largest.id)))
    return found


def _new(system: System, kind: str, **keys: Any) -> dict[str, Any]:
    load_mw = sum(bus.load_mw for bus in system.buses)
    power_mw = _round_size(_STORAGE_SHARE * load_mw)
    sizes = {
        "add-wind": {"capacity_mw": _round_size(_WIND_SHARE * load_mw)},
        "add-storage": {"power_mw": power_mw, "energy_mwh": _STORAGE_HOURS * power_mw},
    }
    return KINDS[kind].blank() | sizes.get(kind, {}) | keys


def _round_size(megawatts: float) -> int:
    """Two digits, and whole turbines. No one plant is larger than 2,000 MW."""
    return min(max(2 * round(float(f"{megawatts:.2g}") / 2), 2), 2000)
