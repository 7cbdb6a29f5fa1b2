"""A family of scenarios that differ in one input."""

from collections.abc import Sequence
from typing import Any

from core.model.case import FindSystem, build_case, built_in_only, parse_case
from core.model.scenario import Scenario
from core.model.schema import InputError

PARAMETERS = {
    "load": "Load level (a multiple of the system's own)",
    "policy": "Curtailment policy",
    "wind-size": "Wind capacity (MW)",
    "wind-bus": "Wind bus",
    "wind-correlation": "Correlation between all the wind farms",
}
MOST_RUNS = 30


def sweep_scenarios(
    scenario: Scenario,
    parameter: str,
    values: Sequence[Any],
    find_system: FindSystem = built_in_only,
) -> list[Scenario]:
    """One for each value, all with the same seed. Wind values apply to the last wind farm."""
    if not 2 <= len(values) <= MOST_RUNS or len(set(values)) < len(values):
        raise InputError(f"A sweep needs 2 to {MOST_RUNS} different values.")
    farm_ids = [farm.id for farm in build_case(scenario, find_system).system.wind_farms]
    variants = (_variant(scenario, parameter, value, farm_ids) for value in values)
    return [parse_case(data, find_system).scenario for data in variants]


def _variant(scenario: Scenario, parameter: str, value: Any, farm_ids: list[str]) -> dict[str, Any]:
    data = scenario.to_dict()
    farms = [change for change in data["changes"] if change["kind"] == "add-wind"]
    if parameter == "load":
        data["load"] |= {"scale": value, "peak_mw": None}
        label = f"load × {value}"
    elif parameter == "policy":
        data["study"]["policy"] = label = value
    elif parameter == "wind-correlation":
        if len(farm_ids) < 2:
            raise InputError("A correlation needs two or more wind farms. Add them first.")
        data["changes"].append({"kind": "correlate-wind", "ids": farm_ids, "correlation": value})
        label = f"correlation {value}"
    elif not farms:
        raise InputError("The scenario has no wind farm to vary. Add one to it first.")
    elif parameter == "wind-size":
        farms[-1]["capacity_mw"], label = value, f"{value} MW of wind"
    else:
        farms[-1]["bus"], label = value, f"wind at bus {value}"
    return data | {"name": f"{scenario.name[:150]}: {label[:40]}"}
