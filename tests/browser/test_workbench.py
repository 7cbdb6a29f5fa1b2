"""A regulator's journeys: schemes, comparisons, sweeps and the library."""

import csv
import io
import re

from playwright.sync_api import expect

import gridwell
from core.formats.scheme_file import parse_scheme
from store import documents
from store.runs import list_runs
from store.tables import SavedScheme
from tests.browser.actions import (
    choose,
    download,
    open_menu,
    open_tab,
    press,
    saved,
    tab_to,
    tick,
    upload,
)

CANADA = "Year;SAIFI;SAIDI\n1998;1,4;6,19\n1999;1,1;1,9\n2000;1;1,46\n2001;0,9;1,4\n2002;0,9;1,69\n"


def test_from_the_examples_to_payments_under_two_policies(page):
    page.goto("/library")
    for name in ("IEEE RTS", "IEEE RTS, pass-1"):
        tick(page, "scenarios", name)
    press(page, "Run")
    expect(page.locator("#runs").get_by_text("done")).to_have_count(2)
    page.locator("#runs").get_by_role("link", name="IEEE RTS", exact=True).click()
    open_menu(page, "More")
    page.get_by_role("link", name="Design a scheme").click()
    press(page, "Calibrate and save")
    expect(page.locator("#verdict")).to_contain_text("in an average year")

    page.get_by_role("link", name="Library").click()
    for name in ("IEEE RTS", "IEEE RTS, pass-1"):
        tick(page, "runs", name)
    press(page, "Compare")
    verdict = page.locator("#comparison-verdict")
    expect(verdict).to_contain_text("This scheme rewards a change that harms customers")
    expect(page.get_by_role("row").filter(has_text="EENS")).to_contain_text("no change")
    page.get_by_role("tab", name="Years and delivery points").click()
    choose(page, "Index", "Interruptions at a delivery point (SAIFI)")
    page.wait_for_url(re.compile(r"/compare\?runs=1,2&.*index=SAIFI"))
    page.reload()
    expect(page.locator("#compared-points")).to_contain_text("Times that load is cut")
    page.get_by_text("Export", exact=True).click()
    text = download(page, "Indices and differences (CSV)").read_text("utf-8-sig")
    rows = csv.DictReader(io.StringIO(text))
    gains = [float(r["difference"]) for r in rows if r["index"] == "PAYMENT" and r["difference"]]
    assert len(gains) == 3
    assert min(gains) > 0


def test_a_scheme_from_an_uploaded_history_is_adjusted_saved_and_shared(page, database):
    page.goto("/schemes")
    upload(page, "Upload a CSV file", "canada.csv", f"{CANADA}2003;1;x".encode("utf-16"))
    history = page.get_by_label("History", exact=True)
    expect(history).to_have_value(re.compile("2003"))
    press(page, "Calibrate and save")
    expect(page.get_by_role("alert")).to_contain_text('Line 7, column 3: SAIDI "x"')
    history.fill(f"{CANADA}2003;1;6,02")
    press(page, "Calibrate and save")
    expect(page.get_by_role("row").filter(has_text="In per unit")).to_contain_text("-0.1 ± 0.5")

    press(page, "Reward only")
    expect(page.locator("#verdict")).to_contain_text("None of the 6 years has a net penalty")
    end = page.locator("#term-SAIDI").get_by_label("Dead zone to")
    end.fill("1")
    expect(page.locator("#verdict")).to_contain_text("SAIDI, Dead zone to: use a level no lower")
    end.fill("5")
    expect(page.locator("#verdict")).to_contain_text("Not saved yet")
    page.get_by_role("slider", name="SAIDI dead zone end").press("ArrowRight")
    expect(end).to_have_value("5.1")
    press(page, "Save")
    expect(page.locator("#verdict")).not_to_contain_text("Not saved yet")
    scheme = documents.get(database, SavedScheme, 1).scheme
    assert (scheme.terms[1].curve.dead_zone_to, scheme.terms[1].curve.penalty_cap_pu) == (5.1, 0)

    exported = download(page, "Export").read_bytes()
    assert parse_scheme(exported, "a.toml") == scheme
    press(page, "Archive")
    expect(page.get_by_role("heading", name="Archived schemes")).to_be_visible()
    upload(page, "Import a scheme file", "a.toml", exported)
    page.wait_for_url("**/schemes/2*")


def test_a_sweep_plots_an_index_and_its_runs_show_their_network_and_events(page, database):
    wind = {"kind": "add-wind", "bus": 3, "capacity_mw": 10, "id": "<b>W</b>"}
    page.goto(
        f"/scenarios/{saved(database, name='Windy', study={'years': 2000}, changes=[wind]).id}"
    )
    press(page, "Save and sweep…")
    choose(page, "Vary", "Wind capacity (MW)")
    values = page.get_by_label("Values")
    expect(values).to_have_value("0 50 100 200 400")
    values.fill("0 -5")
    press(page, "Start the sweep")
    expect(page.get_by_role("alert")).to_contain_text("capacity_mw = -5 is not allowed")
    values.fill("0 20 80")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-body .scatterlayer .point")).to_have_count(3)
    eens = [run.sum_mwh for run in list_runs(database)]
    assert eens == sorted(eens)

    page.get_by_role("link", name="Windy: 80 MW of wind").click()
    open_tab(page, "Where")
    expect(page.locator("#one-line [data-bus]")).to_have_count(6)
    open_tab(page, "Why")
    page.get_by_role("button", name="Event 2:").click()
    page.wait_for_url("**/runs/3?tab=causes&event=2")
    page.reload()
    expect(page.get_by_role("button", name="Event 2:")).to_have_attribute("aria-expanded", "true")
    expect(page.locator("#event-chart")).to_contain_text("Bus 6")


def test_the_library_imports_finds_duplicates_and_archives(page):
    page.goto("/library")
    upload(page, "Import a scenario file", "bad.toml", b'system = "rts"')
    expect(page.get_by_text('bad.toml: system = "rts" is not allowed')).to_be_visible()
    upload(page, "Import a scenario file", "Mine.toml", b'system = "rbts"\ntags = ["Rate case"]')
    expect(page.get_by_label("Name", exact=True)).to_have_value("Mine")
    assert gridwell.load_scenario(download(page, "Export")).tags == ["Rate case"]

    page.goto("/?search=rate+CASE")
    names = page.locator("#scenarios").get_by_role("link")
    expect(names).to_have_text(["Mine"])
    tick(page, "scenarios", "Mine")
    press(page, "Duplicate")
    expect(names).to_have_text(["Mine (copy)", "Mine"])
    press(page, "Archive")
    expect(names).to_have_text(["Mine (copy)"])
    page.get_by_role("switch", name="Show the archive").check()
    expect(names).to_have_text(["Mine"])
    page.wait_for_url("**archived=true")


def test_a_scenario_is_found_run_and_read_by_keyboard_alone(page):
    page.goto("/library")
    tab_to(page, page.get_by_role("textbox", name="Search"))
    page.keyboard.type("teaching")
    expect(page.locator("#scenarios").get_by_role("link")).to_have_text(["RBTS"])
    tab_to(page, page.locator("#scenarios .ag-cell[col-id='name']"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="Save and run"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("tab", name="Summary"))
    page.keyboard.press("ArrowRight")
    expect(page.locator("#delivery-points")).to_be_visible()
