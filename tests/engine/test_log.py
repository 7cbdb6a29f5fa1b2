"""The log of interruptions: against paper, the yearly records and the hours themselves."""

import pickle
from collections import defaultdict
from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.model.case import parse_case
from core.simulation import simulator
from core.simulation.batch_size import MOST_LOGGED
from core.simulation.loops.chronicle import END, PROCESS, START, Chronicle
from core.simulation.records.yearly import join_records
from core.simulation.runner import simulate_batches
from core.simulation.setup.causes import list_causes
from core.simulation.simulator import Simulator
from core.studies.follow_up import run_once
from tests.systems import bus, case_of, changed, random_case, unit

STORE = {"kind": "add-storage", "bus": 3, "power_mw": 10, "energy_mwh": 20}


def logged(case):
    return run_once(case, workers=2, keep_log=True)


def assert_rebuilds_the_indices(result):
    rebuilt = defaultdict(lambda: np.zeros(result.years))
    for cut in result.interruptions():
        parts = cut.firm_mwh + cut.interruptible_mwh, cut.hours, 1, cut.cost
        for key, part in zip(("EENS", "EDLC", "EFLC", "ECOST"), parts, strict=True):
            rebuilt[cut.bus, key][cut.year - 1] += part
    for number, indices in result.delivery_points.items():
        for key in ("EENS", "EDLC", "EFLC", "ECOST"):
            assert_allclose(rebuilt[number, key], indices[key].yearly, rtol=1e-9, err_msg=key)


@pytest.mark.parametrize(
    "scenario",
    [
        {"system": "ieee-rts", "study": {"years": 1200, "policy": "pass-1"}},
        {"system": "rbts", "study": {"years": 300, "well_being": "full"}, "changes": [STORE]},
        {"system": "rbts", "study": {"years": 120, "network": "ac"}},
        {"system": "rbts", "study": {"years": 3, "dynamics": True}},
        {"system": "rbts", "study": {"years": 5000, "target_cov": 0.1}},
    ],
    ids=["dc", "storage", "ac", "dynamics", "stopped"],
)
def test_the_log_rebuilds_each_points_indices_year_by_year(scenario):
    result = gridwell.run(scenario)
    assert result.system["EFLC"].mean > 0.3
    assert_rebuilds_the_indices(result)


@pytest.mark.parametrize("seed", range(8))
def test_so_it_does_on_random_systems(seed):
    assert_rebuilds_the_indices(logged(random_case(np.random.default_rng(seed), years=2)))


def test_a_case_worked_on_paper():
    # 60 MW of load on units of 45, 25 and 20 MW. Bus 1 is cheaper, and each can spare a quarter.
    buses = [bus(1, 20, iear=2.0, interruptible=0.25), bus(2, 40, iear=3.0, interruptible=0.25)]
    units = [unit("A", 1, 45), unit("B", 1, 25), unit("C", 1, 20)]
    plans = [("A", 2, 3), ("C", 3, 1), ("A", 10, 1)]
    case = changed(
        case_of(buses, units, network="none", years=1),
        *({"kind": "add-maintenance", "id": i, "first_week": w, "weeks": n} for i, w, n in plans),
    )
    # Without A, 15 MW are short: both interruptible blocks. Without C too, 35 MW: all of bus 1's
    # firm 15 MW, and 5 MW of bus 2's.
    week, both = 168, ("A maintenance", "C maintenance")
    for cut, (*figures, outages) in zip(
        logged(case).interruptions(),
        (
            (1, 1, 1, week, 3 * week, 20, 15 * week, 15 * week, 2000 * 30 * week, both),
            (1, 1, 2, week, 3 * week, 15, 5 * week, 30 * week, 3000 * 35 * week, both),
            (1, 2, 1, 9 * week, week, 5, 0, 5 * week, 2000 * 5 * week, ("A maintenance (2)",)),
            (1, 2, 2, 9 * week, week, 10, 0, 10 * week, 3000 * 10 * week, ("A maintenance (2)",)),
        ),
        strict=True,
    ):
        assert astuple(cut)[:-1] == pytest.approx(figures)
        assert cut.outages == outages


