"""Keeps other sites' pages away from a dashboard that has no sign-in."""

import ipaddress
from urllib.parse import urlsplit

from dash import Dash
from flask import Response, request


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def protect(app: Dash) -> None:
    """Call this last: the content policy lists the inline scripts that exist by then."""
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "frame-ancestors 'none'"
    )

    @app.server.before_request
    def refuse_other_sites() -> Response | None:
        # A foreign Host is a name pointed at this machine to get round the browser's rules.
        host = urlsplit(f"//{request.host}").hostname or ""
        own_origin = request.origin in (None, f"{request.scheme}://{request.host}")
        if is_loopback(host) and own_origin:
            return None
        message = "Gridwell answers only its own pages, at localhost or a loopback address."
        return Response(message, status=403, mimetype="text/plain")

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response
