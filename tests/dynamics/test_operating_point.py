"""The commitment, the dispatch and the load flow before a failure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core.dynamics.assessment import Assessor, Blow
from core.model.builtin import builtin_system
from core.model.drives import list_drives
from core.model.scenario import Dynamics
from tests.dynamics.bench import SUPPORT, intact, one_bus
from tests.systems import branch, bus, case_of, random_case, store, unit, with_resources


def settle(system, condition=None, **settings):
    """The outcome of no failure at all, and the MW of each source that is on."""
    assessor = Assessor(system, Dynamics(**{"seconds": 2} | settings))
    outcome = assessor.assess(condition or intact(system), Blow([]), trace_s=0.5)
    if outcome.point is None:
        return outcome, None
    sources = zip(assessor.plant.names, outcome.point.on, outcome.point.power.real, strict=True)
    return outcome, {name: mw for name, on, mw in sources if on}


def test_three_megawatts_of_wind_take_two_off_line_and_turn_one_down():
    """Wang's example in section 7.1: 1,500 MW on 1,800, and then 1,000 on 1,467."""
    sizes = [1800 / 54 + 1e-6] * 60
    for farm_mw, running, output_mw in ((0.0, 54, 1500.0), (500.0, 44, 1000.0)):
        _, mw = settle(one_bus(1500.0, sizes, farm_mw), reserve_mw=300.0)
        assert mw.pop("W", 0.0) == pytest.approx(farm_mw)
        assert (len(mw), sum(mw.values())) == (running, pytest.approx(output_mw))


def test_water_and_then_the_largest_run_until_the_largest_can_be_lost():
    units = [unit("small", 1, 50.0), unit("next", 1, 100.0), unit("coal", 1, 200.0)]
    units += [
        unit("atom", 1, 300.0, technology="Nuclear"),
        unit("dam", 1, 40.0, technology="Hydro"),
    ]
    _, mw = settle(case_of([bus(1, 320.0)], units).system)
    # The nuclear unit goes to a quarter of the load, and the rest share 155 MW over what they have.
    share = 155 / (220 + 0.75 * 340)
    rest = {
        name: size * (0.25 + 0.75 * share)
        for name, size in (("dam", 40), ("coal", 200), ("next", 100))
    }
    assert mw == pytest.approx(rest | {"atom": 80 + 220 * share})


def test_wind_is_spilled_beyond_its_share_and_the_machines_least():
    assert settle(one_bus(400.0, [200.0], 900.0))[1] == pytest.approx({"G0": 100, "W": 300})
    assert settle(one_bus(400.0, [800.0], 900.0))[1] == pytest.approx({"G0": 200, "W": 200})


def test_an_overload_starts_a_machine_then_draws_on_storage_then_cuts_load():
    def system(load_mw):
        units = [unit("far", 1, 900.0), unit("near", 2, 40.0)]
        lines, stores = [branch("L", 1, 2, rating=60.0)], {"storage": [store("S", 2, 10.0, 10.0)]}
        return case_of([bus(1), bus(2, load_mw)], units, lines, more=stores).system

    assert settle(system(50.0), reserve_mw=0.0)[1] == pytest.approx({"far": 50})
    assert settle(system(90.0), reserve_mw=0.0)[1] == pytest.approx({"far": 60, "near": 30})
    outcome, mw = settle(system(120.0), reserve_mw=0.0)
    assert mw == pytest.approx({"far": 60, "near": 40, "S": 10})
    assert outcome.point.load.real[1] == pytest.approx(110)
    assert not outcome.shed_share.any()


@pytest.mark.parametrize("load_share", np.linspace(0.2, 1, 9).tolist())
def test_the_rts_is_operated_about_within_its_limits(load_share):
    rts = builtin_system("ieee-rts")
    point = settle(rts, intact(rts, load_share))[0].point
    assert np.abs(np.abs(point.voltage) - 1).max() < 0.055
    assert point.load.real.sum() == pytest.approx(2850 * load_share)


@pytest.mark.parametrize("seed", range(40))
def test_on_random_networks_a_point_obeys_kirchhoff_and_stays_put(seed):
    rng = np.random.default_rng(seed)
    system = with_resources(random_case(rng), rng).system
    lossy = [b.model_copy(update={"r_pu": 0.2 * b.x_pu, "b_pu": 0.02}) for b in system.branches]
    units = [*system.units, unit("sure", system.buses[0].id, 50.0)]
    system = system.model_copy(update={"branches": lossy, "units": units})
    out = [item.id for item in system.equipment if rng.random() < 0.1]
    outcome, _ = settle(
        system, intact(system, rng.uniform(0.3, 1), out=out), **SUPPORT if seed % 2 else {}
    )
    point, place = outcome.point, system.bus_positions
    assert outcome.solved
    leaving = point.load.copy()
    for b in (b for b in system.branches if b.id not in out):
        f, t = place[b.from_bus], place[b.to_bus]
        near, far = (
            point.voltage[f] / (b.tap * np.exp(1j * np.radians(b.shift_deg))),
            point.voltage[t],
        )
        series = (near - far) / complex(b.r_pu, b.x_pu)
        leaving[f] += 100 * near * np.conj(series + 0.5j * b.b_pu * near)
        leaving[t] += 100 * far * np.conj(0.5j * b.b_pu * far - series)
    plant = Assessor(system, Dynamics()).plant
    np.subtract.at(leaving, plant.bus, point.power)
    assert_allclose(leaving, 0, atol=1e-4)
    assert not any(on and name in out for name, on in zip(plant.names, point.on, strict=True))
    assert np.abs(point.voltage[point.load.real > 1e-9]).min(initial=1) >= 0.92
    assert np.nan_to_num(np.abs(outcome.trace.speed)).max() < 1e-7


def test_what_a_unit_is_follows_its_technology_and_its_data():
    kinds = ["", "Solar PV", "WIND", "Hydro", "Solar thermal", "negative load"]
    units = [
        unit(f"U{i}", 1, 10.0, technology=kind, profile="p" if i else None)
        for i, kind in enumerate(kinds)
    ]
    units += [
        unit("U6", 1, 10.0, profile="p"),
        unit("U7", 1, 0.0, q_max_mvar=30.0),
        unit("U8", 1, 0.0),
    ]
    drives = list_drives(case_of([bus(1, 1.0)], units).system)
    governors = {name: type(drive.governor).__name__ for name, drive in drives.items()}
    assert governors == {
        "U0": "SteamGovernor",
        "U3": "HydroGovernor",
        "U4": "SteamGovernor",
        "U7": "NoneType",
    }
    assert (drives["U0"].mva, drives["U7"].mva) == (pytest.approx(10 / 0.85), 30)
