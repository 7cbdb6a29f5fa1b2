"""A library with one of everything, and a tab that is signed in to it."""

from playwright.sync_api import expect
from sqlalchemy import func, select

from store.tables import Base
from tests.service.library import PASSWORD, join
from tests.service.test_access import fill


def sign_in_to_a_filled_library(page, database, name="North's work"):
    """Run, scheme, sweep, system, wind fit and planning study 1 are hers. Returns her view."""
    view = join(database, "ada", "North", "administrator")
    join(database, "bob", "North", "viewer")
    fill(view, database, name)
    page.goto("/sign-in")
    page.get_by_label("Name").fill("ada")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").dblclick()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return view


def rows_in(database, table):
    with database.engine.connect() as connection:
        return connection.scalar(select(func.count()).select_from(Base.metadata.tables[table]))


def settle(page):
    """Until the page is drawn, and no callback has been awaited for a moment."""
    expect(page.locator("main h1").first).to_be_visible()
    stuck = page.evaluate(
        """() => new Promise((resolve) => {
            const giveUp = Date.now() + 120_000;
            let quiet = 0;
            const timer = setInterval(() => {
                // React does not redraw what is folded away, so that keeps its mark.
                const marked = document.querySelectorAll("[data-dash-is-loading], [data-loading]");
                const busy = [...marked].find((part) => part.checkVisibility());
                quiet = busy ? 0 : quiet + 1;
                if (quiet > 11 || Date.now() > giveUp) {
                    clearInterval(timer);
                    resolve(busy?.outerHTML.slice(0, 300));
                }
            }, 50);
        })"""
    )
    assert not stuck, f"still loading: {stuck}"


def visit(page, address):
    page.goto(address)
    settle(page)
