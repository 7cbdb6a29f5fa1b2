"""Interruption cost: event by event, and by three approximations (Wangdee, chapter 5)."""

from functools import partial

import numpy as np

from core.arrays import Floats
from core.indices.archive import Archive
from core.indices.estimate import Measure, Measures, linearised
from core.model.case import Case
from core.simulation.records.cost import build_tariffs, steady_cost
from core.simulation.records.yearly import SYSTEM


def cost_indices(case: Case, archive: Archive) -> tuple[list[Measures], bool]:
    """The indices of each column, and whether anything has a price."""
    damages = build_tariffs(case).point_damage
    by_duration = [partial(_by_point_durations, archive, damages)]
    by_duration += (partial(_by_duration, archive, 1 + p, one) for p, one in enumerate(damages))
    columns = [{"ECOST": Measure(archive.series("cost", c))} for c in archive.columns("cost")]
    for column, series in enumerate(by_duration):
        columns[column] |= {
            "IEAR": Measure(
                archive.series("cost", column), 1000, archive.series("energy_mwh", column)
            ),
            "ECOST_AVERAGE_DEMAND": Measure(archive.series("average_demand_cost", column)),
            "ECOST_POINT_DURATION": Measure(series),
        }
    whole = partial(_by_duration, archive, SYSTEM, system_damage(case, damages))
    columns[SYSTEM]["ECOST_SYSTEM_DURATION"] = Measure(whole)
    if damages.any():
        return columns, True
    # Nothing has a price, so the cost is unknown and not zero.
    unknown = Measure(archive.zeros, weights=archive.zeros)
    return [dict.fromkeys(column, unknown) for column in columns], False


def system_damage(case: Case, point_damage: Floats) -> Floats:
    """The points' damage functions, weighted by their yearly energy."""
    buses = [case.system.bus_positions[bus.id] for bus in case.system.delivery_points]
    return np.asarray(np.average(point_damage, axis=0, weights=case.forecast.mean_mw[buses]))


def cost_by_duration(damage: Floats, eens: float, edlc: float, eflc: float) -> float:
    """Sections 5.4.2 and 5.4.3: as if every interruption lasted EDLC / EFLC hours."""
    return steady_cost(damage, eens, edlc / eflc)


def _by_duration(archive: Archive, column: int, damage: Floats) -> Floats:
    if not (count := archive.read("interruptions", column)).any():
        return archive.zeros()
    series = (archive.read(table, column) for table in ("energy_mwh", "interrupted_hours"))
    return linearised(partial(cost_by_duration, damage), *series, count)


def _by_point_durations(archive: Archive, damages: Floats) -> Floats:
    points = (_by_duration(archive, 1 + point, damage) for point, damage in enumerate(damages))
    return sum(points, archive.zeros())
