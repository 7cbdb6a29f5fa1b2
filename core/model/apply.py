"""Applying a scenario's changes to its system."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from core.model.changes import Change
from core.model.changes.base import Addition
from core.model.changes.draft import Draft
from core.model.changes.wind import AddWind
from core.model.keys import AREA, BUS, EQUIPMENT, Among, keys_of
from core.model.schema import InputError, Problem, ScenarioError
from core.model.system import System
from core.model.wind import MOST_TURBINES

_MOST_ADDED, _MOST_TURBINES_IN_ALL = 1_000, 50_000


class Trace(NamedTuple):
    added: list[str]
    named: set[Any]


def apply_changes(system: System, changes: Sequence[Change]) -> System:
    """The system after each change in turn. Raises `ScenarioError` with all that do not fit."""
    return _applied(system, changes).finished()


def trace_changes(system: System, changes: Sequence[Change]) -> list[Trace]:
    """What each change adds and names, when all are applied in turn."""
    _applied(system, changes)
    draft, traces = Draft(system), []
    for change in changes:
        before = _names(draft)
        change = _apply(draft, change)
        values = (getattr(change, n) for n, k in keys_of(type(change)).items() if k.about.among)
        named = {one for v in values for one in (v if isinstance(v, list) else [v])}
        traces.append(Trace([name for name in _names(draft) if name not in before], named))
    return traces


def _names(draft: Draft) -> dict[str, Any]:
    return draft.known(EQUIPMENT) | draft.farms | draft.sites


def _applied(system: System, changes: Sequence[Change]) -> Draft:
    _check_totals(changes)
    draft, problems = Draft(system), list[Problem]()
    for position, change in enumerate(changes):
        try:
            _apply(draft, change)
        except InputError as error:
            problems += (
                Problem(("changes", position, *problem.location), problem.fault, problem.remedy)
                for problem in error.problems
                if isinstance(problem, Problem)
            )
    if problems:
        raise ScenarioError(*problems)
    return draft


def _apply(draft: Draft, change: Change) -> Change:
    """Returns it with its ids as the system spells them."""
    naming = {name: a for name, key in keys_of(type(change)).items() if (a := key.about.among)}
    change = change.model_copy(
        update={
            name: _respelt(getattr(change, name), among, draft) for name, among in naming.items()
        }
    )

    def look_up(*wanted: Among) -> None:
        for name, among in naming.items():
            if among in wanted and (value := getattr(change, name)) is not None:
                for one in value if isinstance(value, list) else [value]:
                    draft.look_up(among, name, one)

    look_up(BUS)
    look_up(AREA)
    change.check(draft)
    look_up(*naming.values())
    change.apply(draft)
    return change


def _respelt(named: Any, among: Among, draft: Draft) -> Any:
    """Ids in the system's own letter case."""
    if isinstance(named, list):
        return [_respelt(one, among, draft) for one in named]
    if not isinstance(named, str) or named in draft.known(among):
        return named
    alike = [name for name in draft.ids if _folded(name) == _folded(named)]
    return alike[0] if len(alike) == 1 else named


def _check_totals(changes: Sequence[Change]) -> None:
    """Before anything is built, so that an absurd scenario is refused at once."""
    added = sum(c.count for c in changes if isinstance(c, Addition))
    farms = (c for c in changes if isinstance(c, AddWind))
    turbines = sum(min(round(c.capacity_mw / c.turbine_mw), MOST_TURBINES) for c in farms)
    for total, most, noun in (
        (added, _MOST_ADDED, "units and branches"),
        (turbines, _MOST_TURBINES_IN_ALL, "wind turbines"),
    ):
        if total > most:
            raise ScenarioError(f"The changes add {total:,} {noun}: use at most {most:,}.")


def _folded(name: str) -> str:
    return name.strip().casefold().replace(" ", "-").replace("_", "-")
