"""The two lists under Data."""

from typing import Any

from dash import html

_LISTS = {"Systems": "/systems", "Wind records": "/wind"}


def data_tabs(here: str) -> Any:
    current: dict[str, Any] = {"aria-current": "page"}
    links = [
        html.A(label, href=path, **(current if path == here else {}))
        for label, path in _LISTS.items()
    ]
    named: dict[str, Any] = {"aria-label": "Kinds of data"}
    return html.Nav(links, className="data-tabs", **named)
