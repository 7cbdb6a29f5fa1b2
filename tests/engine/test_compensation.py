"""Series compensation, and the hours in which a branch limits supply."""

import numpy as np
import pytest

from core.indices.summary import summarise
from core.model.case import Case, parse_case
from core.simulation.simulator import Simulator
from tests.engine.oracle import least_curtailment
from tests.engine.probe import Probe
from tests.systems import HOURS, branch, bus, case_of, changed, random_case, result_of, unit


def device(*ids):
    return {"kind": "add-series-compensation", "ids": list(ids)}


@pytest.mark.parametrize("network", ["dc", "ac"])
def test_a_device_pushes_flow_onto_the_stronger_line(network):
    reactive = {"q_min_mvar": -100.0, "q_max_mvar": 100.0}
    lines = [branch("Weak", 1, 2, 30.0, x=0.01), branch("Strong", 1, 2, 200.0, x=0.01)]
    buses = [bus(1), bus(2, 100.0)]
    case = case_of(buses, [unit("G", 1, 200.0, **reactive)], lines, network=network, years=2)
    # The weak line takes a half; 1/2.5 at 1.5 times its reactance; a third with the other's halved.
    for changes, shed_mw in (((), 40), ((device("Weak"),), 25), ((device("Strong"),), 10)):
        result = result_of(changed(case, *changes))
        assert result.system["EENS"].mean / HOURS == pytest.approx(
            shed_mw, abs=0.4 if network == "ac" else 1e-6
        )
        assert [result.branches[b.id]["BINDING_HOURS"].mean for b in lines] == [HOURS, 0]


def test_the_setting_is_the_best_of_the_nine_by_an_independent_solver():
    rng, helped, missed = np.random.default_rng(8), 0, 0
    while helped < 8:
        case, sheds = random_case(rng), []
        load_mw, branches = np.array([b.load_mw for b in case.system.buses]), case.system.branches
        free_mw = max(load_mw.sum() - sum(u.capacity_mw for u in case.system.units), 0)
        if (
            len(branches) <= len(load_mw)
            or least_curtailment(case, (), load_mw, False).sum() < free_mw + 1
        ):
            continue
        for factor in np.linspace(0.5, 1.5, 9):
            first = branches[0].model_copy(update={"x_pu": branches[0].x_pu * factor})
            system = case.system.model_copy(update={"branches": [first, *branches[1:]]})
            sheds.append(least_curtailment(Case(case.scenario, system), (), load_mw, False).sum())
        ours = Probe(changed(case, device(branches[0].id))).shed().sum()
        assert min(sheds) - 1e-6 <= ours <= sheds[4] + 1e-6
        helped, missed = helped + (ours < sheds[4] - 0.01), missed + (ours > min(sheds) + 0.01)
    assert missed == 0


def test_shortcuts_change_nothing_with_a_device():
    study = {"years": 2, "well_being": "selected"}
    data = {"system": "rbts", "load": {"scale": 1.25}, "study": study}
    case = parse_case(data | {"changes": [device("L2", "L7")]})
    quick, plain = (
        summarise(case, [Simulator(case, screened=s).batch(0, 2)]) for s in (True, False)
    )
    for key in ("EENS", "EFLC", "P_MARGINAL"):
        assert quick.system[key].mean == pytest.approx(plain.system[key].mean)
    assert quick.system["P_MARGINAL"].mean < result_of(parse_case(data)).system["P_MARGINAL"].mean
