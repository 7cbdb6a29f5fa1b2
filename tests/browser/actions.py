"""What the browser tests do to a page, and put in its library."""

from core.model.case import parse_case
from store import documents
from store.tables import SavedScenario


def choose(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def tab_to(page, target):
    target.wait_for(state="attached")
    for _ in range(100):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError(f"the Tab key never reached {target}")


def tick(page, grid, name):
    link = page.get_by_role("link", name=name, exact=True)
    page.locator(f"#{grid} .ag-row").filter(has=link).get_by_role("checkbox").check()


def upload(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def download(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).click()
    return started.value.path()


def saved(database, **keys):
    return documents.create(
        database, SavedScenario, parse_case({"system": "rbts", **keys}).scenario
    )


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def open_menu(page, name):
    page.locator(".menu > summary", has_text=name).click()


def export(page, link):
    open_menu(page, "Export")
    return download(page, link)
