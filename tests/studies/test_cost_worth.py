"""The economics against Wangdee's tables, and rankings against cases worked on paper."""

import math

import pytest

import gridwell
from core.model.schema import validate
from core.studies import regulation
from core.studies.planning.economics import (
    annual_payment,
    capital_recovery_factor,
    present_value,
    present_worth,
)
from core.studies.planning.plan import Economics, Project
from core.studies.planning.valuation import insecurity_cost
from tests.studies.plans import report_of, rows, second
from tests.studies.wangdee import FACTS, FOR_WIND, FOUR_YEARS, LINES
from tests.systems import HOURS, branch, bus, case_of, unavailability, unit


def payment(cost, life_years=40):
    return annual_payment(
        Economics(), Project(name="P", cost=cost, life_years=life_years, changes=[])
    )


def test_capital_recovery_factors():
    assert [round(capital_recovery_factor(0.08, n), 5) for n in (20, 40)] == [0.10185, 0.08386]


@pytest.mark.parametrize(
    ("printed", "last_digit"), [(FACTS, 1e-6), (LINES, 1e-3)], ids=["9.7", "9.12"]
)
def test_the_costs_of_insecurity_the_payments_and_the_totals(printed, last_digit):
    for one in printed:
        epic, paid = insecurity_cost(one.p_marginal, one.ecost), payment(one.cost, one.life_years)
        assert epic == pytest.approx(one.epic, abs=last_digit)
        assert paid == pytest.approx(one.annual_payment, abs=1e-3)
        assert paid + one.ecost + epic == pytest.approx(one.total, abs=1.5e-3)


def test_the_totals_of_table_10_14():
    for cost, paid, ecost, total in FOR_WIND:
        assert (payment(cost), payment(cost) + ecost) == pytest.approx((paid, total), abs=1e-3)


def test_the_four_year_totals():
    for number, (yearly, total) in FOUR_YEARS.items():
        one = FACTS[number]
        # The thesis cuts the line's payment of 3.1699 down to 3.169 before it adds up four of them.
        for paid, limit in ((one.annual_payment, 1e-3), (payment(one.cost, one.life_years), 5e-3)):
            found = present_value(Economics(), [paid + cost for cost in yearly])
            assert found == pytest.approx(total, abs=limit)


def test_present_worth_by_bhavarajus_rates():
    economics = Economics(discount_rate=0.075, fixed_charge_rate=0.11, inflation=0.02)
    found = [present_worth(economics, Project(name="P", cost=1, changes=[]), y) for y in (1, 11)]
    assert found == pytest.approx([1.4667, 1.4667 * 0.94884**10], rel=1e-4)


def test_a_staged_alternative_against_paper():
    system = case_of(
        [bus(1), bus(2, 50.0, iear=4.0)], [unit("G", 1, 200.0)], [branch("L", 1, 2, failures=2.0)]
    ).system
    data = {
        "years": 2,
        "growth": 0.1,
        "scenario": {"system": "own", "study": {"method": "enumeration"}},
        "projects": [second("L", 30e6)],
        "alternatives": [
            {"name": name, "projects": ["Second L"], "years": [year]}
            for name, year in (("Now", 1), ("Later", 2))
        ],
    }
    out, paid = unavailability(2, 10), payment(30e6)
    dark = 50 * HOURS * 4000
    truth = {
        "Build nothing": dark * out * (1 + 1.1 / 1.08),
        "Now": paid + dark * out**2 + (paid + 1.1 * dark * out**2) / 1.08,
        "Later": dark * out + (paid + 1.1 * dark * out**2) / 1.08,
    }
    ranking = rows(report_of(data, system), "ranking")
    assert {row["alternative"]: row["total"] for row in ranking} == pytest.approx(truth)
    assert [row["alternative"] for row in ranking] == sorted(truth, key=truth.get)


