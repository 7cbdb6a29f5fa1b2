"""What a study's time is worked out from, and what its form offers at each place."""

import math

import pytest

from core.model.builtin import builtin_system
from core.model.case import parse_case
from core.simulation.runner import simulate_batches
from core.studies.alternatives import timing
from core.studies.alternatives.making import make_study
from core.studies.alternatives.questions import QUESTIONS
from core.studies.alternatives.starting import suggestions
from core.studies.alternatives.timing import Duration, Pace, duration, duration_words
from tests.studies.designs import design_of


def test_the_time_is_the_years_that_the_spread_needs_over_the_threads():
    baseline = make_study(design_of(precision="standard")).baseline
    taken = duration(baseline, [Pace(1.0, True, 2.01), Pace(3.0, True)], 4, 2)
    assert taken.years in (10_000, 10_100)
    assert taken.seconds == pytest.approx(4 * taken.years * 2.0 / 2, rel=1e-3)
    assert not taken.rough
    assert duration(baseline, [Pace(1.0, True, math.inf)], 1, 1).years == 200_000
    assert duration(baseline, [Pace(1.0, True)], 1, 1).rough


def test_threads_beyond_the_number_of_batches_do_not_help():
    baseline = make_study(design_of(years=2000)).baseline
    times = [duration(baseline, [Pace(1.0)], 1, threads).seconds for threads in (1, 2, 64)]
    assert times[0] / 2 == times[1] == times[2]


@pytest.mark.parametrize(
    ("taken", "words"),
    [
        (Duration(0.2, 9, 1, False), "about 5 seconds"),
        (Duration(31, 99, 1, False), "about 30 seconds"),
        (Duration(58, 99, 1, False), "about 1 minute"),
        (Duration(7000, 7000, 1, True), "very roughly 2 hours"),
        (Duration(600, 3e5, 1, True), "very roughly 10 minutes, or 3 days if it needs every year"),
    ],
)
def test_times_in_words(taken, words):
    assert duration_words(taken) == words


def test_there_is_no_pilot_where_it_would_compile_the_engine(monkeypatch):
    monkeypatch.setattr(timing, "kernels_are_cached", lambda ac: False)
    monkeypatch.setattr(timing, "new_method", None)
    assert not timing.find_pace(parse_case({"system": "rbts"})).measured


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sequential", "state-sampling", "importance-sampling"])
def test_a_pilot_foretells_the_years_that_a_run_takes(kernels, monkeypatch, method):
    monkeypatch.setattr(timing, "_PILOT_SECONDS", 2.0)
    baseline = make_study(design_of(options={"method": method})).baseline
    years = sum(records.years for records in simulate_batches(baseline))
    assert 0.5 < duration(baseline, [timing.find_pace(baseline)], 1, 1).years / years < 2


@pytest.mark.parametrize("key", ["rbts", "ieee-rts"])
def test_all_that_is_offered_at_a_bus_or_a_line_can_be_run_as_it_starts(key):
    system = builtin_system(key)
    for place in (*system.buses[::3], *system.branches[::8]):
        for offer in suggestions(system, place):
            change = {name: value for name, value in offer.change.items() if value is not None}
            assert len(make_study(design_of(change, system=key)).alternatives) == 2
    farm = suggestions(system, system.buses[0])[0].change
    assert farm["capacity_mw"] == {"rbts": 16, "ieee-rts": 240}[key]


def test_every_question_compares_something():
    counts = [len(make_study(question.design).alternatives) for question in QUESTIONS.values()]
    assert counts == [4, 2, 4, 2]
