"""Relays, islands, wind's support of the grid, pruning, and what has no solution."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.dynamics import scene
from core.dynamics.assessment import Assessor, Blow
from core.model.builtin import builtin_system
from core.model.scenario import Dynamics
from core.model.wind import WindFarm
from tests.dynamics.bench import (
    ALL_RUNNING,
    acted,
    classical,
    hz_of,
    intact,
    on_an_infinite_bus,
    one_bus,
    strike,
)
from tests.systems import branch, bus, case_of, link, unit

STEP_S = 1 / 60


def two_buses(far_mw, units=(), farms=(), x=(0.1,), **more):
    """A large machine at bus 1, with lines a, b and so on to bus 2."""
    lines = [branch(name, 1, 2, x=x_pu) for name, x_pu in zip("ab", x, strict=False)]
    machines = [classical("G", h=1e5, mva=1e5), *more.pop("machines", ())]
    buses, tables = [bus(1, 500.0), bus(2, far_mw)], {"machines": machines, **more}
    return case_of(buses, [unit("G", 1, 1000.0), *units], lines, farms=farms, more=tables).system


def test_each_stage_sheds_its_share_when_frequency_reaches_it():
    # With no governors, 40 of 100 MW are lost from 2H × MVA = 1,200: 2 Hz/s, then 1.5, then 0.5.
    outcome, _ = strike(one_bus(100.0, [120.0, 80.0]), "G1")
    first = 0.5 / 2 + 0.05
    second = first + (0.8 - 2 * first) / 1.5 + 0.05
    third = second + (0.4 - 1.5 * 0.05) / 0.5 + 0.05
    seconds, mw = np.array(acted(outcome, scene.UNDER_FREQUENCY)).T
    assert_allclose(seconds, [first, second, third], atol=2 * STEP_S)
    assert_allclose(mw, [10, 20, 20])
    # Then it rises at 0.5 Hz/s, until the last machine trips at 61.2 Hz.
    ((tripped, _),) = acted(outcome, scene.FREQUENCY_TRIP)
    assert tripped == pytest.approx(third + (2.4 + 0.025) / 0.5 + 0.05, abs=0.05)
    assert acted(outcome, scene.BLACKOUT) == [(tripped, pytest.approx(50.0))]
    assert outcome.shed_share.tolist() == [1.0]


def test_stages_can_be_set_and_follow_the_nominal_frequency():
    outcome, _ = strike(
        one_bus(100.0, [180.0, 20.0]), "G1", frequency_hz=50, ufls_hz=[49.0], ufls_shares=[0.1]
    )
    assert_allclose(
        acted(outcome, scene.UNDER_FREQUENCY), [(1 / (50 * 10 / 1800) + 0.05, 10)], atol=0.02
    )
    assert Dynamics(frequency_hz=50).stages_hz == [49.58, 49.33, 49.0]


def test_a_slow_decline_is_followed_past_the_set_length():
    outcome, _ = strike(one_bus(100.0, [1990.0, 10.0]), "G1", rules={"most_seconds": 120})
    assert outcome.shed_share[0] == 0
    outcome, _ = strike(one_bus(500.0, [1980.0, 20.0]), "G1", rules={"most_seconds": 120})
    seconds, mw = acted(outcome, scene.UNDER_FREQUENCY)[0]
    assert (seconds, mw) == (pytest.approx(0.5 / (60 * 5 / 19_800), abs=0.1), pytest.approx(50))


@pytest.mark.parametrize(
    ("x", "shed"), [(0.4, []), (0.6, [(0.8, 30)]), (1.5, [(0.8, 30), (1.05, 50)])]
)
def test_a_low_voltage_sheds_load_in_two_stages(x, shed):
    # 1 pu of resistance behind x has 1 / √(1 + x²): 0.93, 0.86 and 0.55 pu.
    outcome, _ = strike(two_buses(100.0, x=(0.01, x)), "a", end=1)
    assert_allclose(
        np.reshape(acted(outcome, scene.UNDER_VOLTAGE), (-1, 2)),
        np.reshape(shed, (-1, 2)),
        atol=STEP_S,
    )
    assert_allclose(outcome.shed_share, [0, sum(mw for _, mw in shed) / 100])


def test_a_machine_trips_after_a_second_of_low_voltage():
    system = two_buses(
        100.0,
        [unit("small", 2, 1.0)],
        x=(0.01, 0.6),
        machines=[classical("small", 0.3, h=1e5, mva=1.0)],
    )
    system.buses[1] = system.buses[1].model_copy(update={"load_mvar": 30.0})
    ((seconds, _),) = acted(strike(system, "a", end=1)[0], scene.VOLTAGE_TRIP)
    assert seconds == pytest.approx(1.0, abs=STEP_S)


def test_a_machine_is_tripped_when_it_is_half_a_turn_out_of_step():
    outcome, seconds = strike(on_an_infinite_bus(), "a", clearing_cycles=15)
    ((tripped, mw),) = acted(outcome, scene.SLIP)
    assert outcome.trace.angle[1:, 1][seconds < tripped].max() == pytest.approx(180, abs=3)
    assert (mw, outcome.shed_share.any()) == (pytest.approx(80), False)


def test_an_island_lives_on_a_machine_and_not_on_wind():
    farm = WindFarm(id="W", bus=2, capacity_mw=50.0)
    dark, _ = strike(two_buses(50.0, farms=[farm]), "a")
    assert acted(dark, scene.STRANDED) == [pytest.approx((5 / 60, 50.0))]
    assert dark.shed_share.tolist() == [0, 1]
    alive, _ = strike(two_buses(50.0, [unit("local", 2, 100.0)]), "a")
    assert (alive.shed_share.tolist(), alive.island.tolist()) == ([0, 0], [0, 1])
    assert not alive.harmless


@pytest.mark.parametrize(("cycles", "trips"), [(11, []), (13, [0.2])])
def test_wind_rides_through_a_dead_short_for_a_fifth_of_a_second(cycles, trips):
    system = two_buses(10.0, farms=[WindFarm(id="W", bus=2, capacity_mw=50.0)], x=(0.1, 0.1))
    outcome, _ = strike(system, "a", end=1, clearing_cycles=cycles)
    assert_allclose([s for s, _ in acted(outcome, scene.VOLTAGE_TRIP)], trips, atol=STEP_S)
    assert outcome.trace.output_mw[-1, 1] == pytest.approx(0 if trips else 50, abs=1e-3)


def test_wind_with_droop_follows_its_curve():
    system = one_bus(600.0, [900.0, 100.0], farm_mw=200.0, governor="yes")
    condition = intact(system, wind_share=0.95)
    outcome, _ = strike(
        system,
        "G1",
        condition=condition,
        wind_droop=True,
        rules={"protected": False, "most_seconds": 90, "seconds": 90},
    )
    assert outcome.trace.output_mw[-1, 2] == pytest.approx(190.0, abs=0.01)
    system = one_bus(900.0, [700.0, 300.0], farm_mw=200.0, governor="yes")
    outcome, _ = strike(
        system,
        "G1",
        condition=condition._replace(load_mw=np.array([800.0]), unit_mw=np.array([700.0, 300.0])),
        wind_droop=True,
        rules={"protected": False, "most_seconds": 90, "seconds": 90},
    )
    share = np.interp(hz_of(outcome)[-1] / 60, [0.96, 0.996], [1.0, 0.95])
    assert share > 0.96
    assert outcome.trace.output_mw[-1, 2] == pytest.approx(200 * share, abs=0.01)


def test_synthetic_inertia_lifts_the_nadir_and_takes_its_energy_back():
    system = one_bus(800.0, [850.0, 150.0], farm_mw=400.0, governor="yes")
    rules = {"protected": False, "most_seconds": 120, "seconds": 120}
    plain, _ = strike(system, "G1", rules=rules)
    helped, seconds = strike(system, "G1", rules=rules, wind_inertia=True)
    lent_mw = helped.trace.output_mw[1:, 2] - 400
    assert helped.lowest_hz > plain.lowest_hz + 0.02
    assert 5 < lent_mw.max() <= 40
    assert abs(lent_mw.sum()) < 0.01 * lent_mw.clip(0).sum()
    assert np.abs(plain.trace.output_mw[1:, 2][seconds > 1] - 400).max() < 0.01


def test_voltage_control_restores_the_voltage_that_a_lost_line_lowers():
    system = two_buses(150.0, farms=[WindFarm(id="W", bus=2, capacity_mw=100.0)], x=(0.1, 0.5))
    plain, helped = (
        strike(system, "a", wind_voltage_control=on)[0].trace.v_pu[-1, 1] for on in (False, True)
    )
    assert plain < 0.98
    assert helped == pytest.approx(1.0, abs=2e-4)


def test_a_link_or_a_tie_line_that_fails_takes_what_it_carried():
    buses, units = [bus(1, 100.0), bus(2, 150.0)], [unit("A", 1, 1000.0), unit("B", 2, 100.0)]
    system = case_of(buses, units, more={"links": [link("D", 1, 2, 80.0)]}).system
    outcome, _ = strike(system, "D")
    assert acted(outcome, scene.FAILED) == [(0, 0), (0, pytest.approx(50.0))]
    assert outcome.shed_share[0] == 0 < outcome.shed_share[1]
    system = one_bus(800.0, [1000.0], farm_mw=300.0)
    outcome = Assessor(system, Dynamics()).assess(
        intact(system), Blow([], farm=0, tie_mw=200.0), trace_s=1
    )
    assert acted(outcome, scene.FAILED) == [(0, pytest.approx(100.0))]
    assert outcome.trace.output_mw[2, 1] == pytest.approx(200.0, abs=0.1)


def test_the_three_screens_are_those_on_paper():
    # The fault stops 0.8 pu for five cycles. Then 0.3 ∥ 0.2 becomes 0.3 ∥ 0.4.
    energy, impedance, seconds = strike(on_an_infinite_bus(), "a")[0].screens
    assert energy == pytest.approx(0.5 * 10 * (0.8 / 10 * 5 / 60) ** 2, rel=1e-4)
    assert impedance == pytest.approx(0.12 / 0.7 - 0.06 / 0.5, rel=1e-3)
    assert seconds == math.inf
    small, _ = strike(one_bus(505.0, [1000.0, 10.0], governor="yes"), "G1")
    assert small.screens[2] == pytest.approx(0.5 / (60 * 5 / 10_000))
    assert small.harmless
    assert not strike(one_bus(505.0, [1000.0, 10.0]), "G1")[0].harmless


def test_numbers_that_blow_up_are_not_secure():
    rbts = builtin_system("rbts")
    outcome, _ = strike(rbts, "L3", rules={"step_s": 0.25, "clearing_steps": 1, "protected": False})
    assert not outcome.solved
    assert outcome.shed_share.tolist() == [bus.load_mw > 0 for bus in rbts.buses]


def test_what_was_not_in_use_is_no_event():
    system = one_bus(50.0, [100.0, 60.0, 10.0])
    assessor = Assessor(system, Dynamics())
    assert assessor.assess(intact(system), Blow([2])) is None
    assert Assessor(system, Dynamics(**ALL_RUNNING)).assess(intact(system), Blow([2])).solved
