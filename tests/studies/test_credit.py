"""Capacity credits, against paper and against exact convolution."""

import json

import numpy as np
import pytest

import gridwell
from tests.engine.test_wind import COAST, rbts
from tests.engine.wind_years import wind_years
from tests.systems import assert_agrees, bus, case_of, sample_mean, series, unit
from tests.theses import EXACT, farm, run

UNIT = {"kind": "add-unit", "like": "G4", "capacity_mw": 12}
IEEE = {"system": "rbts", "load": {"model": "ieee"}}


@pytest.mark.parametrize("index", ["LOLE", "EENS"])
def test_a_perfect_unit_is_worth_its_size_where_load_is_steady(index):
    units = [unit(f"G{i}", 1, mw, 10, 50) for i, mw in enumerate((40, 30, 20))]
    system = case_of([bus(1, 70)], units).system
    perfect = {
        "kind": "add-unit",
        "bus": 1,
        "capacity_mw": 10,
        "failures_per_year": 0,
        "repair_hours": 1,
    }
    credits = run({"study": EXACT, "changes": [perfect], "credit": {"index": index}}, system).system
    for key in ("ELCC", "CREDIT_DAFOR", "CREDIT_PEAK_HOURS", "EFC"):
        assert credits[key].mean == pytest.approx(10, abs=0.02), key


def test_storage_is_worth_what_it_can_keep_up():
    """The load is 10 MW too high for four hours a day, and 28 MWh covers 7 MW of that."""
    day = [50] * 20 + [100] * 4
    system = case_of(
        [bus(1, 100)],
        [unit("G", 1, 90)],
        load="hourly",
        more={"series": [series("system", "", day * 3)]},
    ).system
    store = {"kind": "add-storage", "bus": 1, "power_mw": 20, "energy_mwh": 28}
    credits = run(
        {"study": {"years": 2}, "changes": [store], "credit": {"index": "EENS"}}, system
    ).system
    assert (credits["ELCC"].mean, credits["EFC"].mean) == pytest.approx((7, 7), abs=0.03)
    assert "CREDIT_DAFOR" not in credits


@pytest.mark.slow
def test_the_interval_of_a_sampled_credit_covers_the_exact_one():
    data = {
        "system": "rbts",
        "load": {"model": "ieee", "scale": 1.1},
        "changes": [UNIT],
        "credit": {"index": "EENS"},
    }
    truth = run(data | {"study": EXACT}).system
    runs = [
        run(data | {"study": {"network": "none", "years": 300, "seed": seed}}).system
        for seed in range(10)
    ]
    for key in ("ELCC", "EFC"):
        gaps = np.array([(r[key].mean - truth[key].mean) / r[key].std_error for r in runs])
        assert 0.4 < np.sqrt(np.mean(gaps**2)) < 2, key
    # Common random numbers: the credit is far surer than the risk.
    assert (
        runs[0]["ELCC"].std_error / runs[0]["ELCC"].mean
        < runs[0]["EENS"].std_error / runs[0]["EENS"].mean / 3
    )


@pytest.mark.slow
def test_wind_is_worth_less_by_frequency_than_by_duration():
    """Wangdee, section 10.3.2."""
    data = {
        "system": "rbts",
        "study": {"network": "none", "years": 400},
        "load": {"scale": 1.1},
        "changes": [farm("regina", 40)],
    }
    by_time, by_count = (
        run(data | {"credit": {"index": i}}).system["ELCC"] for i in ("LOLE", "LOLF")
    )
    assert 0 < by_count.mean < by_time.mean - 2 * by_time.std_error


def test_the_simple_credits_are_mean_outputs():
    changes = [COAST, farm("Coast", 20, tie_lines=1, tie_mw=15, tie_failures_per_year=50)]
    credits = run(IEEE | {"study": EXACT, "changes": changes, "credit": {}}).system
    output_mw = np.array(
        [wind.output_mw[0, :8736].copy() for wind in wind_years(rbts(changes), 300)]
    )
    summer_afternoons = output_mw.reshape(300, 364, 24)[:, 151:243, 14:18]
    assert_agrees(sample_mean(output_mw.mean(axis=1)), credits["CREDIT_DAFOR"].mean)
    assert_agrees(
        sample_mean(summer_afternoons.mean(axis=(1, 2))), credits["CREDIT_PEAK_HOURS"].mean
    )


def test_the_search_is_exported_with_the_result():
    result = gridwell.run(IEEE | {"study": EXACT, "changes": [UNIT], "credit": {}})
    document = json.loads(gridwell.to_json(result))
    assert document["scenario"]["credit"] == {
        "of": ["G4+1"],
        "interconnection": False,
        "index": "LOLE",
    }
    load = document["searches"][0]
    assert load["target"] == gridwell.run(IEEE | {"study": EXACT}).system["EDLC"].mean
    assert load["answer_mw"] == pytest.approx(185 + document["system"]["ELCC"]["mean"])
    assert load["mean"] == sorted(load["mean"])
    assert gridwell.to_csv(result).count("trial: load carried with it") == len(load["mw"])


def test_a_credit_that_cannot_be_found_says_why():
    sound = case_of([bus(1, 10)], [unit("G", 1, 50), unit("H", 1, 5)]).system
    result = run({"study": {"years": 5}, "credit": {"of": ["H"]}}, sound)
    assert result.system["ELCC"].mean is None
    assert "no risk to hold" in result.notes[-1]
    result = run({"study": EXACT, "credit": {"of": ["H"], "risk": 9000}}, sound)
    assert result.system["ELCC"].mean is None
    assert "did not cross its target" in result.notes[-1]
