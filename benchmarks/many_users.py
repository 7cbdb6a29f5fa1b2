"""Twenty people browsing during a run: `python -m benchmarks.many_users`.

It starts PostgreSQL, Redis, the web process and two workers. A wait is the time from opening a page
until the last of its callbacks has answered; what a browser then takes to draw is not counted.
"""

import random
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.report import Report, case_from
from core.model.schema import validate
from core.studies import regulation
from store import documents
from store.results import load_result
from store.runs import create_runs, get_run, list_runs
from store.tables import SavedScenario, SavedScheme
from tests.server import wait_for
from tests.service.deployment import Deployment
from tests.service.library import join, new_run, signed_in
from tests.tab import Tab
from tests.throwaway import PostgreSQL

USERS, SECONDS, SMALL_RUNS = 20, 90, 100
# How long a person looks at a page before opening the next.
READING_SECONDS = (2, 6)
# The clocks that ask again while a run lasts, and their periods.
CLOCKS = {"run-clock": 0.7, "library-clock": 1.5}
Waits = dict[str, list[float]]


def fill(site: Any) -> dict[str, str]:
    """Returns the address of each kind of page, with {} for one of the three long RTS runs."""
    for policy in ("priority", "pass-1", "pass-2"):
        scenario = case_from("examples/rts.toml", years=10_000, policy=policy).scenario
        create_runs(site.north, [documents.create(site.north, SavedScenario, scenario)])
    for seed in range(SMALL_RUNS):
        new_run(site.north, f"Study {seed}", years=100, seed=seed)
    wait_for(lambda: not any(run.unfinished for run in list_runs(site.north)))
    yearly = regulation.simulated_years(load_result(site.north, 1), "system", ["SAIFI", "SAIDI"])
    terms = regulation.calibrate(yearly, "basic", 1e6, keep_history=False)
    scheme = validate(regulation.Scheme, {"name": "Basic", "scope": "system", "terms": terms})
    documents.create(site.north, SavedScheme, scheme)
    long = case_from("examples/rts.toml", years=1_000_000, network="ac").scenario
    (run,) = create_runs(site.north, [documents.create(site.north, SavedScenario, long)])
    wait_for(lambda: get_run(site.north, run.id).years_done)
    return {
        "Library": "/library",
        "The run in progress": f"/runs/{run.id}",
        "Results": "/runs/{}",
        "Network diagram": "/runs/{}?tab=network",
        "Histograms": "/runs/{}?tab=years",
        "Comparison": "/compare?runs=1,2,3",
        "Scheme": "/schemes/1?judge={}",
        "Editor": f"/scenarios/{run.scenario_id}",
    }


def browse(tab: Any, pages: dict[str, str], seed: int, seconds: float, waits: Waits) -> None:
    rng, end = random.Random(seed), time.monotonic() + seconds

    def timed(name: str, action: Any, *arguments: Any, **values: Any) -> None:
        began = time.perf_counter()
        action(*arguments, **values)
        failed = "Not done" in tab.text or "Not found" in tab.text
        waits["Errors" if failed else name].append(time.perf_counter() - began)

    time.sleep(rng.uniform(0, READING_SECONDS[1]))
    while time.monotonic() < end:
        name = rng.choice(list(pages))
        try:
            timed(name, tab.open, pages[name].format(rng.randint(1, 3)))
            leave = time.monotonic() + rng.uniform(*READING_SECONDS)
            clock = next((clock for clock in CLOCKS if clock in tab.parts), None)
            while clock and time.monotonic() + CLOCKS[clock] < leave:
                time.sleep(CLOCKS[clock])
                timed("Progress updates", tab.change, clock, n_intervals=1)
            time.sleep(max(leave - time.monotonic(), 0))
        except (AssertionError, OSError) as error:
            print(f"{name}: {error}")
            waits["Errors"].append(0)


def measure(site: Any, report: Report) -> None:
    pages, tabs = fill(site), []
    for number in range(USERS):
        join(site.database, f"user{number}", "North", "analyst")
        tabs.append(Tab(signed_in(site.address, site.database, f"user{number}")))
    waits: Waits = defaultdict(list)
    running = list_runs(site.north)[0]
    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(lambda n: browse(tabs[n], pages, n, SECONDS, waits), range(USERS)))
    after = get_run(site.north, running.id)
    for name, address in pages.items():
        began = time.perf_counter()
        tabs[0].open(address.format(1))
        alone, (median, slow) = time.perf_counter() - began, np.percentile(waits[name], [50, 95])
        ratio = f"{median / alone:.1f} times one person's"
        report.row(name, f"median {median:.2f} s ({ratio}), 95th percentile {slow:.2f} s")
    views = [wait for name in pages for wait in waits[name]]
    for name, times in (("page views", views), ("progress updates", waits["Progress updates"])):
        slow = float(np.percentile(times, 95))
        report.row(f"All {len(times)} {name}", f"95th percentile {slow:.2f} s", "1 s", slow < 1)
    report.row("Errors", str(len(waits["Errors"])), "0", not waits["Errors"])
    years = after.years_done - running.years_done
    report.row("Years simulated meanwhile", f"{years:,}", "", years > 0 and after.unfinished)


def main() -> int:
    report = Report()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(PostgreSQL()) as postgresql,
        closing(Deployment(Path(folder), postgresql)) as site,
    ):
        site.start()
        measure(site, report)
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
