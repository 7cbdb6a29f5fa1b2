"""What the form adds up to, shown beside it while it is edited."""

from typing import Any

import dash_mantine_components as dmc

from core.model.case import Case
from webapp.layout.widgets import facts


def case_preview(case: Case) -> Any:
    system = case.system
    firm = [unit for unit in system.units if not unit.profile]
    capacity_mw = sum(unit.capacity_mw for unit in firm)
    variable_mw = sum(unit.capacity_mw for unit in system.units if unit.profile)
    stored_mw = sum(store.power_mw for store in system.storage)
    wind_mw = sum(farm.capacity_mw for farm in system.wind_farms)
    rows = [
        ("Peak load", f"{case.peak_mw:,.1f} MW"),
        ("Generation", f"{capacity_mw:,g} MW in {len(firm)} firm units"),
        ("Firm reserve", f"{capacity_mw / case.peak_mw - 1:.1%} of the peak"),
        ("Wind", f"{wind_mw:,g} MW" if wind_mw else "None"),
        *([("With a profile", f"{variable_mw:,g} MW")] if variable_mw else []),
        *([("Storage", f"{stored_mw:,g} MW")] if stored_mw else []),
        ("Network", f"{len(system.buses)} buses, {len(system.branches)} branches"),
        ("Customers", f"{len(system.delivery_points)} delivery points"),
        ("Length", case.scenario.study.describe_length()),
    ]
    if capacity_mw + variable_mw + stored_mw >= case.peak_mw:
        return facts(rows)
    warning = "The peak is above the generating capacity, so expect curtailment every year."
    return [facts(rows), dmc.Alert(warning, color="orange", mt="sm")]


def problem_preview(messages: list[str]) -> Any:
    problems = [dmc.Text(message, size="sm") for message in messages]
    return dmc.Alert(dmc.Stack(problems, gap="xs"), title="Not ready to run", color="orange")
