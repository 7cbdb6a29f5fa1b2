"""The AC network: cases worked on paper, and PYPOWER's load flow and optimal power flow."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.engine import pypower_oracle as pypower
from tests.engine.ac_checks import STRESS, repeat_in_pypower, stressed_states, worst_excess
from tests.engine.probe import Probe
from tests.systems import HOURS, branch, bus, case_of, changed, example, records_of, result_of, unit

WIDE = {"q_min_mvar": -500.0, "q_max_mvar": 500.0}

# Their probe takes a minute to compile.
pytestmark = pytest.mark.slow


def radial(load_mw=100, load_mvar=0.0, capacity_mw=500, source=WIDE, **line):
    buses = [bus(1), bus(2, load_mw, load_mvar=load_mvar)]
    units = [unit("G", 1, capacity_mw, **source)]
    return case_of(buses, units, [branch("L", 1, 2, **line)], network="ac", years=1)


def served_mw(case):
    return case.system.buses[1].load_mw - Probe(case).shed().sum()


def test_load_is_shed_at_constant_power_factor_to_hold_the_voltage():
    # (V₁ V₂)² = (P x)² + (Q x + V₂²)², with V₁ = 1.05, V₂ = 0.95 and Q = P / 2.
    roots = np.roots([0.5**2 * 1.25, 0.5 * 0.95**2, 0.95**4 - (1.05 * 0.95) ** 2])
    assert served_mw(radial(100, 50.0, x=0.5)) == pytest.approx(100 * roots.max(), rel=0.003)


def test_generator_voltage_is_raised_before_any_load_is_shed():
    case = radial(30, 15.0, x=0.5)
    probe = Probe(case)
    assert probe.uncorrected((), probe.peak_mw)
    assert probe.ac.flow.v_pu[1] < 0.95
    assert served_mw(case) == 30


def test_losses_count_against_capacity():
    # With 1 pu sent at 1.05 pu and no reactive load, I² V² = 1 + (x I²)², and r I² is lost.
    current_squared = np.roots([0.1**2, -(1.05**2), 1]).min()
    served = served_mw(radial(capacity_mw=100, x=0.1, r_pu=0.04))
    assert served == pytest.approx(100 * (1 - 0.04 * current_squared), abs=0.05)


def test_a_rating_limits_mva():
    assert served_mw(radial(80, 60.0, x=0.001, rating=50)) == pytest.approx(40, abs=0.05)


def test_a_reactive_limit_sheds_load_and_a_shunt_or_a_condenser_spares_it():
    weak = radial(100, 50.0, x=0.001, source={"q_min_mvar": -20.0, "q_max_mvar": 20.0})
    assert served_mw(weak) == pytest.approx(40, abs=0.2)
    for help_ in ({"shunt_mvar": 35}, {"q_max_mvar": 35}):
        assert served_mw(changed(weak, {"kind": "add-reactive", "bus": 2, **help_})) == 100


def test_a_load_beyond_voltage_collapse_is_still_solved():
    case = radial(300, x=0.5)
    probe = Probe(case)
    assert not probe.uncorrected((), probe.peak_mw)
    assert served_mw(case) == pytest.approx(190 * np.sqrt(1.05**2 - 0.95**2), rel=0.003)


def test_hours_with_no_solution_fall_back_on_dc_and_are_counted():
    # The cable's charging is more than the only source can absorb.
    result = result_of(radial(100, capacity_mw=90, b_pu=3.0, source={**WIDE, "q_min_mvar": -10.0}))
    assert result.system["FALLBACK_HOURS"].mean == HOURS
    assert result.system["EENS"].mean == pytest.approx(10 * HOURS)
    assert any("8,736 of the simulated hours no AC operating point" in n for n in result.notes)


def test_islands_are_solved_apart_and_one_without_generation_is_dark():
    buses = [bus(1, 10), bus(2, 30), bus(3, 20), bus(4, 5)]
    units = [unit("A", 1, 100, **WIDE), unit("B", 3, 35, **WIDE)]
    lines = [branch("a", 1, 2), branch("b", 2, 3), branch("c", 3, 4)]
    shed = Probe(case_of(buses, units, lines, network="ac")).shed(["a", "c"])
    assert_allclose(shed, [0, 15, 0, 5], atol=1e-3)


@pytest.mark.parametrize(("network", "hours"), [("dc", 0), ("ac", HOURS)])
def test_overload_hours_are_counted_before_redispatch(network, hours):
    # With both units loaded alike, half of the load crosses the line: 48 MW, but over 50 MVA.
    buses = [bus(1), bus(2, 96, load_mvar=40.0)]
    units = [unit("far", 1, 100, **WIDE), unit("near", 2, 100, q_max_mvar=15.0)]
    result = result_of(case_of(buses, units, [branch("L", 1, 2, 50)], network=network, years=1))
    assert result.branches["L"]["OVERLOAD_HOURS"].mean == hours
    assert result.system["EENS"].mean == 0


@pytest.mark.parametrize("name", STRESS)
def test_load_flows_match_pypower_with_outages_taps_and_shunts(name):
    extras = [
        {"kind": "set-tap", "id": "L7", "tap": 1.03},
        {"kind": "set-tap", "id": "L4", "tap": 0.98},
        {"kind": "add-reactive", "bus": 3, "shunt_mvar": 20},
    ]
    case = changed(example(name, network="ac"), *extras)
    probe, solved, limited = Probe(case), 0, 0
    for out, load_mw in islice(stressed_states(case, name), 30):
        capacity_mw = sum(u.capacity_mw for u in case.system.units if u.id not in out)
        if probe.uncorrected(out, load_mw):
            served = load_mw * min(1, capacity_mw / load_mw.sum())
            solution, difference = repeat_in_pypower(case, probe, out, served)
            assert difference < 1e-6
            at, flow = solution["gen"][:, 0].astype(int), probe.ac.flow
            assert_allclose(solution["gen"][:, 2], flow.source_mvar[at], atol=1e-3)
            assert_allclose(
                flow.v_pu[flow.holds_voltage], probe.ac.circuit.v_set_pu[flow.holds_voltage]
            )
            solved, limited = solved + 1, limited + (~flow.holds_voltage[at]).any()
    assert solved >= 25
    assert limited or name == "rbts"


@pytest.mark.parametrize("name", STRESS)
def test_curtailment_is_near_the_optimum_and_breaks_no_limit(name):
    """benchmarks/ac_accuracy.py does this for many more states, and for every policy."""
    case = example(name, network="ac")
    probe, totals = Probe(case), []
    for out, load_mw in stressed_states(case, name):
        shed = probe.shed(out, load_mw)
        solution, difference = repeat_in_pypower(case, probe, out, load_mw - shed)
        assert difference < 1e-6
        assert worst_excess(solution) < 1e-6
        if shed.any():
            totals.append((shed.sum(), pypower.least_curtailment(case, out, load_mw)))
        if len(totals) == 15:
            break
    ours, least = np.array(totals).T
    assert (ours >= least - 0.01).all()
    assert ours.sum() <= 1.03 * least.sum()


@pytest.mark.parametrize(("policy", "first"), [("priority", 9), ("pass-1", 18)])
def test_a_shortage_is_shed_in_policy_order_not_where_losses_are_highest(policy, first):
    case = example("ieee-rts", network="ac", policy=policy)
    shed = Probe(case).shed(
        ["G30", "G31"], case.load_mw[np.argsort(case.load_mw.sum(axis=1))[-400]]
    )
    assert [b.id for b, mw in zip(case.system.buses, shed, strict=True) if mw] == [first]


def test_workers_and_batch_size_change_nothing():
    case = example("ieee-rts", network="ac", well_being="selected", years=12)
    first, second = records_of(case, 1), records_of(case, 2, batch_years=5)
    for a, b in zip(first, second, strict=True):
        assert_array_equal(a, b)
