"""The Dash application: its frame and its routes."""

import re
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, _dash_renderer, dcc, html

from core import VERSION
from store.database import Database, NotFoundError
from webapp import downloads
from webapp.guard import protect
from webapp.pages import library, run, scenario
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

    @app.callback(Output("page", "children"), Input("url", "pathname"))
    def show_page(path: str | None) -> Any:
        try:
            return _page(services, path or "/")
        except NotFoundError as error:
            return empty_state("Not found", str(error), link_button("Go to the library", "/"))

    for module in (library, scenario, run, downloads):
        module.register(app, services)
    protect(app)
    return app


def _page(services: Services, path: str) -> Any:
    for pattern, layout in _ROUTES.items():
        if match := re.fullmatch(pattern, path.rstrip("/") or "/"):
            return layout(services, *map(int, match.groups()))
    raise NotFoundError("Gridwell has no page at this address.")


def _frame() -> Any:
    brand: list[Any] = [html.Img(src="/assets/logo.svg", alt="", height=26), "Gridwell"]
    navigation = [
        dcc.Link(brand, href="/", className="brand"),
        dcc.Link("Library", href="/"),
        dcc.Link("New scenario", href="/scenarios/new"),
        html.Span(f"Version {VERSION}", className="version"),
    ]
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            dmc.NotificationContainer(id="notifications"),
            html.Header(dmc.Container(html.Nav(navigation), size="xl"), className="top-bar"),
            html.Main(dmc.Container(id="page", size="xl", py="lg")),
        ],
        theme=MANTINE_THEME,
        forceColorScheme="light",
    )
