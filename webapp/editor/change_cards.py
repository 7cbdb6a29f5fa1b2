"""The part of the scenario form that lists changes to the system."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import html

from core.model.builtin import WIND_SITES
from core.model.case import FindSystem, parse_case
from core.model.changes import AddProfileUnit, AddStorage, AddWind
from core.model.scenario import Scenario
from core.model.schema import ScenarioError, Strict
from core.model.system import System
from webapp.editor.controls import choice, choices, number_box, text_box
from webapp.widgets import equipment_names


class Kind(NamedTuple):
    """How one kind of change is offered. `details` are the keys that most people leave alone."""

    button: str
    title: str
    keys: tuple[str, ...]
    details: tuple[str, ...]
    initial: Mapping[str, Any]


def _defaults(change: type[Strict]) -> dict[str, Any]:
    return {key: f.default for key, f in change.model_fields.items() if not f.is_required()}


_OUTAGE_KEYS = ("failures_per_year", "repair_hours", "id")
KINDS = {
    "add-wind": Kind(
        "Add wind farm",
        "Wind farm",
        ("bus", "site", "capacity_mw"),
        ("turbine_mw", "cut_in_kmh", "rated_kmh", "cut_out_kmh", *_OUTAGE_KEYS),
        _defaults(AddWind) | {"capacity_mw": 40},
    ),
    "add-profile-unit": Kind(
        "Add solar or hydro",
        "Unit that follows a profile, such as solar or hydro",
        ("bus", "capacity_mw", "profile", "shares"),
        _OUTAGE_KEYS,
        _defaults(AddProfileUnit) | {"capacity_mw": 40},
    ),
    "add-storage": Kind(
        "Add storage",
        "Storage",
        ("bus", "power_mw", "energy_mwh"),
        ("efficiency", "start_share", *_OUTAGE_KEYS),
        _defaults(AddStorage) | {"power_mw": 20, "energy_mwh": 80},
    ),
    "add-unit": Kind(
        "Add unit",
        "New generating unit",
        ("like", "count", "bus"),
        ("capacity_mw", "q_min_mvar", "q_max_mvar", *_OUTAGE_KEYS),
        {"count": 1},
    ),
    "add-branch": Kind(
        "Add line",
        "New line or transformer",
        ("like", "count"),
        (
            *("from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "tap", "shift_deg"),
            *("continuous_mva", "emergency_mva", "length_km", *_OUTAGE_KEYS),
        ),
        {"count": 1},
    ),
    "scale-rating": Kind("Change rating", "Changed rating", ("id", "factor"), (), {"factor": 1.5}),
    "remove": Kind("Remove equipment", "Removed equipment", ("id",), (), {}),
    "add-reactive": Kind(
        "Add reactive support",
        "Reactive support (AC only)",
        ("bus", "q_min_mvar", "q_max_mvar", "shunt_mvar"),
        (),
        {"q_min_mvar": 0, "q_max_mvar": 0, "shunt_mvar": 0},
    ),
    "set-tap": Kind("Set tap", "Transformer tap", ("id", "tap"), (), {"tap": 1}),
    "add-maintenance": Kind(
        "Add maintenance",
        "Planned maintenance, every year",
        ("id", "first_week", "weeks"),
        (),
        {"weeks": 2},
    ),
    "add-derating": Kind(
        "Add derated state",
        "Partial outage of a unit",
        ("id", "lost_mw", "failures_per_year", "repair_hours"),
        (),
        {},
    ),
    "add-common-mode": Kind(
        "Add common-mode outage",
        "Equipment that fails together",
        ("ids", "failures_per_year", "repair_hours"),
        (),
        {},
    ),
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
    "q_min_mvar": "Least output (Mvar)",
    "q_max_mvar": "Greatest output (Mvar)",
    "shunt_mvar": "Fixed shunt (Mvar)",
    "tap": "Tap ratio",
    "shift_deg": "Phase shift (°)",
    "power_mw": "Power (MW)",
    "energy_mwh": "Energy (MWh)",
    "efficiency": "Round-trip efficiency (0 to 1)",
    "start_share": "Share full as a year starts",
    "first_week": "First week (1 to 52)",
    "weeks": "Weeks out",
    "lost_mw": "Capacity lost (MW)",
    "factor": "Multiply its ratings by",
}


def add_buttons() -> Any:
    buttons = [
        dmc.Button(kind.button, id={"add": key}, variant="default", size="xs")
        for key, kind in KINDS.items()
    ]
    return dmc.Group(buttons, gap="xs")


def change_cards(
    system_key: str, changes: Sequence[Mapping[str, Any]], find: FindSystem
) -> list[Any]:
    cards, system = [], find(Scenario(system=system_key))
    for position, change in enumerate(changes):
        # A change can refer to what earlier ones added, as far as those are complete.
        with contextlib.suppress(ScenarioError):
            system = parse_case(
                {"system": system_key, "changes": list(changes[:position])}, find
            ).system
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
        controls(kind.keys, max(3, len(kind.keys))),
    ]
    if kind.details:
        in_use = any(change.get(key) != kind.initial.get(key) for key in kind.details)
        details = [html.Summary("Details"), controls(kind.details, 4)]
        content.append(html.Details(details, open=in_use))
    return html.Div(content, className="change", role="group", **{"aria-label": title})  # type: ignore[arg-type]


def _control(path: str, key: str, change: Mapping[str, Any], system: System) -> Any:
    kind, value = change["kind"], change.get(key)
    units, branches = equipment_names(system.units), equipment_names(system.branches)
    others = equipment_names([*system.storage, *system.links])
    copied = kind in ("add-unit", "add-branch")
    if key == "ids":
        return choices(path, "Equipment", value or (), branches | units | others)
    if key == "id" and key in KINDS[kind].details:
        return text_box(path, "Name", value, placeholder="Automatic")
    if key == "id":
        only = {"scale-rating": branches, "set-tap": branches, "add-derating": units}
        equipment = only.get(kind, units | branches | others)
        return choice(path, "Equipment", value, equipment, searchable=True, placeholder="Choose")
    if key == "like":
        originals = units if kind == "add-unit" else branches
        return choice(path, _LABELS[key], value, originals, searchable=True, placeholder="Choose")
    if key == "profile":
        profiles = {name: name for name in system.profiles}
        hint = "Choose" if profiles else "The system has none"
        return choice(
            path, "Profile", value, profiles, placeholder=hint, searchable=True, clearable=True
        )
    if key == "shares":
        text = " ".join(map(str, value)) if isinstance(value, list) else value
        hint = "From 0 to 1: 24 for a day, or paste a year's column."
        return text_box(path, "Or its hourly shares", text, description=hint)
    if key == "site":
        sites = {name: f"{s.name}, mean {s.mean_kmh:g} km/h" for name, s in WIND_SITES.items()}
        return choice(path, _LABELS[key], value, sites)
    if key.endswith("bus"):
        buses = {bus.id: f"Bus {bus.id}" for bus in system.buses}
        hint = "As the original" if copied else "Choose"
        return choice(
            path, _LABELS[key], value, buses, placeholder=hint, clearable=copied, searchable=True
        )
    hint = "As the original" if copied and key != "count" else ""
    return number_box(
        path, _LABELS[key], value, whole=key in ("count", "first_week", "weeks"), placeholder=hint
    )
