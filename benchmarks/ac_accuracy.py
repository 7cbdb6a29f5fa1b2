"""AC curtailment beside PYPOWER's optimal power flow: `python -m benchmarks.ac_accuracy`."""

import numpy as np

from benchmarks.report import Report
from core.arrays import Floats
from tests.engine import pypower_oracle as pypower
from tests.engine.ac_checks import STRESS, repeat_in_pypower, stressed_states, worst_excess
from tests.engine.probe import Probe
from tests.systems import example

POLICIES = ("priority", "pass-1", "pass-2")
STATES = 100


def compare(name: str) -> tuple[Floats, float, float]:
    """MW shed [state, (optimum, each policy)], the worst voltage error and the worst excess."""
    case = example(name, network="ac")
    probes = [Probe(example(name, network="ac", policy=policy)) for policy in POLICIES]
    rows: list[list[float]] = []
    error, excess = 0.0, -np.inf
    for out, load_mw in stressed_states(case, name):
        totals = []
        for probe in probes:
            shed = probe.shed(out, load_mw)
            totals.append(np.nan if shed is None else shed.sum())
            if shed is not None:
                solution, difference = repeat_in_pypower(case, probe, out, load_mw - shed)
                error, excess = max(error, difference), max(excess, worst_excess(solution))
        # A state that PYPOWER cannot solve has nothing to be compared with.
        if any(totals) and (least := pypower.least_curtailment(case, out, load_mw)) is not None:
            rows.append([least, *totals])
        if len(rows) == STATES:
            break
    return np.array(rows), error, excess


def main() -> int:
    report, outcomes = Report(), {name: compare(name) for name in STRESS}
    tables = {name: table for name, (table, _, _) in outcomes.items()}
    for name, table in (tables | {"all": np.vstack(list(tables.values()))}).items():
        gaps = table[:, 1:].sum(axis=0) / table[:, 0].sum() - 1
        text = ", ".join(f"{policy} {gap:+.1%}" for policy, gap in zip(POLICIES, gaps, strict=True))
        report.row(
            f"Total over the optimum, {name} ({len(table)} states)", text, "3%", gaps.max() <= 0.03
        )
    table = np.vstack(list(tables.values()))
    over_mw = table[:, 1] - table[:, 0]
    beyond = int(np.sum(over_mw > np.maximum(0.03 * table[:, 0], 1.0)))
    report.row(
        "Single states over by 3% and 1 MW (priority)", f"{beyond}; worst {over_mw.max():.0f} MW"
    )
    error, excess = (max(outcome[i] for outcome in outcomes.values()) for i in (1, 2))
    report.row("Greatest voltage difference", f"{error:.1e} pu", "1e-6 pu", bool(error < 1e-6))
    report.row("Greatest excess over a limit", f"{excess:.1e} pu", "1e-6 pu", bool(excess < 1e-6))
    return 0 if report.all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
