"""Repair distributions, deratings, maintenance and common modes, and who is blamed for what."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from core.model.supply import supply_groups
from tests.systems import (
    HOURS,
    assert_agrees,
    branch,
    bus,
    case_of,
    changed,
    example,
    records_of,
    result_of,
    sample_mean,
    unavailability,
    unit,
)

RATES = {"failures_per_year": 8, "repair_hours": 30}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "shape", "law"),
    [
        ("weibull", 3.5, stats.weibull_min(3.5, scale=200 / math.gamma(1 + 1 / 3.5))),
        ("weibull", 0.7, stats.weibull_min(0.7, scale=200 / math.gamma(1 + 1 / 0.7))),
        ("lognormal", 0.8, stats.lognorm(0.8, scale=200 * math.exp(-0.32))),
    ],
)
def test_shaped_repairs_keep_their_mean_and_the_stationary_start(name, shape, law):
    study = {"repair_distribution": name, "repair_shape": shape, "years": 8000}
    records = records_of(case_of([bus(1, 1)], [unit("G", 1, 1, 10, 200)], **study))
    events, q = records.events, unavailability(10, 200)
    assert_agrees(sample_mean(records.interrupted_hours[:, 0] / HOURS), q)
    inherited = events[events["start_hour"] == 0]["hours"]
    fresh = events[(events["start_hour"] > 0) & (events["start_hour"] < 4000)]["hours"]
    for hours in (60, 250):
        # What remains of a repair under way has density P(repair > t) / mean.
        assert_agrees(
            sample_mean(inherited > hours), integrate.quad(law.sf, hours, np.inf)[0] / 200
        )
        # A repair is seen only if it spans the start of an hour.
        seen = law.sf(hours + 0.5) / integrate.quad(law.sf, 0, 1)[0]
        assert_agrees(sample_mean(fresh > hours), seen)


def test_deratings_add_up_to_at_most_the_unit():
    case = case_of([bus(1, 10)], [unit("G", 1, 10, 4, 50)], years=3000)
    deratings = [{"kind": "add-derating", "id": "G", "lost_mw": mw, **RATES} for mw in (4, 8)]
    full, q = unavailability(4, 50), unavailability(8, 30)
    lost_mw = 10 * full + (1 - full) * (q * (1 - q) * (4 + 8) + q * q * 10)
    assert_agrees(result_of(changed(case, *deratings)).system["EENS"], lost_mw * HOURS)


def test_maintenance_wraps_round_the_year_and_overlaps_failures():
    case = case_of([bus(1, 10)], [unit("G", 1, 10)], years=2)
    plan = {"kind": "add-maintenance", "id": "G", "first_week": 51, "weeks": 3}
    events = records_of(changed(case, plan)).events
    assert events[["start_hour", "hours"]][:2].tolist() == [(0, 168), (50 * 168, 336)]
    assert result_of(changed(case, plan)).system["LOLD"].mean == 21
    failing = case_of([bus(1, 10)], [unit("G", 1, 10, 8, 30)], years=2000)
    expected = 504 + (HOURS - 504) * unavailability(8, 30)
    assert_agrees(result_of(changed(failing, plan)).system["EDLC"], expected)


def _two_lines(**study):
    lines = [branch(name, 1, 2, failures=20, repair=40) for name in "ab"]
    case = case_of([bus(1), bus(2, 10)], [unit("G", 1, 10, 3, 20)], lines, years=3000, **study)
    return changed(case, {"kind": "add-common-mode", "ids": ["a", "b"], **RATES})


@pytest.mark.parametrize("failures", ["all", "generation", "transmission"])
def test_a_common_mode_and_each_kind_of_failure(failures):
    network_up = (1 - unavailability(20, 40) ** 2) * (1 - unavailability(8, 30))
    unit_up = 1 - unavailability(3, 20)
    up = {"all": network_up * unit_up, "generation": unit_up, "transmission": network_up}
    assert_agrees(result_of(_two_lines(failures=failures)).system["PLC"], 1 - up[failures])


def test_outages_are_ranked_by_what_their_absence_would_save():
    result = result_of(_two_lines())
    line, common, own = unavailability(20, 40), unavailability(8, 30), unavailability(3, 20)
    assert next(iter(result.outages)) == "a and b together"
    saved = 10 * HOURS * line**2 * (1 - common) * (1 - own)
    assert_agrees(result.outages["a"]["EENS_AVOIDABLE"], saved)
    assert_agrees(result.outages["G"]["EENS_WHILE_OUT"], 10 * HOURS * own)


def test_a_removed_component_takes_its_outages_with_it():
    case = changed(_two_lines(), {"kind": "remove", "id": "a"})
    assert [mode.ids for mode in case.system.common_modes] == [["b"]]


def test_loss_of_load_days_are_the_days_that_events_touch():
    records = records_of(example("ieee-rts", years=300))
    days = {
        (year, hour // 24)
        for year, start, hours in records.events[["year", "start_hour", "hours"]].tolist()
        for hour in range(start, start + hours)
    }
    assert records.interrupted_days[:, 0].sum() == len(days)


def test_supply_groups_of_tables_6_3_and_6_4():
    assert supply_groups(example("rbts").system) == {
        "voltage-class-3": [2, 3, 4, 5, 6],
        "single-circuit": [6],
        "multi-circuit": [2, 3, 4, 5],
    }
    rts = result_of(example("ieee-rts", years=200))
    assert set(rts.groups) == {"voltage-class-2", "voltage-class-3", "multi-circuit"}
    low = np.mean([rts.delivery_points[n]["EFLC"].mean for n in range(1, 11)])
    assert rts.groups["voltage-class-2"]["SAIFI"].mean == pytest.approx(low)
