"""The part of the scenario form that lists changes to the system."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import html

from core.model.builtin import WIND_SITES, builtin_system
from core.model.case import parse_case
from core.model.changes import AddWind
from core.model.schema import ScenarioError
from core.model.system import System
from webapp.editor.controls import choice, number_box, text_box


class Kind(NamedTuple):
    """How one kind of change is offered. `details` are the keys that most people leave alone."""

    button: str
    title: str
    keys: tuple[str, ...]
    details: tuple[str, ...]
    initial: Mapping[str, Any]


_OUTAGE_KEYS = ("failures_per_year", "repair_hours", "id")
KINDS = {
    "add-wind": Kind(
        "Add wind farm",
        "Wind farm",
        ("bus", "site", "capacity_mw"),
        ("turbine_mw", "cut_in_kmh", "rated_kmh", "cut_out_kmh", *_OUTAGE_KEYS),
        {key: f.default for key, f in AddWind.model_fields.items() if not f.is_required()}
        | {"capacity_mw": 40},
    ),
    "add-unit": Kind(
        "Add unit",
        "New generating unit",
        ("like", "count", "bus"),
        ("capacity_mw", *_OUTAGE_KEYS),
        {"count": 1},
    ),
    "add-branch": Kind(
        "Add line",
        "New line or transformer",
        ("like", "count"),
        (
            *("from_bus", "to_bus", "r_pu", "x_pu", "b_pu"),
            *("continuous_mva", "emergency_mva", "length_km", *_OUTAGE_KEYS),
        ),
        {"count": 1},
    ),
    "scale-rating": Kind("Change rating", "Changed rating", ("id", "factor"), (), {"factor": 1.5}),
    "remove": Kind("Remove equipment", "Removed equipment", ("id",), (), {}),
}
_LABELS = {
    "like": "A copy of",
    "count": "How many",
    "bus": "Bus",
    "site": "Wind regime",
    "capacity_mw": "Capacity (MW)",
    "turbine_mw": "Turbine size (MW)",
    "cut_in_kmh": "Cut-in speed (km/h)",
    "rated_kmh": "Rated speed (km/h)",
    "cut_out_kmh": "Cut-out speed (km/h)",
    "failures_per_year": "Failures a year",
    "repair_hours": "Repair time (h)",
    "from_bus": "From bus",
    "to_bus": "To bus",
    "r_pu": "Resistance (pu)",
    "x_pu": "Reactance (pu)",
    "b_pu": "Charging (pu)",
    "continuous_mva": "Continuous (MVA)",
    "emergency_mva": "Emergency (MVA)",
    "length_km": "Length (km)",
    "factor": "Multiply its ratings by",
}


def add_buttons() -> Any:
    buttons = [
        dmc.Button(kind.button, id={"add": key}, variant="default", size="xs")
        for key, kind in KINDS.items()
    ]
    return dmc.Group(buttons, gap="xs")


def change_cards(system_key: str, changes: Sequence[Mapping[str, Any]]) -> list[Any]:
    cards, system = [], builtin_system(system_key)
    for position, change in enumerate(changes):
        # A change can refer to what earlier ones added, as far as those are complete.
        with contextlib.suppress(ScenarioError):
            system = parse_case({"system": system_key, "changes": list(changes[:position])}).system
        cards.append(_card(position, change, system))
    return cards


def _card(position: int, change: Mapping[str, Any], system: System) -> Any:
    kind = KINDS[change["kind"]]

    def controls(keys: Sequence[str], columns: int) -> Any:
        row = [_control(f"changes.{position}.{key}", key, change, system) for key in keys]
        return dmc.SimpleGrid(row, cols={"base": 1, "sm": columns})

    title = f"{position + 1}. {kind.title}"
    delete = dmc.Button(
        "Delete",
        id={"delete": position},
        variant="subtle",
        size="compact-sm",
        **{"aria-label": f"Delete change {title}"},
    )
    content = [
        dmc.Group([dmc.Text(title, fw=600, size="sm"), delete], justify="space-between"),
        text_box(f"changes.{position}.kind", "Kind", change["kind"], display="none"),
        controls(kind.keys, 3),
    ]
    if kind.details:
        in_use = any(change.get(key) != kind.initial.get(key) for key in kind.details)
        details = [html.Summary("Details"), controls(kind.details, 4)]
        content.append(html.Details(details, open=in_use))
    return html.Div(content, className="change", role="group", **{"aria-label": title})  # type: ignore[arg-type]


def _control(path: str, key: str, change: Mapping[str, Any], system: System) -> Any:
    kind, value = change["kind"], change.get(key)
    units = {u.id: f"{u.id}: {u.capacity_mw:g} MW at bus {u.bus}" for u in system.units}
    branches = {b.id: f"{b.id}: bus {b.from_bus} to {b.to_bus}" for b in system.branches}
    copied = kind in ("add-unit", "add-branch")
    if key == "id" and kind.startswith("add-"):
        return text_box(path, "Name", value, placeholder="Automatic")
    if key == "id":
        equipment = units | branches if kind == "remove" else branches
        return choice(path, "Equipment", value, equipment, searchable=True, placeholder="Choose")
    if key == "like":
        originals = units if kind == "add-unit" else branches
        return choice(path, _LABELS[key], value, originals, searchable=True, placeholder="Choose")
    if key == "site":
        sites = {name: f"{s.name}, mean {s.mean_kmh:g} km/h" for name, s in WIND_SITES.items()}
        return choice(path, _LABELS[key], value, sites)
    if key.endswith("bus"):
        buses = {bus.id: f"Bus {bus.id}" for bus in system.buses}
        hint = "As the original" if copied else "Choose"
        return choice(path, _LABELS[key], value, buses, placeholder=hint, clearable=copied)
    hint = "As the original" if copied and key != "count" else ""
    return number_box(path, _LABELS[key], value, whole=key == "count", placeholder=hint)
