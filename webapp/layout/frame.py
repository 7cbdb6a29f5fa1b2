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


def frame() -> Any:
    # Dash also calls this once to check it, before anyone has been identified.
    person = g.get("person")
    brand: list[Any] = [html.Img(src="/assets/logo.svg", alt="", height=26), "Gridwell"]
    navigation = [
        dcc.Link(brand, href="/", className="brand"),
        dcc.Link("Library", href="/"),
        dcc.Link("New scenario", href="/scenarios/new") if access.may_create(person) else None,
        dcc.Link("Systems", href="/systems"),
        dcc.Link("Wind", href="/wind"),
        dcc.Link("Compare", href="/compare"),
        dcc.Link("Schemes", href="/schemes"),
        dcc.Link("Planning", href="/plans"),
        html.Span(f"Version {VERSION}", className="version"),
        *(_personal(person) if person else ()),
    ]
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            dcc.Store(id="address"),
            dmc.NotificationContainer(id="notifications"),
            html.Header(dmc.Container(html.Nav(navigation), size="xl"), className="top-bar"),
            html.Main(dmc.Container(id="page", size="xl", py="lg")),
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
