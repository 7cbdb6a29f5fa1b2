"""One year of wind farm output: power curves, and outages of turbines and ties (Wangdee, 10.2)."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.compiled import inlined, kernel
from core.compiled.lanes import LANES
from core.model.correlation import WindSeries, wind_series
from core.model.scenario import Study
from core.model.system import System
from core.model.wind import WindFarm
from core.sampling.outages import Process, Processes, build_processes, sample_process, unpack
from core.sampling.speeds import Sites, build_sites, sample_speeds


class Fleet(NamedTuple):
    """The turbines of every farm, or the tie lines."""

    first: Ints  # [farm + 1]
    size_mw: Floats
    processes: Processes


class Wind(NamedTuple):
    sites: Sites
    site: Ints
    bus: Ints
    capacity_mw: Floats
    must_take: Flags
    curve: Floats  # [farm, (cut-in, rated, cut-out, A, B, C)]
    first_point: Ints  # [farm + 1], of a curve that is given point by point
    points: Floats  # [point, (speed, share)]
    turbines: Fleet
    ties: Fleet
    transitions: Ints
    tie_mw: Floats  # scratch, [hour]
    output_mw: Floats  # [farm, hour], with room to read a whole set of lanes from the last


def turbine_process(farm: WindFarm, study: Study) -> Process:
    rate = farm.failures_per_year * (study.failures != "transmission")
    return Process(f"turbine/{farm.id}", rate, farm.repair_hours)


def tie_process(farm: WindFarm, study: Study) -> Process:
    rate = farm.tie_failures_per_year * (study.failures != "generation")
    return Process(f"tie/{farm.id}", rate, farm.tie_repair_hours)


def build_wind(system: System, study: Study, hours: int) -> Wind:
    farms, series = system.wind_farms, wind_series(system)
    if study.method != "sequential":
        # The farms' output is then given with each snapshot.
        series = WindSeries([], [], series.of_farm, np.zeros((0, 0)))
    points = [curve_points(farm) for farm in farms]
    turbines = [(turbine_process(farm, study), farm.turbine_sizes_mw) for farm in farms]
    ties = [(tie_process(farm, study), [farm.each_tie_mw] * farm.tie_lines) for farm in farms]
    return Wind(
        sites=build_sites(series, study.seed, hours),
        site=np.array(series.of_farm, dtype=np.int64),
        bus=np.array([system.bus_positions[farm.bus] for farm in farms], dtype=np.int64),
        capacity_mw=np.array([farm.capacity_mw for farm in farms], dtype=np.float64),
        must_take=np.array([farm.must_take for farm in farms], dtype=np.bool_),
        curve=np.array([power_curve(farm) for farm in farms]).reshape(len(farms), 6),
        first_point=np.cumsum([0, *map(len, points)], dtype=np.int64),
        points=np.vstack([np.zeros((0, 2)), *points]),
        turbines=_build_fleet(turbines, study),
        ties=_build_fleet(ties, study),
        transitions=np.empty(hours + 1, np.int64),
        tie_mw=np.zeros(hours),
        output_mw=np.zeros((len(farms), hours + LANES)),
    )


def _build_fleet(farms: list[tuple[Process, list[float]]], study: Study) -> Fleet:
    each = [
        process._replace(name=f"{process.name}/{number}")
        for process, sizes in farms
        for number in range(len(sizes))
    ]
    return Fleet(
        first=np.cumsum([0, *(len(sizes) for _, sizes in farms)], dtype=np.int64),
        size_mw=np.array([size for _, sizes in farms for size in sizes], dtype=np.float64),
        processes=build_processes(each, study),
    )


def power_curve(farm: WindFarm) -> tuple[float, ...]:
    """The three speeds, then A, B and C of equation 10.6."""
    cut_in, rated = farm.cut_in_kmh, farm.rated_kmh
    cube = ((cut_in + rated) / (2 * rated)) ** 3
    span = (cut_in - rated) ** 2
    a = (cut_in * (cut_in + rated) - 4 * cut_in * rated * cube) / span
    b = (4 * (cut_in + rated) * cube - (3 * cut_in + rated)) / span
    return cut_in, rated, farm.cut_out_kmh, a, b, (2 - 4 * cube) / span


def curve_points(farm: WindFarm) -> Floats:
    shares = np.array(farm.curve_mw or []) / farm.turbine_mw
    return np.column_stack([farm.curve_kmh or [], shares])


@kernel
def sample_wind(wind: Wind, year: int) -> None:
    """Fill `output_mw` with what each farm could deliver in each hour of `year`."""
    sample_speeds(wind.sites, year)
    hours = len(wind.tie_mw)
    for farm in range(len(wind.bus)):
        output, speed = wind.output_mw[farm, :hours], wind.sites.speed_kmh[wind.site[farm]]
        _sample_fleet(wind.turbines, farm, year, wind.transitions, output)
        curve, points = (
            wind.curve[farm],
            wind.points[wind.first_point[farm] : wind.first_point[farm + 1]],
        )
        if len(points):
            for hour in range(hours):
                output[hour] *= share_between(points, speed[hour])
        else:
            for hour in range(hours):
                output[hour] *= output_share(curve, speed[hour])
        if wind.ties.first[farm + 1] > wind.ties.first[farm]:
            _sample_fleet(wind.ties, farm, year, wind.transitions, wind.tie_mw)
            for hour in range(hours):
                output[hour] = min(output[hour], wind.tie_mw[hour])


@kernel
def _sample_fleet(fleet: Fleet, farm: int, year: int, transitions: Ints, mw: Floats) -> None:
    """The working capacity in each hour: first its steps, then their running sum."""
    mw[:] = 0.0
    for item in range(fleet.first[farm], fleet.first[farm + 1]):
        size_mw = fleet.size_mw[item]
        mw[0] += size_mw
        for i in range(sample_process(fleet.processes, item, year, len(mw), transitions, 0)):
            hour, _, down = unpack(transitions[i])
            if hour < len(mw):
                mw[hour] += -size_mw if down else size_mw
    working_mw = 0.0
    for hour in range(len(mw)):
        working_mw += mw[hour]
        mw[hour] = max(working_mw, 0.0)


@inlined
def output_share(curve: Floats, speed_kmh: float) -> float:
    """Equation 10.5: A + B v + C v² from cut-in to rated speed, then 1 until cut-out."""
    rising = min(max(curve[3] + (curve[4] + curve[5] * speed_kmh) * speed_kmh, 0.0), 1.0)
    share = rising if speed_kmh < curve[1] else 1.0
    return float(share * ((speed_kmh >= curve[0]) & (speed_kmh < curve[2])))


@inlined
def share_between(points: Floats, speed_kmh: float) -> float:
    """Straight lines between a curve's points, and nothing outside them."""
    for i in range(1, len(points)):
        if points[i - 1, 0] <= speed_kmh < points[i, 0]:
            along = (speed_kmh - points[i - 1, 0]) / (points[i, 0] - points[i - 1, 0])
            return float(points[i - 1, 1] + along * (points[i, 1] - points[i - 1, 1]))
    return 0.0
