"""Form controls, and the way their values become a scenario's keys.

A control's id is {"field": path}, where the path is that of its key in the scenario file, such as
"study.policy" or "changes.0.bus". So a form reads back as plain data, and a fault finds its field.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc

from core.model.changes import KINDS
from core.model.keys import Key, keys_of, model_in
from core.model.schema import Strict
from webapp.layout.widgets import options as options_of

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


def choices(path: str, label: str, values: Sequence[Any], offered: Mapping[Any, str]) -> Any:
    labels = {str(value): str(value) for value in values} | {str(k): t for k, t in offered.items()}
    return dmc.MultiSelect(
        id={"field": path},
        label=label,
        value=list(map(str, values)),
        data=options_of(labels),
        searchable=True,
        limit=_MOST_SHOWN,
        inputWrapperOrder=_ORDER,
    )


def yes_or_no(path: str, label: str, value: bool, **options: Any) -> Any:
    return choice(path, label, value, {False: "No", True: "Yes"}, **options)


def words_box(path: str, label: str, values: Sequence[str], **options: Any) -> Any:
    return dmc.TagsInput(
        id={"field": path},
        label=label,
        value=list(values),
        splitChars=[",", "\t", "\r", "\n"],
        inputWrapperOrder=_ORDER,
        **options,
    )


def control(
    path: str, key: Key, value: Any, offered: Mapping[Any, str] | None = None, empty: str = ""
) -> Any:
    """The one that suits the key's type. `offered` is what it may name, if it names anything."""
    about, form = key.about, key.schema["type"]
    label, usual = about.label, about.usual
    empty = about.empty or (empty if usual is None else key.words(usual))
    look: dict[str, Any] = {"description": about.hint or None, "placeholder": empty}
    if offered is not None:
        if form == "array":
            return choices(path, label, value or (), offered)
        look["placeholder"] = (empty or "Choose") if offered else "The system has none"
        return choice(path, label, value, offered, searchable=True, clearable=key.optional, **look)
    if key.labels:
        return choice(path, label, usual if value is None else value, key.labels, **look)
    if form == "array" and key.schema["items"]["type"] == "string":
        return words_box(path, label, value or (), **look)
    if form == "array":
        look["placeholder"] = empty or "With spaces between"
        return text_box(path, label, " ".join(map(str, value or ())), **look)
    if form == "string":
        return text_box(path, label, value, **look)
    shown = in_percent(value) if about.percent and isinstance(value, int | float) else value
    return number_box(path, label, shown, whole=form == "integer", **look)


def row(*controls: Any) -> Any:
    """None leaves a column empty."""
    return dmc.SimpleGrid(
        [c for c in controls if c is not None], cols={"base": 1, "sm": len(controls)}
    )


def in_percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 10)


def key_at(model: type[Strict], path: str, values: Mapping[str, Any]) -> Key | None:
    """None for a control that is the form's own. `values` tell the kind of each change."""
    *tables, name = path.split(".")
    found: type[Strict] | None = model
    if tables[:1] == ["changes"]:
        found = KINDS.get(values.get(".".join([*tables, "kind"]), ""))
    elif tables and tables[0] in model.model_fields:
        found = model_in(model.model_fields[tables[0]].annotation)
    return keys_of(found).get(name) if found else None


def nest(model: type[Strict], values: Mapping[str, Any]) -> dict[str, Any]:
    """From {path: what the control holds} to nested data, leaving out empty controls."""
    data: dict[str, Any] = {}
    for path, value in values.items():
        *tables, name = path.split(".")
        table = data
        for part in tables:
            table = table.setdefault(part, {})
        if value is not None and str(value).strip():
            key = key_at(model, path, values)
            table[name] = typed(value, key.schema if key else None)
            if key and key.about.percent and isinstance(table[name], int | float):
                table[name] = round(table[name] / 100, 12)
    changes = data.get("changes", {})
    data["changes"] = [changes[position] for position in sorted(changes, key=int)]
    return data


def typed(value: Any, schema: Mapping[str, Any] | None = None) -> Any:
    """A drop-down holds text, and so does a number box that shows something like "1.50"."""
    form = schema and schema.get("type")
    if schema and isinstance(value, list):
        return [typed(item, schema.get("items")) for item in value]
    if not isinstance(value, str):
        return value
    if form == "array":
        return typed_list(value)
    if form == "boolean":
        return value == "True"
    if form != "string":
        for convert in (int, float):
            with suppress(ValueError):
                return convert(value)
    return value.strip()


def typed_list(text: str) -> list[Any]:
    """Words or numbers with spaces between. A decimal comma is left to be refused."""
    return [typed(word) for word in re.split(r"[\s;]+|,\s+", text.strip()) if word]
