"""Applying a scenario's changes to its system."""

from collections.abc import Sequence
from typing import Any

from core.model.changes import Change
from core.model.changes.base import Addition
from core.model.changes.draft import Draft
from core.model.changes.wind import AddWind
from core.model.keys import AREA, BUS, Among, keys_of
from core.model.schema import InputError, Problem, ScenarioError
from core.model.system import System
from core.model.wind import MOST_TURBINES

_MOST_ADDED, _MOST_TURBINES_IN_ALL = 1_000, 50_000


def apply_changes(system: System, changes: Sequence[Change]) -> System:
    """The system after each change in turn. Raises `ScenarioError` with all that do not fit."""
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
    return draft.finished()


def _apply(draft: Draft, change: Change) -> None:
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
