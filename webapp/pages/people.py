"""The page on which an administrator manages the organisation's accounts."""

import secrets
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from core.model.schema import InputError
from store.accounts import add_account, change_account, list_accounts, plain_name
from store.tables import Account, Role
from webapp.layout.links import Query
from webapp.layout.widgets import facts, options, page_heading, panel, text_table, time_text
from webapp.pages.account import ROLES
from webapp.services import Services

_ROLE_NAMES = options({role: role.capitalize() for role in Role})


def layout(services: Services, _query: Query) -> Any:
    person = services.administrator()
    form = [
        dmc.TextInput(id="person-name", label="Name or email address", w=320, maw="100%"),
        dmc.Select(
            id="person-role", label="Role", data=_ROLE_NAMES, value=Role.VIEWER, allowDeselect=False
        ),
        dmc.Button("Add", id="add-person"),
    ]
    return dmc.Stack(
        [
            page_heading(f"People at {person.organisation}", None),
            html.Div(id="people-news"),
            panel(
                "Accounts",
                "Disabling an account signs it out and revokes its tokens. Its work stays.",
                html.Div(_table(services), id="people"),
            ),
            panel(
                "Add a person",
                "You are shown a first password, to pass on to them.",
                dmc.Group(form, align="end"),
                facts(
                    [(role.capitalize(), f"{text.capitalize()}.") for role, text in ROLES.items()]
                ),
            ),
        ]
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("people", "children"),
        Output("people-news", "children"),
        Input("add-person", "n_clicks"),
        Input({"person": ALL, "do": ALL}, "n_clicks"),
        State("person-name", "value"),
        State("person-role", "value"),
        running=[(Output("add-person", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def act(_add: Any, _do: Any, name: str | None, role: str) -> tuple[Any, Any]:
        if not ctx.triggered[0]["value"]:
            raise PreventUpdate
        database, password = services.database, secrets.token_urlsafe(12)
        person = services.administrator()
        if ctx.triggered_id == "add-person":
            name = add_account(database, name or "", person.organisation, role, password).name
            return _table(services), _password_news(name, password)
        name, action = ctx.triggered_id["person"], ctx.triggered_id["do"]
        if plain_name(str(name)) == person.name:
            raise InputError("Change your own password on your own page, with the current one.")
        if action == "password":
            change_account(database, str(name), password=password)
            return _table(services), _password_news(str(name), password)
        if action in ("disable", "enable"):
            change_account(database, str(name), disabled=action == "disable")
        else:
            change_account(database, str(name), role=action)
        return _table(services), None


def _password_news(name: str, password: str) -> Any:
    shown = dmc.Code(password, id="first-password", fz="sm")
    advice = " It is not shown again. They can change it on their own page."
    return dmc.Alert([shown, advice], title=f"The password for {name}")


def _table(services: Services) -> Any:
    rows = [
        [
            account.name,
            account.role.capitalize() + (" (disabled)" if account.disabled else ""),
            time_text(account.created_at),
            "You" if account.id == services.signed_in().account_id else _menu(account),
        ]
        for account in list_accounts(services.database)
    ]
    return text_table(["Name", "Role", "Added", "Action"], rows, className="report")


def _menu(account: Account) -> Any:
    actions = {str(role): f"Make {role}" for role in Role if role != account.role}
    actions["password"] = "Reset the password"
    actions |= {"enable": "Enable"} if account.disabled else {"disable": "Disable"}
    items = [
        dmc.MenuItem(label, id={"person": account.name, "do": action})
        for action, label in actions.items()
    ]
    label = {"aria-label": f"Change {account.name}"}
    button = dmc.Button("Change…", variant="subtle", size="compact-sm", **label)
    return dmc.Menu(
        [dmc.MenuTarget(button, boxWrapperProps={"ml": "auto"}), dmc.MenuDropdown(items)]
    )
