"""What surrounds every page."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from flask import g
from flask_wtf.csrf import generate_csrf

from core import VERSION
from store import access
from store.access import Person
from webapp.layout.theme import MANTINE_THEME
from webapp.layout.widgets import link_button

_SECTIONS = {
    "Home": "/",
    "Library": "/library",
    "Compare": "/compare",
    "Schemes": "/schemes",
    "Planning": "/plans",
    "Data": "/systems",
    "Help": "/help",
}


def frame() -> Any:
    # Dash also calls this once to check it, before anyone has been identified.
    person = g.get("person")
    sections = [dcc.Link(label, href=path) for label, path in _SECTIONS.items()]
    navigation = [
        dcc.Link("Gridwell", href="/", className="brand"),
        html.Div(sections, className="sections"),
        html.Div(_personal(person), className="personal") if person else None,
        link_button("+ New study", "/studies/new", primary=False)
        if access.may_create(person)
        else None,
    ]
    skip = html.A("Skip to the page", href="#content", className="skip-link")
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            dcc.Store(id="address"),
            dmc.NotificationContainer(id="notifications"),
            html.Header(
                [skip, dmc.Container(html.Nav(navigation), size="xl")], className="top-bar"
            ),
            html.Main(dmc.Container(id="page", size="xl", py="lg"), id="content", tabIndex=-1),
            html.Footer(f"Gridwell {VERSION}", className="version"),
        ],
        theme=MANTINE_THEME,
        forceColorScheme="light",
    )


def _personal(person: Person) -> list[Any]:
    links = {"People": "/people", "Audit": "/audit"} if access.may_administer(person) else {}
    who: list[Any] = [html.Span(person.name), html.Small(person.organisation)]
    sign_out = html.Button("Sign out", name="csrf_token", value=generate_csrf())
    return [
        *(dcc.Link(label, href=path) for label, path in links.items()),
        dcc.Link(who, href="/account", className="who", title="Your password and tokens"),
        html.Form(sign_out, action="/sign-out", method="post"),
    ]
