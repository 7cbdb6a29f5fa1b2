"""What an interruption costs its customers (Wangdee, sections 5.3.1 and 5.4.1)."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.compiled import inlined, kernel
from core.model.builtin import SECTORS, sector_damage
from core.model.case import Case
from core.model.load import sector_profiles

_KW_PER_MW = 1000.0


class Tariffs(NamedTuple):
    """A damage function is the cost in $/kW of an interruption of 1, 4 and 8 hours."""

    sector_damage: Floats  # [sector, duration]
    sector_share: Floats  # [point, sector], of the point's peak
    sector_profile: Floats  # [hour, sector]
    point_damage: Floats  # [point, duration], with sectors weighted by their yearly energy
    weight: Floats  # [hour]


def build_tariffs(case: Case) -> Tariffs:
    points, cost = case.system.delivery_points, case.scenario.cost
    damages = np.array([sector_damage()[sector] for sector in SECTORS])
    shares = np.array([[bus.sector_shares.get(s, 0.0) for s in SECTORS] for bus in points])
    profile = np.ones((case.hours, len(SECTORS)))
    if case.scenario.load.model == "sectors":
        profile = np.column_stack([sector_profiles()[sector] for sector in SECTORS])
    # A point with no customer mix pays its IEAR for every kWh.
    point_damage = np.outer([bus.iear_per_kwh for bus in points], [1.0, 4.0, 8.0])
    energy, mixed = shares * profile.sum(axis=0), shares.any(axis=1)
    point_damage[mixed] = energy[mixed] @ damages / energy[mixed].sum(axis=1, keepdims=True)
    hour, weight = np.arange(case.hours), np.ones(case.hours)
    for weights, period in (
        (cost.hour_weights, 1),
        (cost.day_weights, 24),
        (cost.week_weights, 168),
    ):
        if weights is not None:
            weight *= np.take(weights, hour // period, mode="wrap")
    return Tariffs(damages, shares, profile, point_damage, weight)


@inlined
def damage(at_1: float, at_4: float, at_8: float, hours: float) -> float:
    """$/kW for an interruption this long: straight on log scales to 8 hours, then linear."""
    if hours >= 8.0 or at_1 <= 0.0:
        return at_8 + (hours - 8.0) * (at_8 - at_4) / 4.0
    if hours >= 4.0:
        return float(at_4 * (at_8 / at_4) ** (math.log2(hours) - 2.0))
    return float(at_1 * (at_4 / at_1) ** (0.5 * math.log2(hours)))


@kernel
def event_cost(tariffs: Tariffs, point: int, shed_mw: Floats, start: int, end: int) -> float:
    """Equation 5.2: Σ weight × (C(n) - C(n - 1)) × load cut in the interruption's hour n.

    C weights the sectors by the energy that each lost in this interruption.
    """
    at_1 = at_4 = at_8 = energy_mwh = 0.0
    for hour in range(start, end):
        share = sum_1 = sum_4 = sum_8 = 0.0
        for sector in range(len(tariffs.sector_damage)):
            part = tariffs.sector_share[point, sector] * tariffs.sector_profile[hour, sector]
            share += part
            sum_1 += part * tariffs.sector_damage[sector, 0]
            sum_4 += part * tariffs.sector_damage[sector, 1]
            sum_8 += part * tariffs.sector_damage[sector, 2]
        if share == 0.0:
            fixed = tariffs.point_damage[point]
            share, sum_1, sum_4, sum_8 = 1.0, fixed[0], fixed[1], fixed[2]
        scale = shed_mw[hour] / share
        at_1, at_4, at_8 = at_1 + scale * sum_1, at_4 + scale * sum_4, at_8 + scale * sum_8
        energy_mwh += shed_mw[hour]
    cost = so_far = 0.0
    for hour in range(start, end):
        until_now = damage(at_1, at_4, at_8, hour - start + 1.0) / energy_mwh
        cost += tariffs.weight[hour] * (until_now - so_far) * shed_mw[hour]
        so_far = until_now
    return _KW_PER_MW * cost


@inlined
def steady_cost(fixed: Floats, energy_mwh: float, hours: float) -> float:
    """Equation 5.4: a fixed damage function at the whole duration, times the average load cut."""
    return _KW_PER_MW * damage(fixed[0], fixed[1], fixed[2], hours) * energy_mwh / hours
