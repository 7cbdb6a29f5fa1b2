"""Time and memory from 24 to 2,000 buses: `python -m benchmarks.scale`.

It needs the RTS-GMLC and PGLib, which are not in this repository (see tests/public.py). Each case
is run in a new process, so that its memory is its own. Only compilation and reading are left out.
"""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.report import Report, seconds
from core.formats.scenario_file import system_on_disk
from core.model.case import parse_case
from core.simulation.simulator import Simulator, compile_kernels
from core.studies.follow_up import run_once
from tests.public import FOLDER, PGLIB, RTS_GMLC


class Trial(NamedTuple):
    buses: int
    path: str
    scale: float
    network: str
    years: int
    cores: int = 1
    aim: float | None = None


# At these loads there is curtailment from a lack of generation or from congestion, and not only
# where a line cuts a bus off.
TRIALS = (
    Trial(24, PGLIB[24], 1.0, "dc", 20_000),
    Trial(73, RTS_GMLC, 1.2, "dc", 1000, aim=200),
    Trial(118, PGLIB[118], 1.0, "dc", 400),
    Trial(2000, PGLIB[2000], 1.3, "dc", 40, cores=2, aim=1),
    Trial(24, PGLIB[24], 1.0, "ac", 1000),
    Trial(73, RTS_GMLC, 1.2, "ac", 8, cores=2),
    Trial(118, PGLIB[118], 1.0, "ac", 8, cores=2),
)


def measure(trial: Trial) -> tuple[float, str, float]:
    """Years a second, the other figures in words, and megabytes."""
    compile_kernels(ac=trial.network == "ac")
    data = {"system": str(FOLDER / trial.path), "typical_outages": True}
    study = {"network": trial.network, "years": trial.years}
    case = parse_case(data | {"load": {"scale": trial.scale}, "study": study}, system_on_disk)
    results = []
    rate = trial.years / seconds(lambda: results.append(run_once(case, trial.cores)), repeats=1)
    unit = 1 if sys.platform == "darwin" else 1024
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    plain = Simulator(case, screened=False)
    gain = seconds(lambda: plain.batch(0, 1), repeats=1) * rate / trial.cores
    system = results[0].system
    words = f"{gain:,.1f} times solving every hour; EDLC {system['EDLC'].mean:,.1f} h"
    if trial.network == "ac":
        words += f", fallback {system['FALLBACK_HOURS'].mean:,.1f} h"
    return rate, words, megabytes


def main() -> int:
    for ac in (False, True):
        compile_kernels(ac)
    report = Report()
    for trial in TRIALS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rate, words, megabytes = pool.submit(measure, trial).result()
        cores = "one core" if trial.cores == 1 else "two cores"
        report.row(
            f"{trial.network.upper()}, {trial.buses:,} buses, load × {trial.scale:g}, {cores}",
            f"{rate:,.{0 if rate > 20 else 1}f} years a second, {megabytes:,.0f} MB; {words}",
            f"{trial.aim:g} a second, 2,000 MB" if trial.aim else "",
            not trial.aim or (rate >= trial.aim and megabytes < 2000),
        )
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
