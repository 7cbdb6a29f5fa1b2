"""What holds on every page, and so on any that is added to `PAGES`."""

import re

import pytest
from playwright.sync_api import expect

from core.reports.glossary import TERMS
from tests.browser.accessibility import PHONE, serious_faults, spills_sideways
from tests.browser.actions import press
from tests.browser.filled import settle, sign_in_to_a_filled_library, visit
from tests.service.library import join
from webapp.app import PAGES

LONG_NAME = "W" * 90 + " a long name" * 8
QUERIES = {"/compare": "?runs=1,2&scheme=1", "/schemes/1": "?judge=1", "/plans/new": "?copy=1"}
OTHER_VIEWS = [
    "/nowhere",
    "/schemes?run=history",
    *(f"/plans/new?scenario=1&question={q}" for q in ("wind-bus", "capability", "expansion")),
]
# Notation that only the engine's authors can read.
JARGON = re.compile(r"occ/yr|h/occ|system-min/yr|\$/yr|^none seen$", re.IGNORECASE | re.MULTILINE)


def faults_of(page):
    links = page.eval_on_selector_all('a[href^="/help#"]', "links => links.map(a => a.hash)")
    faults = serious_faults(page)
    faults += [f"no help on {link}" for link in set(links) if link[1:] not in TERMS]
    faults += [f"jargon: {word}" for word in set(JARGON.findall(page.inner_text("main")))]
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    page.wait_for_timeout(300)
    faults += ["spills sideways on a phone"] * spills_sideways(page)
    page.set_viewport_size(size)
    return [f"{page.url}: {fault}" for fault in faults]


def test_every_page_and_tab_can_be_used_by_anyone(page, database):
    faults = []
    sign_in_to_a_filled_library(page, database, LONG_NAME)
    # A number becomes 1, and a choice of words its first.
    paths = [re.sub(r"\(([\w-]*).*?\)", lambda group: group[1] or "1", path) for path in PAGES]
    for address in [path + QUERIES.get(path, "") for path in paths] + OTHER_VIEWS:
        visit(page, address)
        faults += faults_of(page)
        for tab in page.get_by_role("tab").all()[1:]:
            tab.click()
            settle(page)
            faults += faults_of(page)
    assert not faults, "\n".join(faults)


def test_notices_errors_and_menus_can_be_used_by_anyone(page, database):
    sign_in_to_a_filled_library(page, database)
    faults = []
    for address, buttons in {
        "/account": ["Change password"],
        "/people": ["Change bob"],
        "/wind": ["Fit and save"],
        "/schemes?run=history": ["Calibrate and save"],
        "/schemes/1": ["Save", "Publish…"],
    }.items():
        visit(page, address)
        for name in buttons:
            press(page, name)
            settle(page)
        faults += faults_of(page)
    visit(page, "/people")
    page.get_by_role("combobox", name="Role").click()
    settle(page)
    faults += faults_of(page)
    assert not faults, "\n".join(faults)


def test_the_sign_in_page_can_be_used_by_anyone(page, database):
    join(database, "ada", "North", "administrator")
    page.goto("/sign-in")
    expect(page.get_by_role("heading", name="Sign in to Gridwell")).to_be_visible()
    assert faults_of(page) == []


@pytest.mark.parametrize("anchor", ["SAIFI", "EENS_UNSOLVED", "dead-zone"])
def test_a_link_to_a_term_shows_and_marks_it(page, anchor):
    page.goto(f"/help#{anchor}")
    expect(page.locator(f"#{anchor}.wanted")).to_be_in_viewport(ratio=1)
    expect(page.locator(f"#{anchor}")).to_be_focused()


def test_help_can_be_searched(page):
    visit(page, "/help")
    page.get_by_label("Find a term").fill("dead BAND")
    expect(page.locator(".glossary dt:visible")).to_have_text(["Dead zone Dead band"])
    page.get_by_label("Find a term").fill("zebra")
    expect(page.get_by_text("No terms match.")).to_be_visible()
