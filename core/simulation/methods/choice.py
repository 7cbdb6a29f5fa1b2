"""The method that a case asks for."""

from collections.abc import Callable
from typing import Protocol

from core.model.case import Case
from core.simulation.batch_size import MOST_LOGGED
from core.simulation.methods.dynamic_sampling import DynamicSampling
from core.simulation.methods.dynamic_years import DynamicYears
from core.simulation.methods.enumeration import Enumeration
from core.simulation.methods.importance import ImportanceSampling
from core.simulation.methods.state_sampling import StateSampling
from core.simulation.records.yearly import AnyRecords
from core.simulation.simulator import Simulator


class Method(Protocol):
    """Holds one thread's caches. A batch is a pure function of the case and its years."""

    def batch(self, first_year: int, years: int, wanted: Callable[[], bool]) -> AnyRecords: ...


_METHODS: dict[str, Callable[[Case], Method]] = {
    "sequential": lambda case: Simulator(case, most_logged=MOST_LOGGED),
    "state-sampling": StateSampling,
    "importance-sampling": ImportanceSampling,
    "enumeration": Enumeration,
}


def dynamic_method(case: Case) -> DynamicYears | DynamicSampling:
    return (DynamicYears if case.scenario.study.method == "sequential" else DynamicSampling)(case)


def new_method(case: Case) -> Method:
    if case.scenario.dynamics:
        return dynamic_method(case)
    return _METHODS[case.scenario.study.method](case)
