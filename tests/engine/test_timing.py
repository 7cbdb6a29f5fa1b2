"""When load is cut, against the calendar and against every hour simulated again."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from core.indices.summary import summarise
from core.model.system import Maintenance
from core.reports.result_json import from_document, to_document
from core.reports.visual.when import when_sentence
from core.simulation.runner import simulate_batches
from core.simulation.simulator import Simulator
from tests.systems import HOURS, bus, case_of, example, result_of, series, unit


def test_a_week_out_from_29_january_has_three_days_in_it_and_four_in_february():
    more = {"maintenance": [Maintenance(id="G", first_week=5, weeks=1)]}
    result = result_of(case_of([bus(1, 10)], [unit("G", 1, 10)], more=more, years=250))
    assert result.timing.hours == [[3] * 24, [4] * 24] + [[0] * 24] * 10
    assert not np.any(result.timing.std_errors)
    assert when_sentence(result) == (
        "The risk is highest in January and February, with 100% of the hours with load cut. No "
        "short part of the day stands out beyond the noise."
    )


def test_a_shortage_every_night_spans_midnight():
    profile = series("profile", "day", [0] + [1] * 22 + [0])
    case = case_of(
        [bus(1, 10)], [unit("G", 1, 10, profile="day")], more={"series": [profile]}, years=10
    )
    result = result_of(case)
    assert np.sum(result.timing.hours, axis=0).tolist() == [364] + [0] * 22 + [364]
    assert when_sentence(result).startswith("The risk is highest from 23:00 to 01:00, with 100%")


def test_it_is_the_mean_and_error_of_every_hour_whatever_the_batches():
    case, years = example("rbts", years=130), 130
    simulator, counts = Simulator(case), np.zeros((years, 12, 24))
    for year in range(years):
        for hour in np.flatnonzero(simulator.hourly_shed_mw(year).max(axis=0) > 1e-4).tolist():
            moment = datetime(2001, 1, 1) + timedelta(hours=hour)
            counts[year, moment.month - 1, moment.hour] += 1
    result, again = (summarise(case, simulate_batches(case, 1, batch_years=n)) for n in (130, 7))
    timing = result.timing
    assert timing == again.timing == from_document(to_document(result)).timing
    assert np.array(timing.hours) == pytest.approx(counts.mean(axis=0))
    assert np.sum(timing.hours) == pytest.approx(result.system["EDLC"].mean)
    errors = timing.std_errors, timing.month_std_errors, timing.hour_std_errors
    for error, yearly in zip(errors, (counts, counts.sum(2), counts.sum(1)), strict=True):
        assert np.array(error) == pytest.approx(yearly.std(axis=0, ddof=1) / years**0.5)


@pytest.mark.parametrize("seed", range(10))
def test_failures_at_random_under_a_constant_load_show_no_pattern(seed):
    result = result_of(case_of([bus(1, 10)], [unit("G", 1, 10, failures=1)], years=40, seed=seed))
    assert when_sentence(result) == "No month or time of day stands out beyond the noise."


def test_few_years_and_other_methods_claim_nothing():
    parts = [bus(1, 10)], [unit("G", 1, 10, failures=HOURS / 100)]
    assert "only 3 years, which is too few" in when_sentence(result_of(case_of(*parts, years=3)))
    sampled = result_of(case_of(*parts, years=3, method="state-sampling"))
    assert when_sentence(sampled).startswith("State sampling does not record when")
