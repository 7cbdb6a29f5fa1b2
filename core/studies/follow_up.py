"""The further runs that a scenario asks for, and running everything in one process."""

import math
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import cache, reduce
from operator import or_

from core.indices.estimate import Estimate, detached
from core.indices.follow_up import Companion, FollowUp
from core.indices.result import Result
from core.indices.summary import summarise
from core.model.case import Case, FindSystem, build_case
from core.model.scenario import Scenario
from core.simulation.runner import simulate_batches
from core.simulation.stopping import Progress
from core.studies.credit import find_credit
from core.studies.trials import Procedure, conduct, together, variant


def needs_trials(scenario: Scenario) -> bool:
    return bool(scenario.credit or scenario.study.tie_model or _annualised_too(scenario))


def follow_up(case: Case, result: Result) -> Procedure[FollowUp]:
    scenario, parts = case.scenario, []
    if _annualised_too(scenario):
        # At peak load curtailment is common, so fewer samples are as accurate.
        years = min(result.years, max(math.ceil(result.years / 10), 30))
        load = {"model": "constant", "scale": None, "peak_mw": case.peak_mw}
        trial = variant(scenario, result.years, "annualised", load=load, study={"years": years})
        parts.append(_beside("annualised", trial, result))
    if scenario.study.tie_model:
        trial = variant(
            scenario,
            result.years,
            "tie-line model",
            study={"network": "ties", "policy": "priority"},
        )
        parts.append(_beside("tie_model", trial, result))
    if scenario.credit:
        parts.append(find_credit(case, result, scenario.credit))
    return reduce(or_, (yield from together(*parts)), FollowUp())


def run_once(
    case: Case,
    workers: int = 1,
    reporter: Callable[[Case], Callable[[Progress], None]] = lambda _: lambda _: None,
    *,
    keep_log: bool = False,
) -> Result:
    with closing(simulate_batches(case, workers, reporter(case))) as batches:
        return summarise(case, batches, keep_log=keep_log)


def run_case(
    case: Case,
    find_system: FindSystem,
    workers: int,
    reporter: Callable[[Case], Callable[[Progress], None]] = lambda _: lambda _: None,
    *,
    keep_log: bool = False,
) -> Result:
    """With its trials."""
    system = cache(lambda: find_system(case.scenario))

    def run_trial(trial: Scenario) -> Result:
        return run_once(build_case(trial, lambda _: system()), workers, reporter).slimmed()

    result = run_once(case, workers, reporter, keep_log=keep_log)
    return result.followed_by(conduct(follow_up(case, result), run_trial))


def _annualised_too(scenario: Scenario) -> bool:
    sampled = scenario.study.method == "state-sampling" and scenario.study.annualised
    return bool(sampled) and scenario.load.model != "constant"


def _beside(name: str, trial: Scenario, result: Result) -> Procedure[FollowUp]:
    (other,) = yield [trial]
    own = tuple(text for text in other.assumptions if text not in result.assumptions)

    def means(estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        return {key: detached(estimate, years=False) for key, estimate in estimates.items()}

    areas = {area: means(estimates) for area, estimates in other.areas.items()}
    return FollowUp(
        beside={name: Companion(own, means(other.system), other.delivery_points, areas)}
    )
