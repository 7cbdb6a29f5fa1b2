"""Reading the scenario form back as a scenario, and placing its faults."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from core.model.case import Case, FindSystem, parse_case
from core.model.keys import keys_of
from core.model.scenario import TABLES, Scenario
from core.model.schema import MISSING, Problem, ScenarioError, allowed
from webapp.editor.controls import in_percent, key_at, nest

# The form asks for some keys in its own way: the control that stands for each of them.
_CONTROL_OF_KEY = {"load.scale": "load.level", "load.peak_mw": "load.level"}


def read_form(values: Mapping[str, Any], find_system: FindSystem) -> Case:
    """The case that the controls describe. Raises `ScenarioError`."""
    data = nest(Scenario, values)
    load = data["load"]
    level_kind = load.pop("level_kind")
    if "level" not in load:
        raise ScenarioError(Problem(("load", level_kind), MISSING, "use a number above 0"))
    load[level_kind] = load.pop("level")
    with faults_as_asked(values):
        return parse_case(with_tables_in_use(data, values), find_system)


def with_tables_in_use(data: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """`data` is nested from `values`. A table that is hidden, or was left empty, is taken out."""
    credit = data.pop("credit")
    for name, table in TABLES.items():
        hidden = table.when and str(values[table.when.path]) not in map(str, table.when.values)
        needed = {key.name for key in keys_of(table).values() if key.required}
        if hidden or (needed and needed.isdisjoint(data[name])):
            del data[name]
    if (kind := credit.pop("kind")) != "none":
        named = credit.get("of") if kind == "equipment" else None
        data["credit"] = credit | {
            "of": named or None,
            "interconnection": kind == "interconnection",
        }
    return data


@contextmanager
def faults_as_asked(values: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except ScenarioError as error:
        raise ScenarioError(*(_as_asked(problem, values) for problem in error.problems)) from None


def _as_asked(problem: Problem | str, values: Mapping[str, Any]) -> Problem | str:
    """With the limits of a share in the percent that the form asks for."""
    if isinstance(problem, str) or not (key := key_at(Scenario, _path(problem), values)):
        return problem
    if not key.about.percent or problem.remedy != f"use {allowed(key.schema)}":
        return problem
    limits = {name: in_percent(v) for name, v in key.schema.items() if name.endswith("imum")}
    words = {"minimum": "from", "exclusiveMinimum": "above", "exclusiveMaximum": "and below"}
    words["maximum"] = "to" if "minimum" in limits else "and up to"
    span = " ".join(f"{word} {limits[name]:g}" for name, word in words.items() if name in limits)
    return Problem(problem.location, problem.fault, f"use a percentage {span}")


def _path(problem: Problem) -> str:
    """A list has one control, wherever in it the fault is."""
    return re.sub(r"\.\d+$", "", ".".join(map(str, problem.location)))


def field_errors(
    error: ScenarioError, stand_ins: Mapping[str, str] = _CONTROL_OF_KEY
) -> dict[str, str]:
    """What to write under each control that is at fault, by its path."""
    errors = {}
    for problem in error.problems:
        if isinstance(problem, Problem):
            path, remedy = _path(problem), problem.remedy
            text = "Required." if problem.fault == MISSING else f"{remedy[0].upper()}{remedy[1:]}."
            errors[stand_ins.get(path, path)] = text
    return errors


def describe_errors(error: ScenarioError, labels: Mapping[str, str]) -> list[str]:
    """The same faults under the form's labels. One that has no control keeps its own words."""
    errors = field_errors(error, {k: v for k, v in _CONTROL_OF_KEY.items() if v in labels})
    if not errors or not errors.keys() <= labels.keys():
        return [str(problem) for problem in error.problems]
    return [
        (f"Change {int(path.split('.')[1]) + 1}, " if path.startswith("changes.") else "")
        + f"{labels[path]}: {text}"
        for path, text in errors.items()
    ]
