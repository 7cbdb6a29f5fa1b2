"""Memory and time as runs grow long: `python -m benchmarks.memory`. It needs Linux.

The large system is PGLib's, which is not in this repository (see tests/public.py).
"""

import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

from benchmarks.report import Report, case_from, seconds
from core.formats.scenario_file import scenario_toml, system_on_disk
from core.indices.summary import summarise
from core.model.case import parse_case
from core.reports.result_json import to_json
from core.simulation.records.logs import LOGS
from core.simulation.records.yearly import Records
from core.simulation.simulator import Simulator, compile_kernels
from core.studies.follow_up import run_once
from store.database import Database
from store.results import load_summary
from store.runs import create_runs, get_run
from store.tables import SavedScenario
from tests.public import FOLDER, PGLIB
from tests.server import Server
from tests.tab import Tab, Visitor
from webapp.results.sections import available

RTS, LONG, RUNS = "examples/rts.toml", 300_000, 4


def peak_in(status: str) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1.024e-3


def peak_mb(pid: int) -> float:
    return peak_in(Path(f"/proc/{pid}/status").read_text())


def command_mb(folder: Path, years: int) -> float:
    path = folder / "scenario.toml"
    path.write_text(scenario_toml(case_from(RTS, years=years).scenario))
    # It reports on itself, since the peak that its parent is told starts from the parent's own.
    program = "from gridwell._cli import main; main(); print(open('/proc/self/status').read())"
    command = [sys.executable, "-c", program, "run", str(path), "--format", "json"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert f'"years": {years},' in printed
    return peak_in(printed)


def command_line(folder: Path, report: Report) -> None:
    short = command_mb(folder, 1000)
    report.row("`gridwell run`, 1,000 RTS years", f"{short:,.0f} MB")
    for years in (LONG, 1_000_000):
        peak = command_mb(folder, years)
        figures = f"{peak:,.0f} MB, {peak / short:.2f} times that"
        report.row(f"{years:,} years", figures, "600 MB" * (years == LONG), peak < 600)


def growth(report: Report) -> None:
    """Without the start of Python, which would flatter the longer run."""

    def taken(years: int, repeats: int) -> float:
        return seconds(lambda: to_json(run_once(case_from(RTS, years=years), 2)), repeats)

    ratio = taken(LONG, 3) / taken(LONG // 10, 9)
    report.row(f"Time for {LONG:,} years over {LONG // 10:,}", f"{ratio:.1f}", "11", ratio <= 11)


def service(folder: Path, report: Report) -> None:
    server = Server(folder)
    with closing(Database(f"sqlite:///{folder}/library.db")) as database:
        cases = (case_from(RTS, years=LONG, seed=seed) for seed in range(RUNS))
        runs = create_runs(
            database, [SavedScenario(definition=c.scenario.to_dict()) for c in cases]
        )
        try:
            tab = Tab(visitor := Visitor(server.start()))
            while any(get_run(database, run.id).unfinished for run in runs):
                time.sleep(1)
            for run in runs:
                for key in available(load_summary(database, run.id)):
                    assert run.name in tab.open(f"/runs/{run.id}?tab={key}").text
                for route in (f"/runs/{run.id}/indices.csv", f"/api/v1/runs/{run.id}"):
                    assert visitor.send("GET", route).ok
            assert "What differs" in tab.open("/compare?runs=1,2,3,4").text
            peak = peak_mb(server.process.pid)
        finally:
            server.kill()
    what = f"The server, which runs {RUNS} of {LONG:,} years and then opens every tab of each"
    report.row(what, f"{peak:,.0f} MB", "1,000 MB", peak < 1000)
    stored = sum(path.stat().st_size for path in folder.glob("library.db*")) / RUNS / LONG
    report.row("Their database", f"{stored:,.0f} bytes a year")


def large_system_mb(years: int) -> float:
    """Ten simulated years stand for each ten of the run, which would take most of an hour."""
    data = {"system": str(FOLDER / PGLIB[2000]), "typical_outages": True, "load": {"scale": 1.3}}
    case = parse_case(data | {"study": {"years": years}}, system_on_disk)
    ten = Simulator(case).batch(0, 10)

    def moved(first_year: int) -> Records:
        logs = {name: getattr(ten, name).copy() for name in LOGS}
        for log in logs.values():
            log["year"] += first_year
        return ten._replace(**logs)

    to_json(summarise(case, map(moved, range(0, years, 10))))
    return peak_mb(os.getpid())


def large_system(report: Report) -> None:
    peaks = []
    for years in (100, 10_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            peaks.append(pool.submit(large_system_mb, years).result())
    figures = f"{peaks[1]:,.0f} MB, {peaks[1] / peaks[0]:.2f} times that of 100 years"
    report.row("The indices of 10,000 years of 2,000 buses", figures)


def main() -> int:
    compile_kernels(ac=False)
    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        command_line(Path(folder), report)
        growth(report)
        service(Path(folder), report)
    large_system(report)
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
