"""Correlated wind, farms' options, and farms as units with several states."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.model.calendar import periods
from core.model.case import parse_case
from core.model.schema import ScenarioError
from core.sampling.wind_states import FarmStates
from core.simulation.simulator import Simulator
from tests.engine.oracle import solve_hour
from tests.engine.test_screening import assert_same_records
from tests.engine.wind_years import speed_correlations, wind_years
from tests.systems import (
    assert_agrees,
    branch,
    bus,
    case_of,
    changed,
    random_case,
    result_of,
    sample_mean,
    series,
    unavailability,
    unit,
)
from tests.theses import BINNED, correlated, farm

DAY = np.cos(np.arange(24) * np.pi / 12)
COAST = {
    "kind": "add-wind-site",
    "id": "Coast",
    "mean_kmh": np.add.outer([30, 24, 16, 25], 4 * DAY).ravel().tolist(),
    "deviation_kmh": (10 + 2 * DAY).tolist(),
    "ar": [0.9],
    "noise_deviation": 0.44,
}
THREE = [COAST, farm("regina", 20), farm("swift-current", 20), farm("Coast", 20)]
STATED = [correlated(0.75, "W1", "W2"), correlated(0.4, "W1", "W3"), correlated(0.2, "W2", "W3")]


def rbts(changes, method="sequential", **wind):
    return parse_case(
        {"system": "rbts", "changes": changes, "study": {"method": method}, "wind": wind}
    )


@pytest.mark.slow
@pytest.mark.parametrize("value", [-0.3, 0.05, 0.48, 0.94])
def test_speeds_have_the_correlation_asked_for(value):
    simulated = speed_correlations([*THREE[1:3], correlated(value)], 60)[:, 0, 1]
    assert abs(simulated.mean() - value) < 0.02
    assert_agrees(sample_mean(simulated), value)


@pytest.mark.slow
def test_any_number_of_farms_with_patterns_and_from_the_first_hour():
    simulated = speed_correlations(THREE + STATED, 100)
    for (i, j), value in {(0, 1): 0.75, (0, 2): 0.4, (1, 2): 0.2}.items():
        assert_agrees(sample_mean(simulated[:, i, j]), value, allowance=0.005)
    twins = rbts([*[farm("regina", 2)] * 3, correlated(0.6, "W1", "W2", "W3")])
    first = np.array([wind.sites.speed_kmh[:, 0].copy() for wind in wind_years(twins, 1500)])
    assert np.corrcoef(first.T)[np.triu_indices(3, 1)] == pytest.approx(
        0.6, abs=4 * 0.64 / 1500**0.5
    )


@pytest.mark.parametrize(
    ("changes", "method", "message"),
    [
        ([correlated(1.0)], "sequential", "allow only -0.9"),
        (
            [correlated(0.9, "W1", "W2"), correlated(0.7, "W1", "W3")],
            "sequential",
            "cannot all hold",
        ),
        (
            [correlated(0.9, "W1", "W2"), correlated(0.7, "W1", "W3")],
            "enumeration",
            "cannot all hold",
        ),
        ([correlated(-0.2)], "state-sampling", "Gao's sampling cannot reach"),
        ([correlated(0.5, "W1", "W9")], "sequential", "use a wind farm or site"),
        ([COAST | {"id": "Drift", "ar": [1.0]}], "sequential", "stationary"),
        ([COAST | {"id": "Short", "mean_kmh": [1, 2]}], "sequential", "24 by hour"),
        ([farm("nowhere", 5)], "sequential", "use a wind site"),
        (
            [farm("regina", 5, curve_kmh=[10, 5], curve_mw=[0, 1])],
            "sequential",
            "each above the last",
        ),
        (
            [farm("regina", 5, curve_kmh=[5, 10], curve_mw=[0, 2000])],
            "sequential",
            "up to turbine_mw",
        ),
        ([farm("regina", 5, curve_kmh=[5, 10])], "sequential", "curve_mw is missing"),
        ([farm("regina", 5, outage_probabilities=[0.5, 0.6])], "enumeration", "add up to 1"),
    ],
)
def test_wind_that_cannot_be_is_refused(changes, method, message):
    with pytest.raises(ScenarioError, match=message):
        rbts(THREE + changes, method)


def test_a_power_curve_and_tie_lines_shape_the_output():
    curve = {
        "curve_kmh": [10, 20, 40, 60],
        "curve_mw": [0, 1, 3, 3],
        "turbine_mw": 3,
        "failures_per_year": 0,
    }
    ties = {"tie_lines": 2, "tie_mw": 12, "tie_failures_per_year": 50, "tie_repair_hours": 40}
    case, q = (
        rbts([farm("regina", 30, **curve), farm("regina", 30, **curve, **ties)]),
        unavailability(50, 40),
    )
    limits = []
    for wind in wind_years(case, 60):
        free_mw, tied_mw = wind.output_mw[:, : case.hours]
        assert_allclose(
            free_mw,
            np.interp(wind.sites.speed_kmh[0], [10, 20, 40, 60], [0, 10, 30, 30], 0, 0),
            atol=1e-9,
        )
        limits.append([np.mean(tied_mw[free_mw > 24] == mw) for mw in (0, 12, 24)])
    for shares, truth in zip(
        np.transpose(limits), (q * q, 2 * q * (1 - q), (1 - q) ** 2), strict=True
    ):
        assert_agrees(sample_mean(shares), truth)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_must_take_wind_matches_highs(seed):
    rng = np.random.default_rng(seed)
    case = random_case(rng)
    sound, peak_mw = {"failures_per_year": 0.0}, sum(b.load_mw for b in case.system.buses)
    tables = {
        k: [x.model_copy(update=sound) for x in getattr(case.system, k)]
        for k in ("units", "branches")
    }
    more = {"series": [series("system", "", peak_mw * rng.uniform(0.5, 1, 12))]}
    case = case_of(
        case.system.buses, tables["units"], tables["branches"], "hourly", more=more, seed=seed
    )
    at = case.system.buses[-1].id
    case = changed(case, farm("regina", 80, bus=at, must_take=True, cut_in_kmh=1))
    ours, wind_mw = Simulator(case).hourly_shed_mw(0), next(wind_years(case, 1)).output_mw[0]
    points = [case.system.bus_positions[point.id] for point in case.system.delivery_points]
    for hour, load_mw in enumerate(case.load_mw):
        truth, _ = solve_hour(case, set(), load_mw, fixed=[(at, wind_mw[hour])])
        if truth is None:
            spillable = changed(
                case,
                {
                    "kind": "add-unit",
                    "bus": at,
                    "capacity_mw": float(wind_mw[hour]),
                    "failures_per_year": 0,
                    "repair_hours": 1,
                },
            )
            truth, _ = solve_hour(spillable, set(), load_mw)
        assert_allclose(ours[:, hour], truth[points], atol=2e-4)
    assert_same_records(case, 1)


@pytest.mark.parametrize("network", ["dc", "ac"])
def test_wind_that_must_be_taken_can_cost_load(network):
    """Bus 2's wind fills line a, and so does what bus 3 is sent. Spilling would cure it."""
    lines = [branch("a", 2, 1, 42.0), branch("b", 2, 3, x=0.1), branch("c", 3, 1, x=0.1)]
    supply = unit("G", 3, 200, q_min_mvar=-100.0, q_max_mvar=100.0)
    case = case_of(
        [bus(1, 90), bus(2), bus(3, 10)],
        [supply],
        lines,
        network=network,
        method="enumeration",
        outage_order=1,
        most_states=1,
    )
    steady = farm("regina", 60, bus=2, outage_probabilities=[1.0, 0.0])
    shed_mw = [
        result_of(changed(case, steady | {"must_take": m})).system["EDNS"].mean
        for m in (False, True)
    ]
    # Line a carries a third of the wind and a third of bus 1's load.
    assert shed_mw == pytest.approx([0, 24], abs=1e-6 if network == "dc" else 1)


