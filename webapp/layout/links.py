"""Views as links.

A control whose id is `linked(name)` is mirrored in the address as ?name=value, by assets/links.js,
and a page's layout starts it from there. Where two pages use one name, their ids add a "page".
"""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from werkzeug.routing import IntegerConverter

Query = Mapping[str, str]
T = TypeVar("T")


class IdConverter(IntegerConverter):
    """An id in a route. A longer number would overflow the database's integers."""

    regex = "[0-9]{1,9}"


def linked(name: str) -> dict[str, str]:
    return {"query": name}


def chosen(query: Query, name: str, offered: Collection[str], default: T) -> str | T:
    return query[name] if query.get(name) in offered else default


def id_list(text: str) -> list[int]:
    """The distinct ids in a text such as "3,1,7"."""
    words = (word for word in text.split(",") if word.isdecimal() and len(word) < 10)
    return list(dict.fromkeys(map(int, words)))


def compare_link(run_ids: Iterable[int | str]) -> str:
    return f"/compare?runs={','.join(map(str, run_ids))}"
