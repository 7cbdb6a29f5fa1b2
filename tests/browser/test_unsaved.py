"""Leaving a form asks first, but only if something would be lost."""

import re

import pytest
from playwright.sync_api import expect

from core.formats.systems.writing import zip_file
from core.model.builtin import builtin_system
from tests.browser.actions import choose, download, press, saved, upload
from tests.browser.filled import settle, sign_in_to_a_filled_library, visit


class Questions:
    """Answers "stay" until told otherwise."""

    def __init__(self, page):
        self.page, self.asked, self.leave = page, 0, False
        page.on("dialog", self._answer)

    def _answer(self, dialog):
        self.asked += 1
        dialog.accept() if self.leave else dialog.dismiss()

    def by(self, action):
        before = self.asked
        action()
        settle(self.page)
        return self.asked - before

    def by_the_top_bar(self):
        return self.by(self.page.get_by_role("banner").get_by_role("link", name="Library").click)


@pytest.fixture
def questions(page):
    return Questions(page)


def name_box(page):
    return page.get_by_role("textbox", name="Name", exact=True).first


def test_every_way_out_asks_and_staying_keeps_the_edits(page, database, questions):
    address = f"/scenarios/{saved(database, name='Mine').id}"
    visit(page, address)
    name_box(page).click()
    assert questions.by_the_top_bar() == 0
    page.go_back()
    name_box(page).click()
    name_box(page).fill("Edited")
    assert questions.by_the_top_bar() == 1
    assert questions.by(page.get_by_role("link", name="Plan from it").click) == 1
    for script in ("history.forward()", "history.back()", "location.reload()"):
        assert questions.by(lambda: page.evaluate(f"setTimeout(() => {script})")) == 1  # noqa: B023
    assert questions.by(lambda: download(page, "Export")) == 0
    assert page.url.endswith(address)
    expect(name_box(page)).to_have_value("Edited")
    questions.leave = True
    assert questions.by_the_top_bar() == 1
    expect(page.get_by_role("heading", name="Library")).to_be_visible()


def test_closing_the_tab_asks(page):
    visit(page, "/studies/new")
    page.get_by_role("combobox", name="System", exact=True).click()
    page.get_by_role("option", selected=False).first.click()
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.accept()


def test_only_a_save_that_succeeds_or_undoing_the_edit_ends_the_guard(page, database, questions):
    visit(page, f"/scenarios/{saved(database, name='Mine').id}")
    name_box(page).fill("x" * 300)
    press(page, "Save")
    expect(page.get_by_text("Not saved", exact=True)).to_be_visible()
    assert questions.by_the_top_bar() == 1
    name_box(page).fill("Edited")
    press(page, "Save")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    name_box(page).fill("Edited again")
    assert questions.by_the_top_bar() == 1
    name_box(page).fill("Edited")
    assert questions.by_the_top_bar() == 0


def test_every_form_is_guarded(page, database, questions):
    sign_in_to_a_filled_library(page, database)
    system = zip_file(builtin_system("rbts"))
    for address, edit in [
        ("/scenarios/new?system=rbts", lambda: page.locator(".repeatable button").first.click()),
        ("/schemes", lambda: choose(page, "Structure", "Reward only")),
        ("/schemes/1", lambda: page.get_by_role("slider").first.press("ArrowRight")),
        ("/schemes/1", lambda: press(page, "Reward only")),
        ("/scenarios/1/sweep", lambda: page.get_by_label("Values").fill("1 2")),
        ("/plans/new?copy=1", lambda: name_box(page).fill("Another")),
        ("/wind", lambda: upload(page, "Choose a file", "speeds.csv", b"time,speed")),
        ("/systems", lambda: upload(page, "Choose files", "own.zip", system)),
    ]:
        questions.leave = True
        visit(page, address)
        questions.leave = False
        assert questions.by(edit) == 0
        assert questions.by_the_top_bar() == 1, address

    questions.leave = True
    visit(page, "/schemes/1")
    page.get_by_role("combobox", name="Judge").click()
    page.get_by_role("option").last.click()
    questions.leave = False
    assert questions.by_the_top_bar() == 0
    page.go_back()
    page.get_by_role("combobox", name="Judge").click()
    page.get_by_role("option").first.click()
    name_box(page).fill("Edited")
    assert questions.by(lambda: page.get_by_text("Skip to the page").press("Enter")) == 0
    assert questions.by(lambda: press(page, "Archive")) == 1
    expect(name_box(page)).to_have_value("Edited")
    assert questions.by(lambda: press(page, "Save")) == 0
    assert questions.by_the_top_bar() == 0


def test_a_sweep_keeps_the_values_typed_for_each_parameter(page, database):
    visit(page, f"/scenarios/{saved(database).id}/sweep")
    page.get_by_label("Values").fill("1.3 1.4")
    for option, values in ((1, re.compile("pass-1")), (0, "1.3 1.4")):
        page.get_by_role("combobox", name="Vary").click()
        page.get_by_role("option").nth(option).click()
        expect(page.get_by_label("Values")).to_have_value(values)
