"""Repeatability, common random numbers and the stopping rule."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.model.case import parse_case
from core.simulation.simulator import AbandonedError, Simulator
from tests.systems import bus, case_of, records_of, result_of, unit

WIND = {"kind": "add-wind", "bus": 19, "capacity_mw": 120}


def rts(changes=(), **study):
    return {"system": "ieee-rts", "study": {"years": 1500, **study}, "changes": list(changes)}


@pytest.mark.slow
@pytest.mark.parametrize("study", [{}, {"target_cov": 0.04, "years": 50_000}])
def test_workers_and_batch_size_change_nothing(study):
    case = parse_case(rts([WIND], policy="pass-1", **study))
    first = records_of(case, workers=1)._asdict()
    for workers, batch_years in [(2, 1000), (3, 77)]:
        for name, array in records_of(case, workers, batch_years=batch_years)._asdict().items():
            assert_array_equal(array, first[name])


def test_another_seed_gives_independent_years():
    a, b = (gridwell.run(rts(seed=seed)).system["EENS"].yearly for seed in (1, 2))
    for x, y in [(a, b), (a[1:], b[:-1]), (a[:-1], b[1:]), (a[1:], a[:-1])]:
        assert abs(np.corrcoef(x, y)[0, 1]) < 4 / np.sqrt(len(x))


@pytest.mark.parametrize("change", [WIND, {"kind": "add-unit", "like": "G1"}])
def test_more_supply_meets_the_same_outages_so_no_year_is_worse(change):
    base, better = (gridwell.run(rts(c)).system["EENS"].yearly for c in ([], [change]))
    assert (better <= base + 1e-6).all()
    assert better.sum() < base.sum()


def test_the_policy_moves_curtailment_but_keeps_its_total():
    a, b = (gridwell.run(rts(policy=policy)) for policy in ("priority", "pass-2"))
    for key in ("EENS", "EDLC", "EFLC"):
        assert_allclose(a.system[key].yearly, b.system[key].yearly, atol=1e-6)
    assert a.delivery_points[9]["EENS"].mean > 10 * b.delivery_points[9]["EENS"].mean


def test_events_delivery_points_and_areas_add_up_to_the_system():
    records = records_of(parse_case(rts()))
    events = records.events

    def by_year(weights):
        return np.bincount(events["year"], weights, records.years)

    assert_array_equal(by_year(None), records.interruptions[:, 0])
    assert_array_equal(by_year(events["hours"]), records.interrupted_hours[:, 0])
    assert_allclose(by_year(events["energy_mwh"]), records.energy_mwh[:, 0])
    for parts in np.hsplit(records.energy_mwh[:, 1:], [-3]):
        assert_allclose(parts.sum(axis=1), records.energy_mwh[:, 0], atol=1e-3)


@pytest.mark.parametrize(("short_mw", "hours"), [(0.0, 0), (0.00009, 0), (0.00011, 8736)])
def test_the_interruption_threshold(short_mw, hours):
    result = result_of(case_of([bus(1, 10 + short_mw)], [unit("G", 1, 10)], years=2))
    assert result.system["EDLC"].mean == result.delivery_points[1]["EDLC"].mean == hours
    assert result.system["EFLC"].mean == min(hours, 1)


def test_a_run_stops_at_the_first_check_that_meets_its_target():
    result = gridwell.run(rts(target_cov=0.03, years=50_000))
    yearly = result.system["EENS"].yearly

    def cov(years):
        return yearly[:years].std(ddof=1) / np.sqrt(years) / yearly[:years].mean()

    assert result.converged
    assert result.cov == pytest.approx(cov(result.years))
    assert cov(result.years) <= 0.03 < min(map(cov, range(100, result.years, 100)))


def test_a_run_that_misses_its_target_says_so():
    result = gridwell.run(rts(target_cov=0.001, years=250))
    assert (result.years, result.converged) == (250, False)
    assert "was not reached" in result.notes[0]


def test_a_run_without_curtailment_never_converges():
    result = result_of(case_of([bus(1, 5)], [unit("G", 1, 10)], years=3000, target_cov=0.5))
    assert (result.years, result.converged, result.cov) == (3000, False, None)
    assert "No curtailment was seen in 3,000" in result.notes[0]
    assert "below 0.1%" in result.notes[0]
    assert result.system["SARI"].mean is None
    assert result.system["EENS"].interval is None


def test_a_slow_batch_can_be_dropped():
    overloaded = Simulator(parse_case({"system": "rbts", "load": {"scale": 4}}))
    with pytest.raises(AbandonedError):
        overloaded.batch(0, 1000, wanted=lambda: False)
