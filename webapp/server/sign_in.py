"""Finding out who made a request. Every route needs a person unless it is listed here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from flask import Flask, Response, g, redirect, render_template_string, request, session
from flask.sessions import SecureCookieSessionInterface
from flask_login import LoginManager, UserMixin, current_user, login_user
from flask_wtf.csrf import CSRFError, CSRFProtect, generate_csrf
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from store import credentials
from store.access import Person
from store.database import Database
from webapp.server.guard import STATIC_PATHS
from webapp.server.throttle import PasswordChecker

_OPEN_RULES = ("/sign-in", "/health", "/api/v1/openapi.json")
_PAGE = (Path(__file__).parent / "sign_in.html").read_text(encoding="utf-8")


@dataclass
class _SignedIn(UserMixin):  # type: ignore[misc]
    """`id` is the session's secret, so ending the session in the store makes the cookie useless."""

    id: str
    person: Person


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def require_sign_in(server: Flask, database: Database, has_accounts: Callable[[], bool]) -> None:
    """Set `g.person` for each request, or refuse it."""
    server.secret_key = credentials.cookie_key(database)
    server.session_interface = _Cookies()
    server.config.update(
        SESSION_COOKIE_NAME="gridwell_session",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_PROTECTION=None,
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,
    )
    csrf, manager = CSRFProtect(server), LoginManager(server, add_context_processor=False)

    @manager.user_loader
    def load(secret: str) -> _SignedIn | None:
        person = credentials.identify(database, secret, is_token=False)
        return _SignedIn(secret, person) if person else None

    @server.before_request
    def identify() -> Any:
        # By the rule that matched and not by the path, which the catch-all route would also take.
        rule = request.url_rule.rule if request.url_rule else ""
        if rule in _OPEN_RULES or rule.startswith(STATIC_PATHS):
            if request.method == "POST":
                csrf.protect()
        elif not has_accounts():
            g.person = None
        elif request.path.startswith("/api/"):
            g.person = _token_holder(database)
        elif current_user.is_authenticated:
            csrf.protect()
            g.person = current_user.person
        elif request.method in ("GET", "HEAD") and not request.path.startswith("/_dash-"):
            wanted = f"{quote(request.path)}?{request.query_string.decode('latin-1')}".rstrip("?")
            return redirect(f"/sign-in?{urlencode({'next': wanted})}")
        elif rule == "/sign-out":
            return redirect("/sign-in", 303)
        else:
            raise Unauthorized("You are not signed in any more.")
        return None

    @server.after_request
    def hand_over_csrf_token(response: Response) -> Response:
        # Dash's scripts read this cookie, and send it back as a header with each callback.
        if g.get("person") and response.mimetype == "text/html":
            secure = request.is_secure
            response.set_cookie("_csrf_token", generate_csrf(), samesite="Lax", secure=secure)
        return response

    @server.errorhandler(CSRFError)
    def stale_form(_error: CSRFError) -> Any:
        if request.path == "/sign-in":
            return _form("That form had expired, or cookies are blocked. Please try again.", 400)
        return Response("This page is out of date: reload it.", 400, mimetype="text/plain")


def register(
    server: Flask, database: Database, passwords: PasswordChecker, has_accounts: Callable[[], bool]
) -> None:
    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> Any:
        if not has_accounts():
            return redirect("/")
        if request.method != "POST":
            return _form(None, 200)
        try:
            person = passwords.check(request.form.get("name", ""), request.form.get("password", ""))
        except TooManyRequests as refusal:
            return *_form(refusal.description, 429), {"Retry-After": str(refusal.retry_after)}
        if person is None:
            return _form("The name or the password is wrong.", 401)
        session.clear()
        login_user(_SignedIn(credentials.start_session(database, person), person))
        wanted = request.args.get("next", "")
        return redirect(wanted if re.fullmatch(r"/(?![/\\])[!-~]*", wanted) else "/", 303)

    @server.post("/sign-out")
    def sign_out() -> Any:
        if g.person:
            credentials.end_session(database, current_user.id)
        session.clear()
        return redirect("/sign-in", 303)


def _form(problem: str | None, status: int) -> tuple[str, int]:
    return render_template_string(_PAGE, problem=problem, name=request.form.get("name", "")), status


def _token_holder(database: Database) -> Person:
    """The API takes no cookies, so another site's page cannot borrow a browser's session for it."""
    shown = request.authorization
    secret = shown.token if shown and shown.type == "bearer" else None
    if person := secret and credentials.identify(database, secret, is_token=True):
        return person
    raise Unauthorized(
        "This token is unknown or revoked."
        if secret
        else "Send a personal token, from your account page, as 'Authorization: Bearer TOKEN'.",
        www_authenticate=WWWAuthenticate("bearer"),
    )
