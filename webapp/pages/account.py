"""A person's own page: their password, and their tokens for the API."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from core.model.schema import InputError
from store import credentials
from store.accounts import SHORTEST_PASSWORD, change_account
from store.tables import Role
from webapp.layout.links import Query
from webapp.layout.widgets import page_heading, panel, text_table, time_text
from webapp.server.throttle import PasswordChecker
from webapp.services import Services

ROLES = {
    Role.VIEWER: "reads and downloads the organisation's work, and all that is published",
    Role.ANALYST: "also saves, runs, publishes and archives",
    Role.ADMINISTRATOR: "also manages the organisation's people and reads its audit trail",
}


def layout(services: Services, _query: Query) -> Any:
    person = services.signed_in()
    new_token = [
        dmc.TextInput(id="token-label", label="What is it for?", w=320, maw="100%"),
        dmc.Button("Create a token", id="create-token"),
    ]
    passwords = [
        dmc.PasswordInput(id=f"password-{key}", label=label, w=240)
        for key, label in (("old", "Current password"), ("new", "New password"))
    ]
    return dmc.Stack(
        [
            page_heading(person.name, f"{person.role.capitalize()} at {person.organisation}"),
            panel(
                "Tokens for the API",
                "A program with your token can do what you can do with runs, until you revoke it.",
                html.Div(_tokens(services), id="tokens"),
                dmc.Group(new_token, align="end"),
                html.Div(id="new-token"),
                controls=html.A("OpenAPI document", href="/api/v1/openapi.json"),
            ),
            panel(
                "Password",
                f"Use at least {SHORTEST_PASSWORD} characters. A change signs you out everywhere.",
                dmc.Group(
                    [*passwords, dmc.Button("Change password", id="change-password")], align="end"
                ),
                html.Div(id="password-changed"),
            ),
        ]
    )


def register(app: Dash, services: Services, passwords: PasswordChecker) -> None:
    @app.callback(
        Output("tokens", "children"),
        Output("new-token", "children"),
        Input("create-token", "n_clicks"),
        Input({"revoke": ALL}, "n_clicks"),
        State("token-label", "value"),
        running=[(Output("create-token", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def change_tokens(_create: Any, _revoke: Any, label: str | None) -> tuple[Any, Any]:
        if not ctx.triggered[0]["value"]:
            raise PreventUpdate
        if ctx.triggered_id != "create-token":
            credentials.revoke_token(services.database, ctx.triggered_id["revoke"])
            return _tokens(services), None
        secret = credentials.create_token(services.database, services.signed_in().name, label or "")
        shown = dmc.Code(secret, id="token-secret", fz="sm")
        return _tokens(services), dmc.Alert(shown, title="Copy it now: it is not shown again")

    @app.callback(
        Output("password-changed", "children"),
        Input("change-password", "n_clicks"),
        State("password-old", "value"),
        State("password-new", "value"),
        running=[(Output("change-password", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def change_password(clicks: int | None, old: str | None, new: str | None) -> Any:
        if not clicks:
            raise PreventUpdate
        person = services.signed_in()
        name = f"{person.organisation}/{person.name}"
        if passwords.check(name, old or "") is None:
            raise InputError("The current password is wrong.")
        passwords.count_change(person)
        change_account(services.database, name, password=new or "")
        link = html.A("Sign in with it", href="/sign-in")
        return dmc.Alert(link, title="Your password is changed", color="teal")


def _tokens(services: Services) -> Any:
    rows = [
        [
            token.name,
            time_text(token.created_at),
            dmc.Button(
                "Revoke", id={"revoke": token.id}, color="red", variant="subtle", size="compact-sm"
            ),
        ]
        for token in credentials.list_tokens(services.database, services.signed_in().account_id)
    ]
    return text_table(["For", "Created", "Action"], rows, className="report") if rows else None
