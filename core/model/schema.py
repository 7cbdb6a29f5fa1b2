"""Strict validation of input, with messages that name the field, the value and what is allowed."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, ValidationError
from pydantic_core import ErrorDetails

Location = tuple[str | int, ...]
MISSING = "is missing"
_LONGEST_VALUE, _MOST_NAMED, _MOST_LISTED = 60, 5, 100


def _stopping_early(schema: Any) -> Any:
    """A list of numbers or texts stops at its first fault. Each fault takes two kilobytes."""
    if isinstance(schema, dict):
        if schema.get("type") == "list":
            schema["fail_fast"] = schema["items_schema"]["type"] in ("float", "int", "str")
        for inner in (schema.get("schema"), *schema.get("fields", {}).values()):
            _stopping_early(inner)
    return schema


class Strict(BaseModel):
    """An immutable record that refuses unknown keys, NaN, and text in place of numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return _stopping_early(handler(source))


M = TypeVar("M", bound=Strict)


@dataclass(frozen=True)
class Problem:
    """One fault in an input: where it is, what is wrong and what would be right."""

    location: Location
    fault: str
    remedy: str

    def __str__(self) -> str:
        # People count the [[changes]] tables of a file from one.
        parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self.location)
        return f"{''.join(parts).removeprefix('.') or 'The input'} {self.fault}: {self.remedy}."


class InputError(ValueError):
    """Something that a user gave cannot be used. The message says why."""

    def __init__(self, *problems: Problem | str, source: str = "") -> None:
        super().__init__(*problems)
        self.problems = problems
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        if len(self.problems) == 1:
            return f"{prefix}{self.problems[0]}"
        lines = "".join(f"\n  {problem}" for problem in self.problems)
        return f"{prefix}{len(self.problems)} problems:{lines}"


class ScenarioError(InputError):
    """A scenario cannot be read or run."""


def not_allowed(location: Location, value: object, remedy: str) -> Problem:
    return Problem(location, f"= {_spell(value)} is not allowed", remedy)


def some_of(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    named = ", ".join(item[:60] for item in items[:_MOST_NAMED])
    return f"{named} and {more:,} more" if more > 0 else named


def one_of(values: Iterable[object], most: int = 40) -> str:
    """Spell out a choice: `"a", "b" or "c"`."""
    words = [_spell(value) for value in values]
    if len(words) > most:
        return f"{', '.join(words[:most])} or one of {len(words) - most} more"
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def validate(model: type[M], data: object, fault: type[InputError] = InputError) -> M:
    """Build `model` from plain data, or raise `fault` with every problem."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        listed = error.errors(include_url=False)[:_MOST_LISTED]
        problems = [_explain(item, _schema(model)) for item in listed]
        if more := error.error_count() - len(listed):
            problems.append(Problem((), f"has {more:,} more problems", "mend these first"))
        raise fault(*problems) from None


def respelt(model: type[Strict], data: dict[str, Any]) -> dict[str, Any]:
    """With keys and choices as the model spells them, whatever their letter case and spacing."""

    def fold(text: str) -> str:
        return re.sub(r"[\s_-]", "", text.lower())

    schema = _schema(model)
    keys: dict[str, str] = {}
    choices: dict[tuple[str, str], str] = {}
    for table in (schema, *schema.get("$defs", {}).values()):
        for key, field in table.get("properties", {}).items():
            keys[fold(key)] = key
            for form in field.get("anyOf", [field]):
                offered = form.get("enum") or [form.get("const")]
                choices |= {(key, fold(text)): text for text in offered if isinstance(text, str)}

    def respell(value: Any, key: str, depth: int) -> Any:
        if isinstance(value, str):
            return choices.get((key, fold(value)), value)
        if isinstance(value, list) and depth:
            return [respell(item, key, depth - 1) for item in value]
        if isinstance(value, dict) and depth:
            names = [keys.get(fold(name)) or str(name) for name in value]
            # One key spelt in two ways is left to be refused.
            pairs = zip(
                names if len(set(names)) == len(names) else value, value.values(), strict=True
            )
            return {name: respell(item, name, depth - 1) for name, item in pairs}
        return value

    return dict(respell(data, "", depth=6))


def key_schema(model: type[Strict], key: str) -> Mapping[str, Any]:
    return dict(_follow(_schema(model), [key])[1])


@cache
def _schema(model: type[Strict]) -> dict[str, Any]:
    return model.model_json_schema()


def _spell(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    # JSON can hold half of a surrogate pair, which cannot be printed.
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def _explain(error: ErrorDetails, schema: Mapping[str, Any]) -> Problem:
    kind, value = error["type"], error["input"]
    if kind in ("extra_forbidden", "invalid_key"):
        location, table = _follow(schema, error["loc"][:-1])
        key, known = str(error["loc"][-1]), list(table["properties"])
        close = difflib.get_close_matches(key.lower(), known, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        fault = f"= {_spell(value)} is an unknown key{hint}"
        return Problem((*location, key), fault, f"use {one_of(known)}")
    location, field = _follow(schema, error["loc"])
    if kind.startswith("union_tag") and isinstance(value, Mapping):
        tag = field["discriminator"]["propertyName"]
        remedy = f"use {one_of(field['discriminator']['mapping'])}"
        if tag in value:
            return not_allowed((*location, tag), value[tag], remedy)
        return Problem((*location, tag), MISSING, remedy)
    if kind == "missing":
        return Problem(location, MISSING, f"use {allowed(field)}")
    if kind == "value_error":
        return not_allowed(location, value, str(error["ctx"]["error"]))
    return not_allowed(location, value, f"use {allowed(field)}")


def _follow(schema: Mapping[str, Any], path: Sequence[str | int]) -> tuple[Location, Any]:
    """The JSON schema of the field at `path`, and `path` without pydantic's union tags."""

    def resolve(node: Any) -> Any:
        node = node.get("anyOf", [node])[0]
        return schema["$defs"][node["$ref"].rsplit("/", 1)[1]] if "$ref" in node else node

    location: list[str | int] = []
    node: Any = schema
    for part in path:
        if "discriminator" in node:
            node = resolve({"$ref": node["discriminator"]["mapping"][part]})
        else:
            keyed = node.get("properties", {}).get(part, node.get("additionalProperties"))
            node = resolve(node["items"] if isinstance(part, int) else keyed)
            location.append(part)
    return tuple(location), node


def allowed(field: Mapping[str, Any]) -> str:
    if field.get("type") == "string" and "description" in field:
        return str(field["description"])
    if "enum" in field or "const" in field:
        return one_of(field.get("enum") or [field["const"]])
    if "minItems" in field:
        least, most = field["minItems"], field.get("maxItems")
        count = least if least == most else f"{least} to {most:,}" if most else f"{least} or more"
        noun = "numbers" if field["items"].get("type") in ("number", "integer") else "entries"
        return f"a list of {count} {noun}"
    nouns = {
        "integer": "a whole number",
        "number": "a number",
        "string": "text",
        "boolean": "true or false",
        "array": "a list",
        "object": "a table of keys",
    }
    phrases = {
        "minimum": "of at least {:,}",
        "exclusiveMinimum": "above {:,}",
        "maximum": "at most {:,}",
        "exclusiveMaximum": "below {:,}",
        "minLength": "of at least {:,}",
        "maxLength": "at most {:,} characters",
        "maxItems": "of at most {:,} entries",
    }
    bounds = [phrase.format(field[key]) for key, phrase in phrases.items() if key in field]
    return f"{nouns[field.get('type', 'object')]} {' and '.join(bounds)}".strip()
