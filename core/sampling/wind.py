"""One year of wind farm output: ARMA speed, power curve, turbine outages (Wangdee, 10.2)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from core.arrays import Floats, Ints, Keys
from core.compiled import inlined, kernel
from core.compiled.lanes import LANES
from core.model.builtin import WIND_SITES, WindSite
from core.model.scenario import Study
from core.model.system import System, WindFarm
from core.sampling.outages import Process, Processes, build_processes, sample_process, unpack
from core.sampling.streams import normal_pair, open_stream, stream_keys


class Sites(NamedTuple):
    """ARMA models in state form: x' = ar × x[0] + (x shifted up) + noise_gain × e, and y = x[0]."""

    stream_key: Keys
    mean_kmh: Floats
    deviation_kmh: Floats
    ar: Floats  # [site, order]
    noise_gain: Floats  # [site, order]
    start_factor: Floats  # [site, order, order]; F with F Fᵀ = the stationary covariance of x
    state: Floats  # [order + 1]; the last entry stays zero
    speed_kmh: Floats  # [site, hour]


class Wind(NamedTuple):
    """Every farm of a system. Farms at one site share its speed; sites are independent."""

    sites: Sites
    site: Ints
    bus: Ints
    capacity_mw: Floats
    curve: Floats  # [farm, (cut-in, rated, cut-out, A, B, C)]
    first_turbine: Ints  # [farm + 1]
    turbine_mw: Floats
    turbines: Processes
    transitions: Ints
    output_mw: Floats  # [farm, hour], with room to read a whole set of lanes from the last


def build_wind(system: System, study: Study, hours: int) -> Wind:
    farms = system.wind_farms
    names = sorted({farm.site for farm in farms})
    sizes = [farm.turbine_sizes_mw for farm in farms]
    fail = study.failures != "transmission"
    rates = [
        Process(f"turbine/{farm.id}/{number}", farm.failures_per_year * fail, farm.repair_hours)
        for farm, turbines in zip(farms, sizes, strict=True)
        for number in range(len(turbines))
    ]
    return Wind(
        sites=_build_sites({name: WIND_SITES[name] for name in names}, study.seed, hours),
        site=np.array([names.index(farm.site) for farm in farms], dtype=np.int64),
        bus=np.array([system.bus_positions[farm.bus] for farm in farms], dtype=np.int64),
        capacity_mw=np.array([farm.capacity_mw for farm in farms], dtype=np.float64),
        curve=np.array([power_curve(farm) for farm in farms]).reshape(len(farms), 6),
        first_turbine=np.cumsum([0, *map(len, sizes)], dtype=np.int64),
        turbine_mw=np.array([size for turbines in sizes for size in turbines], dtype=np.float64),
        turbines=build_processes(rates, study),
        transitions=np.empty(hours + 1, np.int64),
        output_mw=np.zeros((len(farms), hours + LANES)),
    )


def power_curve(farm: WindFarm) -> tuple[float, ...]:
    """The three speeds, then A, B and C of equation 10.6."""
    cut_in, rated = farm.cut_in_kmh, farm.rated_kmh
    cube = ((cut_in + rated) / (2 * rated)) ** 3
    span = (cut_in - rated) ** 2
    a = (cut_in * (cut_in + rated) - 4 * cut_in * rated * cube) / span
    b = (4 * (cut_in + rated) * cube - (3 * cut_in + rated)) / span
    return cut_in, rated, farm.cut_out_kmh, a, b, (2 - 4 * cube) / span


def _build_sites(sites: dict[str, WindSite], seed: int, hours: int) -> Sites:
    order = max((max(len(s.ar), len(s.ma) + 1) for s in sites.values()), default=1)
    ar, gain = np.zeros((2, len(sites), order))
    factor = np.zeros((len(sites), order, order))
    for i, site in enumerate(sites.values()):
        ar[i, : len(site.ar)] = site.ar
        gain[i, : len(site.ma) + 1] = site.noise_deviation * np.array([1.0, *site.ma])
        step = np.eye(order, k=1)
        step[:, 0] = ar[i]
        factor[i] = np.linalg.cholesky(solve_discrete_lyapunov(step, np.outer(gain[i], gain[i])))
    return Sites(
        stream_key=stream_keys(seed, (f"site/{name}" for name in sites)),
        mean_kmh=np.array([site.mean_kmh for site in sites.values()], dtype=np.float64),
        deviation_kmh=np.array([site.deviation_kmh for site in sites.values()], dtype=np.float64),
        ar=ar,
        noise_gain=gain,
        start_factor=factor,
        state=np.zeros(order + 1),
        speed_kmh=np.zeros((len(sites), hours)),
    )


@kernel
def sample_wind(wind: Wind, year: int) -> None:
    """Fill `output_mw` with what each farm could produce in each hour of `year`."""
    for site in range(len(wind.sites.stream_key)):
        _sample_speed(wind.sites, site, year)
    hours = wind.sites.speed_kmh.shape[1]
    for farm in range(len(wind.bus)):
        # First the steps in working capacity, then their running sum times the power curve.
        output = wind.output_mw[farm]
        output[:] = 0.0
        for turbine in range(wind.first_turbine[farm], wind.first_turbine[farm + 1]):
            size = wind.turbine_mw[turbine]
            output[0] += size
            for i in range(
                sample_process(wind.turbines, turbine, year, hours, wind.transitions, 0)
            ):
                hour, _, down = unpack(wind.transitions[i])
                if hour < hours:
                    output[hour] += -size if down else size
        speed, curve, working_mw = wind.sites.speed_kmh[wind.site[farm]], wind.curve[farm], 0.0
        for hour in range(hours):
            working_mw += output[hour]
            output[hour] = max(working_mw, 0.0) * output_share(curve, speed[hour])


@inlined
def output_share(curve: Floats, speed_kmh: float) -> float:
    """Equation 10.5: A + B v + C v² from cut-in to rated speed, then 1 until cut-out."""
    rising = min(max(curve[3] + (curve[4] + curve[5] * speed_kmh) * speed_kmh, 0.0), 1.0)
    share = rising if speed_kmh < curve[1] else 1.0
    return float(share * ((speed_kmh >= curve[0]) & (speed_kmh < curve[2])))


@kernel
def _sample_speed(sites: Sites, site: int, year: int) -> None:
    """Equations 10.1 and 10.2, started from the stationary distribution."""
    state, ar, gain = sites.state, sites.ar[site], sites.noise_gain[site]
    stream = open_stream(sites.stream_key[site], year)
    state[:] = 0.0
    for j in range(len(ar)):
        stream, noise, _ = normal_pair(stream)
        for i in range(len(ar)):
            state[i] += sites.start_factor[site, i, j] * noise
    spare = 0.0
    for hour in range(sites.speed_kmh.shape[1]):
        y = state[0]
        sites.speed_kmh[site, hour] = sites.mean_kmh[site] + sites.deviation_kmh[site] * y
        if hour % 2 == 0:
            stream, noise, spare = normal_pair(stream)
        else:
            noise = spare
        for i in range(len(ar)):
            state[i] = ar[i] * y + state[i + 1] + gain[i] * noise
