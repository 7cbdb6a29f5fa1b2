"""A case: a scenario with its defaults filled in and its changes applied."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Floats
from core.model.apply import apply_changes
from core.model.builtin import SYSTEM_NAMES, builtin_system
from core.model.load import Demand, build_demand
from core.model.scenario import Load, Scenario
from core.model.schema import ScenarioError, not_allowed, one_of, validate
from core.model.series import fitted
from core.model.system import System

# Gives the system that a scenario names. Whoever passes one decides whether files may be read.
FindSystem = Callable[[Scenario], System]


@dataclass(frozen=True)
class Case:
    """All that a simulation needs, and all that a stored run keeps of its inputs."""

    scenario: Scenario
    system: System

    @cached_property
    def demand(self) -> Demand:
        """Load at the scenario's level, for as many weather years as the profiles have."""
        load = self.scenario.load
        weights, shapes = own = build_demand(self.system, load.model or self.system.load_model)
        scale = load.peak_mw / own.total_mw.max() if load.peak_mw else load.scale or 1.0
        years = max(len(self.system.weather_years), 1)
        return Demand(
            weights * scale, np.broadcast_to(shapes, (len(shapes), years, shapes.shape[2]))
        )

    @cached_property
    def profiles(self) -> dict[str, Floats]:
        """Those that some unit follows, indexed [weather year, hour] like the load."""
        series, size = self.system.profiles, self.demand.shapes.shape[1:]
        used = dict.fromkeys(unit.profile for unit in self.system.units if unit.profile)
        return {key: np.broadcast_to(fitted(series[key].values, self.hours), size) for key in used}

    @cached_property
    def load_mw(self) -> Floats:
        """Indexed [hour of each weather year in turn, bus]. For a large system it is large."""
        return self.demand.at_buses()

    @cached_property
    def peak_mw(self) -> float:
        """The coincident system peak, over all weather years."""
        return float(self.demand.total_mw.max())

    @property
    def hours(self) -> int:
        return int(self.demand.shapes.shape[2])

    @property
    def system_name(self) -> str:
        return self.system.name

    @property
    def assumptions(self) -> tuple[str, ...]:
        system, notes = self.system, list(self.system.assumptions)
        if len(years := system.weather_years) > 1:
            notes.append(f"Each year draws one of the weather years {', '.join(map(str, years))}.")
        points = system.delivery_points
        free = sum(not (bus.iear_per_kwh or any(bus.sector_shares.values())) for bus in points)
        if free == len(points):
            notes.append(
                "No bus has an iear_per_kwh: costs are unknown, and priority is by number."
            )
        elif free:
            notes.append(
                f"{free:,} buses have no iear_per_kwh, so cost nothing and are shed first."
            )
        used = {unit.profile for unit in system.units}
        lengths = {series.hours for key, series in system.profiles.items() if key in used}
        for hours in sorted(lengths - {24, self.hours}):
            notes.append(
                f"Profiles of {hours:,} hours were fitted to the load's {self.hours:,}, by leaving "
                "out or copying 29 February and 31 December."
            )
        return tuple(notes)


def built_in_only(scenario: Scenario) -> System:
    key = scenario.system.strip().lower()
    if key not in SYSTEM_NAMES:
        raise ScenarioError(
            not_allowed(("system",), scenario.system, f"use {one_of(SYSTEM_NAMES)}")
        )
    for name in ("outages", "typical_outages"):
        if value := getattr(scenario, name):
            raise ScenarioError(
                not_allowed((name,), value, "use it only with a system's own files")
            )
    return builtin_system(key)


def build_case(scenario: Scenario, find_system: FindSystem = built_in_only) -> Case:
    """Apply a scenario to its system. Raises `ScenarioError` if they do not fit."""
    system = apply_changes(find_system(scenario), scenario.changes)
    load = Load(
        model=scenario.load.model or system.load_model,
        scale=None if scenario.load.peak_mw else scenario.load.scale or 1.0,
        peak_mw=scenario.load.peak_mw,
    )
    key = scenario.system.strip().lower()
    named = {"system": key} if key in SYSTEM_NAMES else {}
    scenario = scenario.model_copy(update={"load": load, **named})
    _check_load(scenario, system)
    return Case(scenario, system)


def parse_case(data: object, find_system: FindSystem = built_in_only) -> Case:
    """A case from plain data with the keys of a scenario file."""
    return build_case(validate(Scenario, data, ScenarioError), find_system)


def _check_load(scenario: Scenario, system: System) -> None:
    model = scenario.load.model
    unmixed = [bus.id for bus in system.delivery_points if not any(bus.sector_shares.values())]
    if model == "hourly" and all(series.kind == "profile" for series in system.series):
        remedy = 'the system has no hourly load of its own, so use "ieee" or "constant"'
        raise ScenarioError(not_allowed(("load", "model"), model, remedy))
    if model == "sectors" and unmixed:
        remedy = f"bus {unmixed[0]} has no shares of customer sectors, so use another model"
        raise ScenarioError(not_allowed(("load", "model"), model, remedy))
    if model == "hourly" and (weights := scenario.cost.day_weights):
        remedy = "use them only with a built-in load model, whose year starts on a Monday"
        raise ScenarioError(not_allowed(("cost", "day_weights"), weights, remedy))
