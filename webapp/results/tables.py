"""The trees of core/reports/visual as panels of a run's page."""

from typing import Any

import dash_mantine_components as dmc

from core.reports.visual.markup import Node, tag
from core.reports.visual.parts import answer
from webapp.layout.widgets import Drawing


class Sortable(Drawing):
    """Its tables of figures can be sorted and searched, and start short: `assets/sortable.js`."""

    _type = "Sortable"


def lead(sentence: str) -> Any:
    return Drawing(answer(tag("p", sentence))) if sentence else None


def sheet(*parts: Node | None, sheet_id: str | None = None) -> Any:
    named: dict[str, Any] = {"id": sheet_id} if sheet_id else {}
    return dmc.Paper([Sortable(part) for part in parts if part], withBorder=True, p="md", **named)


def side_by_side(*panels: Any) -> Any:
    return dmc.SimpleGrid(list(panels), cols={"base": 1, "md": len(panels)})
