"""A case: a scenario with its defaults filled in and its changes applied."""

from dataclasses import dataclass
from functools import cached_property

from core.arrays import Floats
from core.model.apply import apply_changes
from core.model.builtin import builtin_system
from core.model.load import hourly_load_mw
from core.model.scenario import Load, Scenario
from core.model.schema import ScenarioError, validate
from core.model.system import System


@dataclass(frozen=True)
class Case:
    """All that a simulation needs, and all that a stored run keeps of its inputs."""

    scenario: Scenario
    system: System

    @cached_property
    def load_mw(self) -> Floats:
        """Load at the scenario's level, indexed [hour, bus]."""
        load = self.scenario.load
        hourly = hourly_load_mw(self.system, load.model or self.system.load_model)
        hourly *= load.peak_mw / hourly.sum(axis=1).max() if load.peak_mw else load.scale or 1.0
        return hourly

    @cached_property
    def peak_mw(self) -> float:
        """The coincident system peak."""
        return float(self.load_mw.sum(axis=1).max())

    @property
    def hours(self) -> int:
        return len(self.load_mw)


def build_case(scenario: Scenario) -> Case:
    """Apply a scenario to its system. Raises `ScenarioError` if a change does not fit."""
    system = apply_changes(builtin_system(scenario.system), scenario.changes)
    load = Load(
        model=scenario.load.model or system.load_model,
        scale=None if scenario.load.peak_mw else scenario.load.scale or 1.0,
        peak_mw=scenario.load.peak_mw,
    )
    return Case(scenario.model_copy(update={"load": load}), system)


def parse_case(data: object) -> Case:
    """A case from plain data with the keys of a scenario file."""
    return build_case(validate(Scenario, data, ScenarioError))
