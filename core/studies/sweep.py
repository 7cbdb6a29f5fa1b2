"""A family of scenarios that differ in one input."""

from collections.abc import Sequence
from typing import Any

from core.model.case import Case, FindSystem, build_case, built_in_only, parse_case
from core.model.scenario import GRID_SUPPORT_KEYS, Scenario
from core.model.schema import InputError

PARAMETERS = {
    "load": "Load level (a multiple of the system's own)",
    "policy": "Curtailment policy",
    "wind-size": "Wind capacity (MW)",
    "wind-bus": "Wind bus",
    "wind-correlation": "Correlation between all the wind farms",
    "wind-share": "Wind capacity (% of peak load), with grid support off and on",
}
MOST_RUNS = 30


def sweep_levels(parameter: str, values: Sequence[Any]) -> list[Any]:
    """One for each run. A wind share has two: [share, whether the wind supports the grid]."""
    paired = parameter == "wind-share"
    if not 2 <= len(values) <= MOST_RUNS // (1 + paired) or len(set(values)) < len(values):
        raise InputError(f"A sweep needs 2 to {MOST_RUNS // (1 + paired)} different values.")
    return [[share, on] for share in values for on in (False, True)] if paired else list(values)


def sweep_values(levels: Sequence[Any]) -> list[Any]:
    return list(dict.fromkeys(level[0] if isinstance(level, list) else level for level in levels))


def sweep_scenarios(
    scenario: Scenario,
    parameter: str,
    values: Sequence[Any],
    find_system: FindSystem = built_in_only,
) -> list[Scenario]:
    """All with the same seed. A wind size or bus is that of the last wind farm."""
    levels, case = sweep_levels(parameter, values), build_case(scenario, find_system)
    variants = (_variant(scenario, parameter, level, case) for level in levels)
    return [parse_case(data, find_system).scenario for data in variants]


def _variant(scenario: Scenario, parameter: str, value: Any, case: Case) -> dict[str, Any]:
    farm_ids = [farm.id for farm in case.system.wind_farms]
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
    elif parameter == "wind-share":
        label = _set_wind_share(data, farms, case, *value)
    elif parameter == "wind-size":
        farms[-1]["capacity_mw"], label = value, f"{value} MW of wind"
    else:
        farms[-1]["bus"], label = value, f"wind at bus {value}"
    return data | {"name": f"{scenario.name[:150]}: {label[:40]}"}


def _set_wind_share(
    data: dict[str, Any], farms: list[dict[str, Any]], case: Case, percent: Any, supported: bool
) -> str:
    """The farms that the scenario adds grow in proportion. Returns the label."""
    total_mw = sum(farm["capacity_mw"] for farm in farms)
    if not case.scenario.dynamics or not total_mw:
        raise InputError("A sweep of wind share needs dynamics on, and a wind farm with capacity.")
    if not isinstance(percent, int | float) or not 0 <= percent <= 500:
        raise InputError(
            f"{str(percent)[:30]} is not a wind share: use a percentage from 0 to 500."
        )
    for farm in farms:
        farm["capacity_mw"] = round(
            farm["capacity_mw"] / total_mw * case.peak_mw * percent / 100, 1
        )
    data["dynamics"] = data.get("dynamics", {}) | dict.fromkeys(GRID_SUPPORT_KEYS, supported)
    return f"{percent}% wind, support {'on' if supported else 'off'}"
