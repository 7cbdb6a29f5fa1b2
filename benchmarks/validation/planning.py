"""Wangdee's planning studies, run from the examples, beside his rankings."""

import time
from itertools import pairwise
from typing import Any

from benchmarks.report import ROOT, Rows
from core.formats.plan_file import read_plan
from core.model.builtin import builtin_system
from core.reports.wording import figure
from core.simulation.runner import available_cores
from core.studies.planning.questions import run_plan
from core.studies.planning.setting import Setting
from tests.studies.wangdee import FACTS, LINES, WIND_BUSES


def _tables(name: str, v_min_pu: float | None = None, **keys: Any) -> dict[str, list[Any]]:
    plan = read_plan(ROOT / "examples" / "planning" / f"{name}.toml").plan.model_copy(update=keys)
    system = builtin_system(plan.scenario.system)
    if v_min_pu:
        buses = [bus.model_copy(update={"v_min_pu": v_min_pu}) for bus in system.buses]
        system = system.model_copy(update={"buses": buses})
    start = time.perf_counter()
    report = run_plan(Setting(plan, system), available_cores())
    print(name, v_min_pu or "", f"took {time.perf_counter() - start:.0f} s", flush=True)
    return {table.key: table.rows for table in report.tables}


def _millions(row: dict[str, Any], key: str) -> str:
    mean, error = row[key] / 1e6, (row[f"{key}_std_error"] or 0.0) / 1e6
    return figure(mean, error) + f" ± {figure(error, error)}" * bool(error)


def _ranks(values: list[float]) -> list[int]:
    return [1 + sorted(values).index(value) for value in values]


def _alternatives(name: str, printed: list[Any]) -> Rows:
    yield "Alternative", "Figures of", "P(healthy)", "DPUI", "ECOST (M$)", "Total (M$)", "Rank"
    ours = {
        "Gridwell": _tables(name, years=1)["years"],
        "Down to 0.90 pu": _tables(name, 0.9, years=1)["years"],
    }
    for i, one in enumerate(printed):
        theirs = f"{one.p_healthy:.3f}", f"{one.dpui:g}", f"{one.ecost:.3f}", f"{one.total:.3f}"
        rank = _ranks([other.total for other in printed])[i]
        yield ours["Gridwell"][i]["alternative"], "Wangdee", *theirs, str(rank)
        for source, rows in ours.items():
            row, rank = rows[i], _ranks([other["total"] for other in rows])[i]
            risk = f"{row['p_healthy']:.3f}", f"{row['dpui']:.1f}"
            yield "", source, *risk, _millions(row, "ecost"), _millions(row, "total"), str(rank)


def wind_buses() -> Rows:
    yield "Case", "Figures of", "Bus 1", "Bus 8", "Bus 13", "Bus 18", "Best first"
    for (table, name), printed in WIND_BUSES.items():
        order = sorted(printed, key=printed.get)
        costs = (f"{cost:.3f}" for cost in printed.values())
        yield f"Table {table}: `{name}`", "Wangdee", *costs, ", ".join(map(str, order))
        rows = _tables(name)["ranking"][:-1]
        by_bus = {int(row["bus"]): row for row in rows}
        ranked = rows[0]["bus"] + "".join(
            (" ≈ " if before["bus"] in (row["alike"] or "").split(", ") else ", ") + row["bus"]
            for before, row in pairwise(rows)
        )
        yield "", "Gridwell", *(_millions(by_bus[bus], "ecost") for bus in printed), ranked


TABLES = {
    "planning-facts": lambda: _alternatives("rbts-facts", FACTS),
    "planning-lines": lambda: _alternatives("rts-lines", LINES),
    "planning-wind": wind_buses,
}
