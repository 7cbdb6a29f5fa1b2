"""Outages and wind against their closed forms."""

import math

import numpy as np
import pytest
from scipy import signal, stats

from core.model.wind import WIND_SITES, WindFarm
from core.sampling.wind import output_share, power_curve
from tests.engine.wind_years import wind_years
from tests.systems import (
    HOURS,
    assert_agrees,
    branch,
    bus,
    case_of,
    result_of,
    sample_mean,
    unavailability,
    unit,
)


@pytest.mark.slow
@pytest.mark.parametrize(("failures", "repair"), [(5, 50), (2000, 0.3), (0.05, 40_000)])
def test_one_unit_is_a_two_state_chain_seen_at_each_hours_start(failures, repair):
    """The cases: ordinary; outages shorter than an hour; outages that only the first draw sees."""
    result = result_of(case_of([bus(1, 10)], [unit("G", 1, 10, failures, repair)], years=4000))
    q = unavailability(failures, repair)
    fails_within_an_hour = q * (1 - math.exp(-failures / 8760 - 1 / repair))
    assert_agrees(result.system["PLC"], q)
    assert_agrees(result.system["EENS"], 10 * q * HOURS)
    assert_agrees(result.system["EFLC"], q + (HOURS - 1) * (1 - q) * fails_within_an_hour)


@pytest.mark.slow
def test_parallel_lines_fail_independently():
    lines = [branch(name, 1, 2, rating=60, failures=20, repair=40) for name in "ab"]
    result = result_of(case_of([bus(1), bus(2, 100)], [unit("G", 1, 200)], lines, years=3000))
    q = unavailability(20, 40)
    assert_agrees(result.system["EENS"], HOURS * (2 * q * (1 - q) * 40 + q * q * 100))


def test_generation_only_ignores_ratings_and_line_failures():
    line = branch("L", 1, 2, rating=1, failures=100)
    case = case_of([bus(1), bus(2, 100)], [unit("G", 1, 100)], [line], network="none", years=10)
    assert result_of(case).system["EENS"].mean == 0


def _wind_years(farms, years):
    return wind_years(case_of([bus(1, 1)], [], farms=farms), years)


def _farm(name="W", **fields):
    return WindFarm(id=name, bus=1, **({"capacity_mw": 20} | fields))


def _autocovariance(site, lag):
    impulse = signal.lfilter([1, *site.ma], [1, *-np.array(site.ar)], np.eye(1, 3000)[0])
    return (
        (site.deviation_kmh[0] * site.noise_deviation) ** 2 * impulse[lag:] @ impulse[: 3000 - lag]
    )


@pytest.mark.parametrize("name", WIND_SITES)
def test_wind_speed_has_its_arma_moments_from_the_first_hour(name):
    site = WIND_SITES[name]
    years = _wind_years([_farm(site=name)], 1500)
    swing = np.array([wind.sites.speed_kmh[0] - site.mean_kmh[0] for wind in years])
    assert_agrees(sample_mean(swing.mean(axis=1)), 0)
    for lag in (0, 1, 2, 24):
        products = swing[:, lag:] * swing[:, : HOURS - lag]
        assert_agrees(sample_mean(products.mean(axis=1)), _autocovariance(site, lag))
        assert_agrees(sample_mean(products[:, 0]), _autocovariance(site, lag))


def test_power_curve_passes_through_its_three_defining_points():
    curve = np.array(power_curve(_farm()))
    speeds = [-3, 14.39, 14.4, 25.2, 35.999999, 36, 79.9, 80]
    shares = [0, 0, 0, (25.2 / 36) ** 3, 1, 1, 1, 0]
    assert [output_share(curve, v) for v in speeds] == pytest.approx(shares, abs=1e-6)


@pytest.mark.parametrize("name", WIND_SITES)
def test_mean_output_is_the_curve_over_a_normal_speed_times_availability(name):
    farm, site = _farm(site=name, capacity_mw=21, failures_per_year=40), WIND_SITES[name]
    speeds, curve = np.linspace(0, 100, 20_001), np.array(power_curve(farm))
    density = stats.norm.pdf(speeds, site.mean_kmh[0], math.sqrt(_autocovariance(site, 0)))
    factor = np.trapezoid(density * [output_share(curve, v) for v in speeds], speeds)
    outputs = np.array([wind.output_mw.mean() for wind in _wind_years([farm], 600)])
    assert_agrees(sample_mean(outputs), 21 * factor * (1 - unavailability(40, 44)))


def test_farms_at_one_site_share_the_wind_and_sites_are_independent():
    sites = ["regina", "regina", "swift-current"]
    farms = [_farm(f"W{i}", site=site, failures_per_year=0) for i, site in enumerate(sites)]
    correlations = np.array([np.corrcoef(wind.output_mw)[0] for wind in _wind_years(farms, 200)])
    assert correlations[:, 1] == pytest.approx(1)
    assert_agrees(sample_mean(correlations[:, 2]), 0)
