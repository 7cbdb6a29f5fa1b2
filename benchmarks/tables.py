"""The editor of tables, on 2,000 buses and on a year of hours: `python -m benchmarks.tables`.

It needs Chromium, the RTS-GMLC and PGLib (see tests/public.py).
"""

import shutil
import sys
import tempfile
from contextlib import closing
from typing import NamedTuple

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.report import Report, seconds
from core.formats.systems.bundle import from_uploads
from core.formats.systems.reading import read_files, read_path
from core.formats.systems.writing import csv_files
from core.model.system import System
from core.reports.system_report import system_report
from store.database import Database
from store.systems import create_system
from tests.browser.test_tables import cell, paste, tab
from tests.public import FOLDER, PGLIB, RTS_GMLC
from tests.service.library import serving


class Case(NamedTuple):
    name: str
    path: str
    title: str
    table: str
    key: str | None  # by default its first profile
    rows: int


CASES = (
    Case("2,000 buses", PGLIB[2000], "Branches", "branches", "x_pu", 3000),
    Case("8,784 hours of 81 profiles", RTS_GMLC, "Hourly output", "profiles", None, 8784),
)


def measure(report: Report, page: Page, system: System, case: Case) -> None:
    name, _, title, table, key, rows = case
    first = cell(page, table, 1, key or f"profile {next(iter(system.profiles))}")
    state, sent = page.locator("#table-state"), []
    page.on("request", lambda request: sent.append(len(request.post_data or "")))
    files = from_uploads(csv_files(system))
    reading = seconds(lambda: read_files("", files, {}))

    def show() -> None:
        tab(page, title).click()
        first.wait_for()

    def checked() -> None:
        page.wait_for_function(
            "() => /not saved/.test(document.querySelector('#table-state').textContent)"
        )

    def edit() -> None:
        page.keyboard.type("0.4\n")
        state.get_by_text("Checking").wait_for()
        checked()

    def paste_column() -> None:
        paste(page, "".join(f"0,{n + 1}\r\n" for n in range(rows)))
        page.get_by_text(f"Pasted {rows:,} rows").wait_for()
        checked()

    def save() -> None:
        page.get_by_role("button", name="Save as").click()
        page.get_by_role("heading", name="version 2").wait_for()

    def row(what: str, taken: float) -> None:
        report.row(
            f"{name}: {what}", f"{taken:.1f} s, {taken / reading:.1f} times reading its files"
        )

    row("showing the table", seconds(show, 1))
    first.click()
    row("an edit, until it is checked", seconds(edit, 1))
    report.row(f"{name}: sent for that edit", f"{sent[-1]} bytes", "Under 1,000", sent[-1] < 1000)
    first.click()
    row(f"pasting {rows:,} cells, until they are checked", seconds(paste_column, 1))
    row("saving, until the new version opens", seconds(save, 1))


def main() -> int:
    report = Report()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Database(f"sqlite:///{folder}/library.db")) as database,
        serving(database) as (address, _),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for case in CASES:
            system = read_path(FOLDER / case.path).system
            saved = create_system(database, system, system_report(system, []))
            page = browser.new_page(base_url=address, viewport={"width": 1440, "height": 900})
            page.goto(f"/systems/{saved.id}")
            expect(cell(page, "buses", 1, "id")).to_be_visible(timeout=60_000)
            measure(report, page, system, case)
            page.close()
    return int(not report.all_met)


if __name__ == "__main__":
    sys.exit(main())
