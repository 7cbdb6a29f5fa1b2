"""However a press is doubled, it stores what one press does."""

import pytest
from playwright.sync_api import expect

from core.formats.systems.writing import zip_file
from core.model.builtin import builtin_system
from store import documents
from store.runs import get_run
from store.tables import Run, SavedPlan, SavedScenario, SavedScheme, SavedWindFit
from tests.browser.actions import press, saved, tick, upload
from tests.browser.filled import rows_in, settle, sign_in_to_a_filled_library, visit
from tests.formats.speeds import known_speeds, speeds_csv
from tests.server import wait_for
from tests.service.library import new_run


def two_clicks(gap_ms, count):
    """The browser numbers the second click 2 if it takes the pair for a double click."""

    def act(page, button):
        button.hover()
        for number in (1, count):
            page.mouse.down(click_count=number)
            page.mouse.up(click_count=number)
            page.wait_for_timeout(gap_ms)

    return act


def two_enters(page, button):
    button.focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")


def held_enter(page, button):
    button.focus()
    for _ in range(12):
        page.keyboard.down("Enter")
        page.wait_for_timeout(60)
    page.keyboard.up("Enter")


def impatient(page, button):
    """Clicks again a second later, while the server has not yet answered."""
    held = []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    two_clicks(1000, 1)(page, button)
    for route in held:
        route.continue_()
    page.unroute_all()


DOUBLINGS = [two_clicks(0, 2), two_clicks(120, 2), two_clicks(450, 2), two_enters, held_enter]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).last


@pytest.mark.parametrize("double", [*DOUBLINGS, impatient])
def test_each_way_of_doubling_acts_once_and_a_later_press_acts_again(page, database, double):
    saved(database, name="Mine")
    before = rows_in(database, "scenarios")
    visit(page, "/library?search=Mine")
    tick(page, "scenarios", "Mine")
    double(page, button(page, "Duplicate"))
    expect(page.get_by_role("link", name="Mine (copy)").first).to_be_visible()
    settle(page)
    assert rows_in(database, "scenarios") == before + 1
    press(page, "Duplicate")
    expect(page.get_by_role("link", name="Mine (copy)")).to_have_count(2)


def test_every_button_that_stores_something_stores_one(page, database):
    view = sign_in_to_a_filled_library(page, database)
    mine = saved(view, name="Mine", study={"years": 2}).id
    typed = {"Create a token": "What is it for?", "Add": "Name or email address"}
    for number, (address, name, table) in enumerate(
        [
            ("/scenarios/new?system=rbts", "Save", "scenarios"),
            (f"/scenarios/{mine}", "Save as a copy", "scenarios"),
            (f"/scenarios/{mine}", "Save and run", "runs"),
            ("/library?search=Mine", "Run", "runs"),
            (f"/scenarios/{mine}/sweep", "Start the sweep", "sweeps"),
            ("/schemes?run=1", "Calibrate and save", "schemes"),
            ("/schemes/1", "Save as a copy", "schemes"),
            ("/plans/new?copy=1", "Start the study", "plans"),
            ("/account", "Create a token", "credentials"),
            ("/people", "Add", "accounts"),
        ]
    ):
        visit(page, address)
        if name in typed:
            page.get_by_label(typed[name]).fill("cy")
        if name == "Run":
            page.locator("#scenarios .ag-row").get_by_role("checkbox").first.check()
        before = rows_in(database, table)
        DOUBLINGS[number % 3](page, button(page, name))
        settle(page)
        assert rows_in(database, table) == before + 1, (address, name)

    visit(page, "/schemes/1")
    page.get_by_label("Name", exact=True).fill("Renamed")
    revision = documents.get(view, SavedScheme, 1).revision
    two_clicks(120, 2)(page, button(page, "Save"))
    settle(page)
    assert documents.get(view, SavedScheme, 1).revision == revision + 1
    expect(page.get_by_text("Not saved")).to_have_count(0)

    for address, table in [
        ("/schemes/1", SavedScheme),
        ("/wind/1", SavedWindFit),
        ("/plans/1", SavedPlan),
    ]:
        visit(page, address)
        two_clicks(60, 2)(page, button(page, "Archive"))
        settle(page)
        assert documents.get(view, table, 1).archived, address

    visit(page, f"/scenarios/{mine}")
    press(page, "Publish…")
    before = rows_in(database, "audit_entries")
    two_clicks(60, 2)(page, button(page, "Publish this scenario"))
    settle(page)
    assert documents.get(view, SavedScenario, mine).published
    assert rows_in(database, "audit_entries") == before + 1


def test_studies_uploads_and_runs_again_store_one_each(page, database):
    old = new_run(database, years=100)
    wait_for(lambda: get_run(database, old.id).has_results)
    with database.writing() as session:
        session.get_one(Run, old.id).version = "0.1.0"
    speeds, system = (
        speeds_csv(known_speeds(8760)[:, 1:], "Time,Coast (km/h)"),
        builtin_system("rbts"),
    )
    for address, file, name, table in [
        (f"/runs/{old.id}?tab=events", None, "#run-again", "runs"),
        ("/systems", ("Choose files", "own.zip", zip_file(system)), "#save-system", "systems"),
        ("/wind", ("Choose a file", "mast.csv", speeds.encode()), "#fit-wind", "wind_fits"),
        (f"/studies/new?run={old.id}", None, "#study-run", "studies"),
    ]:
        visit(page, address)
        if file:
            upload(page, *file)
            settle(page)
        before, form = rows_in(database, table), page.url
        two_clicks(120, 2)(page, page.locator(name))
        expect(page).not_to_have_url(form)
        settle(page)
        assert rows_in(database, table) == before + 1, address


def test_harmless_controls_take_every_quick_click(page):
    visit(page, "/library")
    switch = page.get_by_role("switch", name="Show the archive")
    switch.dblclick(force=True)
    expect(switch).not_to_be_checked()
    visit(page, "/scenarios/new?system=rbts")
    for count in (1, 2, 3):
        page.locator(".repeatable button").first.hover()
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        expect(page.locator("#changes .change")).to_have_count(count)
