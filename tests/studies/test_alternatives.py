"""The rules that make a study's alternatives and their names."""

import random

import pytest
from scipy import stats

from core.model.case import build_case
from core.model.changes import KINDS
from core.model.changes.base import BaseChange
from core.model.scenario import Scenario
from core.model.schema import InputError, ScenarioError
from core.studies.alternatives.design import PRECISIONS, Design, with_options
from core.studies.alternatives.making import make_another, make_study
from tests.studies.designs import FARM, design_of

BOTH = ["priority", "pass-1"]
SITE = {
    "kind": "add-wind-site",
    "id": "hill",
    "mean_kmh": 25,
    "deviation_kmh": 9,
    "noise_deviation": 1,
}


def names(made):
    return [one.name for one in made.alternatives]


def systems(made):
    return [build_case(one.scenario).system for one in made.alternatives]


def test_two_policies_with_and_without_wind_make_four_alternatives():
    wind = FARM | {"bus": 13, "capacity_mw": 240}
    made = make_study(design_of(wind, system="ieee-rts", policies=BOTH))
    assert made.name == "IEEE RTS: curtailment policy and wind"
    assert names(made) == [
        "Priority order",
        "Pass-1",
        "Priority + 240 MW wind",
        "Pass-1 + 240 MW wind",
    ]
    scenarios = [one.scenario for one in made.alternatives]
    assert [s.study.policy for s in scenarios] == BOTH * 2
    assert [len(s.changes) for s in scenarios] == [0, 0, 1, 1]
    assert scenarios[3].name == "IEEE RTS: Pass-1 + 240 MW wind"
    assert [s.study.target_cov is None for s in scenarios] == [False, True, True, True]


def test_a_change_in_every_alternative_is_in_the_baseline_and_in_no_name():
    made = make_study(design_of(FARM, {"kind": "add-branch", "like": "L9"}, varied=[1], name="Own"))
    assert (made.name, names(made)) == ("Own", ["Base case", "Second L9"])
    assert [(len(s.wind_farms), len(s.branches)) for s in systems(made)] == [(1, 9), (1, 10)]


def test_more_than_six_alternatives_are_refused_with_a_way_out():
    assert len(make_study(design_of(FARM, policies=[*BOTH, "pass-2"])).alternatives) == 6
    with pytest.raises(ScenarioError, match=r"more than 6 alternatives.*fewer policies"):
        make_study(design_of(FARM, FARM, policies=BOTH))


def test_like_changes_are_told_apart_by_their_places_and_then_by_number():
    assert names(make_study(design_of(FARM, FARM | {"bus": 4})))[1:3] == [
        "20 MW wind at bus 3, Regina",
        "20 MW wind at bus 4, Regina",
    ]
    assert names(make_study(design_of(FARM, FARM)))[1:3] == ["20 MW wind", "20 MW wind (2)"]


def test_a_site_is_no_alternative_and_a_change_goes_with_what_it_names():
    moved = {"kind": "move-wind", "id": "w1", "bus": 6}
    made = make_study(design_of(SITE, FARM | {"site": "hill"}, moved))
    assert [[farm.bus for farm in s.wind_farms] for s in systems(made)] == [[], [3], [6]]
    made = make_study(design_of(FARM, moved, varied=[0]))
    assert [[farm.bus for farm in s.wind_farms] for s in systems(made)] == [[], [6]]


@pytest.mark.parametrize("seed", range(12))
def test_what_a_change_adds_has_the_same_id_in_every_alternative(seed):
    """Each addition is known by its size, which no other has."""
    draw = random.Random(seed)
    kinds = [
        lambda mw: FARM | {"capacity_mw": mw},
        lambda mw: {
            "kind": "add-unit",
            "like": "G4",
            "count": draw.randint(1, 3),
            "capacity_mw": mw,
        },
    ]
    changes = [draw.choice(kinds)(mw) for mw in (2, 4, 6, 8)]
    made = make_study(design_of(*changes, varied=draw.sample(range(4), 2)))
    whole = systems(made)[-1].resources
    assert len(set(names(made))) == 4
    for system in systems(made):
        sizes = {mw for _, mw in system.resources.values()}
        assert system.resources == {name: at for name, at in whole.items() if at[1] in sizes}


def test_a_credit_is_found_only_where_something_was_added():
    design = design_of(FARM).to_dict()
    design["scenario"]["credit"] = {"index": "EENS"}
    base, with_wind = make_study(Design.model_validate(design)).alternatives
    assert (base.scenario.credit, with_wind.scenario.credit.of) == (None, ["W1"])


@pytest.mark.parametrize("key", PRECISIONS)
def test_a_precision_is_the_95_percent_margin_even_at_the_earliest_stop(key):
    study = make_study(design_of(precision=key), most_years=60_000).baseline.scenario.study
    assert 0.98 < study.target_cov * stats.t.ppf(0.975, 99) / PRECISIONS[key].margin <= 1
    assert study.years == {"quick": 50_000}.get(key, 60_000)


def test_slower_studies_get_fewer_years_at_most():
    options = ({}, {"network": "ac"}, {"network": "ac", "well_being": "full"}, {"dynamics": True})
    most = [make_study(design_of(options=o)).baseline.scenario.study.years for o in options]
    assert most == [200_000, 20_000, 4_000, 350]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policies": []}, "at least one policy"),
        ({"varied": [1]}, "places of the scenario's changes"),
        ({"preset": "odd"}, '"basic"'),
        ({"preset": "basic", "options": {"method": "enumeration"}}, "need single years"),
    ],
)
def test_a_wrong_design_is_explained(keys, message):
    with pytest.raises(InputError, match=message):
        make_study(design_of(FARM, **keys))


def test_another_alternative_is_named_by_how_it_differs_and_keeps_the_seed():
    earlier = make_study(design_of(FARM, years=50, options={"seed": 7})).alternatives

    def another(name="", **keys):
        return make_another(Scenario.model_validate({"system": "rbts", **keys}), earlier, name)

    assert another(study={"policy": "pass-2"}, changes=[FARM]).name == "Pass-2 + 20 MW wind"
    assert another(load={"scale": 1.1}).name == "110% load"
    study = another(study={"network": "ac"}).scenario.study
    assert (study.seed, study.years, study.network) == (7, 50, "ac")
    with pytest.raises(ScenarioError, match='already has this alternative, as "20 MW wind"'):
        another(changes=[FARM])
    with pytest.raises(ScenarioError, match="another alternative has this name"):
        another("Base case", load={"scale": 1.1})
    with pytest.raises(ScenarioError, match='every alternative of this study uses "rbts"'):
        another(system="ieee-rts")
    with pytest.raises(ScenarioError, match="at most 6"):
        make_another(with_options(earlier[0].scenario, policy="pass-1"), earlier * 3)


def test_every_kind_of_change_has_its_own_short_wording():
    for kind in KINDS.values():
        assert kind.short is not BaseChange.short
        assert kind.topic != BaseChange.topic
