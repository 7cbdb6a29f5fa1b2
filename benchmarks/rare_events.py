"""Time to 2% accuracy on very reliable systems: `python -m benchmarks.rare_events`.

Each time is that of a whole run on one core, with training, and is the mean over some seeds.
"""

from statistics import fmean
from typing import Any

from benchmarks.report import Report, seconds, with_error
from core.indices.result import Result
from core.model.case import parse_case
from core.model.scenario import MOST_YEARS
from core.simulation.simulator import compile_kernels
from core.studies.follow_up import run_once

SYSTEMS: dict[str, tuple[dict[str, Any], str]] = {
    "RTS at 2,200 MW, generation only": (
        {"system": "ieee-rts", "load": {"model": "ieee", "peak_mw": 2200}},
        "none",
    ),
    "RBTS with a second L9 at 155 MW, DC": (
        {
            "system": "rbts",
            "load": {"model": "ieee", "peak_mw": 155},
            "changes": [{"kind": "add-branch", "like": "L9"}],
        },
        "dc",
    ),
}


def timed(data: dict[str, Any], network: str, method: str, seed: int = 1) -> tuple[float, Result]:
    """A run that stops short of 2% is scaled up, since time goes as 1 / error²."""
    study = {
        "method": method,
        "network": network,
        "target_cov": 0.02,
        "years": MOST_YEARS,
        "seed": seed,
    }
    case, results = parse_case(data | {"study": study}), []
    time = seconds(lambda: results.append(run_once(case)), repeats=1)
    result = results[0]
    return time * max((result.cov or 0.0) / 0.02, 1.0) ** 2, result


def main() -> int:
    compile_kernels(ac=False)
    report = Report()
    for name, (data, network) in SYSTEMS.items():
        exact = timed(data, network, "enumeration")[1].system
        runs = [timed(data, network, "importance-sampling", seed) for seed in range(200)]
        ours, mean = (
            fmean(time for time, _ in runs),
            fmean(r.system["EENS"].mean or 0.0 for _, r in runs),
        )
        truth = exact["EENS"].mean or 0.0
        covered = fmean(
            low <= truth <= high
            for low, high in (r.system["EENS"].interval or (0, 0) for _, r in runs)
        )
        report.row(
            name,
            f"LOLE {with_error(exact['EDLC'])} h, EENS {with_error(exact['EENS'])} MWh",
            "LOLE under 0.1 h",
            (exact["EDLC"].mean or 0.0) < 0.1,
        )
        report.row(
            "Importance sampling, 200 seeds",
            f"{ours:.2f} s; mean EENS {mean / truth - 1:+.2%} from that; {covered:.0%} of "
            "intervals cover it",
            "within 0.5%",
            abs(mean / truth - 1) < 0.005,
        )
        for method in ("state-sampling", "sequential"):
            time, _ = timed(data, network, method)
            report.row(
                method.replace("-", " ").capitalize(),
                f"{time:.1f} s, {time / ours:,.0f} times as long",
                "10 times",
                time >= 10 * ours,
            )
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
