"""Keeps other sites' pages away, and other machines too while there is no sign-in."""

import ipaddress
from collections.abc import Callable
from urllib.parse import urlsplit

from dash import Dash
from flask import Response, abort, request

# The same for everyone, and holding nobody's data.
STATIC_PATHS = ("/assets/", "/_dash-component-suites/")


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def refuse_strangers(app: Dash, has_accounts: Callable[[], bool]) -> None:
    @app.server.before_request
    def check_origin() -> None:
        # Only the host is compared, since a proxy may have taken TLS off.
        if request.origin is not None and request.origin.partition("://")[2] != request.host:
            abort(403, "Gridwell answers only its own pages. A proxy must pass on the Host header.")
        # A foreign Host is a name pointed at this machine to get round the browser's rules.
        host = urlsplit(f"//{request.host}").hostname or ""
        if (
            not (is_loopback(host) and is_loopback(request.remote_addr or ""))
            and not has_accounts()
        ):
            abort(
                403, "Without accounts, Gridwell answers only at localhost or a loopback address."
            )


def add_headers(app: Dash) -> None:
    """Call this last: the content policy lists the inline scripts that exist by then."""
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
        "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
    )

    @app.server.after_request
    def add(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        if not request.path.startswith(STATIC_PATHS):
            response.headers["Cache-Control"] = "no-store"
        return response