def test_each_interruption_is_that_of_its_hours_and_their_outages():
    """The hours are from the plain path, and the outages from the spells in continuous time."""
    case = parse_case(
        {"system": "ieee-rts", "load": {"scale": 1.2}, "study": {"years": 2, "policy": "pass-1"}}
    )
    result, labels = logged(case), [cause.label for cause in list_causes(case)]
    points, plain = case.system.delivery_points, Simulator(case, screened=False)
    events, narrower = Simulator(case).batch(1, 1).events, 0
    shed_mw, spells = plain.hourly_shed_mw(1), Chronicle(case).year(1).spells

    def out(hours):
        active = (spells[:, START, None] <= hours) & (spells[:, END, None] > hours)
        return {labels[int(cause)] for cause in spells[active.any(axis=1), PROCESS]}

    for cut in result.interruptions(2, 2):
        place = [point.id for point in points].index(cut.bus)
        hours = np.arange(int(cut.start_hour), int(cut.start_hour + cut.hours))
        mw, load_mw = shed_mw[place, hours], case.load_mw[hours, case.system.bus_positions[cut.bus]]
        spared_mw = np.minimum(mw, points[place].interruptible_share * load_mw)
        assert mw.all()
        assert (cut.peak_mw, cut.interruptible_mwh, cut.firm_mwh) == pytest.approx(
            (mw.max(), spared_mw.sum(), (mw - spared_mw).sum()), abs=1e-3
        )
        assert set(cut.outages) == out(hours)
        _, start, length, *_ = events[cut.event - 1]
        assert start <= hours[0] <= hours[-1] < start + length
        narrower += out(hours) < out(np.arange(start, start + length))
        shed_mw[place, hours] = 0
    assert not shed_mw.any()
    assert narrower > 0


def test_a_year_that_overfills_a_log_is_simulated_again_with_more_room(monkeypatch):
    case = parse_case({"system": "rbts", "load": {"scale": 1.4}})
    roomy = Simulator(case).batch(0, 5)
    monkeypatch.setattr(simulator, "LOG_ROWS", 2)
    for ours, truth in zip(Simulator(case).batch(0, 5), roomy, strict=True):
        assert_array_equal(ours, truth)


def test_a_run_whose_logs_are_long_goes_on_in_smaller_batches():
    # Bus 6 is cut every day, by its line's rating and by no lack of generation.
    weak = {"kind": "scale-rating", "id": "L9", "factor": 0.15}
    case = parse_case({"system": "rbts", "study": {"years": 1100}, "changes": [weak]})
    batches, truth = list(simulate_batches(case, 2)), Simulator(case).batch(0, 1100)
    assert len(truth.point_events) + len(truth.events) > 2 * MOST_LOGGED
    assert all(len(b.point_events) + len(b.events) + len(b.outages) < MOST_LOGGED for b in batches)
    for ours, whole in zip(join_records(batches), truth, strict=True):
        assert_array_equal(ours, whole)


def test_a_cost_is_unknown_where_nothing_has_a_price():
    (cut,) = logged(case_of([bus(1, 10, iear=0.0)], [unit("G", 1, 4)], years=1)).interruptions()
    assert (cut.hours, cut.firm_mwh, cut.cost, cut.outages) == (8736, 6 * 8736, None, ())


def test_a_method_with_no_order_of_hours_says_why_it_has_none():
    result = gridwell.run({"system": "rbts", "study": {"method": "state-sampling", "years": 2}})
    with pytest.raises(ValueError, match="no log of interruptions: state sampling has no order"):
        result.interruptions()


def test_a_result_can_be_sent_to_another_process():
    result = gridwell.run({"system": "rbts", "study": {"years": 50, "well_being": "full"}})
    copy = pickle.loads(pickle.dumps(result))
    assert gridwell.to_json(copy, yearly=True) == gridwell.to_json(result, yearly=True)
    assert list(copy.interruptions()) == list(result.interruptions())
