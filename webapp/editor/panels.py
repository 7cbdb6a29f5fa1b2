"""The scenario form's panels of options, made from their declarations."""

import json
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, html

from core.model.keys import When, keys_of
from core.model.scenario import OPTIONS, TABLES, Credit, Scenario
from webapp.editor.controls import choice, control, number_box, row, text_box, words_box
from webapp.layout.widgets import panel

_HEADINGS = {
    "study": (
        "Study",
        "The policy decides who is cut off. It hardly changes how much load is lost in total.",
    ),
    "dynamics": (
        "Dynamic security",
        "Also count the load that relays shed in the seconds after each failure. A year of the RTS "
        "then takes a second or two, so a few hundred years are usual.",
    ),
    "credit": (
        "Capacity credit",
        "How much more load can be carried at the same risk. It takes about 20 more runs.",
    ),
    "assumptions": ("Assumptions", "Most studies leave these alone."),
}
_CREDITS = {
    "none": "Nothing",
    "equipment": "Added equipment",
    "interconnection": OPTIONS["credit.interconnection"].about.label,
}
_ANY_CREDIT = When("credit.kind", ("equipment", "interconnection"))
# The tables and options that are shown only with some values of a control.
SHOWN_WITH = {
    **{name: table.when for name, table in TABLES.items() if table.when},
    **{path: key.about.when for path, key in OPTIONS.items() if key.about.when},
    **{f"credit.{name}": _ANY_CREDIT for name in keys_of(Credit) if name != "interconnection"},
    "credit.of": When("credit.kind", ("equipment",)),
}


def system_panel(scenario: Scenario, name: str, systems: Mapping[str, str]) -> Any:
    return panel(
        "System and load",
        None,
        row(
            text_box("name", "Name", name, placeholder="Untitled scenario"),
            choice("system", "System", scenario.system, systems),
        ),
        notes_row(scenario),
        *_rows(scenario, "system"),
    )


def notes_row(scenario: Scenario) -> Any:
    return row(
        dmc.Textarea(
            id={"field": "description"},
            label="Description",
            value=scenario.description,
            autosize=True,
        ),
        words_box("tags", "Tags", scenario.tags, placeholder="Type one and press Enter"),
    )


def option_groups(scenario: Scenario, own: Mapping[str, Any]) -> list[Any]:
    """Every option, two abreast. `own` has a form's controls for some, or None to leave one out."""
    headings = {"system": ("Load", ""), **_HEADINGS}
    return [
        html.Fieldset([html.Legend(title), *_rows(scenario, name, own, 2)], className="rows")
        for name, (title, _) in headings.items()
    ]


def follow_choices(app: Dash, field: str = "field", shown: str = "shown") -> None:
    """Show each choice's hint, and only the options that apply. The ids have these keys."""
    for path in (path for path, key in OPTIONS.items() if key.hints):
        app.clientside_callback(
            f"(value) => ({json.dumps(OPTIONS[path].hints)})[value]",
            Output({field: path}, "description"),
            Input({field: path}, "value"),
        )
    for name, when in SHOWN_WITH.items():
        app.clientside_callback(
            f"(value) => !{json.dumps(list(map(str, when.values)))}.includes(value)",
            Output({shown: name}, "hidden"),
            Input({field: when.path}, "value"),
        )


def option_panels(scenario: Scenario) -> list[Any]:
    return [panel(*words, *_rows(scenario, name)) for name, words in _HEADINGS.items()]


def _rows(
    scenario: Scenario, in_panel: str, own: Mapping[str, Any] = {}, most_columns: int = 4
) -> list[Any]:
    """Each table's options begin a row, in the order in which they are declared."""
    rows = []
    for name, table in TABLES.items():
        keys = [k for k in keys_of(table).values() if (k.about.panel or table.panel) == in_panel]
        parts = []
        if usual := [f"{name}.{key.name}" for key in keys if not key.about.more]:
            parts.append(_grid(scenario, usual, own, most_columns))
        if rare := [f"{name}.{key.name}" for key in keys if key.about.more]:
            parts.append(
                html.Details(
                    [html.Summary("More settings"), _grid(scenario, rare, own, most_columns)]
                )
            )
        if parts:
            rows.append(_shown_with(name, html.Div(parts, className="rows")))
    return rows


def _grid(scenario: Scenario, paths: list[str], own: Mapping[str, Any], most_columns: int) -> Any:
    paths = sorted(paths, key=lambda path: path != "credit.interconnection")
    controls = {path: own[path] if path in own else _control(scenario, path) for path in paths}
    cells = [_shown_with(path, one) for path, one in controls.items() if one is not None]
    # Four make two even rows, but those of the load are short enough for one.
    columns = 3 if len(paths) != 4 else 4 if "load.model" in paths else 2
    return dmc.SimpleGrid(
        cells, cols={"base": 1, "sm": min(columns, most_columns)}, verticalSpacing="sm"
    )


def _control(scenario: Scenario, path: str) -> Any:
    """The level of load, and what a credit is for, are asked for in the form's own way."""
    load, credit = scenario.load, scenario.credit
    if path == "credit.interconnection":
        kind = "interconnection" if scenario.option(path) else "equipment" if credit else "none"
        return choice("credit.kind", "Find the worth of", kind, _CREDITS)
    if path == "load.scale":
        kinds = {key: OPTIONS[f"load.{key}"].about.label for key in ("scale", "peak_mw")}
        kind = "peak_mw" if load.peak_mw else "scale"
        return choice("load.level_kind", "Load level given as", kind, kinds)
    if path == "load.peak_mw":
        return number_box("load.level", "Load level", load.peak_mw or load.scale)
    return control(path, OPTIONS[path], scenario.option(path))


def _shown_with(name: str, content: Any) -> Any:
    return html.Div(content, id={"shown": name}) if name in SHOWN_WITH else content
