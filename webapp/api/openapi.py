"""The OpenAPI document, made from the same list as the routes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from core import VERSION
from webapp.api.shapes import Refusal

PREFIX = "/api/v1"
_REFUSALS = (
    "400 wrong input, 401 no valid token, 403 not allowed, 404 not found or not yours to see, "
    "413 too large, 429 too many runs queued, 503 the database is down."
)


@dataclass(frozen=True)
class Operation:
    """`view`'s docstring is the summary. Without `gives`, the answer is CSV."""

    method: str
    path: str
    view: Callable[..., Any]
    gives: type[BaseModel] | None
    takes: type[BaseModel] | None = None
    status: int = 200
    query: Mapping[str, str] = field(default_factory=dict)


def document(operations: Sequence[Operation]) -> dict[str, Any]:
    models: list[type[BaseModel]] = [m for o in operations for m in (o.takes, o.gives) if m]
    models.append(Refusal)
    references, schemas = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )

    def content(model: type[BaseModel] | None) -> dict[str, Any]:
        if model is None:
            return {"content": {"text/csv": {"schema": {"type": "string"}}}}
        return {"content": {"application/json": {"schema": references[model, "validation"]}}}

    paths: dict[str, dict[str, Any]] = {}
    for operation in operations:
        entry: dict[str, Any] = {
            "operationId": operation.view.__name__,
            "summary": operation.view.__doc__,
            "parameters": _parameters(operation),
            "responses": {
                str(operation.status): {"description": "Success.", **content(operation.gives)},
                "default": {"description": _REFUSALS, **content(Refusal)},
            },
        }
        if operation.takes:
            entry["requestBody"] = {"required": True, **content(operation.takes)}
        paths.setdefault(PREFIX + operation.path, {})[operation.method.lower()] = entry
    return {
        "openapi": "3.1.0",
        "info": {"title": "Gridwell", "version": VERSION},
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _parameters(operation: Operation) -> list[dict[str, Any]]:
    whole = {"schema": {"type": "integer", "minimum": 1, "maximum": 999_999_999}}
    parameters: list[dict[str, Any]] = [
        {"name": name, "in": "query", "description": meaning, **whole}
        for name, meaning in operation.query.items()
    ]
    if "{run_id}" in operation.path:
        parameters.append({"name": "run_id", "in": "path", "required": True, **whole})
    return parameters
