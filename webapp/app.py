"""The Dash application: its frame and its routes."""

import re
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import parse_qsl

from dash import ALL, ClientsideFunction, Dash, Input, Output, _dash_renderer
from flask import Response, request

from core.model.builtin import SYSTEM_NAMES
from core.model.schema import InputError
from core.reports.visual.markup import style_sheet
from store.accounts import any_accounts
from store.database import Database
from store.errors import ForbiddenError, NotFoundError
from store.limits import DEFAULT_LIMITS, Limits
from webapp.api import routes as api
from webapp.layout.frame import frame
from webapp.layout.links import IdConverter, Query
from webapp.layout.widgets import empty_state, link_button
from webapp.library import downloads, exports, sharing
from webapp.library.carrying_on import carry_on
from webapp.pages import (
    account,
    audit,
    compare,
    home,
    library,
    new_plan,
    new_study,
    people,
    plans,
    run,
    scenario,
    scheme,
    schemes,
    study,
    sweep,
    system,
    systems,
    wind_fits,
)
from webapp.pages import help as help_page
from webapp.server import guard, monitoring, refusals, sign_in
from webapp.server.throttle import PasswordChecker
from webapp.services import Services
from worker.queue import RunQueue

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">
<style>{%shared%}</style>{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
PAGES: dict[str, Any] = {
    r"/": home.layout,
    r"/studies/new": new_study.layout,
    r"/studies/(\d{1,9})": study.layout,
    r"/library": library.layout,
    r"/scenarios/new": scenario.layout,
    r"/scenarios/(\d{1,9})": scenario.layout,
    r"/scenarios/(\d{1,9})/sweep": sweep.form_layout,
    r"/sweeps/(\d{1,9})": sweep.layout,
    r"/compare": compare.layout,
    r"/schemes": schemes.layout,
    r"/schemes/(\d{1,9})": scheme.layout,
    r"/runs/(\d{1,9})": run.layout,
    r"/systems": systems.layout,
    r"/systems/(\d{1,9})": system.layout,
    **{f"/systems/{key}": partial(system.layout, system=key) for key in SYSTEM_NAMES},
    r"/wind": wind_fits.list_layout,
    r"/wind/(\d{1,9})": wind_fits.layout,
    r"/plans": plans.list_layout,
    r"/plans/new": new_plan.layout,
    r"/plans/(\d{1,9})": plans.layout,
    r"/help": help_page.layout,
    r"/account": account.layout,
    r"/people": people.layout,
    r"/audit": audit.layout,
}


def create_app(database: Database, queue: RunQueue, limits: Limits = DEFAULT_LIMITS) -> Dash:
    # Mantine needs React 19. Dash ships it, but loads 18 unless told otherwise.
    _dash_renderer._set_react_version("19.2.4")
    services, passwords = Services(database, queue, limits), PasswordChecker(database)
    app = Dash(
        __name__,
        title="Gridwell",
        update_title="",
        assets_folder=str(Path(__file__).parent / "assets"),
        index_string=_INDEX.replace("{%shared%}", style_sheet()),
        serve_locally=True,
        suppress_callback_exceptions=True,
        on_error=refusals.notify,
        # It would be a second way to the callbacks, and an environment variable can turn it on.
        enable_mcp=False,
        meta_tags=[
            {"name": "upload-mb", "content": str(limits.upload_mb)},
            {"name": "most-request-bytes", "content": str(limits.request_bytes)},
        ],
    )
    app.layout = frame
    app.server.config["MAX_CONTENT_LENGTH"] = limits.request_bytes
    app.server.url_map.converters["id"] = IdConverter
    _meet_requests(app, database, queue, passwords)

    @app.callback(Output("page", "children"), Input("url", "pathname"), Input("url", "search"))
    def show_page(path: str | None, search: str | None) -> Any:
        try:
            return _page(services, path or "/", dict(parse_qsl((search or "").lstrip("?"))))
        except (NotFoundError, ForbiddenError, InputError) as error:
            title = "Not found" if isinstance(error, NotFoundError) else "Cannot be opened"
            return empty_state(title, str(error), link_button("Go to the library", "/library"))

    app.clientside_callback(
        ClientsideFunction("gridwell", "mirrorInAddress"),
        # Without an output, Dash would not call it for controls that have just appeared.
        Output("address", "data"),
        Input({"query": ALL}, "value"),
        Input({"query": ALL, "page": ALL}, "value"),
        Input({"query": ALL}, "checked"),
    )
    pages = (library, scenario, run, compare, schemes, scheme, sweep, systems, system, people)
    others = (wind_fits, plans, new_plan, new_study, study, sharing, downloads, exports, api)
    for module in (*pages, *others):
        module.register(app, services)
    account.register(app, services, passwords)
    app.server.after_request(_state_type)
    guard.add_headers(app)
    return app


def _state_type(response: Response) -> Response:
    """On Windows, Dash and Flask take types from the registry, where they are often wrong."""
    known = _STATIC_TYPES.get(PurePosixPath(request.path).suffix)
    if known and request.path.startswith(guard.STATIC_PATHS) and response.status_code < 300:
        response.mimetype = known
    return response


def _page(services: Services, path: str, query: Query) -> Any:
    path = path.rstrip("/") or "/"
    for pattern, layout in PAGES.items():
        if match := re.fullmatch(pattern, path):
            query, carried = carry_on(services, path, query)
            page = layout(services, query, *map(int, match.groups()))
            return [carried, page] if carried else page
    raise NotFoundError("Gridwell has no page at this address.")


def _meet_requests(
    app: Dash, database: Database, queue: RunQueue, passwords: PasswordChecker
) -> None:
    """The checks run in the order in which they are added."""
    found = False

    def has_accounts() -> bool:
        nonlocal found
        found = found or any_accounts(database)
        return found

    monitoring.log_requests(app.server)
    guard.refuse_strangers(app, has_accounts)
    sign_in.require_sign_in(app.server, database, has_accounts)
    sign_in.register(app.server, database, passwords, has_accounts)
    monitoring.add_health_route(app.server, database, queue)
    refusals.register(app.server)
