"""Speed of the AC engine: `python -m benchmarks.ac_speed`.

Every timing starts with empty caches of states and topologies. Only compilation is left out.
"""

from statistics import median

from benchmarks.peer_load_flow import fastest_peer
from benchmarks.report import Report, case_from, seconds
from core.model.case import Case
from core.simulation.simulator import compile_kernels
from core.studies.follow_up import run_once

RTS, MODIFIED_RTS = "tests/reference/rts-dc-priority.toml", "examples/modified-rts.toml"


def wall_time(case: Case, workers: int) -> float:
    return seconds(lambda: run_once(case, workers), repeats=1)


def main() -> int:
    compile_kernels(ac=True)
    report, rts = Report(), case_from(RTS, network="ac", years=3000)
    # In turns, since a shared machine's speed drifts.
    trials = [(*fastest_peer(rts), wall_time(rts, 1) / 3000) for _ in range(3)]
    algorithm, peer, ours = sorted(trials, key=lambda trial: trial[1] / trial[2])[1]
    ratio = median(peer / ours for _, peer, ours in trials)
    report.row(f"RTS, lightsim2grid every hour ({algorithm})", f"{1000 * peer:.0f} ms a year")
    report.row("RTS adequacy, one core", f"{1000 * ours:.1f} ms a year")
    report.row("Engine over lightsim2grid", f"{ratio:.0f} times", "30", ratio >= 30)
    time = wall_time(case_from(RTS, network="ac", years=6000), 2)
    report.row("RTS adequacy, 6,000 years, two cores", f"{time:.0f} s", "30 s", time < 30)
    study = {"network": "ac", "policy": "pass-2", "well_being": "selected"}
    time = wall_time(case_from(RTS, years=3000, **study), 2)
    report.row("RTS selected, 3,000 years, two cores", f"{time:.0f} s", "120 s", time < 120)
    time = wall_time(case_from(MODIFIED_RTS, well_being="off", years=2000), 2)
    report.row("Modified RTS adequacy, 2,000 years, two cores", f"{time:.0f} s")
    time = wall_time(case_from(MODIFIED_RTS, years=80), 2)
    report.row("Modified RTS selected, 80 years, two cores", f"{time:.0f} s")
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
