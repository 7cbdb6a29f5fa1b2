"""Small pieces that several pages use."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from core.indices.catalogue import INDICES
from core.model.system import Equipment, Store, Unit
from core.reports.visual import parts
from core.reports.visual.colours import BLUE
from core.reports.visual.markup import Node

STATUS_COLOURS = {
    "queued": "gray",
    "running": "blue",
    "done": "teal",
    "failed": "red",
    "cancelled": "orange",
}


class Drawing(Component):
    """A tree of core/reports/visual on a page."""

    _namespace, _type = "gridwell_parts", "Drawing"

    def __init__(self, tree: Node) -> None:
        self._prop_names, self._valid_wildcard_attributes = ["tree"], []
        super().__init__(tree=tree)


def term(key: str, unit: str = "") -> Drawing:
    return Drawing(parts.term(key, unit))


def explained(anchor: str, words: str) -> Drawing:
    """Words that link to their entry on the Help page."""
    return Drawing(parts.help_link(anchor, words))


def page_heading(title: Any, subtitle: Any, *actions: Any) -> Any:
    top = [dmc.Title(title, order=1, size="h2"), dmc.Group(list(actions), gap="xs")]
    return html.Div(
        [html.Div(top, className="page-heading"), html.Div(subtitle, className="subtitle")]
    )


def panel(title: Any, explanation: Any, *content: Any, controls: Any = None) -> Any:
    heading = [dmc.Title(title, order=2, size="h4")]
    if explanation:
        heading.append(dmc.Text(explanation, size="sm", c="dimmed"))
    top = html.Div([html.Div(heading), controls], className="panel-heading")
    return dmc.Paper(dmc.Stack([top, *content], gap="sm"), withBorder=True, p="md")


def empty_state(title: str, text: str, *content: Any) -> Any:
    words = [dmc.Title(title, order=1, size="h2"), dmc.Text(text, c="dimmed", maw=620, ta="center")]
    return dmc.Paper(dmc.Stack([*words, *content], align="center"), withBorder=True, p=56)


def link_button(label: str, href: str, *, primary: bool = True, download: bool = False) -> Any:
    """A link that looks like a button: one stop for the keyboard, unlike a button in a link."""
    classes = "link-button primary" if primary else "link-button"
    if download:
        return html.A(label, href=href, download="", className=classes)
    return dcc.Link(label, href=href, className=classes)


def export_menu(files: Mapping[str, str]) -> Any:
    """Links to files, by their labels."""
    links = [html.A(label, href=href, download="") for label, href in files.items()]
    opener = html.Summary("Export", className="link-button")
    return html.Details([opener, html.Div(links)], className="menu")


def upload_button(upload_id: str, label: str) -> Any:
    return dcc.Upload(dmc.Button(label, variant="default"), id=upload_id)


def slow_part(part_id: str, height: int = 160) -> Any:
    """A place that a callback fills, with a spinner if it has to read a long run."""
    return dcc.Loading(
        html.Div(id=part_id, style={"minHeight": height}),
        target_components={part_id: "children"},  # type: ignore[arg-type]
        type="circle",
        color=BLUE,
        delay_show=400,
    )


def status_badge(status: str) -> Any:
    return dmc.Badge(status, color=STATUS_COLOURS[status], variant="light")


def options(choices: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def index_choices(keys: Iterable[str]) -> dict[str, str]:
    return {key: INDICES[key].label for key in keys}


def facts(rows: Sequence[tuple[str, str]]) -> Any:
    items = [part for label, text in rows for part in (html.Dt(label), html.Dd(text))]
    return html.Dl(items, className="facts")


def graph(figure: Any, shows: str = "", **options: Any) -> Any:
    """`shows` is for those who cannot see it. By default it is the titles of its axes."""
    layout = figure["layout"]
    titles = (layout.get(axis, {}).get("title", {}).get("text") for axis in ("yaxis", "xaxis"))
    words: dict[str, Any] = {"aria-label": f"Chart: {shows or ', by '.join(filter(None, titles))}"}
    size = {"height": layout["height"]}
    chart = dcc.Graph(figure=figure, config={"displayModeBar": False}, style=size, **options)
    return html.Div(chart, role="img", **words)


def data_grid(
    grid_id: str,
    columns: list[dict[str, Any]],
    rows: list[dict[str, Any]],
    page_size: int,
    row_height: int = 40,
    *,
    selectable: bool = False,
) -> Any:
    """A sortable table. Each row needs a unique `id`; cells are drawn by `assets/cells.js`."""
    return dag.AgGrid(
        id=grid_id,
        columnDefs=columns,
        rowData=rows,
        getRowId="params.data.id",
        defaultColDef={
            "flex": 1,
            "resizable": False,
            "suppressMovable": True,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
        },
        dashGridOptions={
            "domLayout": "autoHeight",
            "rowHeight": row_height,
            "pagination": selectable or len(rows) > page_size,
            **({"rowSelection": {"mode": "multiRow"}} if selectable else {}),
            "localeText": {"noRowsToShow": "Nothing here"},
            "paginationPageSize": page_size,
            "paginationPageSizeSelector": False,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            "animateRows": False,
        },
        style={"height": None},
    )


def text_table(
    headings: Sequence[Any], rows: Sequence[Sequence[Any]], words: Sequence[bool] = (), **table: Any
) -> Any:
    """A short table that needs no sorting. The first cell of a row is its heading.

    `words` marks the columns that hold text, and so are set to the left.
    """
    looks: list[Any] = [{"className": "words"} if text else {} for text in words] or [{}] * len(
        headings
    )
    head = html.Thead(
        html.Tr([html.Th(h, scope="col", **look) for h, look in zip(headings, looks, strict=True)])
    )
    body = [
        html.Tr(
            [
                html.Th(name, scope="row"),
                *(html.Td(c, **look) for c, look in zip(cells, looks[1:], strict=False)),
            ]
        )
        for name, *cells in rows
    ]
    # It may scroll sideways, which a keyboard can do only if it takes the focus.
    whole = html.Table([head, html.Tbody(body)], **table)
    return html.Div(whole, className="text-table", tabIndex=0)


def equipment_names(equipment: Sequence[Equipment]) -> dict[str, str]:
    def what(item: Equipment) -> str:
        if isinstance(item, Unit):
            return f"{item.capacity_mw:g} MW at bus {item.bus}"
        if isinstance(item, Store):
            return f"{item.power_mw:g} MW of storage at bus {item.bus}"
        return f"bus {item.from_bus} to {item.to_bus}"

    return {item.id: f"{item.id}: {what(item)}" for item in equipment}


def time_text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"