@pytest.mark.parametrize("kind", ["annual", "seasonal", "monthly"])
def test_a_farms_states_are_its_simulated_hours_apportioned(kind):
    changes = [COAST, farm("Coast", 21, failures_per_year=30)]
    table, period = (
        FarmStates(rbts(changes, "enumeration", periods=kind)).outputs[0],
        periods(kind, 8736),
    )
    output_mw = np.array(
        [wind.output_mw[0, :8736].copy() for wind in wind_years(rbts(changes), 150)]
    )
    assert len(table.chances) == {"annual": 1, "seasonal": 2, "monthly": 12}[kind]
    for number, chances in enumerate(table.chances):
        for mw, chance in zip(table.mw, chances, strict=True):
            nearness = (1 - np.abs(output_mw[:, period == number] - mw) / 5.25).clip(0)
            assert_agrees(sample_mean(nearness.mean(axis=1)), chance)


@pytest.mark.parametrize("sampling", ["gao", "normal"])
def test_drawn_states_follow_the_joint_table(sampling):
    changes = [
        *THREE[:3],
        THREE[3] | {"tie_lines": 1, "tie_failures_per_year": 100},
        correlated(0.6, "W1", "W2", "W3"),
    ]
    states = FarmStates(rbts(changes, "state-sampling", states=3, sampling=sampling))
    drawn, (outcomes, chances) = (
        states.draw(np.arange(20), 2000, np.zeros(40_000, np.int64)),
        states.joint(0),
    )
    assert chances.sum() == pytest.approx(1)
    for outcome, chance in zip(outcomes, chances, strict=True):
        assert (
            abs((drawn == outcome).all(axis=1).mean() - chance)
            < 4 * (chance / 40_000) ** 0.5 + 2e-4
        )


def test_gaos_sampling_gives_like_farms_the_correlation_asked_for():
    farms = [farm("regina", 20, outage_probabilities=BINNED["regina"])] * 3
    mw, chances = FarmStates(
        rbts([*farms, *STATED[:2], correlated(0.35, "W2", "W3")], "enumeration")
    ).joint(0)
    covariance = np.cov(mw.T, aweights=chances)
    assert (covariance / covariance[0, 0])[np.triu_indices(3, 1)] == pytest.approx(
        [0.75, 0.4, 0.35]
    )
