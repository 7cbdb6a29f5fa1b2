"""The tables of options and changes in docs/. `python -m tests.manual` rewrites them.

Each stands between `<!-- keys: TABLE -->` and `<!-- end -->`.
"""

import inspect
import json
import re
from pathlib import Path

from core.model.changes import KINDS
from core.model.keys import keys_of
from core.model.scenario import OPTIONS, TABLES

PAGES = sorted((Path(__file__).parents[1] / "docs").glob("*.md"))
MARKED = re.compile(r"(<!-- keys: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def rewritten(page):
    def fill(found):
        rows = _changes() if found[2] == "changes" else _options(TABLES[found[2]])
        rows.insert(1, ["---"] * len(rows[0]))
        return found[1] + "".join(f"| {' | '.join(row)} |\n" for row in rows) + found[3]

    return MARKED.sub(fill, page.read_text(encoding="utf-8"))


def _options(table):
    rows = [["Key", "Default", "Allowed", "Meaning"]]
    for key in keys_of(table).values():
        about = key.about
        meaning = [about.doc or about.hint]
        if not meaning[0] or (about.doc.startswith("See ") and not key.hints):
            meaning.insert(0, about.label.removesuffix(" (%)") + ".")
        if about.when:
            meaning.append(_condition(about.when))
        hints = [f"<br>{_value(value)}: {hint}" for value, hint in key.hints.items()]
        default = "Required" if key.required else _default(key) or about.empty
        text = " ".join(filter(None, meaning)) + "".join(hints)
        rows.append([f"`{key.name}`", default, _allowed(key.schema), text])
    return rows


def _changes():
    rows = [["`kind`", "Keys, with the required ones in bold", "Effect"]]
    for name, kind in KINDS.items():
        keys = [
            f"**`{key.name}`**"
            if key.required
            else f"`{key.name}` ({_default(key)})".removesuffix(" ()")
            for key in keys_of(kind).values()
            if key.name != "kind"
        ]
        rows.append([f"`{name}`", ", ".join(keys), inspect.getdoc(kind).replace("\n", " ").strip()])
    return rows


def _condition(when):
    others = [value for value in OPTIONS[when.path].labels if value not in when.values]
    word, values = ("Not", others) if len(others) < len(when.values) else ("Only", when.values)
    return f"{word} with `{when.path.removeprefix('study.')}` {' or '.join(map(_value, values))}."


def _default(key):
    value = key.about.usual if key.default is None else key.default
    return "" if value in (None, []) else _value(value)


def _value(value):
    if isinstance(value, list):
        return ", ".join(map(_value, value))
    if isinstance(value, str | bool):
        return f"`{json.dumps(value)}`"
    return f"{value:,}" if isinstance(value, int) else f"{value:,f}".rstrip("0").rstrip(".")


def _allowed(schema):
    if schema["type"] == "boolean" or "enum" in schema:
        return ", ".join(map(_value, schema.get("enum", (True, False))))
    if schema["type"] == "array":
        most, items = _value(schema["maxItems"]), schema["items"]
        count = most if schema.get("minItems") == schema["maxItems"] else f"Up to {most}"
        each = "ids" if items["type"] == "string" else f"numbers, each {_allowed(items).lower()}"
        return f"{count} {each}"
    words = {
        "minimum": "{}",
        "exclusiveMinimum": "Above {},",
        "maximum": "to {}" if "minimum" in schema else "up to {}",
        "exclusiveMaximum": "below {}",
    }
    limits = [text.format(_value(schema[name])) for name, text in words.items() if name in schema]
    return " ".join(limits) or {"integer": "A whole number", "number": "A number"}.get(
        schema["type"], "Text"
    )


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(rewritten(page), encoding="utf-8", newline="\n")
