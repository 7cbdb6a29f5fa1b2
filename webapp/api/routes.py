"""The API's routes."""

import json
from functools import partial
from typing import Any

from dash import Dash
from flask import Response, abort, request
from pydantic import BaseModel

from core.formats.text import parse_json
from core.model.case import parse_case
from core.model.scenario import Scenario
from core.model.schema import InputError, validate
from core.reports.result_csv import to_csv
from core.reports.result_json import to_document
from store import documents, runs
from store.tables import Run, SavedScenario, Status
from webapp.api.openapi import PREFIX, Operation, document
from webapp.api.shapes import RunChange, RunList, RunState, RunWithResult
from webapp.library.editing import MOST_TEXT_BYTES
from webapp.services import Services

_PAGE_SIZE = 100


def start_run(services: Services) -> BaseModel:
    """Save a scenario in the library, and start a run of it."""
    saved = SavedScenario(definition=parse_case(_body(), services.find_system).scenario.to_dict())
    return RunState.of(services.start_runs([saved])[0])


def list_runs(services: Services) -> BaseModel:
    """Your organisation's runs and the published ones, newest first, 100 at a time."""
    before = request.args.get("before")
    if before is not None and not (before.isdecimal() and len(before) < 10):
        raise InputError("before must be the id of a run.")
    found = runs.list_runs(
        services.database, before=int(before) if before else None, most=_PAGE_SIZE + 1
    )
    page = found[:_PAGE_SIZE]
    following = f"{PREFIX}/runs?before={page[-1].id}" if found[_PAGE_SIZE:] else None
    return RunList(runs=list(map(RunState.of, page)), next=following)


def get_run(services: Services, run_id: int) -> BaseModel:
    """A run's status and, when it is done, its result."""
    run = runs.get_run(services.database, run_id)
    result = to_document(services.result(run_id)) if run.status == Status.DONE else None
    return RunWithResult.of(run).model_copy(update={"result": result})


def change_run(services: Services, run_id: int) -> BaseModel:
    """Publish, withdraw, archive or restore a run."""
    change = validate(RunChange, _body())
    if change.published is not None:
        documents.set_published(services.database, Run, [run_id], change.published)
    if change.archived is not None:
        documents.set_archived(services.database, Run, [run_id], change.archived)
    return RunState.of(runs.get_run(services.database, run_id))


def cancel_run(services: Services, run_id: int) -> BaseModel:
    """Stop a run. One that has already ended stays as it is."""
    runs.cancel_run(services.database, run_id)
    return RunState.of(runs.get_run(services.database, run_id))


def get_indices(services: Services, run_id: int) -> str:
    """A run's indices, as `gridwell run --format csv` prints them."""
    return to_csv(services.result(run_id))


OPERATIONS = (
    Operation("POST", "/runs", start_run, RunState, takes=Scenario, status=201),
    Operation("GET", "/runs", list_runs, RunList, query={"before": "Only runs with lower ids."}),
    Operation("GET", "/runs/{run_id}", get_run, RunWithResult),
    Operation("PATCH", "/runs/{run_id}", change_run, RunState, takes=RunChange),
    Operation("POST", "/runs/{run_id}/cancel", cancel_run, RunState),
    Operation("GET", "/runs/{run_id}/indices.csv", get_indices, None),
)


def register(app: Dash, services: Services) -> None:
    def answer(operation: Operation, **ids: int) -> Response:
        body = operation.view(services, **ids)
        if isinstance(body, str):
            return Response(body, operation.status, mimetype="text/csv")
        return Response(body.model_dump_json(), operation.status, mimetype="application/json")

    for operation in OPERATIONS:
        app.server.add_url_rule(
            PREFIX + operation.path.format(run_id="<id:run_id>"),
            f"api.{operation.view.__name__}",
            partial(answer, operation),
            methods=[operation.method],
        )
    described = json.dumps(document(OPERATIONS), indent=2)

    @app.server.get(f"{PREFIX}/openapi.json")
    def openapi() -> Response:
        return Response(described, mimetype="application/json")

    @app.server.route("/api/<path:_rest>", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
    def no_such_route(_rest: str) -> None:
        abort(404, f"The API has no such route or method. {PREFIX}/openapi.json lists them.")


def _body() -> Any:
    if (request.content_length or 0) > MOST_TEXT_BYTES:
        abort(413, f"A request's body can have at most {MOST_TEXT_BYTES:,} bytes.")
    try:
        return parse_json(request.get_data())
    except InputError as error:
        raise InputError(*error.problems, source="The request's body") from None
