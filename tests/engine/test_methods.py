"""State sampling, enumeration and importance sampling, against paper and against one another."""

import json
import math
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.model.case import Case, parse_case
from core.simulation.methods.state_sampling import StateSampling
from core.studies.comparison import difference
from core.studies.regulation import simulated_years
from tests import theses
from tests.engine.oracle import least_curtailment
from tests.systems import (
    HOURS,
    assert_agrees,
    branch,
    bus,
    case_of,
    changed,
    random_case,
    records_of,
    result_of,
    sample_mean,
    series,
    unavailability,
    unit,
    with_resources,
)

WHOLE = {"method": "enumeration", "outage_order": 100, "most_states": 100_000}
SAMPLING = ("state-sampling", "importance-sampling")


def studied(case, **study):
    data = case.scenario.to_dict()
    return Case(
        type(case.scenario).model_validate(data | {"study": data["study"] | study}), case.system
    )


def small_case(seed, **study):
    """In two areas, with few enough components to try every state."""
    rng = np.random.default_rng(seed)
    while True:
        case = random_case(rng, **study)
        system = case.system
        if len(system.units) > 2 and len(system.branches) > 2 and len(system.buses) < 5:
            break
    buses = [b.model_copy(update={"area": 1 + i % 2}) for i, b in enumerate(system.buses)]
    twin = system.units[0].model_copy(update={"id": "Twin"})
    tables = {"buses": buses, "units": [*system.units[:3], twin], "branches": system.branches[:3]}
    return Case(case.scenario, system.model_copy(update=tables)), rng


def with_every_cause(seed, **study):
    case, rng = small_case(seed, **study)
    case = with_resources(case, rng, hours=24 * 8)
    hourly = [case.system.series[0], series("profile", "sun", rng.choice([0, 0.35, 1], 24))]
    tables = {"storage": [], "links": [], "series": hourly, "units": case.system.units[:5]}
    case = Case(case.scenario, case.system.model_copy(update=tables))
    rates = {"failures_per_year": 50, "repair_hours": 30}
    big = max(case.system.units[:3], key=lambda u: u.capacity_mw)
    return changed(
        case,
        {"kind": "add-derating", "id": big.id, "lost_mw": big.capacity_mw / 2, **rates},
        {"kind": "add-common-mode", "ids": ["G1", "G2", case.system.branches[0].id], **rates},
        {"kind": "add-maintenance", "id": "G2", "first_week": 2, "weeks": 1},
        load={"model": "hourly", "uncertainty": 0.05 * (seed % 2)},
    )


def places(result):
    return [result.system, *result.delivery_points.values(), *result.areas.values()]


@pytest.mark.parametrize("seed", range(4))
def test_enumeration_is_the_sum_over_every_state_solved_by_highs(seed):
    case, _ = small_case(seed, support=["loss-sharing", "no-loss-sharing"][seed % 2], **WHOLE)
    case = changed(case, load={"model": "constant"})
    equipment, truth = case.system.equipment, 0.0
    for down in product([False, True], repeat=len(equipment)):
        chance, rate = 1.0, 0.0
        for item, out in zip(equipment, down, strict=True):
            q = unavailability(item.failures_per_year, item.repair_hours)
            chance *= q if out else 1 - q
            rate += 8760 / item.repair_hours if out else item.failures_per_year
        out = {item.id for item, is_out in zip(equipment, down, strict=True) if is_out}
        mw = least_curtailment(case, out, case.peak_load_mw, place=False).sum()
        truth += chance * np.array([mw > 1e-4, mw, rate * (mw > 1e-4), rate * mw])
    ours = result_of(case).system
    assert [ours[key].mean for key in ("PLC", "EDNS", "ENLC", "ELC")] == pytest.approx(
        truth * [1, 1, HOURS / 8760, HOURS / 8760], abs=1e-6
    )
    assert ours["P_LEFT_OUT"].mean < 1e-12
    assert ours["EENS"].std_error == 0


@pytest.mark.parametrize("seed", range(4))
def test_convolution_is_enumeration_on_a_network_that_never_limits(seed):
    case = with_every_cause(seed, policy="priority", **WHOLE)
    case = changed(
        case,
        theses.farm("regina", 20, bus=case.system.buses[0].id, tie_lines=1, tie_mw=12.0),
        wind={"states": 3},
    )
    numbers = [b.id for b in case.system.buses]
    ids = [case.system.branches[0].id, "Spare"]
    perfect = [
        branch(f"{name}{n}" if n != numbers[1] else name, numbers[0], n, 1e5)
        for n in numbers[1:]
        for name in ids
    ]
    joined = Case(case.scenario, case.system.model_copy(update={"branches": perfect}))
    exact, solved = result_of(studied(joined, network="none")), result_of(joined)
    assert exact.system["EENS"].mean > 0
    for ours, truth in zip(places(exact), places(solved), strict=True):
        for key in ("EENS", "EDLC", "ENLC", "ELC"):
            assert ours[key].mean == pytest.approx(truth[key].mean, rel=2e-4, abs=1e-3), key


