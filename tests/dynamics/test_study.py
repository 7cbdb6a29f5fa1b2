"""Dynamics within a study: what is charged, once, and what pruning misses."""

import csv
import io
import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.dynamics import assessment
from core.indices.summary import summarise
from core.model.case import Case, parse_case
from core.model.machines import Machine
from core.model.schema import InputError, ScenarioError
from core.reports.result_json import from_document, to_document
from core.simulation.loops.chronicle import END, START, Chronicle
from core.simulation.methods.dynamic_years import DynamicYears
from core.simulation.methods.incidents import steady_case
from core.simulation.setup import model
from core.simulation.setup.relay_hours import raise_shed
from core.simulation.simulator import Simulator
from core.studies.failure_replay import FailureReplayer
from core.studies.planning.questions import run_plan
from core.studies.replay import replay
from core.studies.sweep import sweep_scenarios
from tests.dynamics.bench import classical
from tests.studies.plans import second, setting_of
from tests.systems import (
    HOURS,
    assert_agrees,
    branch,
    bus,
    case_of,
    changed,
    records_of,
    result_of,
    unit,
)

QUICK = {"seconds": 2, "reserve_mw": 1e6}
METHODS = pytest.mark.parametrize("method", ["sequential", "importance-sampling"])


def dynamic(case, **settings):
    study = case.scenario.to_dict()["study"] | {"dynamics": True}
    return changed(case, study=study, dynamics=QUICK | settings)


def radial(**study):
    """Bus 2 loses its 20 MW with the line, 10 times a year for 3 hours. Nothing else notices."""
    lines, big = [branch("L", 1, 2, failures=10.0, repair=3.0)], classical("G", h=1e5, mva=1e5)
    buses, units = [bus(1, 100.0), bus(2, 20.0)], [unit("G", 1, 500.0)]
    return case_of(buses, units, lines, more={"machines": [big]}, **study)


def sheds_a_tenth(**study):
    """Losing the small unit takes 20 of 200 MW. The first stage makes that up, and no more."""
    units = [unit("large", 1, 900.0), unit("small", 1, 100.0, failures=10.0, repair=5.0)]
    machines = [classical("large", h=1.0, mva=900.0, governor="yes"), classical("small")]
    case = case_of([bus(1, 200.0)], units, more={"machines": machines}, **study)
    return case, {"ufls_hz": [59.9], "ufls_shares": [0.1]}


def rbts(years=4, dynamics=None, changes=(), **study):
    data = {"system": "rbts", "study": {"years": years, "dynamics": True, **study}}
    return parse_case(
        data | {"dynamics": {"seconds": 5} | (dynamics or {}), "changes": list(changes)}
    )


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize("hours", [0.5, 2.0])
def test_each_failure_is_charged_once_for_the_restoration_time(method, hours):
    case, stage = sheds_a_tenth(method=method, years=60 if method == "sequential" else 30)
    found = result_of(dynamic(case, restoration_hours=hours, **stage)).system
    failures = HOURS / (8760 / 10 + 5)
    assert found["EENS_STATIC"].mean == 0
    assert_agrees(found["EENS"], failures * 20 * hours, allowance=0.003)
    assert_agrees(found["EDLC_DYNAMIC"], failures * hours, allowance=0.003)
    assert_agrees(found["EFLC"], failures * min(hours, 1), allowance=0.003)
    assert_agrees(found["UFOC"], failures)
    assert found["UFENS"].mean == pytest.approx(found["UFOC"].mean * 20 * hours / HOURS)


@pytest.mark.slow
@METHODS
def test_state_by_state_it_is_charged_in_every_hour_until_its_repair(method):
    case, stage = sheds_a_tenth(method=method, years=12 if method == "sequential" else 40)
    result = result_of(dynamic(case, accounting="states", **stage))
    assert_agrees(result.system["EENS"], 20 * HOURS * 5 / (8760 / 10 + 5))
    assert result.system["UFOC"].mean == pytest.approx(result.system["EDLC"].mean)
    assert any("overstates" in note for note in result.notes)


@pytest.mark.slow
@METHODS
def test_load_that_adequacy_sheds_too_is_not_counted_twice(method):
    # Only what outlasts the repair is new: E (4 - r)⁺ = 4 - 3 (1 - e^(-4/3)).
    case = radial(method=method, years=100 if method == "sequential" else 16)
    result = result_of(dynamic(case, restoration_hours=4.0))
    failures, alone = HOURS / (8760 / 10 + 3), result_of(case).system["EENS"]
    assert result.system["EENS_STATIC"].mean == pytest.approx(alone.mean)
    truth = 20 * failures * (4 - 3 * (1 - math.exp(-4 / 3)))
    assert_agrees(result.delivery_points[2]["EENS_DYNAMIC"], truth, allowance=0.01)
    assert_agrees(result.failures["L"]["RELAY_ENERGY"], 20 * failures * 4)
    assert result.delivery_points[1]["EENS"].mean == 0


