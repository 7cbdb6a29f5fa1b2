"""The screened AC path beside the every-hour one: `python -m benchmarks.ac_screening`."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.report import Report
from core.simulation.records.yearly import SYSTEM, Records
from core.simulation.simulator import Simulator
from tests.systems import example

# Years of adequacy, of selected well-being and of full well-being.
YEARS = {
    "rbts": (600, 100, 30),
    "modified-reinforced-rbts": (600, 100, 30),
    "ieee-rts": (200, 20, 3),
    "modified-rts": (150, 12, 2),
}


def hours_at_risk(records: Records) -> set[tuple[int, int]]:
    events = records.events[["year", "start_hour", "hours"]].tolist()
    return {(year, start + i) for year, start, hours in events for i in range(hours)}


def both_paths(name: str, well_being: str, years: int) -> tuple[Records, Records]:
    case = example(name, network="ac", policy="pass-2", well_being=well_being)
    return Simulator(case).batch(0, years), Simulator(case, screened=False).batch(0, years)


def main() -> int:
    report = Report()
    jobs = [
        (name, mode, count)
        for name, years in YEARS.items()
        for mode, count in zip(("off", "selected", "full"), years, strict=True)
    ]
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(lambda job: both_paths(*job), jobs)
        for (name, mode, years), (ours, truth) in zip(jobs, outcomes, strict=True):
            at_risk = hours_at_risk(truth)
            missed = len(at_risk - hours_at_risk(ours))
            if mode == "off":
                found = ", ".join(
                    f"{getattr(ours, f'{kind}_hours').sum():,} of "
                    f"{getattr(truth, f'{kind}_hours').sum():,} {kind} hours"
                    for kind in ("overload", "fallback")
                )
                text = f"{missed} of {len(at_risk):,} at-risk hours missed; found {found}"
                report.row(f"{name}, {years} years", text, "none missed", missed == 0)
            else:
                a, b = (int(records.marginal_hours[:, SYSTEM].sum()) for records in (ours, truth))
                met = missed == 0 and abs(a - b) <= 0.005 * b
                report.row(
                    f"{name}, {mode}, {years} years", f"{a:,} of {b:,} marginal hours", "0.5%", met
                )
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
