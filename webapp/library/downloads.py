"""The files of what people put in the library, of planning studies and of the audit trail."""

from dash import Dash
from flask import Response, request

from core.formats.csv_text import csv_text
from core.formats.plan_file import plan_toml
from core.formats.scenario_file import scenario_toml
from core.formats.scheme_file import scheme_toml
from core.formats.systems.writing import workbook, zip_file
from core.reports.plan_report import report_csv, report_json
from core.reports.wind_report import fit_csv, fit_toml
from core.reports.workbook import XLSX
from store import documents
from store.accounts import audit_trail
from store.plans import load_report
from store.runs import get_run
from store.systems import load_system
from store.tables import SavedPlan, SavedScenario, SavedScheme, SavedWindFit
from webapp.library.attachments import BYTE_ORDER_MARK, attachment, slug
from webapp.services import Services

_SYSTEM_FORMS = {
    "zip": (zip_file, "application/zip"),
    "xlsx": (workbook, XLSX),
}


def register(app: Dash, services: Services) -> None:
    @app.server.get("/runs/<id:run_id>/scenario.toml")
    def download_scenario(run_id: int) -> Response:
        scenario = get_run(services.database, run_id).scenario
        name = f"{slug(scenario.name)}-run-{run_id}.toml"
        return attachment([scenario_toml(scenario)], name, "application/toml")

    @app.server.get("/scenarios/<id:scenario_id>/scenario.toml")
    def export_scenario(scenario_id: int) -> Response:
        scenario = documents.get(services.database, SavedScenario, scenario_id).scenario
        return attachment(
            [scenario_toml(scenario)], f"{slug(scenario.name)}.toml", "application/toml"
        )

    @app.server.get("/schemes/<id:scheme_id>/scheme.toml")
    def export_scheme(scheme_id: int) -> Response:
        scheme = documents.get(services.database, SavedScheme, scheme_id).scheme
        return attachment([scheme_toml(scheme)], f"{slug(scheme.name)}.toml", "application/toml")

    @app.server.get("/systems/<id:system>/tables.<any(zip, xlsx):form>")
    @app.server.get("/systems/<any(rbts, 'ieee-rts'):system>/tables.<any(zip, xlsx):form>")
    def download_system(system: int | str, form: str) -> Response:
        found = load_system(services.database, system)
        write, mimetype = _SYSTEM_FORMS[form]
        return attachment([write(found)], f"{slug(found.name)}.{form}", mimetype)

    @app.server.get("/wind/<id:fit_id>/fit.<any(toml, csv):form>")
    def download_wind_fit(fit_id: int, form: str) -> Response:
        fit = documents.get(services.database, SavedWindFit, fit_id).fit
        name = f"{slug(fit.name)}.{form}"
        if form == "csv":
            return attachment([BYTE_ORDER_MARK, fit_csv(fit)], name, "text/csv")
        return attachment([fit_toml(fit)], name, "application/toml")

    @app.server.get("/plans/<id:plan_id>/study.toml")
    def download_plan(plan_id: int) -> Response:
        plan = documents.get(services.database, SavedPlan, plan_id).plan
        return attachment([plan_toml(plan)], f"{slug(plan.name)}.toml", "application/toml")

    @app.server.get("/plans/<id:plan_id>/report.<any(csv, json):form>")
    def download_report(plan_id: int, form: str) -> Response:
        saved, key = documents.get(services.database, SavedPlan, plan_id), request.args.get("table")
        report, name = (
            load_report(services.database, plan_id),
            slug(f"{saved.name[:40]} {key or ''}"),
        )
        if form == "json":
            return attachment(
                [report_json(saved.plan, report, saved.version)], f"{name}.json", "application/json"
            )
        return attachment(
            [BYTE_ORDER_MARK, report_csv(saved.plan, report, key)], f"{name}.csv", "text/csv"
        )

    @app.server.get("/audit.csv")
    def download_audit_trail() -> Response:
        services.administrator()
        rows = [
            (f"{e.at:%Y-%m-%dT%H:%M:%SZ}", e.actor, e.action, e.noun, e.subject_id, e.subject)
            for e in audit_trail(services.database)
        ]
        text = csv_text([("time", "who", "action", "kind", "id", "name"), *rows])
        return attachment([BYTE_ORDER_MARK, text], "audit.csv", "text/csv")
