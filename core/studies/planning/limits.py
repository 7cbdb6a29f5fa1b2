"""The limits that an expansion plan must keep, and how far a year's system breaks them."""

from typing import NamedTuple

import numpy as np

from core.indices.result import Result
from core.model.supply import single_circuits
from core.model.system import System
from core.studies.planning.dispatch import economic_dispatch
from core.studies.planning.firm import firm_system, wind_share
from core.studies.planning.setting import Schedule, Setting
from core.studies.trials import Procedure

# The order in which they are mended.
SUPPLY, VOLTAGE, OVERLOAD, RISK = range(4)
_ROUNDING = 1e-6


class Breach(NamedTuple):
    kind: int
    place: int | str  # a bus or a branch
    outage: str | None

    def words(self, size: float) -> str:
        share = f"{size:.1%}" if size >= 0.001 else "just"
        what = (
            f"{size:.0%} of the load around bus {self.place} has no load flow",
            f"Bus {self.place} is {share} below its least voltage",
            f"{self.place} is {share} over its rating",
            f"Bus {self.place} has {1 + size:,.2f} times its allowed risk",
        )[self.kind]
        return what + f" with {self.outage} out" * bool(self.outage)


# Each with its excess, as a share of its limit.
Breaches = dict[Breach, float]


class Limits:
    """Voltages and ratings with nothing out; and then either bus risks, or those after any loss."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._systems: dict[object, System] = {}
        self._flows: dict[object, Breaches] = {}

    def of_flows(
        self, built: Schedule, year: int, outages: list[str | None] | None
    ) -> Procedure[Breaches]:
        """With each of `outages` in turn, where None is nothing out. With no list, every branch."""
        system = yield from self.system(built, year)
        if outages is None:
            feeders = single_circuits(system).branches
            self._setting.note_left_out(sorted(feeders))
            outages = [None, *(b.id for b in system.branches if b.id not in feeders)]
        found: Breaches = {}
        for outage in outages:
            key = _key(built, year), outage
            if key not in self._flows:
                self._flows[key] = self._load_flow(system, outage)
            found |= self._flows[key]
        return found

    def of_risks(self, options: list[Schedule], year: int) -> Procedure[list[Breaches]]:
        criteria = self._setting.plan.criteria
        own = {entry.bus: entry.risk for entry in criteria.bus_risks}
        found = []
        for result in (yield from self.risk_runs(options, year)):
            limits = {bus: own.get(bus, criteria.bus_risk) for bus in result.delivery_points}
            excess = {
                b: (result.delivery_points[b]["PLC"].mean or 0.0) / limit - 1
                for b, limit in limits.items()
                if limit
            }
            found.append(
                {Breach(RISK, bus, None): size for bus, size in excess.items() if size > 0}
            )
        return found

    def risk_runs(self, options: list[Schedule], year: int) -> Procedure[list[Result]]:
        """Generation is taken as perfect, so that the risk is the network's own."""
        trials = [
            self._setting.scenario(
                " + ".join(p.name for p, _ in built) or "nothing built",
                year,
                _in_order(built),
                study={"failures": "transmission"},
            )
            for built in options
        ]
        return self._setting.run(trials)

    def system(self, built: Schedule, year: int) -> Procedure[System]:
        if (key := _key(built, year)) not in self._systems:
            scenario = self._setting.scenario("flows", year, _in_order(built))
            share = yield from wind_share(self._setting, scenario)
            self._systems[key] = firm_system(self._setting.case(scenario), share)
        return self._systems[key]

    def _load_flow(self, system: System, outage: str | None) -> Breaches:
        plan = self._setting.plan
        found = economic_dispatch(system, plan.unit_costs, outage)
        sizes: Breaches = {}
        for bus, v_pu, unserved in zip(system.buses, found.v_pu, found.unserved, strict=True):
            sizes[Breach(SUPPLY, bus.id, outage)] = unserved * (bus.load_mw > 0)
            sizes[Breach(VOLTAGE, bus.id, outage)] = (
                1 - v_pu / bus.v_min_pu if v_pu and bus.v_min_pu else 0
            )
        for branch, mva in zip(system.branches, found.loading_mva, strict=True):
            rating = getattr(branch, f"{plan.scenario.study.ratings}_mva") or np.inf
            sizes[Breach(OVERLOAD, branch.id, outage)] = mva / rating - 1
        return {breach: float(size) for breach, size in sizes.items() if size > _ROUNDING}


def _in_order(built: Schedule) -> Schedule:
    """So that the same projects make the same system, whatever order they were chosen in."""
    return sorted(built, key=lambda entry: entry[0].name)


def _key(built: Schedule, year: int) -> object:
    return year, *(project.name for project, first in _in_order(built) if first <= year)
