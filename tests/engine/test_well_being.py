"""Healthy, marginal and at-risk hours on systems whose answers are known on paper."""

import math

import numpy as np
import pytest

from core.network.grid import switch
from core.simulation.setup.contingencies import list_contingencies
from core.simulation.simulator import Simulator
from tests.systems import (
    HOURS,
    assert_agrees,
    branch,
    bus,
    case_of,
    example,
    result_of,
    unavailability,
    unit,
)

WIDE = {"q_min_mvar": -50.0, "q_max_mvar": 50.0}


@pytest.mark.parametrize("network", ["none", "dc", "ac"])
@pytest.mark.parametrize("mode", ["full", "selected"])
def test_two_units_of_which_one_is_enough(network, mode):
    units = [unit(name, 1, 10, failures=10, repair=40, **WIDE) for name in "AB"]
    result = result_of(case_of([bus(1, 8)], units, network=network, well_being=mode, years=1000))
    q, system = unavailability(10, 40), result.system
    leaves = 1 - (1 - q * (1 - math.exp(-10 / 8760 - 1 / 40))) ** 2
    assert_agrees(system["P_HEALTHY"], (1 - q) ** 2)
    assert_agrees(system["P_MARGINAL"], 2 * q * (1 - q))
    assert_agrees(system["P_AT_RISK"], q * q)
    assert_agrees(system["F_HEALTHY"], (HOURS - 1) * (1 - q) ** 2 * leaves)
    assert_agrees(system["D_HEALTHY"], 1 / leaves)
    assert_agrees(result.contingencies["A"]["MARGINAL_HOURS"], HOURS * q * (1 - q))
    assert system["F_AT_RISK"].mean == system["EFLC"].mean
    assert system["EPIC"].mean == pytest.approx(system["P_MARGINAL"].mean * system["ECOST"].mean)
    assert system["EORC"].mean == pytest.approx(system["ECOST"].mean + system["EPIC"].mean)


def test_only_the_point_that_would_be_cut_is_marginal_and_a_single_feed_is_left_out():
    buses = [bus(1, 5), bus(2, 60), bus(3, 5)]
    units = [unit("A", 1, 100), unit("B", 1, 100)]
    lines = [branch("a", 1, 2, 50), branch("b", 1, 2, 70), branch("feed", 1, 3)]
    result = result_of(case_of(buses, units, lines, well_being="full", years=1))
    assert [point["P_MARGINAL"].mean for point in result.delivery_points.values()] == [0, 1, 0]
    assert list(result.contingencies) == ["b"]
    assert (result.system["F_MARGINAL"].mean, result.system["F_HEALTHY"].mean) == (1, 0)
    assert set(result.groups) == {"voltage-class-3", "single-circuit", "multi-circuit"}


def test_a_point_spared_in_an_hour_at_risk_can_be_marginal():
    buses = [bus(1, 10, iear=1), bus(2, 10, iear=9)]
    case = case_of(buses, [unit("G", 1, 15)], network="none", well_being="full", years=1)
    result = result_of(case)
    assert (result.system["P_AT_RISK"].mean, result.system["P_MARGINAL"].mean) == (1, 0)
    assert result.delivery_points[2]["P_MARGINAL"].mean == 1
    assert not result.contingencies


@pytest.mark.parametrize(
    ("out", "expected"),
    [
        ([], "G1 L1"),
        (["G1"], "G2 G7 L1"),
        (["L8"], "G1 G7 L1 L2 L4 L5 L7"),
        (["L1"], "G1 G7 L3 L4 L5 L6"),
    ],
)
def test_the_selected_list_of_the_rbts(out, expected):
    case = example("rbts", well_being="selected")
    simulator = Simulator(case)
    simulator.batch(0, 1)
    model, ids = simulator._model, [c.id for c in (*case.system.units, *case.system.branches)]
    with np.errstate(over="ignore"):
        for name in out:
            switch(model.state, ids.index(name), True)
    count = list_contingencies(model.contingencies, model.grid, model.state)
    assert [ids[i] for i in model.contingencies.listed[:count]] == expected.split()


@pytest.mark.slow
def test_selected_never_finds_more_than_full():
    few, every = (
        result_of(example("ieee-rts", well_being=mode, years=40)) for mode in ("selected", "full")
    )
    assert (few.system["P_MARGINAL"].yearly <= every.system["P_MARGINAL"].yearly).all()
    assert 0 < few.system["P_MARGINAL"].mean < every.system["P_MARGINAL"].mean