def test_an_hour_loses_the_larger_part_and_the_static_one_stays_where_it_is():
    load_mw, share = np.array([100.0, 100.0, 200.0]), np.full(3, 0.1)
    for static, both in (([70, 0, 0], [70, 0, 0]), ([25, 0, 0], [25, 5, 10])):
        raise_shed(shed_mw := np.array(static, np.float64), share, load_mw)
        assert_allclose(shed_mw, both)


@pytest.mark.parametrize("storms", [{}, {"weather": {"storm_share": 0.6}}])
def test_failures_are_the_very_ones_that_adequacy_meets(storms):
    case = changed(radial(repair_distribution="lognormal"), **storms)
    for year in range(20):
        spells, hours = Chronicle(case).year(year).spells, np.arange(HOURS)[:, None]
        out = ((spells[:, START] <= hours) & (hours < spells[:, END])).any(axis=1)
        assert_array_equal(Simulator(case).hourly_shed_mw(year)[1] > 0, out)


@pytest.mark.slow
@pytest.mark.parametrize("path", ["bands", "survey", "ac"])
def test_the_shortcuts_and_the_batches_change_nothing(path, monkeypatch):
    monkeypatch.setattr(model, "states_recur", lambda _: path != "survey")
    study = {"network": "ac"} if path == "ac" else {"well_being": "selected"}
    wind = {
        "kind": "add-wind",
        "bus": 3,
        "capacity_mw": 30,
        "tie_lines": 1,
        "tie_failures_per_year": 9,
    }
    planned = {"kind": "add-maintenance", "id": "G1", "first_week": 3, "weeks": 20}
    worn = {
        "kind": "add-derating",
        "id": "G2",
        "lost_mw": 10,
        "failures_per_year": 9,
        "repair_hours": 99,
    }
    case = rbts(2, {"restoration_hours": 3.0}, [wind, planned, worn], **study)
    ours, truth = records_of(case, 2, batch_years=1), DynamicYears(case, screened=False).batch(0, 2)
    for name, array in truth._asdict().items():
        for part in array.dtype.names or [...]:
            assert_allclose(getattr(ours, name)[part], array[part], atol=1e-4, err_msg=name)
    result = summarise(case, [ours])
    found = {key: estimate.mean for key, estimate in result.system.items()}
    assert path == "ac" or found["P_AT_RISK"] == pytest.approx(found["PLC"])
    assert found["EENS_DYNAMIC"] > 0
    assert sum(p["EENS_DYNAMIC"].mean for p in result.delivery_points.values()) == pytest.approx(
        found["EENS_DYNAMIC"]
    )
    failing = {what for _, what in FailureReplayer(case, 1).listing()}
    assert {"W1 tie line 1", "G2", "L1"} <= failing
    assert not {"G2 derated", "G1 maintenance"} & failing


def test_the_policy_moves_no_system_total():
    first, second = (
        result_of(rbts(2, policy=p)).system["EENS"].mean for p in ("priority", "pass-1")
    )
    assert first == pytest.approx(second)


@pytest.mark.slow
@METHODS
def test_the_audit_estimates_what_reckless_pruning_misses(method):
    case, stage = sheds_a_tenth(method=method, years=30 if method == "sequential" else 6)
    reckless = {"prune_energy_pu": 1.0, "prune_impedance_pu": 1.0, "prune_seconds": 0.0}
    whole = result_of(dynamic(case, pruning=False, **stage)).system
    pruned = result_of(dynamic(case, audit_share=0.3, **stage, **reckless))
    found = pruned.system
    assert "EENS_MISSED" not in whole
    assert (found["EENS"].mean, found["PRUNED_EVENTS"].mean) == (
        0,
        pytest.approx(whole["UFOC"].mean),
    )
    assert_agrees(found["EENS_MISSED"], whole["EENS"].mean)
    assert_agrees(found["AUDITED_EVENTS"], 0.3 * whole["UFOC"].mean)
    assert any("pruning missed" in note for note in pruned.notes)


def test_shedding_up_to_the_threshold_is_secure():
    case, stage = sheds_a_tenth(years=1)
    means = (
        result_of(dynamic(case, threshold_mw=mw, **stage)).system["EENS"].mean
        for mw in (19.0, 21.0)
    )
    assert [mean > 0 for mean in means] == [True, False]


def test_a_failure_with_no_solution_is_counted_charged_and_shown(monkeypatch):
    monkeypatch.setattr(assessment, "find_point", lambda *_: None)
    case = dynamic(sheds_a_tenth(years=2)[0])
    result = result_of(case)
    count = result.system["UNSOLVED_EVENTS"].mean
    assert count > 0
    assert result.system["EENS"].mean == result.system["EENS_UNSOLVED"].mean == 200 * count
    assert any("had no solution" in note for note in result.notes)
    worst = result.worst_disturbances[0]
    assert worst.lowest_hz is None
    assert "No load flow" in FailureReplayer(case, worst.year).replay(worst.number).facts[-1][1]


