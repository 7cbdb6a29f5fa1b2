"""Form controls, and the way their values become a scenario's keys.

A control's id is {"field": path}, where the path is that of its key in the scenario file, such as
"study.policy" or "changes.0.bus". So a form reads back as plain data, and a fault finds its field.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc

from core.model.scenario import GRID_SUPPORT_KEYS
from webapp.layout.widgets import options as options_of

_TEXT_KEYS = ("name", "description", "id", "like", "profile", "site", "unit", "project", "buses")
LIST_KEYS = (
    "shares",
    "curve_kmh",
    "curve_mw",
    "outage_probabilities",
    "mean_kmh",
    "deviation_kmh",
    "ar",
    "ma",
    "ufls_hz",
    "ufls_shares",
)
_FLAG_KEYS = (
    "tie_model",
    "annualised",
    "must_take",
    "n_1",
    "dynamics",
    "pruning",
    *GRID_SUPPORT_KEYS,
)
# Of a long list; typing finds the rest.
_MOST_SHOWN = 300
# Hints go below the box, so that the boxes of a row line up.
_ORDER = ["label", "input", "error", "description"]


def text_box(path: str, label: str, value: str | None, **options: Any) -> Any:
    return dmc.TextInput(
        id={"field": path}, label=label, value=value or "", inputWrapperOrder=_ORDER, **options
    )


def number_box(
    path: str, label: str, value: float | str | None, *, whole: bool = False, **options: Any
) -> Any:
    return dmc.NumberInput(
        id={"field": path},
        label=label,
        value="" if value is None else value,
        allowDecimal=not whole,
        thousandSeparator="," if whole else False,
        hideControls=True,
        inputWrapperOrder=_ORDER,
        **options,
    )


def choice(path: str, label: str, value: object, choices: Mapping[Any, str], **options: Any) -> Any:
    """A drop-down. A value that is not among the choices is kept, so that it can be reported."""
    labels = {str(key): text for key, text in choices.items()}
    if value is not None:
        labels.setdefault(str(value), str(value))
    return dmc.Select(
        id={"field": path},
        label=label,
        value=None if value is None else str(value),
        data=options_of(labels),
        allowDeselect=False,
        limit=_MOST_SHOWN,
        inputWrapperOrder=_ORDER,
        **options,
    )


def choices(path: str, label: str, values: Sequence[str], offered: Mapping[str, str]) -> Any:
    labels = {value: value for value in values} | dict(offered)
    return dmc.MultiSelect(
        id={"field": path},
        label=label,
        value=list(values),
        data=options_of(labels),
        searchable=True,
        limit=_MOST_SHOWN,
        inputWrapperOrder=_ORDER,
    )


def yes_or_no(path: str, label: str, value: bool, **options: Any) -> Any:
    return choice(path, label, value, {False: "No", True: "Yes"}, **options)


def words_box(path: str, label: str, values: Sequence[str], **options: Any) -> Any:
    return dmc.TagsInput(
        id={"field": path}, label=label, value=list(values), inputWrapperOrder=_ORDER, **options
    )


def row(*controls: Any) -> Any:
    """None leaves a column empty."""
    return dmc.SimpleGrid(
        [c for c in controls if c is not None], cols={"base": 1, "sm": len(controls)}
    )


def in_percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 10)


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """From {path: what the control holds} to nested data, leaving out empty controls."""
    data: dict[str, Any] = {}
    for path, value in values.items():
        *tables, key = path.split(".")
        table = data
        for name in tables:
            table = table.setdefault(name, {})
        if value is not None and str(value).strip():
            table[key] = typed(key, value)
    changes = data.get("changes", {})
    data["changes"] = [changes[position] for position in sorted(changes, key=int)]
    return data


def typed(key: str, value: Any) -> Any:
    """A drop-down holds text, and so does a number box that shows something like "1.50"."""
    if not isinstance(value, str):
        return value
    if key.endswith("_weights") or key in LIST_KEYS:
        return typed_list(value)
    if key in _FLAG_KEYS:
        return value == "True"
    if key not in _TEXT_KEYS:
        for convert in (int, float):
            try:
                return convert(value)
            except ValueError:
                continue
    return value.strip()


def typed_list(text: str) -> list[Any]:
    """Words or numbers with spaces between. A decimal comma is left to be refused."""
    return [typed("", word) for word in re.split(r"[\s;]+|,\s+", text.strip()) if word]
