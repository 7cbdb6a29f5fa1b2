"""The scenario form's controls, with no browser."""

from dash import html

from core.model.case import built_in_only
from webapp.editor.change_cards import change_cards
from webapp.editor.panels import option_panels, system_panel


def form_controls(scenario):
    """By their paths."""
    cards = change_cards(scenario.system, scenario.to_dict()["changes"], built_in_only)
    form = html.Div([system_panel(scenario, scenario.name, {}), *cards, *option_panels(scenario)])
    named = (part for part in form._traverse() if isinstance(getattr(part, "id", None), dict))
    return {part.id["field"]: part for part in named if "field" in part.id}


def form_values(scenario):
    return {path: getattr(part, "value", None) for path, part in form_controls(scenario).items()}
