"""The names that are made for a study, its alternatives and their runs."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from core.model.builtin import SHORT_NAMES
from core.model.case import Case
from core.model.changes import Change
from core.model.figures import percent
from core.model.scenario import OPTIONS, Scenario
from core.studies.alternatives.design import POLICIES, for_years

BASE_CASE = "Base case"
_LONGEST_TITLE, _LONGEST_SHORT, _LONGEST_NAME = 80, 110, 200


def system_title(case: Case) -> str:
    return _cut(SHORT_NAMES.get(case.scenario.system, case.system.name), _LONGEST_TITLE)


def study_name(system: str, policies: Sequence[str], varied: Iterable[Change]) -> str:
    """Such as "IEEE RTS: curtailment policy and wind"."""
    topics = ["curtailment policy"] * (len(policies) > 1) + [change.topic for change in varied]
    *first, last = list(dict.fromkeys(topics)) or ["reliability"]
    about = " and ".join(filter(None, [", ".join(first), last]))
    return _cut(f"{system}: {about}", _LONGEST_NAME)


def alternative_names(policies: Sequence[str], varied: Sequence[Sequence[Change]]) -> list[str]:
    """For each set of changes in turn, one for each policy. No two are the same."""
    every, names = [change for changes in varied for change in changes], list[str]()
    for changes in varied:
        for policy in policies:
            words = [_short(change, every) for change in changes]
            names.append(_unused(_joined(policy if policies[1:] else None, words), names))
    return names


def another_name(scenario: Scenario, earlier: Sequence[Scenario], taken: Sequence[str]) -> str:
    """By how it differs from the baseline, which is the first of `earlier`."""
    baseline, family = earlier[0], [*earlier, scenario]
    every = [change for one in family for change in one.changes]
    added, dropped = _lacking(scenario, baseline), _lacking(baseline, scenario)
    words = [_short(change, every) for change in added]
    # One that was only altered is named by what it became.
    altered = {type(change) for change in added}
    words += [f"no {_short(c, every)}" for c in dropped if type(c) not in altered]
    words += [
        _option(path, value)
        for path in OPTIONS
        if path not in ("study.policy", "study.years", "study.target_cov")
        and (value := scenario.option(path)) != baseline.option(path)
        and value is not None
    ]
    policy = scenario.study.policy
    by_policy = policy != baseline.study.policy or taken[0] != BASE_CASE
    return _unused(_joined(policy if by_policy else None, words), taken)


def renamed(scenario: Scenario, system: str, alternative: str) -> Scenario:
    return scenario.model_copy(update={"name": _cut(f"{system}: {alternative}", _LONGEST_NAME)})


def inputs(scenario: Scenario) -> dict[str, Any]:
    """All that makes one alternative of a study differ from another."""
    return for_years(scenario, 1).model_dump(exclude={"name", "description", "tags"})


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def _lacking(scenario: Scenario, other: Scenario) -> list[Change]:
    """The changes that `other` does not have, or has fewer of."""
    left, lacking = list(other.changes), []
    for change in scenario.changes:
        if change in left:
            left.remove(change)
        else:
            lacking.append(change)
    return lacking


def _short(change: Change, among: Iterable[Change]) -> str:
    places = {other.where() for other in among if other.short() == change.short()}
    return change.short() + change.where() * (len(places) > 1)


def _option(path: str, value: Any) -> str:
    key = OPTIONS[path]
    if path == "load.scale":
        return f"{percent(value)} load"
    if path == "load.peak_mw":
        return f"{value:,g} MW peak"
    return f"{key.about.label.removesuffix(' (%)').lower()}: {key.words(value)}"


def _joined(policy: str | None, words: Sequence[str]) -> str:
    if not words:
        return POLICIES[policy] if policy else BASE_CASE
    parts = [policy, *words] if policy else words
    return _cut(capitalised(" + ".join(parts)), _LONGEST_SHORT)


def _unused(name: str, taken: Sequence[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return name if name not in taken else next(one for one in numbered if one not in taken)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
