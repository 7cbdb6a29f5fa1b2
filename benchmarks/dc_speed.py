"""Speed and scaling of the DC engine: `python -m benchmarks.dc_speed`.

Every timing starts with empty caches of states and topologies. Only compilation is left out.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from benchmarks.highs_baseline import HighsBaseline
from benchmarks.report import Report, case_from, seconds
from core.model.case import Case
from core.simulation.simulator import Simulator, compile_kernels
from core.studies.follow_up import run_once

RTS = "tests/reference/rts-dc-priority.toml"
MODIFIED_RTS = "tests/reference/modified-rts-dc.toml"
YEARS, BASELINE_YEARS = 20_000, 5


def years_a_second(case: Case) -> float:
    return case.scenario.study.years / seconds(lambda: run_once(case, workers=1))


def baseline_seconds_a_year(case: Case) -> float:
    baseline, engine = HighsBaseline(case), Simulator(case).batch(0, BASELINE_YEARS)
    years = [baseline.year(year) for year in range(BASELINE_YEARS)]
    for (_, theirs), ours in zip(years, engine.energy_mwh[:, 0], strict=True):
        if abs(theirs - ours) > 0.01:
            raise SystemExit(f"HiGHS found {theirs} MWh where the engine found {ours}.")
    return median(time for time, _ in years)


def simulate_rts(years: int, workers: int = 1) -> None:
    run_once(case_from(RTS, years=years), workers)


def thread_efficiency(years: int) -> float:
    """Throughput of two threads over that of two processes, in alternating trials."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, spawn, initializer=compile_kernels, initargs=(False,)) as pool:

        def in_processes() -> None:
            list(pool.map(simulate_rts, [years, years]))

        in_processes()
        return median(
            seconds(in_processes, 1) / seconds(lambda: simulate_rts(2 * years, workers=2), 1)
            for _ in range(5)
        )


def main() -> int:
    compile_kernels(ac=False)
    report, rts = Report(), case_from(RTS, years=YEARS)
    baseline, rate = baseline_seconds_a_year(rts), years_a_second(rts)
    report.row("RTS, HiGHS every hour (solver time)", f"{baseline:.2f} s a year")
    report.row("RTS, engine", f"{rate:,.0f} years a second")
    ratio = baseline * rate
    report.row("Engine over HiGHS", f"{ratio:,.0f} times", "1,500; aim 5,000", ratio >= 1500)
    share = years_a_second(case_from(MODIFIED_RTS, years=YEARS)) / rate
    report.row("Modified RTS over RTS", f"{share:.2f}", "0.2", share >= 0.2)
    wind = case_from("examples/rts-with-wind.toml", years=YEARS, target_cov=None)
    report.row("RTS with 120 MW of wind over RTS", f"{years_a_second(wind) / rate:.2f}")
    efficiency = thread_efficiency(50_000)
    report.row("Two threads over two processes", f"{efficiency:.0%}", "90%", efficiency >= 0.9)
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
