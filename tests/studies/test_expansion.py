"""Economic dispatch against PYPOWER, and automatic plans against trying every combination."""

from itertools import product

import numpy as np
import pytest

from core.model.case import parse_case
from core.studies.planning.dispatch import economic_dispatch
from core.studies.planning.economics import present_worth
from core.studies.planning.firm import firm_system
from core.studies.planning.plan import UnitCost
from core.studies.planning.questions import run_plan
from tests.engine.pypower_oracle import load_flow
from tests.studies.plans import report_of, rows, second, setting_of
from tests.systems import branch, bus, case_of, unavailability, unit


@pytest.mark.parametrize(("name", "out"), [("rbts", "L3"), ("ieee-rts", None)])
def test_the_dispatch_is_a_load_flow_with_true_penalty_factors(name, out):
    case = parse_case({"system": name, "load": {"model": "constant"}})
    system = firm_system(case, 0.0)
    found = economic_dispatch(system, [UnitCost(ids=["G1"], from_per_mwh=60, to_per_mwh=70)], out)
    at = np.array([system.bus_positions[u.bus] for u in system.units])
    output_mw = np.bincount(at, found.output_mw, len(system.buses))
    truth = load_flow(case, {out}, case.peak_load_mw, output_mw, found.v_pu)
    assert truth["bus"][:, 7] == pytest.approx(found.v_pu, abs=1e-4)
    assert truth["gen"][:, 1].sum() == pytest.approx(output_mw.sum(), abs=0.02)
    flows = np.hypot(truth["branch"][:, [13, 15]], truth["branch"][:, [14, 16]]).max(axis=1)
    assert flows == pytest.approx(
        found.loading_mva[[b.id != out for b in system.branches]], abs=0.05
    )
    # The dear unit is idle. The others that are off their limits have one delivered cost.
    share = found.output_mw / [u.capacity_mw for u in system.units]
    free = (share > 0.01) & (share < 0.99)
    assert (share[0], free.sum() > 1) == (pytest.approx(0, abs=1e-3), True)
    assert np.ptp(((20 + 10 * share) * found.penalty_factor[at])[free]) < 0.02
    if name == "rbts":
        more = output_mw + 0.1 * (np.arange(6) == 0)
        moved = load_flow(case, {out}, case.peak_load_mw, more, found.v_pu)
        saved_mw = 0.1 + truth["gen"][:, 1].sum() - moved["gen"][:, 1].sum()
        assert saved_mw == pytest.approx(0.1 / found.penalty_factor[0], rel=1e-3)


def feeder():
    """A source feeds bus 2 by two lines, and bus 3 from there by one, which seldom fails."""
    lines = [
        branch("A", 1, 2, 55.0, x=0.05, failures=1.0),
        branch("B", 1, 2, 55.0, x=0.05, failures=1.0),
        branch("C", 2, 3, 100.0, x=0.5, failures=0.1),
    ]
    source = unit("G", 1, 500.0, q_min_mvar=-300.0, q_max_mvar=300.0)
    return case_of([bus(1), bus(2, 25.0), bus(3, 25.0, load_mvar=15.0)], [source], lines).system


def meets_its_limits(setting, built, year, risk):
    """Worked out apart from the planner: risks on paper, and flows and voltages by PYPOWER."""
    case = setting.case(setting.scenario("check", year, built))
    ratings = [b.emergency_mva for b in case.system.branches if b.from_bus == 1]
    out, load_mw = unavailability(1, 10), case.peak_load_mw
    chance = sum(
        np.prod(np.where(up, 1 - out, out))
        for up in product([False, True], repeat=len(ratings))
        if sum(up) * ratings[0] < load_mw.sum()
    )
    chance += unavailability(0.1, 10) ** (len(case.system.branches) - len(ratings))
    data = load_flow(case, (), load_mw, np.zeros(3), np.full(3, 1.05))
    flows = np.hypot(data["branch"][:, 13], data["branch"][:, 14])
    return (
        chance <= risk and data["bus"][:, 7].min() >= 0.95 and (flows <= data["branch"][:, 5]).all()
    )


def test_the_plan_meets_its_limits_every_year_and_costs_the_least_of_any(record_property):
    capacitor = {"kind": "add-reactive", "bus": 3, "shunt_mvar": 8}
    uprating = [{"kind": "scale-rating", "id": name, "factor": 1.5} for name in "AB"]
    projects = [
        second("C", 6e6),
        {"name": "Capacitor", "cost": 0.5e6, "changes": [capacitor]},
        {"name": "Uprate", "cost": 4e6, "changes": uprating},
    ]
    scenario = {"system": "own", "study": {"method": "enumeration"}}
    data = {"question": "expansion", "years": 3, "growth": 0.09, "scenario": scenario}
    setting = setting_of(data | {"projects": projects, "criteria": {"bus_risk": 5e-4}}, feeder())
    report, plan = run_plan(setting, workers=1), setting.plan

    def sound(built):
        return all(meets_its_limits(setting, built, year, 5e-4) for year in setting.years)

    def worth(built):
        return sum(present_worth(plan.economics, *entry) for entry in built)

    named = {project.name: project for project in plan.projects}
    steps = [row for row in rows(report, "plans") if row["plan"] == "Risk limits"]
    every = (
        [(project, year) for project, year in zip(plan.projects, years, strict=True) if year]
        for years in product(range(4), repeat=3)
    )
    best = next(filter(sound, sorted(every, key=worth)))
    ratio = report.figures["present_worth"] / worth(best)
    record_property("cost against the best of 64 plans", ratio)
    assert len(best) == 2
    assert sound([(named[row["project"]], row["year"]) for row in steps])
    assert ratio == pytest.approx(1)
    assert {row["unmet"] for row in rows(report, "years") if row["plan"] != "N-1"} == {"None"}
    # With A out, B carries over 55 MVA from the start, so N-1 uprates sooner.
    assert report.figures["n_1_present_worth"] > report.figures["present_worth"]


def test_limits_that_no_candidate_can_meet_are_reported():
    scenario = {"system": "own", "study": {"method": "enumeration"}}
    data = {"question": "expansion", "scenario": scenario, "projects": [second("A", 1e6)]}
    report = report_of(data | {"criteria": {"bus_risk": 1e-5}}, feeder())
    assert "cannot meet the risk limits in year 1" in report.verdict
    assert "Bus 3 has 11.5" in rows(report, "years")[0]["unmet"]
