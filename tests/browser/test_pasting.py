"""What is copied from a spreadsheet has tabs between its cells, and CRLF after each row."""

from playwright.sync_api import expect

from store import documents
from store.sweeps import get_sweep
from store.tables import SavedScenario, SavedScheme
from tests.browser.actions import press, saved, upload
from tests.browser.filled import settle, visit

HEADINGS = "Year\tSAIFI\tSAIDI\t\r\n"
ROWS = "1998\t1,4\t6,19\t\r\n1999\t1,1\t1,9\t\r\n2000\t1\t1,46\t\r\n"


def paste(page, box, text, first="Control+End"):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    box.press(first)
    box.press("Control+V")


def test_a_pasted_history_makes_the_scheme_that_its_file_does(page, database):
    box = page.get_by_label("History", exact=True)
    for give in (
        lambda: upload(page, "Upload a CSV file", "years.txt", (HEADINGS + ROWS).encode()),
        lambda: paste(page, box, HEADINGS + ROWS),
        lambda: paste(page, box, ROWS),
    ):
        visit(page, "/schemes?run=history")
        give()
        settle(page)
        press(page, "Calibrate and save")
        expect(page.locator("#verdict")).to_contain_text("in an average year")
    first, *others = (saved.scheme for saved in documents.list_all(database, SavedScheme))
    assert first.terms[1].baseline.history == [6.19, 1.9, 1.46]
    assert others == [first, first]


def test_a_pasted_row_or_column_is_a_list(page, database):
    number = saved(database, study={"years": 2}).id
    visit(page, f"/scenarios/{number}")
    paste(page, page.get_by_label("Tags").first, "winter\tpeak\r\nnorth\r\n")
    press(page, "Save and sweep…")
    values = page.get_by_label("Values")
    paste(page, values, "0,9\t1,1\r\n", "Control+A")
    press(page, "Start the sweep")
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("0,9")
    paste(page, values, "0.9\t1\r\n1.1\t\r\n", "Control+A")
    press(page, "Start the sweep")
    page.wait_for_url("**/sweeps/1*")
    assert get_sweep(database, 1)[0].levels == [0.9, 1, 1.1]
    tags = documents.get(database, SavedScenario, number).scenario.tags
    assert list(tags) == ["winter", "peak", "north"]
