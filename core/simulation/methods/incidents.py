"""The failures that a dynamic study simulates, each with the state that preceded it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.dynamics.assessment import FAULTS, Blow
from core.dynamics.plant import Condition
from core.model.case import Case
from core.model.drives import with_wind_held_back
from core.model.scenario import Dynamics
from core.network.grid import derating_order
from core.sampling.wind import tie_process
from core.simulation.setup.causes import Cause, list_causes

# Places in `Incident.draws`.
_KIND, _END, AUDIT = range(3)


class Incident(NamedTuple):
    row: int  # of the load, before it
    charged: range  # the hours of the year in which what it sheds is off
    out: list[int]  # the processes that were active before it
    failing: list[int]
    wind_mw: Floats
    draws: Floats  # three numbers between 0 and 1
    weight: float = 1.0  # how many like it a year has
    repaired: float = np.inf  # the time at which it is, if the method does not follow that itself


def settings_of(case: Case) -> Dynamics:
    assert case.scenario.dynamics is not None
    return case.scenario.dynamics


def steady_case(case: Case) -> Case:
    """The case whose adequacy is found. Wind that is kept in reserve does not count in it."""
    held_back = settings_of(case).wind_droop
    return Case(case.scenario, with_wind_held_back(case.system)) if held_back else case


class Processes:
    """All that can start or end an outage: the causes, and then the wind farms' tie lines."""

    def __init__(self, case: Case) -> None:
        self._case, system, self.causes = case, case.system, list_causes(case)
        self._farm: dict[int, int] = {}
        for place, farm in enumerate(system.wind_farms):
            process = tie_process(farm, case.scenario.study)
            for line in range(farm.tie_lines):
                self._farm[len(self.causes)] = place
                named = process._replace(name=f"{process.name}/{line}")
                self.causes.append(Cause(f"{farm.id} tie line {line + 1}", named, [], 0.0))
        self._equipment, units = len(system.equipment), [unit.id for unit in system.units]
        # A derating comes on gradually, and maintenance is planned.
        self.sudden = np.array(
            [
                cause.process.failures_per_year > 0
                and max(cause.components, default=0) < self._equipment
                for cause in self.causes
            ],
            np.bool_,
        )
        deratings = (system.deratings[i] for i in derating_order(system))
        self._deratings = [(units.index(d.id), d.lost_mw) for d in deratings]
        self._capacity_mw = np.array([unit.capacity_mw for unit in system.units])
        self._following = [(i, unit.profile) for i, unit in enumerate(system.units) if unit.profile]

    def planned(self, hour: int) -> list[int]:
        windows = enumerate(cause.process.window for cause in self.causes)
        return [i for i, (start, length) in windows if (hour - start) % self._case.hours < length]

    def all_at_once(self, active: list[int]) -> tuple[list[int], list[int]]:
        """Those that were so already and those that fail, the largest first, state by state."""
        failing = [i for i in active if self.sudden[i] and i not in self._farm]
        failing.sort(key=lambda i: -self.causes[i].lost_mw)
        return [i for i in active if i not in failing], failing

    def condition(self, incident: Incident) -> Condition:
        working, unit_mw = np.ones(self._equipment, np.bool_), self._capacity_mw.copy()
        for component in self._components(incident.out):
            if component < self._equipment:
                working[component] = False
            else:
                unit, lost_mw = self._deratings[component - self._equipment]
                unit_mw[unit] = max(unit_mw[unit] - lost_mw, 0.0)
        for unit, profile in self._following:
            unit_mw[unit] *= self._case.profiles[profile].flat[incident.row]
        load_mw = self._case.demand.at_buses([incident.row])[0]
        return Condition(load_mw, working, unit_mw, incident.wind_mw)

    def blow(self, incident: Incident) -> Blow:
        below = np.cumsum([fault.chance for fault in FAULTS[:-1]])
        fault = FAULTS[int(np.searchsorted(below, incident.draws[_KIND]))]
        blow = Blow(self._components(incident.failing), fault, int(2 * incident.draws[_END]))
        if (place := self._farm.get(incident.failing[0])) is None:
            return blow
        farm = self._case.system.wind_farms[place]
        left = farm.tie_lines - 1 - sum(self._farm.get(other) == place for other in incident.out)
        return blow._replace(farm=place, tie_mw=left * farm.each_tie_mw)

    def _components(self, processes: Sequence[int]) -> list[int]:
        return [component for i in processes for component in self.causes[i].components]
