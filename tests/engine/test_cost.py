"""Interruption cost against Wangdee's chapter 5 and cases worked on paper."""

import numpy as np
import pytest

from core.indices.cost import cost_by_duration, system_damage
from core.simulation.records.cost import build_tariffs, damage, event_cost
from tests.systems import HOURS, bus, case_of, changed, example, result_of, unit

TABLE_5_6 = [
    [9.6299, 31.0063, 55.5004],
    [4.3536, 12.1565, 20.5634],
    [7.9887, 25.6599, 45.7731],
    [8.5667, 28.4677, 51.5559],
    [5.4781, 17.4849, 31.1432],
]


def test_composite_damage_functions_of_table_5_6():
    case = example("rbts")
    points = build_tariffs(case).point_damage
    assert points[[0, 2, 3, 4]] == pytest.approx(np.array(TABLE_5_6)[[0, 2, 3, 4]], rel=0.002)
    # Bus 3's printed row is 1% below what the thesis's own customer mix gives.
    assert points[1] == pytest.approx(TABLE_5_6[1], rel=0.011)
    printed = system_damage(case, np.array(TABLE_5_6))
    assert printed == pytest.approx([6.2990, 19.4771, 34.3165], rel=0.002)


@pytest.mark.parametrize(
    ("point", "hours", "printed"), [(0, 2.63, 21.7695), (1, 4.29, 12.8192), (4, 10.49, 39.6455)]
)
def test_interpolation_of_table_5_10(point, hours, printed):
    assert damage(*TABLE_5_6[point], hours) == pytest.approx(printed, rel=1e-4)


def test_system_duration_method_of_table_5_17():
    cost = cost_by_duration(np.array([6.2575, 19.3452, 34.0628]), 4490.88, 35.26, 9.02)
    assert cost == pytest.approx(21_811_320, rel=1e-3)


def test_an_event_is_priced_hour_by_hour_with_its_weights():
    point = bus(1, 10, sector_shares={"large_user": 1.0})
    case = changed(case_of([point], []), cost={"hour_weights": [1, 0.5] + [1] * 22})
    at_2 = 3.19 * (6.89 / 3.19) ** 0.5
    cost = event_cost(build_tariffs(case), 0, np.array([4.0, 6.0]), 0, 2)
    assert cost == pytest.approx(1000 * (3.19 * 4 + 0.5 * (at_2 - 3.19) * 6))


def test_an_event_uses_the_customer_mix_of_its_own_hours():
    point = bus(1, 10, sector_shares={"commercial": 0.5, "industrial": 0.5})
    tariffs = build_tariffs(case_of([point], [], load="sectors"))
    # In the year's first hour, commerce is at 0.01 of its peak and industry at 0.337.
    night = (0.01 * 32.1991 + 0.337 * 9.56) / 0.347
    assert event_cost(tariffs, 0, np.ones(1), 0, 1) == pytest.approx(1000 * night)


def test_every_method_agrees_on_two_steady_interruptions_of_equal_length():
    case = case_of([bus(1, 10, sector_shares={"large_user": 1.0})], [unit("G", 1, 10)], years=2)
    plans = [{"kind": "add-maintenance", "id": "G", "first_week": w, "weeks": 1} for w in (3, 52)]
    system = result_of(changed(case, *plans)).system
    expected = 2 * 10_000 * (10.47 + 160 * (10.47 - 6.89) / 4)
    for method in ("", "_AVERAGE_DEMAND", "_POINT_DURATION", "_SYSTEM_DURATION"):
        assert system[f"ECOST{method}"].mean == pytest.approx(expected)
    assert system["IEAR"].mean == pytest.approx(expected / (2 * 168 * 10_000))


def test_a_point_with_no_customer_mix_pays_its_iear():
    result = result_of(case_of([bus(1, 10, iear=3)], [unit("G", 1, 8)], years=1))
    assert result.system["ECOST"].mean == pytest.approx(3 * 2000 * HOURS)
