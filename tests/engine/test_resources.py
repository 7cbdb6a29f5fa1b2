"""Storage, units that follow a profile, weather years and DC links."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.model.case import Case
from core.model.series import fitted
from core.sampling.outages import sample_year, unpack
from core.sampling.weather import draw_weather
from core.simulation.setup.causes import list_causes
from core.simulation.simulator import Simulator
from tests.engine.oracle import solve_hour
from tests.engine.probe import Probe
from tests.systems import (
    assert_agrees,
    branch,
    bus,
    case_of,
    changed,
    example,
    link,
    random_case,
    result_of,
    sample_mean,
    series,
    store,
    unavailability,
    unit,
    with_resources,
)

SOURCE = {"q_min_mvar": -200.0, "q_max_mvar": 200.0}
every_network = pytest.mark.parametrize("network", ["none", "dc", "ac"])


def town(load_mw, stores, rating=1000.0, capacity_mw=100.0, **study):
    """One unit, and one lossless line to the town."""
    more = {"series": [series("system", "", load_mw)], "storage": stores}
    units, line = [unit("G", 1, capacity_mw, **SOURCE)], [branch("L", 1, 2, rating, x=0.001)]
    return case_of([bus(1), bus(2, 1.0)], units, line, load="hourly", more=more, **study)


def first_year(case):
    simulator = Simulator(case)
    return simulator.hourly_shed_mw(0)[0], simulator.batch(0, 1)


@every_network
def test_storage_worked_on_paper(network):
    # 100 MW of generation, and a full store of 20 MW and 50 MWh with a round trip of 80%.
    # Hour   1    2    3    4    5    6    7    8    9
    # Load  80  130  115  130  110   60   90  140  140
    # Gives  0   20   15   15    0  -20  -10   20    4
    # Holds 50   30   15    0    0   16   24    4    0
    # Shed   0   10    0   15   10    0    0   20   36
    load_mw = [80, 130, 115, 130, 110, 60, 90, 140, 140]
    case = town(load_mw, [store("S", 2, 20.0, 50.0, efficiency=0.8)], network=network)
    shed_mw, records = first_year(case)
    assert_allclose(shed_mw, [0, 10, 0, 15, 10, 0, 0, 20, 36], atol=1e-3)
    assert_allclose(records.storage_mwh[0], [74, 30], atol=1e-3)
    assert (records.interruptions[0, 0], records.fallback_hours[0]) == (3, 0)


@pytest.mark.parametrize(("network", "error"), [("dc", 1e-6), ("ac", 0.6)])
def test_storage_works_within_the_network_limits(network, error):
    # The line carries 50 MW, so the town's store takes only 10 MW at a load of 40.
    load_mw = [70, 70, 40, 70]
    near, far = (
        first_year(
            town(load_mw, [store("S", at, 30.0, 30.0, efficiency=1.0)], 50.0, network=network)
        )
        for at in (2, 1)
    )
    assert_allclose(near[0], [0, 10, 0, 10], atol=error)
    assert_allclose(far[0], [20, 20, 0, 20], atol=error)
    assert far[1].storage_mwh[0, 0] < 2 * error


def test_the_store_that_would_last_longest_gives_first():
    stores = [store("short", 2, 10.0, 10.0), store("long", 2, 10.0, 40.0)]
    assert not first_year(town([110, 110, 120], stores))[0].any()


@pytest.mark.parametrize("network", ["dc", "ac"])
def test_well_being_counts_on_what_a_store_holds_at_the_start_of_the_hour(network):
    # If the unit or the line is lost, the town needs 30 MW from the store. It holds 0, 20, 40.
    empty = store("S", 2, 40.0, 100.0, efficiency=0.5, start_share=0.0)
    case = town([30, 30, 30], [empty], network=network, well_being="full")
    holding = case.system.buses[1].model_copy(update=SOURCE)
    system = case.system.model_copy(update={"buses": [case.system.buses[0], holding]})
    records = Simulator(Case(case.scenario, system)).batch(0, 1)
    assert records.marginal_hours[0, 0] == 2
    assert_array_equal(records.insecure_hours[0], [2, 0, 0])


@pytest.mark.parametrize("seed", range(30))
def test_storage_never_creates_energy_or_adds_to_curtailment(seed):
    rng = np.random.default_rng(seed)
    case = with_resources(random_case(rng), rng)
    stores = [
        store(f"S{i}", b.id, 20.0, 35.0, efficiency=0.7)
        for i, b in enumerate(case.system.buses[:2])
    ]
    having, lacking = (
        Simulator(Case(case.scenario, case.system.model_copy(update={"storage": s}))).batch(0, 5)
        for s in (stores, [])
    )
    delivered, drawn = having.storage_mwh.T
    saved = lacking.energy_mwh[:, 0] - having.energy_mwh[:, 0]
    assert (delivered <= 70 + 0.7 * drawn + 1e-6).all()
    assert (0.7 * drawn <= delivered + 1e-6).all()
    assert (saved >= -1e-3).all()


def test_on_the_ac_network_too_storage_creates_no_energy():
    battery = {"kind": "add-storage", "bus": 3, "power_mw": 20, "energy_mwh": 40}
    plain = changed(example("rbts", network="ac"), load={"scale": 1.2})
    having, lacking = (Simulator(case).batch(0, 60) for case in (changed(plain, battery), plain))
    delivered, drawn = having.storage_mwh.T
    assert (delivered <= 40 + 0.85 * drawn + 1e-6).all()
    saved = lacking.energy_mwh[:, 0].sum() - having.energy_mwh[:, 0].sum()
    assert saved > 0
    assert having.fallback_hours.sum() <= lacking.fallback_hours.sum()


@pytest.mark.parametrize("out", ["G1", "G7"])
def test_on_the_ac_network_a_store_gives_no_more_than_it_must(out):
    rbts = example("rbts").system
    units, lines = (
        [item.model_copy(update={"failures_per_year": 0.0}) for item in items if item.id != out]
        for items in (rbts.units, rbts.branches)
    )

    def one_hour(power_mw):
        more = {"series": [series("system", "", [210])], "storage": [store("S", 3, power_mw, 99.0)]}
        return first_year(case_of(rbts.buses, units, lines, "hourly", more=more, network="ac"))[1]

    ample = one_hour(40.0)
    assert ample.energy_mwh[0, 0] == 0
    assert one_hour(0.98 * ample.storage_mwh[0, 0]).energy_mwh[0, 0] > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_year_with_every_kind_of_resource_matches_highs_hour_by_hour(seed):
    rng = np.random.default_rng(seed)
    case = with_resources(random_case(rng), rng, hours=12)
    simulator, stores = Simulator(case), case.system.storage
    shed_mw, model = simulator.hourly_shed_mw(0), simulator._model
    with np.errstate(over="ignore"):
        sample_year(model.outages, 0, 12, model.timeline)
        draw_weather(model.weather, 0)
    causes, changes = list_causes(case), map(unpack, model.timeline.transitions)
    points = [case.system.bus_positions[b.id] for b in case.system.delivery_points]
    held, out, change = {s.id: s.start_share * s.energy_mwh for s in stores}, set(), next(changes)
    level = [b.model_copy(update={"shift_deg": 0.0}) for b in case.system.branches]
    neutral = Case(case.scenario, case.system.model_copy(update={"branches": level}))
    for hour in range(12):
        while change[0] == hour:
            (out.add if change[2] else out.discard)(causes[change[1]].label)
            change = next(changes)
        working = sorted(
            (s for s in stores if s.id not in out), key=lambda s: held[s.id] / s.power_mw
        )
        offers = [
            (
                s.bus,
                min(s.power_mw, held[s.id]),
                min(s.power_mw, (s.energy_mwh - held[s.id]) / 0.85),
            )
            for s in working
        ]
        row = model.weather.first_row[0] + hour
        problem = (
            out,
            case.load_mw[row],
            {k: v.ravel()[row] for k, v in case.profiles.items()},
            offers,
        )
        expected, given = solve_hour(case, *problem)
        if expected is None:
            expected, given = solve_hour(neutral, *problem)
        assert_allclose(shed_mw[:, hour], expected[points], atol=2e-4)
        for s, mw in zip(working, given, strict=True):
            held[s.id] = min(max(held[s.id] - (mw if mw > 0 else 0.85 * mw), 0), s.energy_mwh)


@every_network
def test_a_unit_that_follows_a_profile_and_fails(network):
    # By night 50 MW is always short. By day it is short only if the solar plant is out.
    solar = {
        "kind": "add-profile-unit",
        "bus": 2,
        "capacity_mw": 100,
        "shares": [0] * 12 + [0.8] * 12,
    }
    failing = solar | {"failures_per_year": 400, "repair_hours": 5}
    case = changed(town([150] * 48, [], network=network, years=400), failing)
    expected = 24 * 50 + 24 * 50 * unavailability(400, 5)
    assert_agrees(result_of(case).system["EENS"], expected)


def test_load_and_profiles_come_from_one_weather_year_and_each_is_as_likely():
    # The sun covers the load in its own year, but the sun of the first would not in the others.
    hourly = [
        series("system", "", [10, 0], [0, 20], [40, 0]),
        series("profile", "sun", [1, 0], [0, 1], [1, 0]),
    ]
    more = {"series": hourly, "weather_years": [1990, 1991, 1992]}
    case = case_of([bus(1, 1.0)], [unit("P", 1, 20.0, profile="sun")], load="hourly", more=more)
    lost_mwh = Simulator(case).batch(0, 3000).energy_mwh[:, 0]
    assert set(lost_mwh) == {0, 20}
    assert_agrees(sample_mean(lost_mwh), 20 / 3)
    assert case.peak_mw == 40
    assert "1990, 1991, 1992" in case.assumptions[0]


def test_years_of_other_lengths_keep_their_dates():
    days = np.repeat(np.arange(366.0), 24)[None]
    assert fitted(days, 8760)[0, ::24].tolist() == [*range(59), *range(60, 366)]
    assert fitted(days, 8736)[0, -1] == 364
    assert fitted(days[:, :8760], 8784)[0, ::24].tolist() == [*range(59), *range(58, 365)]


def test_a_dc_link_joins_islands_and_bypasses_congestion():
    units = [unit("A", 1, 200.0), unit("B", 2, 30.0)]
    more = {"links": [link("D", 2, 1, 50.0)]}
    apart = Probe(case_of([bus(1, 20), bus(2, 100)], units, more=more))
    assert_allclose(apart.shed(), [0, 20])
    assert_allclose(apart.shed(["D"]), [0, 70])
    assert_allclose(apart.shed(["A"]), [20, 70])
    beside = Probe(case_of([bus(1), bus(2, 100)], units, [branch("L", 1, 2, 15.0)], more=more))
    assert_allclose(beside.shed(), [0, 5])


def test_on_the_ac_network_a_dc_link_also_covers_the_losses_of_the_island_that_it_feeds():
    units = [unit("A", 1, 200.0, **SOURCE), unit("B", 2, 30.0, **SOURCE)]
    lossy, more = [branch("L", 2, 3, r_pu=0.03)], {"links": [link("D", 1, 2, 80.0)]}
    more["series"] = [series("system", "", [100.0])]
    case = case_of([bus(1), bus(2), bus(3, 1.0)], units, lossy, "hourly", more=more, network="ac")
    shed_mw, records = first_year(case)
    assert (shed_mw[0], records.fallback_hours[0]) == (0, 0)


def test_a_phase_shifter_and_a_series_capacitor_steer_the_flow():
    # Two like lines of 60 MW carry 120 MW. A shift of 0.02 rad moves 10 MW from one to the other,
    # which fills at a total of 100 MW.
    lines = [branch("a", 1, 2, 60.0), branch("b", 1, 2, 60.0, shift_deg=np.degrees(0.02))]
    assert_allclose(
        Probe(case_of([bus(1), bus(2, 120)], [unit("G", 1, 500)], lines)).shed(), [0, 20]
    )
    # The capacitor leaves its path half the reactance, so it takes two thirds and fills at 90 MW.
    lines = [branch("a", 1, 3, 60.0), branch("b", 1, 2, 60.0), branch("c", 2, 3, x=-0.05)]
    case = case_of([bus(1), bus(2), bus(3, 120)], [unit("G", 1, 500)], lines)
    assert_allclose(Probe(case).shed(), [0, 0, 30])


def test_a_result_reports_its_storage():
    battery = {"kind": "add-storage", "bus": 6, "power_mw": 20, "energy_mwh": 80}
    study = {"system": "rbts", "study": {"years": 2000}}
    having, lacking = gridwell.run(study | {"changes": [battery]}), gridwell.run(study)
    saved = lacking.system["EENS"].mean - having.system["EENS"].mean
    assert having.system["STORAGE_OUT"].mean == pytest.approx(saved, rel=1e-3)
    assert "STORAGE_OUT" not in lacking.system
