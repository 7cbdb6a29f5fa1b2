"""Files that the pages link to."""

import re
import threading
from collections.abc import Callable, Iterable
from itertools import chain

from dash import Dash
from flask import Response, request
from werkzeug.exceptions import TooManyRequests

from core.formats.csv_text import csv_text
from core.formats.plan_file import plan_toml
from core.formats.scenario_file import scenario_toml
from core.formats.scheme_file import scheme_toml
from core.formats.systems.writing import workbook, zip_file
from core.indices.result import Result
from core.model.builtin import builtin_system
from core.model.schema import InputError
from core.reports.comparison import comparison_csv
from core.reports.log_csv import log_csv
from core.reports.plan_report import report_csv, report_json
from core.reports.result_csv import to_csv
from core.reports.wind_report import fit_csv, fit_toml
from core.reports.yearly_csv import yearly_csv
from core.studies.side_by_side import Comparison
from core.studies.sweep import MOST_RUNS
from store import documents
from store.accounts import audit_trail
from store.plans import load_report
from store.runs import get_run
from store.systems import load_system
from store.tables import SavedPlan, SavedScenario, SavedScheme, SavedWindFit
from webapp.layout.links import id_list
from webapp.services import Services

# Excel reads a CSV file as UTF-8 only if it starts with this.
_BYTE_ORDER_MARK = "\ufeff"
# Such a download holds one of the server's threads for up to minutes, and pages need the others.
_LONG_POINT_YEARS, _LONG_AT_ONCE = 500_000, 3
_RUN_TABLES: dict[str, Callable[[Result], Iterable[str]]] = {
    "indices": lambda result: [to_csv(result)],
    "yearly": yearly_csv,
    "events": log_csv,
}
_SYSTEM_FORMS = {
    "zip": (zip_file, "application/zip"),
    "xlsx": (workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def register(app: Dash, services: Services) -> None:
    long_downloads = threading.BoundedSemaphore(_LONG_AT_ONCE)

    @app.server.get("/runs/<id:run_id>/<any(indices, yearly, events):table>.csv")
    def download_csv(run_id: int, table: str) -> Response:
        result = services.result(run_id)
        pieces = _RUN_TABLES[table](result)
        name = f"{_slug(result.scenario.name)}-run-{run_id}-{table}.csv"
        response = _attachment(chain([_BYTE_ORDER_MARK], pieces), name, "text/csv")
        if table != "indices" and result.years * len(result.delivery_points) > _LONG_POINT_YEARS:
            if not long_downloads.acquire(blocking=False):
                busy = f"{_LONG_AT_ONCE} long downloads are under way. Try again in a few minutes."
                raise TooManyRequests(busy, retry_after=60)
            response.call_on_close(long_downloads.release)
        return response

    @app.server.get("/runs/<id:run_id>/scenario.toml")
    def download_scenario(run_id: int) -> Response:
        scenario = get_run(services.database, run_id).scenario
        name = f"{_slug(scenario.name)}-run-{run_id}.toml"
        return _attachment([scenario_toml(scenario)], name, "application/toml")

    @app.server.get("/scenarios/<id:scenario_id>/scenario.toml")
    def export_scenario(scenario_id: int) -> Response:
        scenario = documents.get(services.database, SavedScenario, scenario_id).scenario
        return _attachment(
            [scenario_toml(scenario)], f"{_slug(scenario.name)}.toml", "application/toml"
        )

    @app.server.get("/schemes/<id:scheme_id>/scheme.toml")
    def export_scheme(scheme_id: int) -> Response:
        scheme = documents.get(services.database, SavedScheme, scheme_id).scheme
        return _attachment([scheme_toml(scheme)], f"{_slug(scheme.name)}.toml", "application/toml")

    @app.server.get("/systems/<id:system>/tables.<any(zip, xlsx):form>")
    @app.server.get("/systems/<any(rbts, 'ieee-rts'):system>/tables.<any(zip, xlsx):form>")
    def download_system(system: int | str, form: str) -> Response:
        found = (
            builtin_system(system)
            if isinstance(system, str)
            else load_system(services.database, system)
        )
        write, mimetype = _SYSTEM_FORMS[form]
        return _attachment([write(found)], f"{_slug(found.name)}.{form}", mimetype)

    @app.server.get("/wind/<id:fit_id>/fit.<any(toml, csv):form>")
    def download_wind_fit(fit_id: int, form: str) -> Response:
        fit = documents.get(services.database, SavedWindFit, fit_id).fit
        name = f"{_slug(fit.name)}.{form}"
        if form == "csv":
            return _attachment([_BYTE_ORDER_MARK, fit_csv(fit)], name, "text/csv")
        return _attachment([fit_toml(fit)], name, "application/toml")

    @app.server.get("/plans/<id:plan_id>/study.toml")
    def download_plan(plan_id: int) -> Response:
        plan = documents.get(services.database, SavedPlan, plan_id).plan
        return _attachment([plan_toml(plan)], f"{_slug(plan.name)}.toml", "application/toml")

    @app.server.get("/plans/<id:plan_id>/report.<any(csv, json):form>")
    def download_report(plan_id: int, form: str) -> Response:
        saved, key = documents.get(services.database, SavedPlan, plan_id), request.args.get("table")
        report, name = (
            load_report(services.database, plan_id),
            _slug(f"{saved.name[:40]} {key or ''}"),
        )
        if form == "json":
            return _attachment(
                [report_json(saved.plan, report, saved.version)], f"{name}.json", "application/json"
            )
        return _attachment(
            [_BYTE_ORDER_MARK, report_csv(saved.plan, report, key)], f"{name}.csv", "text/csv"
        )

    @app.server.get("/compare.csv")
    def download_comparison() -> Response:
        run_ids, scheme_ids = (id_list(request.args.get(name, "")) for name in ("runs", "scheme"))
        if not 1 <= len(run_ids) <= MOST_RUNS:
            raise InputError(f"runs must list 1 to {MOST_RUNS} run numbers.")
        schemes = (documents.get(services.database, SavedScheme, i).scheme for i in scheme_ids)
        text = comparison_csv(Comparison(list(map(services.result, run_ids)), next(schemes, None)))
        return _attachment([_BYTE_ORDER_MARK, text], "comparison.csv", "text/csv")

    @app.server.get("/audit.csv")
    def download_audit_trail() -> Response:
        services.administrator()
        rows = [
            (f"{e.at:%Y-%m-%dT%H:%M:%SZ}", e.actor, e.action, e.noun, e.subject_id, e.subject)
            for e in audit_trail(services.database)
        ]
        text = csv_text([("time", "who", "action", "kind", "id", "name"), *rows])
        return _attachment([_BYTE_ORDER_MARK, text], "audit.csv", "text/csv")


def _slug(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", name.lower()))[:60] or "gridwell"


def _attachment(pieces: Iterable[str] | Iterable[bytes], name: str, mimetype: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(pieces, mimetype=mimetype, headers=headers)
