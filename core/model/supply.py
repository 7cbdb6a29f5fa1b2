"""How delivery points are supplied: their circuits and voltage classes (Wangdee, 6.3.1)."""

from collections import defaultdict
from typing import NamedTuple

from core.model.system import System

# The Canadian Electricity Association's classes start at 60 kV; class 0 holds anything lower.
_VOLTAGE_CLASSES = (
    (0, "Below 60 kV"),
    (60, "60 to 99 kV"),
    (100, "100 to 199 kV"),
    (200, "200 to 299 kV"),
    (300, "300 kV and above"),
)
GROUP_NAMES = {
    **{f"voltage-class-{number}": name for number, (_, name) in enumerate(_VOLTAGE_CLASSES)},
    "single-circuit": "Single circuit",
    "multi-circuit": "Multiple circuits",
}


class SingleCircuits(NamedTuple):
    """The points that the loss of one branch cuts off from every unit, and those branches."""

    points: set[int]
    branches: set[str]


def single_circuits(system: System) -> SingleCircuits:
    links: dict[int, list[tuple[str, int]]] = defaultdict(list)
    for branch in system.branches:
        links[branch.from_bus].append((branch.id, branch.to_bus))
        links[branch.to_bus].append((branch.id, branch.from_bus))
    points = {bus.id for bus in system.delivery_points}

    def supplied(without: str | None) -> set[int]:
        reached = {unit.bus for unit in system.units}
        frontier = list(reached)
        while frontier:
            for name, bus in links[frontier.pop()]:
                if name != without and bus not in reached:
                    reached.add(bus)
                    frontier.append(bus)
        return reached & points

    intact = supplied(None)
    cut_off = {branch.id: intact - supplied(branch.id) for branch in system.branches}
    return SingleCircuits(
        set().union(*cut_off.values()), {b for b, lost in cut_off.items() if lost}
    )


def supply_groups(system: System) -> dict[str, list[int]]:
    """The bus numbers in each group that has any, by the keys of `GROUP_NAMES`."""
    single = single_circuits(system).points
    groups: dict[str, list[int]] = {key: [] for key in GROUP_NAMES}
    for bus in system.delivery_points:
        number = sum(bus.kv >= lowest for lowest, _ in _VOLTAGE_CLASSES[1:])
        groups[f"voltage-class-{number}"].append(bus.id)
        groups["single-circuit" if bus.id in single else "multi-circuit"].append(bus.id)
    return {key: buses for key, buses in groups.items() if buses}
