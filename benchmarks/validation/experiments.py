"""Changes of one assumption, which show where a gap to the thesis comes from."""

import math
from collections.abc import Callable

from core.model.case import Case
from core.simulation.setup.causes import list_causes
from tests.systems import result_of


def _with_buses(case: Case, **fields: float) -> Case:
    buses = [bus.model_copy(update=fields) for bus in case.system.buses]
    return Case(case.scenario, case.system.model_copy(update={"buses": buses}))


def _with_study(case: Case, **fields: object) -> Case:
    study = case.scenario.study.model_copy(update=fields)
    return Case(case.scenario.model_copy(update={"study": study}), case.system)


EXPERIMENTS: dict[str, Callable[[Case], Case]] = {
    "Voltages down to 0.90 pu": lambda case: _with_buses(case, v_min_pu=0.9),
    "No reactive load": lambda case: _with_buses(case, load_mvar=0.0),
    "DC": lambda case: _with_study(case, network="dc"),
}


def marginal_by_a_branch_when_intact(case: Case) -> float:
    """The part of P(marginal) that is owed to trying a branch while nothing is on outage."""
    intact = math.prod(1 - cause.process.unavailability for cause in list_causes(case))
    perfect = {
        table: [
            x.model_copy(update={"failures_per_year": 0.0}) for x in getattr(case.system, table)
        ]
        for table in ("units", "branches")
    }
    result = result_of(
        _with_study(Case(case.scenario, case.system.model_copy(update=perfect)), years=1)
    )
    # With nothing out, `selected` tries one unit and one branch.
    units = (result.contingencies.get(unit.id) for unit in case.system.units)
    by_unit = sum(hours["MARGINAL_HOURS"].mean or 0.0 for hours in units if hours) / case.hours
    return intact * ((result.system["P_MARGINAL"].mean or 0.0) - by_unit)