@METHODS
def test_the_worst_failure_is_replayed_and_exported(method):
    case = rbts(2, method=method)
    result = result_of(case)
    worst = result.worst_disturbances[0]
    shown = FailureReplayer(case, worst.year).replay(worst.number)
    assert (shown.hour, shown.facts[0][1]) == (worst.hour, worst.failure)
    assert sum(a.mw for a in shown.actions if a.sheds_load) == pytest.approx(worst.shed_mw)
    assert shown.curves.load_mw[0] - shown.curves.load_mw[-1] == pytest.approx(worst.shed_mw)
    assert np.nanmin(shown.curves.hz) == pytest.approx(worst.lowest_hz, abs=0.05)
    assert all(replay(case, event) for event in result.worst_events[:3])
    stored = from_document(json.loads(json.dumps(to_document(result))))
    assert stored.worst_disturbances == result.worst_disturbances
    assert stored.failures.keys() == result.failures.keys() != set()
    rows = {
        (r["location"], r["index"]): r for r in csv.DictReader(io.StringIO(gridwell.to_csv(result)))
    }
    row = rows["system", "EENS_DYNAMIC"]
    assert float(row["mean"]) == result.system["EENS_DYNAMIC"].mean
    assert "shed load off for 1 h" in row["dynamics"]
    assert "Dynamic data are assumed" in row["notes"]


def test_wind_that_keeps_a_reserve_gives_a_twentieth_less_in_every_hour():
    farm = {
        "kind": "add-wind",
        "bus": 3,
        "capacity_mw": 31,
        "curve_kmh": [10, 40],
        "curve_mw": [0, 2],
    }
    whole, held = (
        Chronicle(steady_case(rbts(1, {"wind_droop": on}, [farm]))).year(0).wind_mw
        for on in (False, True)
    )
    assert whole.max() > 20
    assert_allclose(held, 0.95 * whole, atol=1e-9)


def test_a_copied_or_resized_unit_keeps_its_dynamic_data():
    base = rbts()
    own = Case(
        base.scenario,
        base.system.model_copy(update={"machines": [Machine(id="G1", mva=50.0, h_s=3.0)]}),
    )
    system = changed(
        own,
        {"kind": "add-unit", "like": "G1", "capacity_mw": 20, "id": "half"},
        {"kind": "scale-capacity", "id": "half", "factor": 3},
        {"kind": "remove", "id": "G1"},
    ).system
    assert system.machines == [Machine(id="half", mva=75.0, h_s=3.0)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"study": {"method": "enumeration"}}, 'with dynamics, use "sequential"'),
        ({"study": {"network": "none"}}, 'with dynamics, use "dc" or "ac"'),
        ({"study": {"dynamics": False}, "dynamics": {}}, "set it to true"),
        ({"dynamics": {"ufls_hz": [59.0, 59.2, 58.0]}}, "falling frequencies"),
        ({"dynamics": {"frequency_hz": 50, "ufls_hz": [59.5]}}, "below 49.95 Hz"),
        ({"dynamics": {"ufls_shares": [0.5]}}, "each of the 3 stages"),
        ({"dynamics": {"frequency_hz": 55}}, "50 or 60"),
        ({"credit": {"of": ["G1"]}}, "a capacity credit needs it off"),
    ],
)
def test_what_does_not_go_with_dynamics_is_refused(data, message):
    with pytest.raises(ScenarioError, match=message):
        parse_case(data | {"system": "rbts", "study": {"dynamics": True} | data.get("study", {})})


@pytest.mark.slow
def test_planning_prices_the_dynamic_risk_and_refuses_it_where_it_has_no_place():
    scenario = rbts(3).scenario.to_dict()
    setting = setting_of({"scenario": scenario, "projects": [second("L9", 1e6)]})
    nothing = next(t for t in run_plan(setting, 2).tables if t.key == "years").rows[0]
    assert nothing["ecost"] == pytest.approx(result_of(rbts(3)).system["ECOST"].mean)
    with pytest.raises(ScenarioError, match="turn dynamics off"):
        setting_of({"scenario": scenario, "question": "capability", "criteria": {"n_1": True}})


def test_a_sweep_of_wind_share_runs_each_with_support_off_and_on():
    farms = [{"kind": "add-wind", "bus": at, "capacity_mw": mw} for at, mw in ((3, 10), (4, 30))]
    case = rbts(changes=farms)
    scenarios = sweep_scenarios(case.scenario, "wind-share", [0, 40])
    assert [s.dynamics.wind_inertia for s in scenarios] == [False, True, False, True]
    sizes = [change.capacity_mw for change in scenarios[2].changes]
    assert_allclose(sizes, [0.1 * case.peak_mw, 0.3 * case.peak_mw], atol=0.05)
    none = (
        result_of(parse_case(s.to_dict() | {"study": {"dynamics": True, "years": 1}}))
        for s in scenarios[:2]
    )
    assert len({result.system["EENS"].mean for result in none}) == 1
    with pytest.raises(InputError, match="needs dynamics on"):
        sweep_scenarios(
            parse_case({"system": "rbts", "changes": farms}).scenario, "wind-share", [0, 9]
        )
    with pytest.raises(InputError, match="not a wind share"):
        sweep_scenarios(case.scenario, "wind-share", [0, "much"])
