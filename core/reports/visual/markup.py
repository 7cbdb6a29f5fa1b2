"""Elements as plain data. The browser draws them with React, and a report writes them as HTML.

Text is never parsed as markup on either path, so a user's names need no escaping by the caller.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any
from xml.etree import ElementTree

# A tag, its attributes by React's names, and its children.
Node = tuple[str, dict[str, Any], list[Any]]

# The others only lose their capitals, as strokeWidth becomes stroke-width.
_HTML_NAMES = {"className": "class", "tabIndex": "tabindex", "colSpan": "colspan"} | {
    name: name for name in ("viewBox", "preserveAspectRatio")
}
_WITHOUT_UNIT = ("--", "opacity", "fontWeight", "flex", "zIndex", "aspectRatio")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff]")


def tag(name: str, /, *children: Any, **attributes: Any) -> Node:
    """Lists of children are flattened, and None is left out. `aria_label` is aria-label."""
    given = {key.replace("_", "-"): v for key, v in attributes.items() if v is not None}
    return name, given, list(_flat(children))


def _flat(children: Iterable[Any]) -> Iterator[Node | str]:
    for child in children:
        if isinstance(child, list):
            yield from _flat(child)
        elif child:
            yield child


def text_of(node: Node | str) -> str:
    return node if isinstance(node, str) else "".join(map(text_of, node[2]))


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in node[2]:
        yield from () if isinstance(child, str) else walk(child)


def to_html(node: Node) -> str:
    builder = ElementTree.TreeBuilder()

    def add(part: Node | str) -> None:
        if isinstance(part, str):
            builder.data(_UNPRINTABLE.sub(" ", part))
            return
        name, attributes, children = part
        given = {key: v for key, v in attributes.items() if v is not None and v is not False}
        builder.start(name, {_html_name(key): _html_value(v) for key, v in given.items()})
        for child in children:
            add(child)
        builder.end(name)

    add(node)
    return ElementTree.tostring(builder.close(), "unicode", "html")


def _html_name(name: str) -> str:
    return _HTML_NAMES.get(name) or re.sub("[A-Z]", lambda found: f"-{found[0].lower()}", name)


def _html_value(value: Any) -> str:
    if not isinstance(value, dict):
        return _UNPRINTABLE.sub(" ", "true" if value is True else str(value))

    def unit(key: str) -> str:
        """React takes a bare number for pixels."""
        bare = isinstance(value[key], int | float) and not key.startswith(_WITHOUT_UNIT)
        return "px" * bare

    return ";".join(f"{_html_name(key)}:{one}{unit(key)}" for key, one in value.items())


@cache
def style_sheet() -> str:
    """Every .css file of this folder."""
    sheets = sorted(files(__package__).iterdir(), key=lambda file: file.name)
    return "".join(file.read_text("utf-8") for file in sheets if file.name.endswith(".css"))
