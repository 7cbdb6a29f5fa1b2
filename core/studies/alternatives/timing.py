"""How long a study will take: from a short pilot where it can have one, and else from its size."""

import math
import time
from contextlib import suppress
from typing import NamedTuple

from core.model.case import Case
from core.network.grid import modelled_equipment
from core.simulation.batch_size import OverfullError, years_per_batch
from core.simulation.methods.choice import new_method
from core.simulation.methods.dynamic_years import dynamics_are_cached
from core.simulation.records.yearly import SYSTEM
from core.simulation.setup.model import states_recur
from core.simulation.simulator import AbandonedError, kernels_are_cached
from core.simulation.stopping import CHECK_EVERY_YEARS, Progress
from core.studies.alternatives.design import for_years
from core.studies.follow_up import needs_trials

_PILOT_SECONDS = 0.7
# A year cannot be cut short, so one that may take longer than this gets no pilot.
_LONGEST_PILOT_YEAR = 3.0
# With fewer years that lose load, a pilot says little of their spread.
_LEAST_EVENTS = 10
# The deviation of yearly lost energy over its mean, in both test systems.
_USUAL_SPREAD = 1.35
_RUNS_FOR_A_CREDIT = 20
# Storing and summing up, for each run and for each year of each bus.
_RUN_SECONDS, _BUS_YEAR_SECONDS = 0.5, 4e-6
# Waking a worker and drawing the page take a few seconds, however short the runs.
_A_MOMENT = 5


class Pace(NamedTuple):
    """The processor's time for a year, and the `spread` of yearly lost energy over its mean.

    The spread is infinite if many years lost none, and None if there were too few years to tell.
    """

    seconds_a_year: float
    measured: bool = False
    spread: float | None = None


class Duration(NamedTuple):
    """`longest` is the time if the baseline needs all the years that it may have."""

    seconds: float
    longest: float
    years: int
    rough: bool


def find_pace(case: Case) -> Pace:
    """It never compiles the engine, and takes about a second of one thread."""
    guess = Pace(modelled_seconds(case))
    enumerated = case.scenario.study.method == "enumeration"
    if engine_is_ready(case) and (enumerated or guess.seconds_a_year <= _LONGEST_PILOT_YEAR):
        with suppress(AbandonedError):
            return _pilot(case)
    return guess


def engine_is_ready(case: Case) -> bool:
    study = case.scenario.study
    ready = kernels_are_cached(study.network == "ac")
    return ready and (not study.dynamics or (kernels_are_cached(False) and dynamics_are_cached()))


def modelled_seconds(case: Case) -> float:
    """For one year. The figures are fitted to those of docs/benchmarks.md."""
    study = case.scenario.study
    size = len(modelled_equipment(case.system, study)) + len(case.system.buses)
    if study.method == "enumeration":
        return 10.0
    if study.method == "sequential" and states_recur(case):
        seconds = 1.5e-4 * size / 94 * (18 if study.network == "ac" else 1)
    else:
        seconds = 4e-3 * max(size / 350, 1) ** 1.7 * (350 if study.network == "ac" else 1)
    seconds *= {"off": 1, "selected": 30, "full": 65}[study.well_being]
    return float(seconds + study.dynamics * 2 * (size / 94) ** 2)


def duration(baseline: Case, paces: list[Pace], alternatives: int, threads: int) -> Duration:
    """`paces` are of some alternatives, the baseline first. The others are taken to be alike."""
    scenario, spread = baseline.scenario, paces[0].spread
    years = most = scenario.study.length
    if target := scenario.study.target_cov:
        needed = min(((_USUAL_SPREAD if spread is None else spread) / target) ** 2, most)
        years = min(CHECK_EVERY_YEARS * max(math.ceil(needed / CHECK_EVERY_YEARS), 1), most)
    runs = alternatives * (1 + (_RUNS_FOR_A_CREDIT if scenario.credit else needs_trials(scenario)))
    a_year = sum(pace.seconds_a_year for pace in paces) / len(paces)
    storing = _BUS_YEAR_SECONDS * len(baseline.system.buses)

    def seconds(length: int) -> float:
        batches = runs * math.ceil(length / years_per_batch(baseline))
        return runs * (_RUN_SECONDS + length * (a_year + storing)) / min(threads, batches)

    unsure = bool(target and spread is None) or needs_trials(scenario)
    rough = unsure or not all(pace.measured for pace in paces)
    return Duration(seconds(years), seconds(most), years, rough)


def duration_words(taken: Duration) -> str:
    if not taken.rough:
        return f"about {_time_words(taken.seconds)}"
    usual, longest = _time_words(taken.seconds), _time_words(taken.longest)
    return f"very roughly {usual}" + f", or {longest} if it needs every year" * (usual != longest)


def _time_words(seconds: float) -> str:
    """In steps that grow with it, since it is seldom right to better than a third."""
    if seconds < _A_MOMENT:
        return f"{_A_MOMENT} seconds"
    for unit, size, up_to in (("second", 1, 55), ("minute", 60, 55), ("hour", 3600, 48)):
        if (amount := seconds / size) < up_to:
            number = max(round(amount), 1) if amount < 8 else 5 * round(amount / 5)
            return f"{number} {unit}{'s' * (number > 1)}"
    return f"{seconds / 86_400:,.0f} days"


def _pilot(case: Case) -> Pace:
    """Caches make later years quicker, so the batches double and only the last is timed."""
    study = for_years(case.scenario, 10**6).study
    method, progress, events, years = new_method(case), Progress(), 0, 1
    spent, latest, give_up = 0.0, 0.0, time.thread_time() + 5 * _PILOT_SECONDS
    with suppress(OverfullError):
        while progress.years < study.length and spent + latest * years < 1.5 * _PILOT_SECONDS:
            start = time.thread_time()
            records = method.batch(progress.years, years, lambda: time.thread_time() < give_up)
            latest = (time.thread_time() - start) / years
            # The first year also loads the kernels.
            spent += latest * years * bool(progress.years)
            energy_mwh = records.energy_mwh[:, SYSTEM]
            progress, events = progress.advance(energy_mwh, study), events + (energy_mwh > 0).sum()
            if progress.years == 1 and latest < _LONGEST_PILOT_YEAR / 2 and study.length > 1:
                latest = 0.0
            else:
                years = min(2 * years, years_per_batch(case))
    spread = None
    if progress.cov is not None and (events >= _LEAST_EVENTS or progress.years >= 200):
        spread = progress.cov * math.sqrt(progress.years)
    elif progress.years >= 200:
        spread = math.inf
    return Pace(latest, True, spread) if latest else Pace(modelled_seconds(case))
