"""Interruption cost: event by event, and by three approximations (Wangdee, chapter 5)."""

import numpy as np

from core.arrays import Floats
from core.indices.estimate import Estimate, keyed, linearised, mean_of, ratio_of
from core.model.case import Case
from core.simulation.records.cost import build_tariffs, steady_cost
from core.simulation.records.yearly import SYSTEM, Records


def cost_indices(case: Case, records: Records) -> list[dict[str, Estimate]]:
    """The indices of each column."""
    damages = build_tariffs(case).point_damage
    by_duration = [_by_duration(records, 1 + point, damage) for point, damage in enumerate(damages)]
    columns = [
        keyed(
            mean_of("ECOST", records.cost[:, column]),
            ratio_of("IEAR", records.cost[:, column], records.energy_mwh[:, column], 1000),
            mean_of("ECOST_AVERAGE_DEMAND", records.average_demand_cost[:, column]),
            mean_of("ECOST_POINT_DURATION", values),
        )
        for column, values in enumerate([np.sum(by_duration, axis=0), *by_duration])
    ]
    whole = _by_duration(records, SYSTEM, system_damage(case, damages))
    columns[SYSTEM] |= keyed(mean_of("ECOST_SYSTEM_DURATION", whole))
    for column in range(len(columns), records.cost.shape[1]):
        columns.append(keyed(mean_of("ECOST", records.cost[:, column])))
    if damages.any():
        return columns
    # Nothing has a price, so the cost is unknown and not zero.
    none = np.zeros(records.years)
    return [keyed(*(ratio_of(key, none, none) for key in column)) for column in columns]


def system_damage(case: Case, point_damage: Floats) -> Floats:
    """The points' damage functions, weighted by their yearly energy."""
    buses = [case.system.bus_positions[bus.id] for bus in case.system.delivery_points]
    return np.asarray(np.average(point_damage, axis=0, weights=case.forecast.mean_mw[buses]))


def cost_by_duration(damage: Floats, eens: float, edlc: float, eflc: float) -> float:
    """Sections 5.4.2 and 5.4.3: as if every interruption lasted EDLC / EFLC hours."""
    return steady_cost(damage, eens, edlc / eflc)


def _by_duration(records: Records, column: int, damage: Floats) -> Floats:
    series = records.energy_mwh, records.interrupted_hours, records.interruptions
    if not records.interruptions[:, column].any():
        return np.zeros(records.years)
    return linearised(
        lambda *means: cost_by_duration(damage, *means), *(array[:, column] for array in series)
    )
