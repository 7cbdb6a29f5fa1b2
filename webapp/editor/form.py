"""The scenario form's fixed fields, from a scenario and back to one."""

from collections.abc import Callable, Mapping
from typing import Any

import dash_mantine_components as dmc

from core.model.case import Case, FindSystem, parse_case
from core.model.scenario import DEFAULT_REPAIR_SHAPES
from core.model.schema import MISSING, Problem, ScenarioError, not_allowed
from core.reports.inputs import (
    LOAD_MODELS,
)
from webapp.editor.controls import choice, in_percent, nest, number_box, row, text_box, words_box
from webapp.layout.widgets import panel

_LEVEL_KINDS = {"scale": "A multiple of the system's own", "peak_mw": "A system peak in MW"}

# What the chosen option means, shown under its drop-down.
HINTS = {
    "load.model": {
        "sectors": "Each bus follows the daily and weekly pattern of its own mix of customers.",
        "ieee": "Every bus follows the same hourly curve.",
        "ieee-20-steps": "That curve rounded up to 20 levels, as in Gao's thesis.",
        "constant": "Every bus stays at its peak all year. This gives 'annualised' indices.",
        "hourly": "The hourly load that came with the system, with its weather years.",
    },
    "study.method": {
        "sequential": (
            "Whole years, hour by hour. Only this shows good and bad years, storage and well-being."
        ),
        "state-sampling": (
            "A new random state for every hour. It gives means, and only a rough frequency."
        ),
        "enumeration": (
            "Adds up the likeliest states, with no sampling error. Exact for generation only."
        ),
        "importance-sampling": (
            "Seeks out rare failures, for very reliable systems. It gives means only."
        ),
    },
    "study.support": {
        "loss-sharing": "An area may shed its own load to help another.",
        "no-loss-sharing": "An area exports only its surplus, and what it has sold.",
    },
    "study.network": {
        "ties": "Each area is one node, joined by ties worked out from the network.",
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
    "dynamics.accounting": {
        "events": "From the state and the machines that were running before it.",
        "states": (
            "Charges an outage again in every hour. It overstates the risk, and is 50 times slower."
        ),
    },
    "study.policy": {
        "priority": "Cut the load whose interruption costs least, wherever it is.",
        "pass-1": "Cut load within one line of the failed equipment first.",
        "pass-2": "Cut load within two lines of the failed equipment first.",
    },
}

# The form asks for some keys in its own way: the control that stands for each of them.
_CONTROL_OF_KEY = {"load.scale": "load.level", "load.peak_mw": "load.level"}
_PERCENTAGES: dict[tuple[str, str], tuple[Callable[[float], bool], str]] = {
    ("study", "target_cov"): (lambda value: 0 < value < 100, "above 0 and below 100"),
    ("load", "uncertainty"): (lambda value: 0 <= value <= 30, "from 0 to 30"),
    ("weather", "storm_share"): (lambda value: 0 <= value <= 100, "from 0 to 100"),
    ("dynamics", "most_converter_share"): (lambda value: 0 <= value <= 100, "from 0 to 100"),
    ("dynamics", "audit_share"): (lambda value: 1 <= value <= 100, "from 1 to 100"),
}


def system_panel(case: Case, name: str, systems: Mapping[str, str]) -> Any:
    scenario, load = case.scenario, case.scenario.load
    level_kind = "peak_mw" if load.peak_mw else "scale"
    return panel(
        "System and load",
        None,
        row(
            text_box("name", "Name", name, placeholder="Untitled scenario"),
            choice("system", "System", scenario.system, systems),
        ),
        row(
            dmc.Textarea(
                id={"field": "description"},
                label="Description",
                value=scenario.description,
                autosize=True,
            ),
            words_box("tags", "Tags", scenario.tags, placeholder="Type one and press Enter"),
        ),
        row(
            choice("load.model", "Load model", load.model, LOAD_MODELS),
            choice("load.level_kind", "Load level given as", level_kind, _LEVEL_KINDS),
            number_box("load.level", "Load level", load.peak_mw or load.scale),
            number_box(
                "load.uncertainty",
                "Its uncertainty (%)",
                in_percent(load.uncertainty),
                description="The forecast's standard deviation.",
            ),
        ),
    )


def read_form(values: Mapping[str, Any], find_system: FindSystem) -> Case:
    """The case that the controls describe. Raises `ScenarioError`."""
    data = nest(values)
    load = data["load"]
    level_kind = load.pop("level_kind")
    if "level" not in load:
        raise ScenarioError(Problem(("load", level_kind), MISSING, "use a number above 0"))
    load[level_kind] = load.pop("level")
    if not data["study"].get("dynamics"):
        del data["dynamics"]
    for (table, key), (allowed, remedy) in _PERCENTAGES.items():
        if isinstance(value := data.get(table, {}).get(key), int | float):
            if not allowed(value):
                raise ScenarioError(not_allowed((table, key), value, f"use a percentage {remedy}"))
            data[table][key] = round(value / 100, 12)
    if "storm_share" not in data["weather"]:
        del data["weather"]
    credit = data.pop("credit")
    if (kind := credit.pop("kind")) != "none":
        named = credit.get("of") if kind == "equipment" else None
        data["credit"] = credit | {
            "of": named or None,
            "interconnection": kind == "interconnection",
        }
    return parse_case(data, find_system)


def field_errors(error: ScenarioError) -> dict[str, str]:
    """What to write under each control that is at fault, by its path."""
    errors = {}
    for problem in error.problems:
        if isinstance(problem, Problem):
            # A list has one control, wherever in it the fault is.
            location = problem.location[
                : {"tags": 1, "cost": 2, "credit": 2, "dynamics": 2}.get(
                    str(problem.location[0]), 3
                )
            ]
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
