"""Indices by area, support between areas, and the tie-line model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.model.case import Case, parse_case
from core.model.schema import ScenarioError
from core.simulation.simulator import Simulator
from tests import theses
from tests.engine.oracle import least_curtailment
from tests.engine.probe import Probe
from tests.engine.test_screening import assert_same_records
from tests.systems import (
    HOURS,
    branch,
    bus,
    case_of,
    changed,
    example,
    random_case,
    result_of,
    unit,
    with_resources,
)

GUARDED = {"support": "no-loss-sharing"}


def in_areas(case, rng):
    buses = [b.model_copy(update={"area": int(rng.integers(1, 4))}) for b in case.system.buses]
    return Case(case.scenario, case.system.model_copy(update={"buses": buses}))


@pytest.mark.parametrize("seed", range(30))
def test_no_loss_sharing_matches_highs(seed):
    rng = np.random.default_rng(seed)
    case = in_areas(random_case(rng, **GUARDED), rng)
    probe = Probe(case)
    for _ in range(2):
        out = [name for name in probe.ids if rng.random() < 0.25]
        assert_allclose(
            probe.shed(out), least_curtailment(case, set(out), probe.peak_mw), atol=1e-5
        )


@pytest.mark.parametrize("seed", range(10))
def test_screening_changes_nothing_with_purchases_storage_and_links(seed):
    rng = np.random.default_rng(seed)
    case = with_resources(
        in_areas(random_case(rng, well_being=["off", "full"][seed % 2], **GUARDED), rng), rng
    )
    buyer, *sellers = case.system.areas
    bought = (
        {"kind": "add-purchase", "buyer": buyer, "seller": s, "capacity_mw": 15} for s in sellers
    )
    assert_same_records(changed(case, *bought), 2)


def two_areas(own_mw, other_mw, tie_mw, *changes, **study):
    """Each needs 50 MW. The second area's load is the cheaper to cut."""
    buses = [bus(1, 50, iear=9.0, area=1), bus(2, 50, iear=1.0, area=2)]
    units = [unit("A", 1, own_mw), unit("B", 2, other_mw)]
    result = result_of(
        changed(case_of(buses, units, [branch("T", 1, 2, tie_mw)], years=1, **study), *changes)
    )
    return [area["EENS"].mean / HOURS for area in result.areas.values()]


@pytest.mark.parametrize("network", ["dc", "none"])
def test_an_area_shares_its_loss_or_only_its_surplus(network):
    assert two_areas(30, 55, 100, network=network) == pytest.approx([0, 15])
    assert two_areas(30, 55, 100, network=network, **GUARDED) == pytest.approx([15, 0])


def test_a_firm_purchase_comes_before_the_sellers_load_as_far_as_it_can_be_delivered():
    bought = {"kind": "add-purchase", "buyer": 2, "seller": 1, "capacity_mw": 10}
    assert two_areas(45, 30, 100, bought, **GUARDED) == pytest.approx([15, 10])
    assert two_areas(45, 46, 100, bought, **GUARDED) == pytest.approx([9, 0])
    assert two_areas(45, 30, 4, bought, **GUARDED) == pytest.approx([9, 16])
    assert two_areas(70, 30, 100, bought, **GUARDED) == pytest.approx([0, 0])
    with pytest.raises(ScenarioError, match="counts only with"):
        parse_case({"system": "ieee-rts", "changes": [bought]})


def test_an_areas_records_are_those_of_its_buses_together():
    case = example("ieee-rts", policy="pass-1", well_being="selected")
    simulator, points = Simulator(case), case.system.delivery_points
    records = simulator.batch(0, 5)
    for year in range(5):
        shed_mw = simulator.hourly_shed_mw(year)
        for column, area in enumerate((1, 2, 3), start=1 + len(points)):
            inside = np.array([point.area == area for point in points])
            cut = shed_mw[inside].any(axis=0)
            assert records.interrupted_hours[year, column] == cut.sum()
            assert records.interruptions[year, column] == (np.diff(cut, prepend=0) == 1).sum()
            assert records.energy_mwh[year, column] == pytest.approx(shed_mw[inside].sum())
            assert records.cost[year, column] == pytest.approx(
                records.cost[year, 1 : 1 + len(points)][inside].sum()
            )
    assert records.marginal_hours[:, -3:].any()


def test_the_ties_of_the_rts_are_those_worked_out_independently():
    """Nagarajan's procedure with an infinitesimal step. His own Table III has an unstated step."""
    study = {"network": "ties", "ratings": "continuous"}
    system = parse_case(
        {"system": "ieee-rts", "load": {"model": "constant"}, "study": study}
    ).system
    ties = {b.id: (b.continuous_mva, system.reverse_mva[b.id]) for b in system.branches[-3:]}
    truth = {
        "Area 1 to 2": (231.0, 1559.1),
        "Area 1 to 3": (400.0, 26.0),
        "Area 2 to 3": (369.2, 284.7),
    }
    assert ties == {name: pytest.approx(mw, abs=0.06) for name, mw in truth.items()}


def test_the_tie_model_is_exact_where_each_area_is_one_bus():
    buses = [bus(n, 50.0, iear=float(n), area=n) for n in (1, 2, 3)]
    units = [unit(f"G{n}{i}", n, 30.0, 20, 50) for n in (1, 2, 3) for i in range(2)]
    lines = [
        branch("a", 1, 2, 12.0, x=0.1),
        branch("b", 2, 3, 12.0, x=0.1),
        branch("c", 1, 3, 12.0, x=0.1),
    ]
    lines[2] = lines[2].model_copy(update={"x_pu": 0.15})
    study = {"method": "enumeration", "tie_model": True}
    result = theses.run({"study": study}, case_of(buses, units, lines).system)
    reduced = result.beside["tie_model"]
    assert "admittance is 0.667" in reduced.assumptions[1]
    for area in (1, 2, 3):
        assert reduced.areas[area]["EENS"].mean == pytest.approx(
            result.areas[area]["EENS"].mean, rel=1e-4
        )


def test_a_tie_has_its_own_limit_each_way():
    buses = [bus(1, 50, area=1), bus(2, 50, area=2)]
    for sizes, shed_mw in (((100, 0), 20), ((0, 100), 45)):
        units = [unit(f"G{n}", n, mw) for n, mw in zip((1, 2), sizes, strict=True)]
        case = case_of(
            buses, units, [branch("T", 1, 2, 30.0)], more={"reverse_mva": {"T": 5.0}}, years=2
        )
        assert result_of(case).system["EENS"].mean == pytest.approx(HOURS * shed_mw)
