"""A form from the top bar starts on what this tab last showed and says so, or else asks."""

import re

from playwright.sync_api import expect

from store import documents
from store.tables import SavedPlan, SavedScenario
from tests.browser.actions import choose, download, press
from tests.browser.filled import settle, sign_in_to_a_filled_library, visit
from tests.service.library import scenario


def go(page, section):
    page.get_by_role("banner").get_by_role("link", name=section).click()
    settle(page)


def box(page, label):
    return page.get_by_role("combobox", name=label).first


def test_with_nothing_to_carry_on_from_forms_ask(page, database):
    sign_in_to_a_filled_library(page, database)
    for address, label, button in [
        ("/schemes", "Calibrate on", "Calibrate and save"),
        ("/plans/new", "Starting from the scenario", "Start the study"),
        ("/schemes/1", "Judge", None),
    ]:
        visit(page, address)
        expect(box(page, label)).to_have_value("")
        if button:
            press(page, button)
        expect(page.get_by_role("main").get_by_role("alert")).to_contain_text(label)
        expect(page.locator(".carried")).to_have_count(0)


def test_forms_carry_on_with_what_was_last_looked_at(page, database):
    view = sign_in_to_a_filled_library(page, database, "Ours")
    named = page.locator(".carried")
    visit(page, "/runs/2")
    go(page, "Schemes")
    expect(box(page, "Calibrate on")).to_have_value(re.compile("^Run 2: Ours: load × 1.1"))
    expect(named).to_contain_text("run 2 (Ours: load × 1.1)")

    page.get_by_role("link", name="Ours", exact=True).click()
    expect(box(page, "Judge")).to_have_value(re.compile("^Run 2"))
    choose(page, "Judge", "Run 3: Ours: load × 1.2")
    expect(page).to_have_url(re.compile("judge=3"))
    go(page, "Compare")
    expect(named).to_contain_text("run 3 (Ours: load × 1.2) and the scheme Ours")
    expect(page).to_have_url(re.compile(r"runs=3&scheme=1"))

    # The run is a variant of its scenario, so the study starts from the run's own inputs.
    go(page, "Planning")
    page.get_by_role("link", name="Which alternative is worth building?").click()
    expect(box(page, "Starting from")).to_have_value("Ours: load × 1.2 (as in run 3)")
    page.get_by_label("Lines for Gridwell to suggest").fill("1")
    press(page, "Start the study")
    page.wait_for_url("**/plans/3")
    assert documents.get(view, SavedPlan, 3).plan.scenario.load.scale == 1.2

    mine = documents.create(view, SavedScenario, scenario("Mine")).id
    visit(page, f"/scenarios/{mine}")
    visit(page, "/plans/new")
    expect(box(page, "Starting from")).to_have_value("Mine")

    # A system has no run, and the runs before it were of another.
    visit(page, "/systems/1")
    visit(page, "/scenarios/new")
    expect(box(page, "System")).to_have_value("Ours")
    expect(named).to_contain_text("the system Ours")
    go(page, "Schemes")
    expect(box(page, "Calibrate on")).to_have_value("")

    visit(page, "/systems/ieee-rts")
    visit(page, "/scenarios/new")
    expect(box(page, "System")).to_have_value(re.compile("IEEE"))
    go(page, "+ New study")
    expect(named).to_contain_text("the system IEEE")

    visit(page, "/runs/2")
    visit(page, "/schemes?run=1")
    expect(box(page, "Calibrate on")).to_have_value(re.compile("^Run 1"))
    other_tab = page.context.new_page()
    visit(other_tab, "/schemes")
    expect(box(other_tab, "Calibrate on")).to_have_value("")


def test_a_scheme_offers_the_payments_of_the_run_that_it_carried_on_with(page, database):
    sign_in_to_a_filled_library(page, database)
    visit(page, "/runs/2")
    visit(page, "/schemes/1")
    link = page.get_by_role("link", name="Payments year by year")
    expect(link).to_have_attribute("href", "/compare/payments.csv?runs=2&scheme=1")
    lines = download(page, "Payments year by year").read_text("utf-8-sig").splitlines()
    assert len(lines) == 1 + 4
    press(page, "Reward only")
    expect(page.get_by_text("Save the scheme to download its payments.")).to_be_visible()
