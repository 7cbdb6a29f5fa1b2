"""Paired differences, sweeps and replayed events."""

import math

import numpy as np
import pytest

from core.model.scenario import Load
from core.model.schema import InputError
from core.reports.inputs import differing_inputs
from core.studies.comparison import difference, pairing_notes
from core.studies.replay import replay
from core.studies.sweep import sweep_scenarios
from core.studies.verdict import is_the_same
from tests.systems import changed, example, result_of


@pytest.mark.slow
def test_pairing_more_than_halves_the_error_for_120_mw_of_wind():
    base, wind = (result_of(example(name, years=4000)) for name in ("ieee-rts", "rts-with-wind"))
    a, b = base.system["EENS"], wind.system["EENS"]
    change = difference(a, b)
    assert change.mean == pytest.approx(b.mean - a.mean)
    assert change.std_error < 0.5 * math.hypot(a.std_error, b.std_error)
    assert [row[0] for row in differing_inputs([base, wind])] == ["Change"]


@pytest.mark.slow
@pytest.mark.parametrize("key", ["EENS", "SARI"])
def test_paired_errors_match_the_scatter_between_seeds(key):
    cases = [example("rbts", years=1000, seed=seed) for seed in range(60)]
    changes = [
        difference(*(result_of(c).system[key] for c in (case, changed(case, load={"scale": 1.03}))))
        for case in cases
    ]
    claimed = np.sqrt(np.mean([change.std_error**2 for change in changes]))
    scatter = np.std([change.mean for change in changes], ddof=1)
    assert scatter / claimed == pytest.approx(1, abs=4 / np.sqrt(2 * 59))


@pytest.mark.slow
def test_rounding_is_not_a_difference_and_another_seed_is_noise():
    base, policy, seed = (
        result_of(example("ieee-rts", **study))
        for study in ({"years": 900}, {"years": 700, "policy": "pass-2"}, {"years": 900, "seed": 2})
    )
    assert is_the_same(difference(base.system["EENS"], policy.system["EENS"]))
    assert "first 700 years" in pairing_notes(base, policy)[0]
    assert difference(base.system["EENS"], seed.system["EENS"]).within_noise
    assert "seeds differ" in pairing_notes(base, seed)[0]


def test_a_sweep_changes_one_input():
    scenario = example("rts-with-wind").scenario.model_copy(update={"load": Load(peak_mw=2700)})
    assert [s.load.scale for s in sweep_scenarios(scenario, "load", [1, 1.1])] == [1, 1.1]
    assert sweep_scenarios(scenario, "policy", ["pass-1", "pass-2"])[1].study.policy == "pass-2"
    sized, moved = (sweep_scenarios(scenario, p, [1, 13])[1] for p in ("wind-size", "wind-bus"))
    assert [(s.changes[0].capacity_mw, s.changes[0].bus) for s in (sized, moved)] == [
        (13, 19),
        (120, 13),
    ]
    with pytest.raises(InputError, match="no wind farm"):
        sweep_scenarios(example("rbts").scenario, "wind-bus", [1, 2])


@pytest.mark.parametrize("network", ["dc", "ac"])
def test_a_replayed_event_is_the_one_that_was_logged(network):
    case = example("rts-with-wind", network=network, years=150)
    result = result_of(case)
    energies = [event.energy_mwh for event in result.worst_events]
    assert energies == sorted(energies, reverse=True)
    for event in result.worst_events[:3]:
        hourly = np.sum(list(replay(case, event).values()), axis=0)
        assert (len(hourly), hourly.max()) == (event.hours, pytest.approx(event.peak_mw))
        assert {"G29", "G30", "G31"} & set(event.outages)
    assert replay(example("rts-with-wind", network=network, seed=2), event) is None
