"""How quickly pages answer for a run of 100,000 years: `python -m benchmarks.page_speed`.

It needs Chromium on PATH. The server is restarted first, so that no result is in its memory.
"""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.report import Report, case_from, seconds
from store import documents
from store.database import Database
from store.results import load_summary
from store.runs import create_runs, get_run
from store.tables import SavedScenario
from tests.server import Server, wait_for


def open_page(page: Page, address: str, ready: str) -> None:
    page.goto(address)
    page.wait_for_function(f"document.querySelector('{ready}')")


def move_a_control(page: Page) -> None:
    curve = "document.querySelector('#term-SAIFI .scatterlayer path').getAttribute('d')"
    before = page.evaluate(curve)
    page.keyboard.press("ArrowRight")
    page.wait_for_function(f"before => {curve} !== before", arg=before)


def measure(page: Page, report: Report) -> None:
    empty = seconds(partial(open_page, page, "/nowhere", "main h1"))
    report.row("A page with nothing on it", f"{empty:.2f} s")
    time = seconds(partial(open_page, page, "/runs/1", "#card-EENS"), repeats=1)
    report.row(
        "Results, first opening", f"{time:.2f} s, {time / empty:.1f} times that", "2 s", time < 2
    )
    time = seconds(partial(open_page, page, "/runs/1?tab=years", "#histograms svg"), repeats=1)
    report.row("Its histograms, which read every batch", f"{time:.2f} s")
    page.goto("/schemes?run=1")
    page.get_by_role("button", name="Calibrate and save").click()
    expect(page.locator("#term-SAIFI")).to_contain_text("Reward:", timeout=30_000)
    page.get_by_role("slider", name="SAIFI dead zone end").focus()
    time = seconds(partial(move_a_control, page), repeats=9)
    report.row("From moving a control to the new curve", f"{time:.2f} s", "0.5 s", time < 0.5)


def main() -> int:
    report = Report()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server, database = Server(Path(folder)), Database(f"sqlite:///{folder}/library.db")
        scenario = case_from("examples/rts.toml", years=100_000).scenario
        create_runs(database, [documents.create(database, SavedScenario, scenario)])
        try:
            server.start()
            wait_for(lambda: not get_run(database, 1).unfinished)
            load_summary(database, 1)
            server.kill()
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            measure(browser.new_page(base_url=server.start(), bypass_csp=True), report)
        finally:
            server.kill()
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
