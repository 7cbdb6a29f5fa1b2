"""How many years go into one batch. It changes the speed and the memory, and never a result."""

import math

import numpy as np
from scipy.special import ndtr

from core.model.case import Case
from core.network.grid import modelled_equipment
from core.simulation.setup.causes import list_causes
from core.simulation.setup.model import states_recur

_MOST_LOGGED = 200_000


def years_per_batch(case: Case) -> int:
    years = _worth_a_call(case)
    if case.scenario.study.method != "sequential":
        return years
    # A system that is often short would fill the memory with one batch's logs.
    rows = _days_short(case) * (len(case.system.delivery_points) + 10)
    return max(min(years, int(_MOST_LOGGED / max(rows, 1.0))), 1)


def _days_short(case: Case) -> float:
    """In a year, roughly: as if the capacity that is out were normal, with no farms or stores."""
    causes = [(cause.lost_mw, cause.process.unavailability) for cause in list_causes(case)]
    lost_mw, q = np.array(causes).reshape(-1, 2).T
    short_mw = case.demand.total_mw + lost_mw @ q
    for unit in case.system.units:
        short_mw -= unit.capacity_mw * (case.profiles[unit.profile].ravel() if unit.profile else 1)
    deviation_mw = math.sqrt(lost_mw**2 @ (q * (1 - q))) + 1e-9
    days = np.arange(0, len(short_mw), 24)
    return float(ndtr(np.maximum.reduceat(short_mw, days) / deviation_mw) @ case.row_hours[days])


def _worth_a_call(case: Case) -> int:
    """Enough years to make a batch's overhead small, and few enough to show steady progress."""
    study = case.scenario.study
    years = 100 if study.network == "ac" else 1000
    if study.method == "enumeration":
        return 1
    if dynamics := case.scenario.dynamics:
        hourly = dynamics.accounting == "states" and study.method == "sequential"
        return 1 if hourly else min(max(150 // len(case.system.equipment), 1), 10)
    if study.method != "sequential":
        size = max(len(case.system.equipment) + len(case.system.buses), 100)
        return max(years * (5 if study.method == "state-sampling" else 20) // size, 1)
    if states_recur(case) and not any(farm.must_take for farm in case.system.wind_farms):
        return years if study.well_being == "off" else years // 5
    size = len(modelled_equipment(case.system, study)) + len(case.system.buses)
    years = years * 20 // size // (20 if study.network == "ac" else 1)
    return max(years if study.well_being == "off" else years // 50, 1)
