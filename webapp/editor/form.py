"""The scenario form's fixed fields, from a scenario and back to one."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc

from core.formats.wording import (
    FAILURES,
    LOAD_MODELS,
    NETWORKS,
    POLICIES,
    RATINGS,
    REPAIRS,
    WELL_BEING,
)
from core.model.case import Case, FindSystem, parse_case
from core.model.scenario import DEFAULT_REPAIR_SHAPES, DEFAULT_YEARS, DEFAULT_YEARS_WITH_TARGET
from core.model.schema import MISSING, Problem, ScenarioError, not_allowed
from webapp.editor.controls import choice, nest, number_box, text_box
from webapp.widgets import panel

_LEVEL_KINDS = {"scale": "A multiple of the system's own", "peak_mw": "A system peak in MW"}

# What the chosen option means, shown under its drop-down.
HINTS = {
    "load.model": {
        "sectors": "Each bus follows the daily and weekly pattern of its own mix of customers.",
        "ieee": "Every bus follows the same hourly curve.",
        "constant": "Every bus stays at its peak all year. This gives 'annualised' indices.",
        "hourly": "The hourly load that came with the system, with its weather years.",
    },
    "study.network": {
        "dc": "Lines can fail and overload. Voltages and losses are left out.",
        "ac": "Adds voltages, reactive power and losses. About 50 times slower.",
        "none": "The network never limits supply: only a lack of generation does.",
    },
    "study.ratings": {
        "emergency": "Lines may carry their short-term rating.",
        "continuous": "Lines may carry only their normal rating.",
    },
    "study.well_being": {
        "off": "Count only the hours in which load is cut.",
        "selected": "Also count hours that one more failure would cut, trying a short list.",
        "full": "Also count hours that one more failure would cut, trying every unit and line.",
    },
    "study.repair_distribution": {
        "exponential": "The usual assumption. It has no shape.",
        "weibull": "Shape is β: 1 is exponential, and higher is more regular. "
        f"{DEFAULT_REPAIR_SHAPES['weibull']:g} if empty.",
        "lognormal": "Shape is the deviation of the logarithm: higher has more long repairs. "
        f"{DEFAULT_REPAIR_SHAPES['lognormal']:g} if empty.",
    },
    "study.policy": {
        "priority": "Cut the load whose interruption costs least, wherever it is.",
        "pass-1": "Cut load within one line of the failed equipment first.",
        "pass-2": "Cut load within two lines of the failed equipment first.",
    },
}

# The form asks for some keys in its own way: the control that stands for each of them.
_CONTROL_OF_KEY = {"load.scale": "load.level", "load.peak_mw": "load.level"}


def system_panel(case: Case, name: str, systems: Mapping[str, str]) -> Any:
    scenario, load = case.scenario, case.scenario.load
    level_kind = "peak_mw" if load.peak_mw else "scale"
    return panel(
        "System and load",
        None,
        _row(
            text_box("name", "Name", name, placeholder="Untitled scenario"),
            choice("system", "System", scenario.system, systems),
        ),
        _row(
            dmc.Textarea(
                id={"field": "description"},
                label="Description",
                value=scenario.description,
                autosize=True,
            ),
            dmc.TagsInput(
                id={"field": "tags"},
                label="Tags",
                value=scenario.tags,
                placeholder="Type one and press Enter",
            ),
        ),
        _row(
            choice("load.model", "Load model", load.model, LOAD_MODELS),
            choice("load.level_kind", "Load level given as", level_kind, _LEVEL_KINDS),
            number_box("load.level", "Load level", load.peak_mw or load.scale),
        ),
    )


def study_panel(case: Case) -> Any:
    study = case.scenario.study
    target = None if study.target_cov is None else round(100 * study.target_cov, 10)
    return panel(
        "Study",
        "The policy decides who is cut off. It hardly changes how much load is lost in total.",
        _row(
            choice("study.policy", "Curtailment policy", study.policy, POLICIES),
            choice("study.network", "Network", study.network, NETWORKS),
            choice("study.well_being", "Well-being (N-1)", study.well_being, WELL_BEING),
        ),
        _row(
            number_box(
                "study.years",
                "Years to simulate",
                study.years,
                whole=True,
                description=f"Four times the years halves the error. If empty, {DEFAULT_YEARS:,}, "
                f"or {DEFAULT_YEARS_WITH_TARGET:,} with a target.",
            ),
            number_box(
                "study.target_cov",
                "Stop early at an error of (%)",
                target,
                placeholder="Never",
                description="The standard error of the energy not supplied, as a share of it.",
            ),
            number_box(
                "study.seed",
                "Random seed",
                study.seed,
                whole=True,
                description="Scenarios with the same seed meet the same failures and wind.",
            ),
        ),
    )


def assumptions_panel(case: Case) -> Any:
    study, cost = case.scenario.study, case.scenario.cost

    def weights(key: str, label: str, hint: str) -> Any:
        text = " ".join(map(str, getattr(cost, key) or ()))
        return text_box(f"cost.{key}", label, text, placeholder="All 1", description=hint)

    return panel(
        "Assumptions",
        "Most studies leave these alone.",
        _row(
            choice("study.ratings", "Line ratings", study.ratings, RATINGS),
            choice("study.failures", "What can fail", study.failures, FAILURES),
        ),
        _row(
            choice("study.repair_distribution", "Repair times", study.repair_distribution, REPAIRS),
            number_box("study.repair_shape", "Repair shape", study.repair_shape),
        ),
        _row(
            weights("hour_weights", "Cost weights by hour", "24 numbers, with spaces between."),
            weights("day_weights", "Cost weights by day", "7 numbers, from Monday."),
            weights("week_weights", "Cost weights by week", "52 numbers. The weights multiply."),
        ),
    )


def read_form(values: Mapping[str, Any], find_system: FindSystem) -> Case:
    """The case that the controls describe. Raises `ScenarioError`."""
    data = nest(values)
    load, study = data["load"], data["study"]
    level_kind = load.pop("level_kind")
    if "level" not in load:
        raise ScenarioError(Problem(("load", level_kind), MISSING, "use a number above 0"))
    load[level_kind] = load.pop("level")
    if isinstance(target := study.get("target_cov"), int | float):
        if not 0 < target < 100:
            remedy = "use a percentage above 0 and below 100"
            raise ScenarioError(not_allowed(("study", "target_cov"), target, remedy))
        study["target_cov"] = round(target / 100, 12)
    return parse_case(data, find_system)


def field_errors(error: ScenarioError) -> dict[str, str]:
    """What to write under each control that is at fault, by its path."""
    errors = {}
    for problem in error.problems:
        if isinstance(problem, Problem):
            # A list has one control, wherever in it the fault is.
            location = problem.location[: {"tags": 1, "cost": 2}.get(str(problem.location[0]), 3)]
            key, remedy = ".".join(map(str, location)), problem.remedy
            text = "Required." if problem.fault == MISSING else f"{remedy[0].upper()}{remedy[1:]}."
            errors[_CONTROL_OF_KEY.get(key, key)] = text
    return errors


def describe_errors(error: ScenarioError, labels: Mapping[str, str]) -> list[str]:
    """The same faults under the form's labels. One that has no control keeps its own words."""
    errors = field_errors(error)
    if not errors or not errors.keys() <= labels.keys():
        return [str(problem) for problem in error.problems]
    return [
        (f"Change {int(path.split('.')[1]) + 1}, " if path.startswith("changes.") else "")
        + f"{labels[path]}: {text}"
        for path, text in errors.items()
    ]


def _row(*controls: Any) -> Any:
    return dmc.SimpleGrid(list(controls), cols={"base": 1, "sm": len(controls)})
