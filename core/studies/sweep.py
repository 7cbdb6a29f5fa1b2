"""A family of scenarios that differ in one input."""

from collections.abc import Sequence
from typing import Any

from core.model.case import FindSystem, built_in_only, parse_case
from core.model.scenario import Scenario
from core.model.schema import InputError

PARAMETERS = {
    "load": "Load level (a multiple of the system's own)",
    "policy": "Curtailment policy",
    "wind-size": "Wind capacity (MW)",
    "wind-bus": "Wind bus",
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
    return [
        parse_case(_variant(scenario, parameter, value), find_system).scenario for value in values
    ]


def _variant(scenario: Scenario, parameter: str, value: Any) -> dict[str, Any]:
    data = scenario.to_dict()
    farms = [change for change in data["changes"] if change["kind"] == "add-wind"]
    if parameter == "load":
        data["load"] = {"model": scenario.load.model, "scale": value}
        label = f"load × {value}"
    elif parameter == "policy":
        data["study"]["policy"] = label = value
    elif not farms:
        raise InputError("The scenario has no wind farm to vary. Add one to it first.")
    elif parameter == "wind-size":
        farms[-1]["capacity_mw"], label = value, f"{value} MW of wind"
    else:
        farms[-1]["bus"], label = value, f"wind at bus {value}"
    return data | {"name": f"{scenario.name[:150]}: {label[:40]}"}
