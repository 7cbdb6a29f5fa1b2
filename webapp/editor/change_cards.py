"""The part of the scenario form that lists changes to the system."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.model.apply import apply_changes
from core.model.case import FindSystem
from core.model.changes import KINDS
from core.model.changes.draft import Draft
from core.model.keys import keys_of
from core.model.scenario import Scenario
from core.model.schema import ScenarioError, validate
from core.model.series import Series
from core.model.system import Bus
from core.model.wind import WindFarm, WindSite, site_name
from webapp.editor.controls import control, text_box
from webapp.layout.widgets import equipment_names

_MOST_FITS, _LONG_LIST = 6, 24


def add_buttons(fits: Mapping[str, str]) -> Any:
    """`fits` are the names of the saved wind fits, newest first, by their numbers."""
    labels = {key: kind.offer.button for key, kind in KINDS.items()} | fit_labels(fits)
    buttons = [
        dmc.Button(label, id={"add": key}, variant="default", size="xs")
        for key, label in labels.items()
    ]
    return dmc.Group(buttons, gap="xs")


def fit_labels(fits: Mapping[str, str]) -> dict[str, str]:
    return {key: f"Add the sites of {name[:30]}" for key, name in list(fits.items())[:_MOST_FITS]}


def change_cards(
    system_key: str,
    changes: Sequence[Mapping[str, Any]],
    find: FindSystem,
    earlier: Sequence[Mapping[str, Any]] = (),
) -> list[Any]:
    """`earlier` changes come first, and have no cards."""
    drafts = drafts_before(system_key, changes, find, earlier)
    return [_card(n, *pair) for n, pair in enumerate(zip(changes, drafts, strict=True))]


def drafts_before(
    system_key: str,
    changes: Sequence[Mapping[str, Any]],
    find: FindSystem,
    earlier: Sequence[Mapping[str, Any]] = (),
) -> Iterator[Draft]:
    """What each change can refer to: what earlier ones added too, as far as those are complete."""
    system = original = find(Scenario(system=system_key))
    for position in range(len(changes)):
        with contextlib.suppress(ScenarioError):
            before = {"system": system_key, "changes": [*earlier, *changes[:position]]}
            system = apply_changes(original, validate(Scenario, before, ScenarioError).changes)
        yield Draft(system)


def _card(position: int, change: Mapping[str, Any], draft: Draft) -> Any:
    title = f"{position + 1}. {KINDS[change['kind']].offer.title}"
    delete = dmc.Button(
        "Delete",
        id={"delete": position},
        variant="subtle",
        size="compact-sm",
        **{"aria-label": f"Delete change {title}"},
    )
    content = [
        dmc.Group([dmc.Text(title, fw=600, size="sm"), delete], justify="space-between"),
        *change_controls(position, change, draft),
    ]
    return html.Div(content, className="change", role="group", **{"aria-label": title})  # type: ignore[arg-type]


def change_controls(
    position: int, change: Mapping[str, Any], draft: Draft, most_columns: int = 4
) -> list[Any]:
    kind = KINDS[change["kind"]]
    offer, keys = kind.offer, keys_of(kind)
    first = offer.first or [name for name in keys if name != "kind"]
    details = [name for name in keys if name not in (*first, "kind")]
    details.sort(key=lambda name: name == "id")

    def one(name: str) -> Any:
        key, path = keys[name], f"changes.{position}.{name}"
        among = key.about.among
        offered = {k: _in_words(item) for k, item in draft.known(among).items()} if among else None
        return control(path, key, change.get(name), offered, offer.empty if key.optional else "")

    def controls(names: Sequence[str], columns: int) -> Any:
        return dmc.SimpleGrid(
            list(map(one, names)), cols={"base": 1, "sm": min(columns, most_columns)}
        )

    content = [
        text_box(f"changes.{position}.kind", "Kind", change["kind"], display="none"),
        controls(first, 3 if len(first) <= 3 else 4),
    ]
    if details:
        blank, needed = kind.blank(), [change.get(name) for name in details if keys[name].required]
        in_use = bool(needed) or any(change.get(name) != blank[name] for name in details)
        # A fitted site's hundreds of numbers are of no interest.
        fitted = any(isinstance(value, list) and len(value) >= _LONG_LIST for value in needed)
        folded = [html.Summary("Details"), controls(details, 4)]
        content.append(html.Details(folded, open=in_use and not fitted))
    return content


def _in_words(item: Any) -> str:
    """As a drop-down lists it."""
    match item:
        case int():
            return f"Area {item}"
        case Bus():
            return f"Bus {item.id}"
        case WindFarm():
            return f"{item.id}: wind at bus {item.bus}"
        case WindSite():
            return f"{site_name(item.id)}, mean {fmean(item.mean_kmh):.4g} km/h"
        case Series():
            return item.key
    return equipment_names([item])[item.id]
