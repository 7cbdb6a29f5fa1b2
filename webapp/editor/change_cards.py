"""The part of the scenario form that lists changes to the system."""

import contextlib
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.model.apply import apply_changes
from core.model.case import FindSystem
from core.model.scenario import Scenario
from core.model.schema import ScenarioError, validate
from core.model.system import System
from core.model.wind import WIND_SITES, site_name
from webapp.editor.change_kinds import KINDS, LABELS, PLACEHOLDERS
from webapp.editor.controls import LIST_KEYS, choice, choices, number_box, text_box, yes_or_no
from webapp.layout.widgets import equipment_names

_MOST_FITS = 6


def add_buttons(fits: Mapping[str, str]) -> Any:
    """`fits` are the names of the saved wind fits, newest first, by their numbers."""
    labels = {key: kind.button for key, kind in KINDS.items()}
    labels |= {
        key: f"Add the sites of {name[:30]}" for key, name in list(fits.items())[:_MOST_FITS]
    }
    buttons = [
        dmc.Button(label, id={"add": key}, variant="default", size="xs")
        for key, label in labels.items()
    ]
    return dmc.Group(buttons, gap="xs")


def change_cards(
    system_key: str,
    changes: Sequence[Mapping[str, Any]],
    find: FindSystem,
    earlier: Sequence[Mapping[str, Any]] = (),
) -> list[Any]:
    """`earlier` changes come first, and have no cards."""
    cards, original = [], find(Scenario(system=system_key))
    system = original
    for position, change in enumerate(changes):
        # A change can refer to what earlier ones added, as far as those are complete.
        with contextlib.suppress(ScenarioError):
            before = {"system": system_key, "changes": [*earlier, *changes[:position]]}
            system = apply_changes(original, validate(Scenario, before, ScenarioError).changes)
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
        if change["kind"] == "add-wind-site":
            # A fitted site's hundreds of numbers are of no interest.
            in_use = len(change.get("mean_kmh") or ()) < 24
        details = [html.Summary("Details"), controls(kind.details, 4)]
        content.append(html.Details(details, open=in_use))
    return html.Div(content, className="change", role="group", **{"aria-label": title})  # type: ignore[arg-type]


def _control(path: str, key: str, change: Mapping[str, Any], system: System) -> Any:
    kind, value = change["kind"], change.get(key)
    copied = kind in ("add-unit", "add-branch")
    if key == "id" and (key in KINDS[kind].details or kind == "add-wind-site"):
        return text_box(path, "Name", value, placeholder="Automatic" * (kind != "add-wind-site"))
    if key == "ids":
        if kind == "correlate-wind":
            farms = {farm.id: f"{farm.id}: at bus {farm.bus}" for farm in system.wind_farms}
            return choices(path, "Between each two of", value or (), farms | _sites(system))
        among = system.branches if kind == "add-series-compensation" else system.equipment
        return choices(path, "Equipment", value or (), equipment_names(among))
    if key == "must_take":
        return yes_or_no(path, LABELS[key], bool(value))
    if key in LIST_KEYS:
        text = " ".join(map(str, value)) if isinstance(value, list) else value
        if key == "shares":
            hint = "From 0 to 1: 24 for a day, or paste a year's column."
            return text_box(path, "Or its hourly shares", text, description=hint)
        return text_box(path, LABELS[key], text, placeholder="With spaces between")
    offered = _offered(kind, key, system)
    if offered is None:
        hint = "As the original" if copied and key != "count" else PLACEHOLDERS.get(key, "")
        whole = key in ("count", "first_week", "weeks", "tie_lines")
        return number_box(path, LABELS[key], value, whole=whole, placeholder=hint)
    if_empty = {
        "scale-capacity": "Every unit",
        "scale-load": "Choose an area or a bus",
        "add-purchase": "Always" * (key == "unit"),
        "add-profile-unit": ("Choose" if offered else "The system has none") * (key == "profile"),
    }.get(kind, "As the original" * (copied and key != "like"))
    return choice(
        path,
        LABELS[key],
        value,
        offered,
        placeholder=if_empty or "Choose",
        clearable=bool(if_empty),
        searchable=key != "site",
    )


def _offered(kind: str, key: str, system: System) -> Mapping[Any, str] | None:
    """None for a number."""
    if key in ("id", "like", "unit"):
        if kind in ("scale-rating", "set-tap", "add-branch"):
            return equipment_names(system.branches)
        if kind in ("add-derating", "scale-capacity", "add-unit", "add-purchase"):
            return equipment_names(system.units)
        farms = {f.id: f"{f.id}: wind at bus {f.bus}" for f in system.wind_farms}
        if kind == "move-wind":
            return farms
        return equipment_names(system.equipment) | (farms if kind == "remove" else {})
    if key == "profile":
        return {name: name for name in system.profiles}
    if key == "site":
        return _sites(system)
    if key in ("area", "buyer", "seller"):
        return {area: f"Area {area}" for area in system.areas}
    return {bus.id: f"Bus {bus.id}" for bus in system.buses} if key.endswith("bus") else None


def _sites(system: System) -> dict[str, str]:
    sites = (*WIND_SITES.values(), *system.wind_sites)
    return {s.id: f"{site_name(s.id)}, mean {fmean(s.mean_kmh):.4g} km/h" for s in sites}