def test_each_trial_is_the_plain_run_and_twins_cannot_be_told_apart():
    scenario = {"system": "rbts", "study": {"years": 200, "well_being": "selected"}}
    plain = gridwell.run(scenario)
    built = gridwell.run(scenario | {"changes": second("L9", 0)["changes"]})
    yearly = regulation.simulated_years(plain, "system", ["SAIFI", "SAIDI"])
    terms = regulation.calibrate(yearly, "basic", 1e6, keep_history=False)
    scheme = validate(regulation.Scheme, {"name": "S", "scope": "system", "terms": terms})
    projects = [second("L9", 1e6), second("L1", 1e5), second("L6", 1e5)]
    data = {"scenario": scenario, "projects": projects, "scheme": scheme.to_dict()}
    report = report_of(data | {"criteria": {"dpui": built.system["DPUI"].mean * 1.01}})
    best, *others = rows(report, "ranking")
    cost = built.system["ECOST"].mean * (1 + built.system["P_MARGINAL"].mean)
    before, after = (
        regulation.judge(scheme, r)[regulation.COMBINED].money.mean for r in (plain, built)
    )
    assert (best["alternative"], best["criteria"]) == ("Second L9", "Met")
    assert (best["total"], best["payment_change"]) == pytest.approx(
        (payment(1e6) + cost, after - before)
    )
    assert {row["criteria"] for row in others} == {"Fails DPUI"}
    assert "within noise of the limit on DPUI" in " ".join(report.notes)
    twin = next(row for row in others if row["alternative"] == "Second L1")
    assert "Second L6" in twin["alike"]
    assert best["alike"] is None


def test_insecurity_from_fewer_years_carries_their_error():
    scenario = {"system": "rbts", "study": {"years": 400, "well_being": "selected"}}
    data = {"scenario": scenario, "projects": [second("L9", 1e6)], "well_being_years": 3}
    found = rows(report_of(data), "years")[0]
    marginal = gridwell.run(scenario | {"study": scenario["study"] | {"years": 3}}).system[
        "P_MARGINAL"
    ]
    assert found["epic"] == pytest.approx(marginal.mean * found["ecost"])
    parts = marginal.mean * found["ecost_std_error"], marginal.std_error * found["ecost"]
    assert found["epic_std_error"] == pytest.approx(math.hypot(*parts), rel=0.2)
    assert found["epic_std_error"] > 1.2 * parts[0]


def test_the_suggestion_is_the_line_that_binds():
    lines = [branch("Wide", 1, 2), branch("Narrow", 2, 3, 40.0, length_km=10.0)]
    system = case_of([bus(1), bus(2, 10.0), bus(3, 50.0)], [unit("G", 1, 200.0)], lines).system
    data = {"scenario": {"system": "own", "study": {"years": 2}}, "suggest": 1}
    report = report_of(data, system)
    (project,) = rows(report, "projects")
    assert (project["project"], project["cost"]) == ("Another Narrow (2–3)", 4.8e6)
    assert project["why"].startswith("Limits supply for 8,736 h a year")
    assert report.figures == {
        "best": project["project"],
        "total_cost": pytest.approx(payment(4.8e6)),
    }


def test_wind_is_best_behind_the_bottleneck_and_each_bus_takes_what_its_lines_carry():
    lines = [branch("A", 1, 2, 30.0), branch("B", 1, 2, 20.0), branch("C", 1, 3, 25.0)]
    system = case_of([bus(1, 100.0), bus(2, 45.0), bus(3)], [unit("G", 1, 500.0)], lines).system
    farm = {"kind": "add-wind", "bus": 3, "capacity_mw": 20}
    scenario = {"system": "own", "study": {"years": 4}, "changes": [farm]}
    report = report_of({"question": "wind-bus", "scenario": scenario, "buses": [1, 2, 3]}, system)
    found = {row["bus"]: row for row in rows(report, "hosting")}
    assert report.figures["best_bus"] == "2"
    assert (found["1"]["saving"], found["1"]["alike"]) == (pytest.approx(0, abs=1e-3), "3")
    # Alike lines share the flow, so the pair carries 40 MW; B alone carries 20.
    room = [found[number][key] for number in "23" for key in ("intact_mw", "secure_mw")]
    assert room == pytest.approx([85, 65, 25, 0], abs=0.01)
    assert (found["2"]["outage"], found["3"]["outage"]) == ("A", "C")
