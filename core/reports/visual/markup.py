"""Elements as plain data. The browser draws them with React, and a report writes them as HTML.

Text is never parsed as markup on either path, so a user's names need no escaping by the caller.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any

# A tag, its attributes by React's names, and its children.
Node = tuple[str, dict[str, Any], list[Any]]


def tag(name: str, *children: Any, **attributes: Any) -> Node:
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


@cache
def style_sheet() -> str:
    """Every .css file of this folder."""
    sheets = sorted(files(__package__).iterdir(), key=lambda file: file.name)
    return "".join(file.read_text("utf-8") for file in sheets if file.name.endswith(".css"))
