"""Everything that takes components out: failures, deratings, common modes and maintenance."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints
from core.compiled import inlined
from core.model.case import Case
from core.network.grid import State, derating_order, modelled_equipment, switch
from core.sampling.outages import Process

_WEEK_HOURS = 168


class Cause(NamedTuple):
    label: str
    process: Process
    components: list[int]
    lost_mw: float  # of firm capacity, if nothing else is out


class Effects(NamedTuple):
    """The components of each cause, and which causes are active."""

    first: Ints  # [cause + 1]
    component: Ints
    active: Flags


def list_causes(case: Case) -> list[Cause]:
    """A stored run's records refer to causes by their place in this list."""
    system, study = case.system, case.scenario.study
    equipment, units = modelled_equipment(system, study), len(system.units) + len(system.storage)
    number = {item.id: i for i, item in enumerate(equipment)}
    units_fail, branches_fail = study.failures != "transmission", study.failures != "generation"
    firm_mw = {i: unit.capacity_mw for i, unit in enumerate(system.units) if not unit.profile}
    causes: list[Cause] = []
    repeats: Counter[str] = Counter()

    def failing(ids: list[str]) -> list[int]:
        modelled = (number[name] for name in ids if name in number)
        return [i for i in modelled if (units_fail if i < units else branches_fail)]

    def add(label: str, process: Process, components: list[int]) -> None:
        repeats[label] += 1
        if repeats[label] > 1:
            suffix = f" ({repeats[label]})"
            label, process = label + suffix, process._replace(name=process.name + suffix)
        if components:
            causes.append(
                Cause(label, process, components, sum(firm_mw.get(i, 0.0) for i in components))
            )

    for i, item in enumerate(equipment):
        name = f"{'unit' if i < units else 'branch'}/{item.id}"
        exposed = i >= units and case.scenario.weather is not None
        process = Process(name, item.failures_per_year, item.repair_hours, exposed=exposed)
        add(item.id, process, failing([item.id]))
    for i, position in enumerate(derating_order(system), start=len(equipment)):
        d = system.deratings[position]
        firm_mw[i] = d.lost_mw
        process = Process(f"derating/{d.id}", d.failures_per_year, d.repair_hours)
        add(f"{d.id} derated", process, [i] if units_fail else [])
    for mode in system.common_modes:
        name = " and ".join(sorted(mode.ids))
        process = Process(f"common/{name}", mode.failures_per_year, mode.repair_hours)
        add(f"{name} together", process, failing(mode.ids))
    for plan in system.maintenance:
        window = _WEEK_HOURS * (plan.first_week - 1), _WEEK_HOURS * plan.weeks
        components = [number[plan.id]] if plan.id in number else []
        add(f"{plan.id} maintenance", Process("planned", window=window), components)
    return causes


def build_effects(causes: list[Cause]) -> Effects:
    return Effects(
        first=np.cumsum([0, *(len(cause.components) for cause in causes)], dtype=np.int64),
        component=np.array([i for cause in causes for i in cause.components], dtype=np.int64),
        active=np.zeros(len(causes), np.bool_),
    )


@inlined
def set_cause(effects: Effects, state: State, cause: int, active: bool) -> None:
    effects.active[cause] = active
    for i in range(effects.first[cause], effects.first[cause + 1]):
        switch(state, effects.component[i], active)
