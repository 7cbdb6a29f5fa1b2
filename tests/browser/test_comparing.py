"""A comparison on the screen, on a phone and on paper."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

import gridwell
from core.studies.regulation import Scheme, calibrate, simulated_years
from store import documents
from store.results import load_result
from store.runs import create_runs, list_runs
from store.tables import SavedScheme
from tests.browser.accessibility import PHONE, serious_faults, spills_sideways
from tests.browser.actions import choose, download, saved
from tests.server import wait_for

LONG = "W" * 200
# What is printed between the margins of 14 mm, in CSS pixels.
PAPERS = {"A4": 688, "Letter": 710}


@pytest.fixture
def scheme(page, database):
    """Runs 1 and 2 share a name, and run 3 has a long one and fewer years."""
    study = {"years": 600, "well_being": "selected"}
    line = [{"kind": "add-branch", "like": "L9"}]
    scenarios = [
        saved(database, name="RBTS", study=study),
        saved(database, name="RBTS", study=study | {"policy": "pass-1"}),
        saved(database, name=LONG, study=study | {"years": 400}, changes=line),
    ]
    create_runs(database, scenarios)
    wait_for(lambda: not any(run.unfinished for run in list_runs(database)))
    yearly = simulated_years(load_result(database, 1), "system", ["SAIFI", "SAIDI"])
    scheme = Scheme(name="Basic", terms=calibrate(yearly))
    documents.create(database, SavedScheme, scheme)
    return scheme


def cut_off(page):
    """The texts of figures that are broken over lines, or that stick out of their cells."""
    return page.evaluate(
        """[...document.querySelectorAll(".runs-table:not(.in-words *) td b")].filter((b) => {
            const own = b.getBoundingClientRect(), cell = b.closest("td").getBoundingClientRect();
            return own.height > 30 || own.right > cell.right + 1;
        }).map((b) => b.textContent)"""
    )


def test_the_verdict_leads_and_every_part_opens_at_any_width(page, scheme):
    page.goto("/compare?runs=1,2,3")
    verdict = page.locator("#comparison-verdict")
    expect(verdict).to_contain_text(f"{LONG} does most for customers")
    expect(verdict).to_contain_text("Not counted: the cost of the new line")
    expect(verdict).to_contain_text("every figure is for the first 400 years")
    expect(page.locator("#headline thead")).to_contain_text("RBTS (run 2)")
    # A scheme that was not made for the baseline is never chosen for the user.
    expect(page.locator("#headline")).not_to_contain_text("Payment")
    choose(page, "Scheme", "Basic")
    expect(verdict).to_contain_text("In an average year the utility gets")
    interval = page.locator("#headline .interval").first
    expect(interval).to_be_hidden()
    page.get_by_label("Show 95% intervals").check()
    expect(interval).to_have_text(re.compile(" to "))
    choose(page, "Whose change", LONG)
    expect(page.locator("#bearers li").last).to_have_text(re.compile(r"Bus 6 −\$"))
    for size in (page.viewport_size, PHONE):
        page.set_viewport_size(size)
        for tab, words in (
            ("All indices", "Years with a penalty"),
            ("Years and delivery points", "Bus 6"),
            ("What differs in the inputs", "Add 1 branch like L9"),
        ):
            page.get_by_role("tab", name=tab).click()
            expect(page.locator("#compared-more")).to_contain_text(words)
            assert (serious_faults(page), cut_off(page), spills_sideways(page)) == ([], [], False)


def test_what_is_taken_away_is_what_python_writes_and_fits_the_paper(page, database, scheme):
    results = [
        gridwell.run(run.scenario) for run in list_runs(database)[:1] + list_runs(database)[2:]
    ]
    page.goto("/compare?runs=3,1&scheme=1")
    files = {}
    for label in ("Report (one HTML file)", "Workbook (Excel)", "Payments year by year (CSV)"):
        page.get_by_text("Export", exact=True).click()
        files[label.split()[0]] = download(page, label)
    assert files["Report"].read_text("utf-8") == gridwell.to_html(results, scheme=scheme)
    assert files["Payments"].read_text("utf-8-sig") == gridwell.to_payments_csv(
        results, scheme=scheme
    )
    with files["Workbook"].open("rb") as file:
        assert openpyxl.load_workbook(file)["Payments"].max_row == 1 + 2 * 400
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report", exact=True).click()
    expect(opened.value.locator(".answer")).to_contain_text("does most for customers")

    for address in ("/compare/report.html?runs=1,2,3&scheme=1", "/runs/3/report.html"):
        page.goto(address)
        assert serious_faults(page) == []
        for media, width in (("screen", PHONE["width"]), *(("print", w) for w in PAPERS.values())):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 900})
            assert (cut_off(page), spills_sideways(page)) == ([], False), (address, width)
        for paper in PAPERS:
            assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 14
        page.emulate_media(media="screen")
