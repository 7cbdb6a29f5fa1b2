"""Telling the user why a request was not done: as JSON, plain text or a notice on the page."""

import logging
from typing import Any

from dash import no_update, set_props
from dash.exceptions import DependencyException
from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException, TooManyRequests

from core.model.schema import InputError
from core.spool import NoRoomError
from store.errors import (
    DiskFullError,
    ForbiddenError,
    NotFoundError,
    QueueFullError,
    UnavailableError,
)
from webapp.library.editing import notice

log = logging.getLogger(__name__)

_STATUSES = {
    QueueFullError: 429,
    InputError: 400,
    ForbiddenError: 403,
    NotFoundError: 404,
    NoRoomError: 503,
}
_UNAVAILABLE = "The database is not answering. Nothing is lost: try again in a moment."
DISK_FULL = (
    "The database's disk is full, so nothing can be saved and runs wait. What is stored is safe, "
    "and runs go on once there is room. Tell whoever looks after this Gridwell."
)
_FAULT = "Something went wrong in Gridwell. The server's log has the details."


def register(server: Flask) -> None:
    @server.errorhandler(Exception)
    def refuse(error: Exception) -> Response:
        status, message = _explain(error)
        if request.path.startswith("/api/"):
            response = jsonify(error=message)
        else:
            response = Response(message, mimetype="text/plain")
        response.status_code = status
        if isinstance(error, HTTPException):
            response.headers.extend(h for h in error.get_headers() if h[0] != "Content-Type")
        return response


def notify(error: Exception) -> Any:
    """A callback that is refused leaves its page as it was, and says why."""
    if isinstance(error, TooManyRequests):
        message = str(error.description)
    elif isinstance(error, tuple(_STATUSES)):
        message = str(error)
    else:
        raise error
    set_props("notifications", {"sendNotifications": notice("Not done", message, failed=True)})
    return no_update


def _explain(error: Exception) -> tuple[int, str]:
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return status, str(error)
    if isinstance(error, DependencyException):
        return 404, "Gridwell has no such script."
    if isinstance(error, HTTPException):
        return error.code or 500, error.description or error.name
    if isinstance(error, DiskFullError):
        log.warning("The database cannot write: %s", error)
        return 503, DISK_FULL
    if isinstance(error, UnavailableError):
        log.warning("The database does not answer: %s", error)
        return 503, _UNAVAILABLE
    log.error("%s %r failed", request.method, request.path, exc_info=error)
    return 500, _FAULT
