"""A study's changes, each on one line that opens, and the offers that add one."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from dash import html

from core.model.case import FindSystem
from core.model.changes import KINDS
from core.model.schema import InputError, validate
from core.model.system import Branch, Bus, System
from core.studies.alternatives.naming import capitalised
from core.studies.alternatives.starting import suggestions
from webapp.editor.change_cards import change_controls, drafts_before, fit_labels
from webapp.editor.controls import choice

T = TypeVar("T")

# The first of each leaves a change out of the baseline.
VARIED, ALWAYS = "varied", "always"
_IN_A_STUDY = {VARIED: "with and without", ALWAYS: "in every alternative"}
_IN_ONE = {VARIED: "left out", ALWAYS: "included"}
ANYWHERE = "anywhere"
_OWN_KEYS = {"field": "study", "shown": "study-shown"}


def for_study(parts: T) -> T:
    """Gives the scenario form's controls other ids, so that its callbacks leave them alone."""
    for part in html.Div(parts)._traverse():  # type: ignore[arg-type]
        if isinstance(old := getattr(part, "id", None), dict) and old.keys() <= _OWN_KEYS.keys():
            part.id = {_OWN_KEYS[key]: value for key, value in old.items()}
    return parts


def change_words(change: Mapping[str, Any]) -> str:
    kind = KINDS[change["kind"]]
    try:
        whole = validate(kind, {key: value for key, value in change.items() if value is not None})
    except InputError:
        return kind.offer.title
    # A copy of nothing yet.
    unnamed = "like" in kind.model_fields and not change.get("like")
    return kind.offer.title if unnamed else capitalised(whole.short() + whole.where())


def change_lines(
    system_key: str,
    changes: Sequence[Mapping[str, Any]],
    modes: Sequence[str],
    find: FindSystem,
    *,
    alone: bool,
    opened: int | None = None,
) -> list[Any]:
    """`alone` is for one alternative, in which a change is either included or left out."""
    lines = []
    for position, draft in enumerate(drafts_before(system_key, changes, find)):
        change, number = changes[position], position + 1
        summary = html.Summary(change_words(change), id={"study-line": position})
        fields = html.Div(change_controls(position, change, draft, 2), className="rows")
        mode = choice(
            f"tried.{position}",
            "",
            modes[position],
            _IN_ONE if alone else _IN_A_STUDY,
            size="xs",
            className="mode",
            # A site alone changes nothing.
            display="none" if change["kind"] == "add-wind-site" and not alone else None,
            comboboxProps={"width": 190, "position": "bottom-end"},
            **{"aria-label": f"How change {number} is tried"},
        )
        label: dict[str, Any] = {"aria-label": f"Delete change {number}"}
        delete = html.Button("×", id={"study-delete": position}, className="delete", **label)
        details = html.Details([summary, fields], open=position == opened)
        lines.append(html.Div([details, mode, delete], className="change-line"))
    return for_study(lines)


def places(system: System) -> dict[str, str]:
    buses = {f"bus {bus.id}": place_words(bus) for bus in system.buses}
    lines = {f"branch {line.id}": place_words(line) for line in system.branches}
    return {ANYWHERE: "Anywhere: every kind of change", **buses, **lines}


def find_place(system: System, key: str) -> Bus | Branch | None:
    kind, _, name = key.partition(" ")
    among: Sequence[Bus | Branch] = system.buses if kind == "bus" else system.branches
    return next((place for place in among if str(place.id) == name), None)


def place_words(place: Bus | Branch) -> str:
    if isinstance(place, Branch):
        return f"Line {place.id} · bus {place.from_bus} to {place.to_bus}"
    load = f"{place.load_mw:,.0f} MW of load" if place.load_mw else "no load"
    return " · ".join(filter(None, [f"Bus {place.id}", place.name, load]))


def offers(system: System, key: str, source: str, fits: Mapping[str, str] = {}) -> list[Any]:
    """A button for each thing to do at a place. `source` keeps the ids of two lists apart."""
    place = find_place(system, key)
    labels = {str(n): one.label for n, one in enumerate(suggestions(system, place))}
    labels |= {} if place else {f"fit {n}": label for n, label in fit_labels(fits).items()}
    return [
        html.Button(label, id={"study-add": which, "at": key, "from": source})
        for which, label in labels.items()
    ]


def place_menu(system: System, picked: Mapping[str, Any]) -> Any:
    key = f"{picked['kind']} {picked['id']}"
    if not (place := find_place(system, key)):
        return None
    title: dict[str, Any] = {"aria-label": place_words(place)}
    at = {"--x": f"{float(picked['x']):g}px", "--y": f"{float(picked['y']):g}px"}
    content = [html.B(place_words(place)), *offers(system, key, "diagram")]
    return html.Div(content, className="place-menu offers", role="group", style=at, **title)
