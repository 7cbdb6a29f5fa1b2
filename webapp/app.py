"""The Dash application: its frame and its routes."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, _dash_renderer, dcc, html

from core import VERSION
from store.database import Database, NotFoundError
from webapp import downloads
from webapp.guard import protect
from webapp.links import Query
from webapp.pages import compare, library, run, scenario, scheme, schemes, sweep
from webapp.services import Services
from webapp.theme import MANTINE_THEME
from webapp.widgets import empty_state, link_button
from worker.queue import RunQueue

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""
_ROUTES: dict[str, Any] = {
    r"/": library.layout,
    r"/scenarios/new": scenario.layout,
    r"/scenarios/(\d{1,9})": scenario.layout,
    r"/scenarios/(\d{1,9})/sweep": sweep.form_layout,
    r"/sweeps/(\d{1,9})": sweep.layout,
    r"/compare": compare.layout,
    r"/schemes": schemes.layout,
    r"/schemes/(\d{1,9})": scheme.layout,
    r"/runs/(\d{1,9})": run.layout,
}


def create_app(database: Database, queue: RunQueue) -> Dash:
    # Mantine needs React 19. Dash ships it, but loads 18 unless told otherwise.
    _dash_renderer._set_react_version("19.2.4")
    services = Services(database, queue)
    app = Dash(
        __name__,
        title="Gridwell",
        update_title="",
        assets_folder=str(Path(__file__).parent / "assets"),
        index_string=_INDEX,
        serve_locally=True,
        suppress_callback_exceptions=True,
    )
    app.layout = _frame()

    @app.callback(Output("page", "children"), Input("url", "pathname"), Input("url", "search"))
    def show_page(path: str | None, search: str | None) -> Any:
        try:
            return _page(services, path or "/", dict(parse_qsl((search or "").lstrip("?"))))
        except NotFoundError as error:
            return empty_state("Not found", str(error), link_button("Go to the library", "/"))

    app.clientside_callback(
        ClientsideFunction("gridwell", "mirrorInAddress"),
        # Without an output, Dash would not call it for controls that have just appeared.
        Output("address", "data"),
        Input({"query": ALL}, "value"),
        Input({"query": ALL, "page": ALL}, "value"),
        Input({"query": ALL}, "checked"),
    )
    for module in (library, scenario, run, compare, schemes, scheme, sweep, downloads):
        module.register(app, services)
    protect(app)
    return app


def _page(services: Services, path: str, query: Query) -> Any:
    for pattern, layout in _ROUTES.items():
        if match := re.fullmatch(pattern, path.rstrip("/") or "/"):
            return layout(services, query, *map(int, match.groups()))
    raise NotFoundError("Gridwell has no page at this address.")


def _frame() -> Any:
    brand: list[Any] = [html.Img(src="/assets/logo.svg", alt="", height=26), "Gridwell"]
    navigation = [
        dcc.Link(brand, href="/", className="brand"),
        dcc.Link("Library", href="/"),
        dcc.Link("New scenario", href="/scenarios/new"),
        dcc.Link("Compare", href="/compare"),
        dcc.Link("Schemes", href="/schemes"),
        html.Span(f"Version {VERSION}", className="version"),
    ]
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            dcc.Store(id="address"),
            dmc.NotificationContainer(id="notifications"),
            html.Header(dmc.Container(html.Nav(navigation), size="xl"), className="top-bar"),
            html.Main(dmc.Container(id="page", size="xl", py="lg")),
        ],
        theme=MANTINE_THEME,
        forceColorScheme="light",
    )
