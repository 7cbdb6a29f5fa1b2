"""Results to take away: of a run, of runs side by side, or of a study."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import chain

from dash import Dash
from flask import Response, request
from werkzeug.exceptions import TooManyRequests

from core.model.schema import InputError
from core.reports.comparison import comparison_csv
from core.reports.document import report_html
from core.reports.log_csv import log_csv
from core.reports.payments_csv import payments_csv
from core.reports.result_csv import to_csv
from core.reports.workbook import XLSX, workbook
from core.reports.yearly_csv import yearly_csv
from core.studies.side_by_side import Comparison
from core.studies.sweep import MOST_RUNS
from store.studies import open_study
from webapp.comparison.view import Compared, comparison_of
from webapp.layout.links import id_list
from webapp.library.attachments import BYTE_ORDER_MARK, attachment, slug
from webapp.services import Services
from webapp.study import following

# Such a download holds one of the server's threads for up to minutes, and pages need the others.
_LONG_POINT_YEARS, _LONG_AT_ONCE = 500_000, 3
_BRIEF = ("indices.csv", "comparison.csv", "report.html")
_CSV: dict[str, Callable[[Comparison], Iterable[str]]] = {
    "indices.csv": lambda one: [to_csv(one.results[0])],
    "yearly.csv": lambda one: yearly_csv(one.results[0]),
    "events.csv": lambda one: log_csv(one.results[0]),
    "comparison.csv": lambda comparison: [comparison_csv(comparison)],
    "payments.csv": payments_csv,
}
_OF_ANY = "'report.html', 'results.xlsx', 'payments.csv'"


def register(app: Dash, services: Services) -> None:
    long_downloads = threading.BoundedSemaphore(_LONG_AT_ONCE)

    def send(
        compared: Compared, file: str, name: str, title: str = "", cautions: Sequence[str] = ()
    ) -> Response:
        comparison = comparison_of(services, compared)
        comparison.cautions += cautions
        size = sum(result.years * len(result.delivery_points) for result in comparison.results)
        with ExitStack() as held:
            if file not in _BRIEF and size > _LONG_POINT_YEARS:
                if not long_downloads.acquire(blocking=False):
                    busy = (
                        f"{_LONG_AT_ONCE} long downloads are under way. Try again in a few minutes."
                    )
                    raise TooManyRequests(busy, retry_after=60)
                held.callback(long_downloads.release)
            if file == "report.html":
                response = attachment([report_html(comparison, title)], name, "text/html")
            elif file == "results.xlsx":
                response = attachment([workbook(comparison)], name, XLSX)
            else:
                pieces = chain([BYTE_ORDER_MARK], _CSV[file](comparison))
                response = attachment(pieces, name, "text/csv")
            response.call_on_close(held.pop_all().close)
        return response

    @app.server.get(
        f"/runs/<id:run_id>/<any({_OF_ANY}, 'indices.csv', 'yearly.csv', 'events.csv'):file>"
    )
    def export_run(run_id: int, file: str) -> Response:
        name = f"{slug(services.result(run_id).scenario.name)}-run-{run_id}-{file}"
        return send(Compared([run_id], [], _scheme_asked_for()), file, name)

    @app.server.get("/compare.csv")
    @app.server.get(f"/compare/<any({_OF_ANY}, 'comparison.csv'):file>")
    def export_comparison(file: str = "comparison.csv") -> Response:
        run_ids = id_list(request.args.get("runs", ""))
        if not 1 <= len(run_ids) <= MOST_RUNS:
            raise InputError(f"runs must list 1 to {MOST_RUNS} run numbers.")
        name = file if file == "comparison.csv" else f"comparison-{file}"
        return send(Compared(run_ids, [], _scheme_asked_for()), file, name)

    @app.server.get(f"/studies/<id:study_id>/<any({_OF_ANY}, 'comparison.csv'):file>")
    def export_study(study_id: int, file: str) -> Response:
        study = open_study(services.database, study_id)
        if (compared := following.compared_in(services, study)) is None:
            raise InputError("The baseline of this study has no results yet.")
        pairs = zip(study.saved.names, study.runs, strict=True)
        cautions = [
            f"{name} is left out: it had not ended." for name, run in pairs if run.unfinished
        ]
        cautions += following.notes(study, compared)
        return send(compared, file, f"{slug(study.saved.name)}-{file}", study.saved.name, cautions)


def _scheme_asked_for() -> int | None:
    text = request.args.get("scheme", "")
    if text not in ("", "none") and not id_list(text):
        raise InputError("scheme must be the number of a scheme.")
    return next(iter(id_list(text)), None)
