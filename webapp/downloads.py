"""Files that the pages link to."""

import re
from collections.abc import Iterable
from itertools import chain

from dash import Dash
from flask import Response

from core.formats.result_csv import to_csv, yearly_csv
from core.formats.scenario_file import scenario_toml
from store.database import NotFoundError
from store.runs import get_run
from webapp.services import Services

# Excel reads a CSV file as UTF-8 only if it starts with this.
_BYTE_ORDER_MARK = "\ufeff"


def register(app: Dash, services: Services) -> None:
    @app.server.get("/runs/<int(max=999999999):run_id>/<any(indices, yearly):table>.csv")
    def download_csv(run_id: int, table: str) -> Response:
        result = services.result(run_id)
        pieces = yearly_csv(result) if table == "yearly" else [to_csv(result)]
        name = f"{_slug(result.scenario.name)}-run-{run_id}-{table}.csv"
        return _attachment(chain([_BYTE_ORDER_MARK], pieces), name, "text/csv")

    @app.server.get("/runs/<int(max=999999999):run_id>/scenario.toml")
    def download_scenario(run_id: int) -> Response:
        scenario = get_run(services.database, run_id).scenario
        name = f"{_slug(scenario.name)}-run-{run_id}.toml"
        return _attachment([scenario_toml(scenario)], name, "application/toml")

    @app.server.errorhandler(NotFoundError)
    def not_found(error: NotFoundError) -> Response:
        return Response(str(error), status=404, mimetype="text/plain")


def _slug(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", name.lower()))[:60] or "gridwell"


def _attachment(pieces: Iterable[str], name: str, mimetype: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(pieces, mimetype=mimetype, headers=headers)
