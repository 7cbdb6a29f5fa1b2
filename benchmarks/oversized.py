"""What it costs to refuse oversized files: `python -m benchmarks.oversized [PART_OF_A_NAME...]`.

Each goes to the command line and to a server. Times are of the processor, and memory is the whole
process's peak, which only Linux shows. The last row reads a large real table instead.
"""

import base64
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import Report
from tests.formats.files import valley
from tests.formats.oversized import OVERSIZED
from tests.server import Server
from tests.tab import Tab, Visitor

_MOST_SECONDS, _MOST_MB = 5, 500
_COMMANDS = {
    "scenario": "run",
    "named": "run",
    "plan": "plan",
    "system": "check",
    "wind": "fit-wind",
}
# Each kind's page, its control for files, and any button that must then be pressed.
_UPLOADS = {
    "scenario": ("/library", "import-scenario", None),
    "scheme": ("/schemes", "import-scheme", None),
    "plan": ("/plans", "import-plan", None),
    "history": ("/schemes", "upload-history", "calibrate"),
    "system": ("/systems", "upload-system", None),
    "uploads": ("/systems", "upload-system", None),
    "wind": ("/wind", "upload-speeds", "fit-wind"),
}
# A child's own peak. What the system reports to a parent includes the parent's.
_MEASURED = """import sys
from gridwell._cli import main
status = main(sys.argv[1:])
print(open("/proc/self/status").read())
sys.exit(status)"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    said: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.megabytes:.0f} MB"


def _memory_mb(status: str, field: str = "VmHWM") -> float:
    """By default the peak."""
    found = re.search(rf"{field}:\s*(\d+)", status)
    return int(found[1]) * 1024 / 1e6 if found else np.inf


def on_command_line(command: str, files: dict[str, bytes], status: int = 2) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        for name, raw in files.items():
            Path(folder, name).write_bytes(raw)
        whole = command == "check" and len(files) > 1
        path = folder if whole else str(Path(folder, next(iter(files))))
        before = sum(os.times()[2:4])
        arguments = [sys.executable, "-c", _MEASURED, command, path]
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    if done.returncode != status:
        raise RuntimeError(f"Exit status {done.returncode}: {done.stderr[-2000:]}")
    return Cost(sum(os.times()[2:4]) - before, _memory_mb(done.stdout), done.stderr)


def in_server(process_id: int, send: Callable[[], str]) -> Cost:
    process = Path(f"/proc/{process_id}")

    def used() -> float:
        ticks = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
        return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")

    # This starts the peak afresh.
    (process / "clear_refs").write_text("5")
    before, said = used(), send()
    return Cost(used() - before, _memory_mb((process / "status").read_text()), said)


def upload(visitor: Any, kind: str, files: dict[str, bytes]) -> str:
    """Returns all that the page then says."""
    if kind == "body":
        return str(visitor.send("POST", "/api/v1/runs", data=next(iter(files.values()))).text)
    address, control, button = _UPLOADS[kind]
    tab, names = Tab(visitor).open(address), list(files)
    contents = [f"data:;base64,{base64.b64encode(raw).decode()}" for raw in files.values()]
    if tab.parts[control].get("multiple"):
        tab.change(control, contents=contents, filename=names)
    else:
        tab.change(control, contents=contents[0], filename=names[0])
    if button:
        tab.click(button)
    return str(tab.text)


def refusals(report: Report, names: list[str], server: Any) -> None:
    def held_mb() -> float:
        return _memory_mb(Path(f"/proc/{server.process.pid}/status").read_text(), "VmRSS")

    visitor, idle_mb = Visitor(server.start()), held_mb()
    for name in names:
        # A server keeps memory that it has freed, which would count against the next file.
        if held_mb() > idle_mb + 40:
            server.kill()
            visitor = Visitor(server.start())
        case, costs = OVERSIZED[name], {}
        files = case.files()
        if case.kind in _COMMANDS:
            costs["command line"] = on_command_line(_COMMANDS[case.kind], files)
        if case.kind != "named":
            costs["server"] = in_server(
                server.process.pid, partial(upload, visitor, case.kind, files)
            )
        met = all(
            cost.seconds < _MOST_SECONDS
            and cost.megabytes < _MOST_MB
            # A service takes smaller scenarios than the command line does.
            and (str(case.message) in cost.said or "too large for this" in cost.said)
            for cost in costs.values()
        )
        size = f"{sum(map(len, files.values())) / 1000:,.1f} kB"
        result = "; ".join(f"{way} {cost}" for way, cost in costs.items())
        report.row(f"{name}, in {size}", result, f"{_MOST_SECONDS} s and {_MOST_MB} MB", met)


def large_system(years: int = 30, columns: int = 100) -> dict[str, bytes]:
    ids = range(1, columns + 1)
    load = np.random.default_rng(1).uniform(1, 200, (8760, columns))
    hours = [",".join(f"{mw:.2f}" for mw in row) for row in load]
    rows = (f"{1990 + y},{h},{row}\n" for y in range(years) for h, row in enumerate(hours, 1))
    tables = valley(
        buses="id,load_mw\n" + "".join(f"{i},200\n" for i in ids),
        units="id,bus,capacity_mw\nG,1,30000\n",
        branches="id,from_bus,to_bus,x_pu,continuous_mva\n"
        + "".join(f"L{i},1,{i},0.1,0\n" for i in ids[1:]),
        load=f"year,hour,{','.join(f'bus {i}' for i in ids)}\n{''.join(rows)}",
        profiles=None,
        storage=None,
    )
    return {name: text.encode() for name, text in tables.items()}


def large_table(report: Report) -> None:
    files = large_system()
    cost, start = on_command_line("check", files, status=0), time.process_time()
    np.loadtxt(files["load.csv"].decode().splitlines(), delimiter=",", skiprows=1)
    ratio = cost.seconds / (time.process_time() - start)
    result = f"{cost}, {ratio:.1f} times as long as numpy's loadtxt"
    report.row("Checking 30 years of 100 buses' load", result)


def main(*wanted: str) -> int:
    report = Report()
    report.row("Refusing a file of one character", str(on_command_line("run", {"a.toml": b"="})))
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder))
        try:
            names = [name for name in OVERSIZED if any(p in name for p in wanted or [""])]
            refusals(report, names, server)
        finally:
            server.kill()
    if not wanted:
        large_table(report)
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