def test_the_probability_left_out_is_that_of_higher_orders():
    lines = [branch(name, 1, 2, rating=60, failures=20, repair=40) for name in "abc"]
    case = case_of([bus(1), bus(2, 100)], [unit("G", 1, 200, 5, 50)], lines, **WHOLE)
    q, g = unavailability(20, 40), unavailability(5, 50)
    first = result_of(studied(case, outage_order=1))
    covered = (1 - q) ** 3 + 3 * q * (1 - q) ** 2 * (1 - g)
    assert first.system["P_LEFT_OUT"].mean == pytest.approx(1 - covered)
    # The unit's outage counts in full, whatever else is out. Two lines out do not count yet.
    assert first.system["PLC"].mean == pytest.approx(g)
    assert "may be higher" in first.notes[0]
    second = result_of(studied(case, outage_order=2)).system["PLC"].mean
    assert second == pytest.approx(g + (1 - g) * 3 * q * q * (1 - q))
    assert result_of(studied(case, most_states=1)).system["P_LEFT_OUT"].mean == pytest.approx(
        1 - (1 - g) * (1 - q) ** 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_method_agrees_on_random_systems(seed):
    case = with_every_cause(seed, years=1500)
    truth = result_of(studied(case, **WHOLE))
    for method in ("sequential", *SAMPLING):
        for ours, exact in zip(
            places(result_of(studied(case, method=method))), places(truth), strict=True
        ):
            for key in ("EENS", "PLC", "ENLC")[: 2 + (method != "sequential")]:
                if exact["PLC"].mean > 1e-3:
                    assert_agrees(ours[key], exact[key].mean)


@pytest.mark.slow
def test_every_method_agrees_on_the_rbts_with_correlated_wind():
    farms = [theses.farm(site, 20, tie_lines=1) for site in theses.BINNED]
    data = {
        "system": "rbts",
        "load": theses.STEPS | {"uncertainty": 0.05, "scale": 1.1},
        "changes": [*farms, theses.correlated(0.5)],
        "wind": {"states": 9, "sampling": "normal"},
    }
    truth = theses.run(data | {"study": {"method": "enumeration", "most_states": 400}}).system
    for method, years in (("sequential", 3000), *zip(SAMPLING, (200, 1000), strict=True)):
        ours = theses.run(data | {"study": {"method": method, "years": years, "annualised": False}})
        for key in ("EENS", "PLC"):
            assert_agrees(ours.system[key], truth[key].mean, allowance=0.003)


@pytest.mark.parametrize("method", SAMPLING)
def test_results_depend_on_neither_batches_nor_workers(method):
    case = with_every_cause(1, method=method, years=23)
    whole, pieces = records_of(case, 1, batch_years=23), records_of(case, 2, batch_years=5)
    assert whole.energy_mwh.any()
    for ours, theirs in zip(whole, pieces, strict=True):
        assert_array_equal(ours, theirs)


def test_screening_changes_no_sample():
    case = parse_case(
        {"system": "ieee-rts", "load": {"uncertainty": 0.05}, "study": {"method": "state-sampling"}}
    )
    fast = StateSampling(case)
    fast.batch(0, 30)
    for ours, truth in zip(
        fast.batch(30, 8), StateSampling(case, screened=False).batch(30, 8), strict=True
    ):
        assert ours.shape == truth.shape
        if truth.size:
            assert_allclose(ours, truth, rtol=1e-9)


@pytest.mark.slow
def test_importance_sampling_is_unbiased_and_its_errors_are_honest():
    data = {"system": "ieee-rts", "load": {"model": "ieee", "peak_mw": 2200}}
    truth = theses.run(data | {"study": theses.EXACT}).system
    assert truth["EDLC"].mean < 0.1
    study = {"method": "importance-sampling", "network": "none", "years": 100}
    runs = [gridwell.run(data | {"study": study | {"seed": seed}}, workers=1) for seed in range(24)]
    for key in ("EDLC", "EENS", "ENLC"):
        means, errors = np.array([(r.system[key].mean, r.system[key].std_error) for r in runs]).T
        assert_agrees(sample_mean(means), truth[key].mean)
        assert 0.6 < means.std(ddof=1) / errors.mean() < 1.5
        assert errors.mean() < 0.05 * truth[key].mean


def test_importance_sampling_finds_a_rare_failure_that_reserve_does_not_point_to():
    lines = [branch(f"L{i}", 1, 2 + i // 2, failures=0.5, repair=8) for i in range(12)]
    units = [unit(f"G{i}", 1, 50, 4, 40) for i in range(8)]
    case = case_of([bus(1), *(bus(n, 30) for n in range(2, 8))], units, lines, years=500)
    truth = result_of(studied(case, **WHOLE | {"outage_order": 7})).system["EENS"].mean
    ours = result_of(studied(case, method="importance-sampling")).system["EENS"]
    assert truth > 6 * 30 * HOURS * unavailability(0.5, 8) ** 2 > truth / 2
    assert_agrees(ours, truth)
    # As many plain samples would probably see no curtailment at all.
    assert ours.std_error < 0.06 * truth


def test_importance_sampling_counts_interruptions_as_a_sequence_would():
    case = case_of(
        [bus(1, 10)], [unit("G", 1, 10, 0.2, 5)], method="importance-sampling", years=2000
    )
    q = unavailability(0.2, 5)
    truth = q + (HOURS - 1) * (1 - q) * q * (1 - math.exp(-0.2 / 8760 - 1 / 5))
    assert_agrees(result_of(case).system["EFLC"], truth)
    varied = with_every_cause(2, years=3000)
    ours, in_order = (result_of(studied(varied, method=m)) for m in (SAMPLING[1], "sequential"))
    for one, other in zip(places(ours), places(in_order), strict=True):
        assert_agrees(one["EFLC"], other["EFLC"].mean, other["EFLC"].std_error)


def test_the_methods_agree_on_the_ac_network():
    data = {"system": "rbts", "load": {"model": "constant"}}
    truth = theses.run(data | {"study": {"network": "ac", "method": "enumeration"}}).system
    assert (
        truth["EENS"].mean
        > 1.2 * theses.run(data | {"study": {"method": "enumeration"}}).system["EENS"].mean
    )
    for method, years in zip(SAMPLING, (10, 100), strict=True):
        ours = theses.run(data | {"study": {"network": "ac", "method": method, "years": years}})
        assert_agrees(ours.system["EENS"], truth["EENS"].mean)


@pytest.mark.parametrize("method", [*SAMPLING, "enumeration"])
def test_no_distribution_is_drawn_from_means(method):
    result = gridwell.run(
        {"system": "rbts", "load": theses.STEPS, "study": {"method": method, "years": 40}}
    )
    eens, document = result.system["EENS"], json.loads(gridwell.to_json(result))
    assert (eens.std_dev, eens.percentile(95), eens.exceedance(0), eens.cvar()) == (None,) * 4
    assert "spread" not in document["system"]["EENS"]
    assert document["hours_per_year"] == 8760
    assert document["system"]["ECOST"]["mean"] is None
    assert (document["system"]["EFLC"]["mean"] is None) == (method != "importance-sampling")
    for refused in (
        lambda: simulated_years(result, "system", ["SAIDI"]),
        lambda: gridwell.to_csv(result, yearly=True),
    ):
        with pytest.raises(ValueError, match="gives means only"):
            refused()


def test_annualised_indices_are_those_at_constant_peak():
    result = theses.composite("rbts", years=300, annualised=True)
    exact = theses.run(
        {
            "system": "rbts",
            "load": {"model": "constant"},
            "study": {"method": "enumeration", "ratings": "continuous"},
        }
    )
    assert_agrees(result.beside["annualised"].system["EENS"], exact.system["EENS"].mean)
    assert "annualised bus 6,ENLC" in gridwell.to_csv(result)
    change = difference(exact.system["EENS"], result.system["EENS"])
    assert change.mean == pytest.approx(result.system["EENS"].mean - exact.system["EENS"].mean)
    assert change.std_error == result.system["EENS"].std_error


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"study": {"method": "enumeration", "well_being": "full"}}, "only with the sequential"),
        (
            {
                "study": {"method": SAMPLING[0]},
                "changes": [{"kind": "add-storage", "bus": 3, "power_mw": 5, "energy_mwh": 5}],
            },
            "storage needs hours in order",
        ),
        ({"study": {"method": SAMPLING[0]}, "weather": {"storm_share": 0.4}}, "with storms, use"),
        (
            {"changes": [theses.farm("regina", 20, outage_probabilities=[0.5, 0.5])]},
            "no order of hours",
        ),
        (
            {"study": {"method": "enumeration"}, "changes": [theses.farm("regina", 20)] * 6},
            "states together",
        ),
        ({"study": {"network": "ties"}}, "one area"),
        ({"study": {"network": "ac", "support": "no-loss-sharing"}}, "always shares"),
        ({"load": {"uncertainty": 5}}, "at most 0.3"),
        ({"credit": {}}, "credit.of is missing"),
        ({"credit": {"of": ["G99"]}}, "name each once"),
        ({"credit": {"interconnection": True}}, "credit.area is missing"),
        (
            {"credit": {"of": ["G1"], "index": "LOLF"}, "study": {"method": SAMPLING[0]}},
            "only with the sequential",
        ),
    ],
)
def test_options_that_do_not_go_together_are_refused(keys, message):
    with pytest.raises(gridwell.ScenarioError, match=message):
        parse_case({"system": "rbts", **keys})
