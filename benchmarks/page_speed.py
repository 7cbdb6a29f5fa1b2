"""How quickly pages answer for a run of 100,000 years: `python -m benchmarks.page_speed`.

It needs Chromium on PATH. The server is restarted for each, so that no result is in its memory.
"""

import shutil
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, expect, sync_playwright

from benchmarks.report import Report, case_from, seconds
from core.formats.scenario_file import system_on_disk
from core.model.case import parse_case
from core.reports.system_report import system_report
from store.database import Database
from store.results import load_result
from store.runs import create_runs, get_run
from store.systems import create_system, in_library
from store.tables import SavedScenario
from tests.public import FOLDER, PGLIB
from tests.server import Server, wait_for
from tests.throwaway import free_port


def _has(*selectors: str) -> str:
    return " && ".join(f"document.querySelector('{selector}')" for selector in selectors)


_PORT, _HEADING = str(free_port()), _has("main h1")
_DRAWN = {
    "overview": _has("#card-EENS", "#one-line [data-bus]", "#rankings .bars"),
    "network": _has("#one-line [data-bus]", "#delivery-points td", "#groups td"),
    "when": _has(".month-by-hour td"),
    "causes": _has("#outages td", ".events button"),
    "events": _has("#event-chart rect", "#event-points td"),
    "years": "document.querySelectorAll('#histograms .sketch').length == 9",
    "cost": _has("#point-costs td"),
    "areas": _has("#areas td"),
    "indices": _has("#card-DPUI"),
    "inputs": _has(".facts", ".sketch polyline"),
}


def open_page(page: Page, address: str, ready: str) -> None:
    page.goto(address)
    page.wait_for_function(ready)


def move_a_control(page: Page) -> None:
    curve = "document.querySelector('#term-SAIFI .scatterlayer path').getAttribute('d')"
    before = page.evaluate(curve)
    page.keyboard.press("ArrowRight")
    page.wait_for_function(f"before => {curve} !== before", arg=before)


def measure_tabs(browser: Browser, server: Server, report: Report) -> None:
    """Each is its run's first page since the server started, and is timed until it is drawn."""
    page = browser.new_page(bypass_csp=True)
    for tab, ready in _DRAWN.items():
        empty, first = [], []
        for _ in range(3):
            server.kill()
            # On one port, so that the browser keeps its scripts.
            address = server.launch("serve", "--port", _PORT).says(r"(http://\S+)/ ")[1]
            open_page(page, f"{address}/runs/2?tab=years", _DRAWN["years"])
            empty.append(seconds(partial(open_page, page, f"{address}/nowhere", _HEADING)))
            first.append(seconds(partial(open_page, page, f"{address}/runs/1?tab={tab}", ready), 1))
        ratio = median(first) / median(empty)
        figures = f"{median(first):.2f} s, {ratio:.1f} times an empty page"
        report.row(f"The tab `{tab}`", figures, "3 times", ratio <= 3)


def measure_large_network(page: Page, database: Database, report: Report) -> None:
    data = {"system": str(FOLDER / PGLIB[2000]), "typical_outages": True}
    system = parse_case(data, system_on_disk).system
    saved = create_system(database, system, system_report(system, []))
    keys = {"system": f"library:{saved.id}", "load": {"scale": 1.3}, "study": {"years": 4}}
    scenario = parse_case(keys, in_library(database)).scenario
    (run,) = create_runs(database, [SavedScenario(definition=scenario.to_dict())])
    wait_for(lambda: not get_run(database, run.id).unfinished, 600)
    load_result(database, run.id)
    empty = seconds(partial(open_page, page, "/nowhere", _HEADING))
    summary = partial(open_page, page, f"/runs/{run.id}", _DRAWN["overview"])
    for when, time in (("first", seconds(summary, 1)), ("again", seconds(summary))):
        figures = f"{time:.2f} s, {time / empty:.1f} times an empty page"
        report.row(f"The summary of 2,000 buses, {when}", figures, "", True)


def measure_control(page: Page, report: Report) -> None:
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
        cases = (case_from("examples/rts.toml", years=years) for years in (100_000, 100))
        runs = create_runs(
            database, [SavedScenario(definition=c.scenario.to_dict()) for c in cases]
        )
        try:
            address = server.start()
            wait_for(lambda: not any(get_run(database, run.id).unfinished for run in runs), 600)
            for run in runs:
                load_result(database, run.id)
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            measure_control(browser.new_page(base_url=address, bypass_csp=True), report)
            if (FOLDER / PGLIB[2000]).exists():
                page = browser.new_page(base_url=address, bypass_csp=True)
                measure_large_network(page, database, report)
            measure_tabs(browser, server, report)
        finally:
            server.kill()
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
