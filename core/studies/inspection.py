"""A first look at a system: its islands, and whether it carries its peak when intact."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from core.model.case import Case, build_case
from core.model.scenario import Load, Scenario
from core.model.series import Series
from core.model.system import Branch, Link, System
from core.simulation.records.ledger import INTERRUPTION_MW
from core.simulation.simulator import Simulator


@dataclass(frozen=True)
class Island:
    """Buses that branches or DC links join. Its load is that at the system's peak."""

    buses: list[int]
    load_mw: float
    capacity_mw: float


@dataclass(frozen=True)
class Inspection:
    """At the peak, units have what their profiles give them then, and wind farms nothing."""

    case: Case
    islands: list[Island]
    capacity_at_peak_mw: float
    shed_mw: dict[int, float]  # by bus, on the DC network with emergency ratings


def inspect_system(system: System, load: Load) -> Inspection:
    case = build_case(Scenario(system="given", load=load), lambda _: system)
    peak = _intact_at_peak(case)
    shed_mw = Simulator(peak, screened=False).hourly_shed_mw(0)[:, 0]
    points = zip(peak.system.delivery_points, shed_mw, strict=True)
    return Inspection(
        case=case,
        islands=_islands(peak.system),
        capacity_at_peak_mw=sum(unit.capacity_mw for unit in peak.system.units),
        shed_mw={bus.id: float(mw) for bus, mw in points if mw > INTERRUPTION_MW},
    )


def _intact_at_peak(case: Case) -> Case:
    """A year of one hour, in which nothing fails."""
    system, row = case.system, int(case.forecast.total_mw.argmax())
    loads, sound = case.forecast.at_buses([row])[0].tolist(), {"failures_per_year": 0.0}
    shares = {key: float(values.ravel()[row]) for key, values in case.profiles.items()}
    units = [
        u.model_copy(
            update=sound
            | {"capacity_mw": u.capacity_mw * shares.get(u.profile or "", 1.0), "profile": None}
        )
        for u in system.units
    ]
    intact = System(
        name=system.name,
        load_model="hourly",
        series=[Series.of("system", "", np.array([[sum(loads)]]))],
        buses=[
            b.model_copy(update={"load_mw": mw}) for b, mw in zip(system.buses, loads, strict=True)
        ],
        units=units,
        storage=[store.model_copy(update=sound) for store in system.storage],
        branches=[branch.model_copy(update=sound) for branch in system.branches],
        links=[link.model_copy(update=sound) for link in system.links],
    )
    return build_case(Scenario(system="given"), lambda _: intact)


def _islands(system: System) -> list[Island]:
    """The largest first."""
    position, size = system.bus_positions, len(system.buses)
    joints: list[Branch | Link] = [*system.branches, *system.links]
    ends = np.array([(position[j.from_bus], position[j.to_bus]) for j in joints], np.int32)
    joined = coo_array((np.ones(len(ends)), tuple(ends.reshape(-1, 2).T)), shape=(size, size))
    count, label = connected_components(joined, directed=False)
    at = np.array([label[position[unit.bus]] for unit in system.units], np.int64)
    capacity_mw = np.bincount(at, [unit.capacity_mw for unit in system.units], count)
    load_mw = np.bincount(label, [bus.load_mw for bus in system.buses], count)
    numbers = np.array(list(position))
    islands = (
        Island(numbers[label == i].tolist(), float(load_mw[i]), float(capacity_mw[i]))
        for i in range(count)
    )
    return sorted(islands, key=lambda island: -len(island.buses))
