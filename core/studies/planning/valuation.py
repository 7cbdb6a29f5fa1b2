"""What one alternative costs over the years of a plan (Wangdee, 9.5; Gao, chapter 7)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import Floats
from core.indices.estimate import contributions, std_error, t_95
from core.indices.result import Result
from core.model.schema import InputError
from core.studies.planning.capability import secure_peak
from core.studies.planning.economics import annual_payment, present_value
from core.studies.planning.report import with_error
from core.studies.planning.setting import Schedule, Setting
from core.studies.regulation import COMBINED, judge
from core.studies.trials import Procedure


@dataclass(frozen=True)
class Valuation:
    """Present values. An array has one for each simulated year, so that they can be paired."""

    name: str
    built: Schedule
    capital: float
    interruptions: Floats
    payments: Floats | None
    years: list[dict[str, Any]]
    failed: list[str]  # criteria, with the first year in which each fails

    @property
    def total(self) -> Floats:
        return self.capital + self.interruptions


def estimated(key: str, yearly: Floats) -> dict[str, Any]:
    return with_error(key, float(yearly.mean()), std_error(yearly))


def alike(a: Floats, b: Floats) -> bool:
    """Whether zero is inside the 95% interval of their paired difference."""
    margin = t_95(len(a)) * (std_error(a - b) or 0.0)
    return abs(float((a - b).mean())) <= margin + 1e-9 * abs(float(a.mean()))


def insecurity_cost(p_marginal: float, interruption_cost: Any) -> Any:
    """EPIC, by equation 9.1."""
    return p_marginal * interruption_cost


def _yearly_insecurity(p_marginal: Floats, cost: Floats) -> Floats:
    """Linearised, so that it carries the errors of both. `p_marginal` may be of the first years."""
    deviation = (p_marginal - p_marginal.mean()) * len(cost) / len(p_marginal)
    epic: Floats = insecurity_cost(float(p_marginal.mean()), cost)
    epic[: len(deviation)] += deviation * cost.mean()
    return epic


def studied(
    setting: Setting, options: list[tuple[str, Schedule, int]], *more: dict[str, Any]
) -> Procedure[list[tuple[Result, Result | None]]]:
    """For each option and year: its run, and the one that has its well-being, if any.

    P(marginal) settles in far fewer years than ECOST and takes far longer to simulate, so it may
    have a shorter run of its own.
    """
    well_being, short = setting.plan.scenario.study.well_being, setting.plan.well_being_years
    studies: list[dict[str, Any]] = [{"well_being": well_being}]
    if short and short < setting.length and well_being != "off":
        studies = [{}, {"well_being": well_being, "years": short}]
    trials = [
        setting.scenario(name, year, built, *more, study=s)
        for name, built, year in options
        for s in studies
    ]
    results = yield from setting.run(trials)
    for result in results[:: len(studies)]:
        setting.heed(result)
    pairs = zip(results[:: len(studies)], results[len(studies) - 1 :: len(studies)], strict=True)
    return [(main, secure if well_being != "off" else None) for main, secure in pairs]


def interruption_cost(result: Result, security: Result | None) -> tuple[Floats, dict[str, Any]]:
    """ECOST and EPIC together, by simulated year; and the figures for a table."""
    indices = result.system
    priced = indices["ECOST" if result.scenario.study.method == "sequential" else "EDC"]
    if priced.mean is None:
        raise InputError("No bus has an iear_per_kwh, so interruptions cannot be priced.")
    cost = contributions(priced)
    figures = estimated("ecost", cost)
    for key in ("EFLC", "EDLC", "DPUI"):
        figures |= with_error(key.lower(), indices[key].mean, indices[key].std_error)
    if security:
        epic = _yearly_insecurity(contributions(security.system["P_MARGINAL"]), cost)
        healthy = security.system["P_HEALTHY"]
        figures |= estimated("epic", epic) | with_error(
            "p_healthy", healthy.mean, healthy.std_error
        )
        cost = cost + epic
    return cost, figures


def value(setting: Setting, options: dict[str, Schedule]) -> Procedure[list[Valuation]]:
    plan, economics = setting.plan, setting.plan.economics
    cases = [(name, built, year) for name, built in options.items() for year in setting.years]
    runs = yield from studied(setting, cases)
    deterministic = yield from _deterministic(setting, cases)
    found, each = [], zip(runs, deterministic, strict=True)
    for name, built in options.items():
        rows, costs, payments = [], [], []
        for year, ((result, security), more) in zip(setting.years, each, strict=False):
            cost, figures = interruption_cost(result, security)
            paid = sum(annual_payment(economics, p, first) for p, first in built if first <= year)
            row = {
                "alternative": name,
                "year": year,
                "peak_mw": result.peak_mw,
                "annual_payment": float(paid),
            }
            rows.append(row | figures | more | estimated("total", paid + cost))
            costs.append(cost)
            if plan.scheme:
                payments.append(contributions(judge(plan.scheme, result)[COMBINED].money))
        capital = present_value(economics, [row["annual_payment"] for row in rows])
        received = np.asarray(present_value(economics, payments)) if payments else None
        found.append(
            Valuation(
                name,
                built,
                capital,
                present_value(economics, costs),
                received,
                rows,
                _failed(setting, rows),
            )
        )
    return found


def _deterministic(
    setting: Setting, cases: list[tuple[str, Schedule, int]]
) -> Procedure[list[dict[str, Any]]]:
    """The N-1 capability, and the risk with the critical outage."""
    criteria, rows, trials = setting.plan.criteria, list[dict[str, Any]](), []
    if not (criteria.n_1 or criteria.joint_dpui):
        return [{} for _ in cases]
    for name, built, year in cases:
        secure = yield from secure_peak(setting, setting.scenario(name, year, built))
        out = [{"kind": "remove", "id": critical} for critical, _ in secure.outages[:1]]
        rows.append({"n_1_mw": secure.peak_mw, "critical_outage": out[0]["id"] if out else None})
        trials.append(setting.scenario(f"{name}, critical outage", year, built, *out))
    if criteria.joint_dpui:
        for row, result in zip(rows, (yield from setting.run(trials)), strict=True):
            row |= with_error(
                "joint_dpui", result.system["DPUI"].mean, result.system["DPUI"].std_error
            )
    return rows


def _failed(setting: Setting, rows: list[dict[str, Any]]) -> list[str]:
    criteria, first = setting.plan.criteria, dict[str, str]()
    for row in rows:
        # Each is a figure, its limit, and the sign of an excess.
        checks = {
            "P(healthy)": ("p_healthy", criteria.p_healthy, -1),
            "DPUI": ("dpui", criteria.dpui, 1),
            "N-1": ("n_1_mw", "n_1_mw" in row and row["peak_mw"], -1),
            "the joint criterion": ("joint_dpui", criteria.joint_dpui, 1),
        }
        for name, (key, limit, sign) in checks.items():
            if limit:
                short = key == "p_healthy" and setting.plan.well_being_years
                years = min(short or setting.length, setting.length)
                excess, margin = (
                    sign * (row[key] - limit),
                    t_95(years) * (row.get(f"{key}_std_error") or 0.0),
                )
                if excess > 0:
                    first.setdefault(name, name + f" from year {row['year']}" * (len(rows) > 1))
                if abs(excess) < margin:
                    setting.note(
                        f"{row['alternative']} is within noise of the limit on {name}: simulate "
                        "more years to be sure."
                    )
    return list(first.values())
