"""How delivery points are supplied: their circuits and voltage classes (Wangdee, 6.3.1)."""

from collections import defaultdict
from typing import NamedTuple

from core.model.system import Branch, Link, System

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
    """Tarjan's search for bridges, from one node that stands for every bus with generation."""
    sources = {unit.bus for unit in system.units if unit.capacity_mw}
    around: dict[int | None, list[tuple[str, int | None]]] = defaultdict(list)
    joints: list[Branch | Link] = [*system.branches, *system.links]
    for joint in joints:
        a, b = (None if end in sources else end for end in (joint.from_bus, joint.to_bus))
        around[a].append((joint.id, b))
        around[b].append((joint.id, a))
    points, found = {bus.id for bus in system.delivery_points}, SingleCircuits(set(), set())
    # Each node's place in the search, and the earliest place that it reaches by another way.
    visited: list[int | None] = [None]
    place: dict[int | None, int] = {None: 0}
    earliest = dict(place)
    path = [(visited[0], "", iter(around[None]))]
    while path:
        node, way_in, ways_on = path[-1]
        if step := next((way for way in ways_on if way[0] != way_in), None):
            name, other = step
            if other not in place:
                place[other] = earliest[other] = len(visited)
                visited.append(other)
                path.append((other, name, iter(around[other])))
            earliest[node] = min(earliest[node], place[other])
            continue
        path.pop()
        if path:
            earliest[path[-1][0]] = min(earliest[path[-1][0]], earliest[node])
            if earliest[node] == place[node] and (lost := points & set(visited[place[node] :])):
                found.points.update(lost)
                found.branches.add(way_in)
    return found


def supply_groups(system: System) -> dict[str, list[int]]:
    """The bus numbers in each group that has any, by the keys of `GROUP_NAMES`."""
    single = single_circuits(system).points
    groups: dict[str, list[int]] = {key: [] for key in GROUP_NAMES}
    for bus in system.delivery_points:
        number = sum(bus.kv >= lowest for lowest, _ in _VOLTAGE_CLASSES[1:])
        if bus.kv:
            groups[f"voltage-class-{number}"].append(bus.id)
        groups["single-circuit" if bus.id in single else "multi-circuit"].append(bus.id)
    return {key: buses for key, buses in groups.items() if buses}
