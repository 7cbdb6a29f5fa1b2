"""From a study's design to the scenarios of its alternatives. The first is the baseline."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from core.model.apply import Trace, trace_changes
from core.model.case import Case, FindSystem, build_case, built_in_only
from core.model.changes import Change
from core.model.changes.wind import AddWindSite
from core.model.scenario import MOST_YEARS, Scenario
from core.model.schema import Problem, ScenarioError, not_allowed
from core.simulation.batch_size import years_per_batch
from core.simulation.stopping import CHECK_EVERY_YEARS
from core.studies.alternatives import naming
from core.studies.alternatives.design import (
    MOST_ALTERNATIVES,
    PRECISIONS,
    Design,
    for_years,
    with_options,
)

# A batch with dynamics takes about this many times as long as any other.
_DYNAMIC_BATCH = 4


class Alternative(NamedTuple):
    name: str
    scenario: Scenario


class Made(NamedTuple):
    """Only the baseline has a target. If it does, the others will take its number of years."""

    name: str
    alternatives: list[Alternative]
    baseline: Case


def make_study(
    design: Design, find: FindSystem = built_in_only, most_years: int = MOST_YEARS
) -> Made:
    """Each policy, with and without each varied change. Raises `ScenarioError`."""
    base = design.scenario
    traces = trace_changes(find(base), base.changes)
    sets = _sets_of_changes(design, traces)
    parts = _with_steady_ids(base.changes, traces, sets)
    cases = []
    for kept in sets:
        changed = base.model_copy(update={"changes": [c for i in kept for c in parts[i]]})
        cases += [_case(changed, policy, kept == sets[-1], find) for policy in design.policies]
    if design.preset:
        require_single_years(base)
    length = _length(design, cases, most_years)
    varied = [[base.changes[i] for i in kept if i not in sets[0]] for kept in sets]
    names = naming.alternative_names(design.policies, varied)
    title = naming.system_title(cases[0])
    alternatives: list[Alternative] = []
    for name, case in zip(names, cases, strict=True):
        scenario = with_options(naming.renamed(case.scenario, title, name), **length)
        exact = for_years(scenario, scenario.study.years)
        alternatives.append(Alternative(name, exact if alternatives else scenario))
    name = design.name or naming.study_name(title, design.policies, varied[-1])
    return Made(name, alternatives, Case(alternatives[0].scenario, cases[0].system))


def make_another(
    scenario: Scenario,
    earlier: Sequence[Alternative],
    name: str = "",
    find: FindSystem = built_in_only,
) -> Alternative:
    """One more for a study, with the seed and the most years of its baseline."""
    baseline = earlier[0].scenario
    if len(earlier) >= MOST_ALTERNATIVES:
        raise ScenarioError(f"A study holds at most {MOST_ALTERNATIVES} alternatives.")
    for path in ("system", "study.method"):
        own, shared = map(attrgetter(path), (scenario, baseline))
        if own != shared:
            remedy = f'every alternative of this study uses "{shared}"'
            raise ScenarioError(not_allowed(tuple(path.split(".")), own, remedy))
    scenario = with_options(for_years(scenario, baseline.study.years), seed=baseline.study.seed)
    case = build_case(scenario, find)
    for other in earlier:
        if naming.inputs(other.scenario) == naming.inputs(case.scenario):
            raise ScenarioError(
                f'The study already has this alternative, as "{other.name}". Change something.'
            )
    taken = [other.name for other in earlier]
    if name in taken:
        raise ScenarioError(not_allowed(("name",), name, "another alternative has this name"))
    name = name or naming.another_name(case.scenario, [e.scenario for e in earlier], taken)
    return Alternative(name, naming.renamed(case.scenario, naming.system_title(case), name))


def require_single_years(scenario: Scenario) -> None:
    if (method := scenario.study.method) != "sequential":
        remedy = "rewards and penalties need single years, so use sequential simulation"
        raise ScenarioError(not_allowed(("study", "method"), method, remedy))


def _sets_of_changes(design: Design, traces: Sequence[Trace]) -> list[tuple[int, ...]]:
    """The places of each alternative's changes. One that names what another adds goes with it."""
    added_by: dict[str, int] = {}
    sets: list[tuple[int, ...]] = [()]
    for place, (change, trace) in enumerate(zip(design.scenario.changes, traces, strict=True)):
        needs = {added_by[name] for name in trace.named if name in added_by}
        added_by |= dict.fromkeys(trace.added, place)
        grown = [(*kept, place) if needs <= set(kept) else kept for kept in sets]
        # A site alone changes nothing.
        varies = place in design.varied and not isinstance(change, AddWindSite)
        sets = list(dict.fromkeys([*sets, *grown])) if varies else grown
        if len(sets) * len(design.policies) > MOST_ALTERNATIVES:
            raise ScenarioError(
                f"That makes more than {MOST_ALTERNATIVES} alternatives, which is the most that "
                "can be compared. Choose fewer policies, or put a change in every alternative."
            )
    return sets


def _with_steady_ids(
    changes: Sequence[Change],
    traces: Sequence[Trace],
    sets: Sequence[tuple[int, ...]],
) -> list[list[Change]]:
    """Ids key the random streams, so what a change adds must have one id in all alternatives.

    A change is left as it was written unless some alternative lacks an earlier one that adds.
    """
    parts = []
    for place, (change, trace) in enumerate(zip(changes, traces, strict=True)):
        stems = {_stem(name) for name in trace.added}
        rivals = {i for i in range(place) if stems & set(map(_stem, traces[i].added))}
        steady = all(rivals <= set(kept) for kept in sets if place in kept)
        parts.append([change] if steady else list(_named(change, trace.added)))
    return parts


def _stem(name: str) -> str:
    return name.rstrip("0123456789")


def _named(change: Change, ids: Sequence[str]) -> Iterator[Change]:
    single = {"count": 1} if hasattr(change, "count") else {}
    return (change.model_copy(update={"id": name, **single}) for name in ids)


def _case(scenario: Scenario, policy: str, whole: bool, find: FindSystem) -> Case:
    """A capacity credit is left out of an alternative that lacks what it would value."""
    scenario, credit = with_options(scenario, policy=policy), scenario.credit
    try:
        return build_case(scenario, find)
    except ScenarioError as error:
        places = {p.location[:2] for p in error.problems if isinstance(p, Problem)}
        if credit and places == {("credit", "of")} and not whole:
            return build_case(scenario.model_copy(update={"credit": None}), find)
        raise


def _length(design: Design, cases: Sequence[Case], most_years: int) -> dict[str, object]:
    if design.precision is None or design.scenario.study.method == "enumeration":
        return {}
    precision = PRECISIONS[design.precision]
    years = precision.most_batches * min(map(years_per_batch, cases))
    years //= _DYNAMIC_BATCH if design.scenario.study.dynamics else 1
    years = max(int(float(f"{years:.2g}")), CHECK_EVERY_YEARS)
    return {"years": min(years, most_years), "target_cov": precision.target_cov}
