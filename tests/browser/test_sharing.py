"""A utility and its regulator on one service."""

import pytest
from playwright.sync_api import expect

from store.accounts import change_account
from tests.browser.actions import choose, press
from tests.service.library import PASSWORD, join
from tests.tab import Visitor


@pytest.fixture
def people(database):
    join(database, "ada", "North <b>Power</b>", "administrator")
    join(database, "rey", "The Regulator", "administrator")


def sign_in(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def test_a_run_is_private_until_it_is_published(people, page):
    page.goto("/scenarios/new")
    sign_in(page, "ada")
    page.get_by_label("Name", exact=True).fill("Our network")
    press(page, "Save and run")
    expect(page.locator("#card-EENS")).to_be_visible()
    expect(page.get_by_text("Private", exact=True)).to_be_visible()

    regulator = Visitor(page.url.removesuffix("?tab=overview").removesuffix("/runs/1"))
    regulator.sign_in("rey", PASSWORD)
    assert regulator.send("GET", "/runs/1/indices.csv").status_code == 404
    press(page, "Publish…")
    press(page, "Publish this run")
    expect(page.get_by_text("Published", exact=True)).to_be_visible()
    page.get_by_role("link", name="Audit").click()
    expect(page.locator("#audit")).to_contain_text("Published run 1")

    press(page, "Sign out")
    sign_in(page, "rey")
    page.get_by_role("link", name="Library").click()
    expect(page.locator("#runs")).to_contain_text("From North <b>Power</b>")
    expect(page.locator("#scenarios")).not_to_contain_text("Our network")
    page.get_by_role("link", name="Our network").click()
    expect(page.locator("#card-EENS")).to_be_visible()
    expect(page.get_by_role("button", name="Withdraw…")).to_have_count(0)


def test_a_new_analyst_makes_a_token_and_keeps_an_edit_through_a_lost_session(
    people, database, page
):
    page.goto("/people")
    sign_in(page, "ada")
    page.get_by_label("Name or email address").fill("Al@north.example")
    choose(page, "Role", "Analyst")
    press(page, "Add")
    password = page.locator("#first-password").inner_text()
    press(page, "Sign out")
    sign_in(page, "al@north.example", password)
    page.get_by_role("link", name="al@north.example").click()
    page.get_by_label("What is it for?").fill("Nightly")
    press(page, "Create a token")
    program = Visitor(page.url.removesuffix("/account"), page.locator("#token-secret").inner_text())
    assert program.send("GET", "/api/v1/runs").status_code == 200
    press(page, "Revoke")
    expect(page.locator("#tokens")).to_be_empty()
    assert program.send("GET", "/api/v1/runs").status_code == 401

    # In a tab of its own, since the browser reports the refused request as an error.
    editor = page.context.new_page()
    editor.goto("/scenarios/new")
    editor.get_by_label("Name", exact=True).fill("Unsaved work")
    change_account(database, "al@north.example", password=PASSWORD)
    press(editor, "Save")
    expect(editor.get_by_text("You are signed out")).to_be_visible()
    page.goto("/library")
    sign_in(page, "al@north.example")
    expect(page.locator("#scenarios")).to_be_visible()
    press(editor, "Save")
    expect(editor.get_by_role("heading", name="Edit scenario")).to_be_visible()
    expect(editor.get_by_label("Name", exact=True)).to_have_value("Unsaved work")
