"""Scenario files: what they do, and what a wrong one is told."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridwell
from core.formats.scenario_file import scenario_toml
from core.model.case import build_case, parse_case

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
RATES = {"failures_per_year": 1, "repair_hours": 10}
RBTS = 'system = "rbts"\n'


def change(kind, **keys):
    return (
        RBTS
        + f'[[changes]]\nkind = "{kind}"\n'
        + "".join(f"{k} = {v!r}\n" for k, v in keys.items())
    )


def load(tmp_path, content):
    path = tmp_path / "case.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return gridwell.load_scenario(path)


@pytest.mark.parametrize(
    ("text", "fragments"),
    [
        ("", ["system is missing", '"rbts" or "ieee-rts"']),
        ('system = "rts"', ['system = "rts"', '"ieee-rts"']),
        (RBTS + "[study]\npolicy = 'pass-3'", ['study.policy = "pass-3"', '"pass-1" or "pass-2"']),
        (RBTS + "[study]\nyeers = 5", ["study.yeers = 5 is an unknown key", "did you mean years"]),
        (RBTS + "years = 5", ["years = 5 is an unknown key", '"study"']),
        (RBTS + "[study]\nyears = 0", ["study.years = 0", "at least 1 and at most 1,000,000"]),
        (RBTS + "[study]\nyears = true", ["study.years = true", "whole number"]),
        (RBTS + "[study]\nyears = '10'", ['study.years = "10"', "whole number"]),
        (RBTS + "[study]\ntarget_cov = 5", ["study.target_cov = 5", "below 1"]),
        (RBTS + "[load]\nscale = nan", ["load.scale = NaN", "above 0"]),
        (RBTS + "[load]\nscale = 1.1\npeak_mw = 200", ["load.peak_mw = 200", "not both"]),
        (RBTS + "load = 3", ["load = 3", "a table"]),
        (RBTS + "changes = [3]", ["changes[1] = 3", "a table"]),
        (RBTS + "[changes]\nkind = 'remove'", ["changes = {", "a list"]),
        (RBTS + "[[changes]]\nid = 'L1'", ["changes[1].kind is missing", '"add-wind"']),
        (change("add-line"), ['changes[1].kind = "add-line"', '"add-branch"']),
        (change("remove", id="L99"), ['changes[1].id = "L99"', '"G1"', '"L9"']),
        (change("scale-rating", id="G1", factor=2), ['id = "G1"', "a branch"]),
        (change("scale-rating", id="L1", factor=0), ["changes[1].factor = 0", "above 0"]),
        (change("add-unit"), ["changes[1].like is missing", '"G11"']),
        (change("add-unit", like="L1"), ['like = "L1"', "a unit"]),
        (change("add-unit", bus=1, capacity_mw=5, repair_hours=2), ["failures_per_year is miss"]),
        (change("add-unit", like="G1", id="L1"), ['id = "L1"', "no other component"]),
        (change("add-branch", like="L9", to_bus=5), ["to_bus = 5", "other than from_bus"]),
        (change("add-branch", like="L9", x_pu=0), ["changes[1].x_pu = 0", "at least"]),
        (change("add-wind", bus=9, capacity_mw=4), ["changes[1].bus = 9", "1, 2, 3, 4, 5 or 6"]),
        (change("add-wind", bus=1, capacity_mw=4, cut_in_kmh=40), ["cut_in_kmh = 40", "(36)"]),
        (change("add-wind", bus="x", capacity_mw=-4), ["2 problems", "-4", "whole number"]),
        (change("add-wind", bus=1, capacity_mw=4, site="x"), ['site = "x"', '"regina"']),
        (RBTS + "[study]\nrepair_shape = 2", ["study.repair_shape = 2", '"weibull"']),
        (RBTS + "[dynamics]\nufls_hz = []", ["dynamics.ufls_hz = []", "list of 1 to 10 numbers"]),
        (RBTS + "[cost]\nday_weights = [1, 2]", ["cost.day_weights = [1, 2]", "list of 7"]),
        (RBTS + "[cost]\nday_weights = [1, 1, -1, 1, 1, 1, 1]", ["day_weights[3] = -1"]),
        (change("add-derating", id="G5", lost_mw=6, **RATES), ["lost_mw = 6", "5 MW"]),
        (change("add-common-mode", ids=["L1", "L1"], **RATES), ["two or more different"]),
        (change("add-common-mode", ids=["L1", "X"], **RATES), ['ids = "X"', '"L9"']),
        (change("add-maintenance", id="G1", first_week=53, weeks=1), ["first_week = 53", "52"]),
        (change("add-reactive", bus=1, q_min_mvar=5), ["q_min_mvar = 5", "at most 0"]),
        ('system = "rbts', ["not valid TOML"]),
        (RBTS.encode() + 'name = "Сеть"'.encode("cp1251"), ["line 2", "save the file as UTF-8"]),
        (change("remove", id="A") + "[[changes]]\nkind = 'remove'\nid = 'B'", ["2 problems"]),
        (RBTS + "typical_outages = true", ["typical_outages = true", "a system's own files"]),
        (RBTS + "[load]\nmodel = 'hourly'", ['load.model = "hourly"', "no hourly load"]),
        (change("add-profile-unit", bus=1, capacity_mw=5), ["changes[1].shares is missing"]),
        (change("add-profile-unit", bus=1, capacity_mw=5, shares=[1]), ["24 numbers"]),
        (change("add-storage", bus=1, power_mw=1, energy_mwh=1, efficiency=85), ["at most 1"]),
    ],
)
def test_a_wrong_scenario_names_the_field_the_value_and_what_is_allowed(tmp_path, text, fragments):
    with pytest.raises(gridwell.ScenarioError) as caught:
        load(tmp_path, text)
    for fragment in ["case.toml", *fragments]:
        assert fragment in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_files_saved_on_windows(tmp_path, encoding):
    assert load(tmp_path, 'name = "Été"\r\nsystem = "rbts"\r\n'.encode(encoding)).name == "Été"


def test_defaults_are_filled_in(tmp_path):
    assert build_case(load(tmp_path, RBTS)).scenario.to_dict() | {"study": None} == {
        "name": "case",
        "system": "rbts",
        "load": {"model": "sectors", "scale": 1.0, "uncertainty": 0.0},
        "study": None,
        "changes": [],
    }
    assert load(tmp_path, RBTS).study.years == 10_000
    assert load(tmp_path, RBTS + "[study]\ntarget_cov = 0.1").study.years == 100_000


def test_peak_mw_is_the_coincident_peak():
    case = parse_case({"system": "ieee-rts", "load": {"peak_mw": 2754.75}})
    assert case.load_mw.sum(axis=1).max() == pytest.approx(2754.75)


def test_changes_apply_in_order():
    changes = [
        {"kind": "add-unit", "like": "G4", "count": 2, "bus": 2},
        {"kind": "remove", "id": "G4+1"},
        {"kind": "add-unit", "like": "G4"},
        {"kind": "remove", "id": "L3"},
        {"kind": "add-branch", "like": "L3", "id": "rebuilt", "x_pu": 0.2},
        {"kind": "scale-rating", "id": "rebuilt", "factor": 2},
        {"kind": "add-wind", "bus": 3, "capacity_mw": 5},
    ]
    system = parse_case({"system": "rbts", "changes": changes}).system
    added = [(unit.id, unit.bus, unit.capacity_mw) for unit in system.units[11:]]
    assert added == [("G4+2", 2, 20), ("G4+3", 1, 20)]
    line = system.branches[-1]
    assert (line.id, line.to_bus, line.x_pu, line.emergency_mva) == ("rebuilt", 2, 0.2, 142)
    assert len(system.branches) == 9
    assert system.wind_farms[0].turbine_sizes_mw == [2, 2, 1]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_load_and_survive_being_written(tmp_path, path):
    scenario = build_case(gridwell.load_scenario(path)).scenario
    assert load(tmp_path, scenario_toml(scenario)) == scenario


_KEYS = "kind like id bus from_bus to_bus count factor capacity_mw x_pu site years scale model"
_VALUES = (
    st.sampled_from(["add-unit", "add-branch", "add-wind", "remove", "scale-rating", "G1", "L1"])
    | st.integers(-1, 7)
    | st.floats()
    | st.text(max_size=3)
    | st.lists(st.booleans(), max_size=1)
)
_TABLES = st.dictionaries(st.sampled_from(_KEYS.split()), _VALUES, max_size=4)
_CHANGES = st.builds(lambda kind, keys: {"kind": kind, **keys}, _VALUES, _TABLES)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.sampled_from(["load", "study", "changes"]), _VALUES | _TABLES | st.lists(_CHANGES))
def test_any_input_is_accepted_whole_or_refused_with_a_message(key, value):
    with contextlib.suppress(gridwell.ScenarioError):
        scenario = parse_case({"system": "rbts", key: value}).scenario
        assert parse_case(scenario.to_dict()).scenario == scenario
