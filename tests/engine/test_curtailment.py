"""One state: cases worked on paper, and the compiled linear program against HiGHS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.model.case import parse_case
from core.simulation.simulator import Simulator
from tests.engine.oracle import least_curtailment
from tests.engine.probe import Probe
from tests.systems import HOURS, branch, bus, case_of, random_case, unit

both_paths = pytest.mark.parametrize("screened", [True, False])


@both_paths
def test_congestion_is_relieved_where_shedding_helps_most_whatever_the_priority(screened):
    # Line 1-3 carries 2/3 of bus 3's load and 1/3 of bus 2's: 80 MW. Taking off 20 MW needs 30 MW
    # at bus 3, or 60 MW at the cheaper bus 2.
    buses = [bus(1), bus(2, 60, iear=1), bus(3, 90, iear=9)]
    lines = [branch("a", 1, 2), branch("b", 2, 3), branch("c", 1, 3, rating=60)]
    assert_allclose(Probe(case_of(buses, [unit("G", 1, 500)], lines), screened).shed(), [0, 0, 30])


@both_paths
def test_redispatch_comes_before_curtailment(screened):
    units = [unit("far", 1, 900), unit("near", 2, 70)]
    probe = Probe(case_of([bus(1), bus(2, 100)], units, [branch("L", 1, 2, rating=30)]), screened)
    assert_allclose(probe.shed(), [0, 0])
    assert_allclose(probe.shed(["near"]), [0, 70])


@both_paths
def test_each_island_balances_alone(screened):
    units = [unit("A", 1, 100), unit("B", 2, 15)]
    lines = [branch("a", 1, 2), branch("b", 2, 3)]
    probe = Probe(case_of([bus(1, 10), bus(2, 20, 5), bus(3, 30, 9)], units, lines), screened)
    assert_allclose(probe.shed(["a"]), [0, 20, 15])
    assert_allclose(probe.shed(["b"]), [0, 0, 30])


@both_paths
@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        # All four interruptible blocks of 4 MW, then 9 MW of the cheapest firm load.
        ("priority", [4, 4, 5 + 4, 10 + 0, 0]),
        # Buses 1 and 2 entirely, then bus 3: 4 MW interruptible and 3 MW firm.
        ("pass-1", [10, 10, 7, 0, 0]),
        # Interruptible load at buses 1 to 3, then firm load from the nearest.
        ("pass-2", [10, 10, 7, 0, 0]),
    ],
)
def test_a_deep_shortage_on_a_chain(screened, policy, expected):
    assert_allclose(_chain(policy, screened, shortage=27).shed(["lost"]), expected)


@both_paths
@pytest.mark.parametrize(
    ("policy", "expected"),
    [("priority", [0, 3, 4, 4, 0]), ("pass-1", [7, 4, 0, 0, 0]), ("pass-2", [4, 4, 3, 0, 0])],
)
def test_a_light_shortage_on_a_chain(screened, policy, expected):
    assert_allclose(_chain(policy, screened, shortage=11).shed(["lost"]), expected)


def test_pass_policies_use_priority_order_when_nothing_is_out():
    probe = _chain("pass-1", True, shortage=0)
    assert_allclose(probe.shed(load_mw=np.array([40.0, 40, 40, 25, 0])), [0, 0, 0, 5, 0])


def _chain(policy, screened, shortage):
    """Buses 1 to 4 have 10 MW each, 40% interruptible, and are cheaper further from bus 1."""
    buses = [bus(n, 10, iear=9 - n, interruptible=0.4) for n in (1, 2, 3, 4)] + [bus(5)]
    units = [unit("lost", 1, 100), unit("kept", 5, 40 - shortage)]
    lines = [branch(f"L{n}", n, n + 1) for n in (1, 2, 3, 4)]
    return Probe(case_of(buses, units, lines, policy=policy), screened)


def test_equal_iear_is_broken_by_bus_number():
    case = case_of([bus(7, 10), bus(3, 10)], [unit("G", 7, 16)], [branch("L", 7, 3)])
    assert_allclose(Probe(case).shed(), [0, 4])


@pytest.mark.parametrize("seed", range(150))
def test_random_networks_match_highs(seed):
    rng = np.random.default_rng(seed)
    case = random_case(rng)
    probes = Probe(case), Probe(case, screened=False)
    for _ in range(3):
        out = [name for name in probes[0].ids if rng.random() < 0.15]
        expected = least_curtailment(case, out, probes[0].peak_mw)
        for probe in probes:
            assert_allclose(probe.shed(out), expected, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["priority", "pass-1", "pass-2"])
def test_congested_rts_states_match_highs(policy):
    extra = [{"kind": "add-unit", "like": name, "count": 2} for name in ("G29", "G30", "G31")]
    data = {"system": "ieee-rts", "load": {"scale": 1.5}, "study": {"policy": policy}}
    case, rng = parse_case({**data, "changes": extra}), np.random.default_rng(1)
    probe, congested = Probe(case), 0
    for hour in rng.choice(np.argsort(case.load_mw.sum(axis=1))[-2000:], 25):
        out = [name for name in probe.ids if rng.random() < (0.25 if name[0] == "L" else 0.05)]
        expected = least_curtailment(case, out, case.load_mw[hour])
        assert_allclose(probe.shed(out, case.load_mw[hour]), expected, atol=1e-5)
        capacity = sum(u.capacity_mw for u in case.system.units if u.id not in out)
        congested += expected.sum() > max(case.load_mw[hour].sum() - capacity, 0) + 1
    assert congested >= 10


@both_paths
def test_a_branch_binds_only_if_no_dispatch_takes_it_off_its_rating(screened):
    # Bus 4 gets 60 of its 100 MW through two full lines. The first dispatch overloads "far", and
    # the least redispatch leaves that at its rating too, though the near unit has plenty to spare.
    buses = [bus(1), bus(2), bus(4, 100)]
    units = [unit("A", 1, 900), unit("B", 2, 100)]
    lines = [branch("far", 1, 2, rating=10), *(branch(name, 2, 4, rating=30) for name in "ab")]
    records = Simulator(case_of(buses, units, lines), screened=screened).batch(0, 1)
    assert records.energy_mwh[0, 0] == pytest.approx(40 * HOURS)
    assert records.binding_hours.tolist() == [[0, HOURS, HOURS]]
