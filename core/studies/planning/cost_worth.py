"""Ranking alternatives by the cost of investment and interruptions (Wangdee, 9.5 and 10.4)."""

from typing import Any

from core.indices.estimate import std_error
from core.studies.planning.economics import annual_payment, capital_recovery_factor
from core.studies.planning.plan import Alternative, Project
from core.studies.planning.report import Chart, Report, Table, Trace, dollars, table
from core.studies.planning.setting import Schedule, Setting
from core.studies.planning.suggestions import suggest
from core.studies.planning.valuation import (
    Valuation,
    alike,
    estimated,
    studied,
    value,
)
from core.studies.trials import Procedure

NOTHING = "Build nothing"


def cost_worth(setting: Setting) -> Procedure[Report]:
    plan, reasons = setting.plan, dict[str, str]()
    yield from setting.begin()
    projects = {project.name: project for project in plan.candidates}
    alternatives = plan.alternatives or [Alternative(name=n, projects=[n]) for n in projects]
    options: dict[str, Schedule] = {NOTHING: []}
    for one in alternatives:
        years = one.years or [1] * len(one.projects)
        options[one.name] = [
            (projects[n], year) for n, year in zip(one.projects, years, strict=True)
        ]
    if plan.suggest:
        ((adequacy, security),) = yield from studied(setting, [(NOTHING, [], plan.years)])
        system = setting.case(setting.scenario(NOTHING, 1)).system
        for project, why in suggest(system, plan.economics, adequacy, security, plan.suggest):
            if project.name not in options | projects:
                projects[project.name], reasons[project.name] = project, why
                options[project.name] = [(project, 1)]
        if not reasons:
            setting.note("No branch stood out, so nothing is suggested.")
    valued = yield from value(setting, options)
    ranked = sorted(valued, key=lambda one: (bool(one.failed), one.total.mean()))
    unit = "$/yr" if plan.years == 1 else "$"
    return Report(
        verdict=_verdict(setting, ranked, valued[0]),
        figures={"best": ranked[0].name, "total_cost": float(ranked[0].total.mean())},
        notes=setting.notes,
        tables=[
            _ranking(setting, ranked, valued[0], unit),
            _by_year(valued),
            _projects(setting, list(projects.values()), reasons),
        ],
        charts=[_chart(ranked, unit)],
    )


def _verdict(setting: Setting, ranked: list[Valuation], nothing: Valuation) -> str:
    best, years = ranked[0], setting.plan.years
    span = "a year" if years == 1 else f"in present value over {years} years"
    name = "Building nothing" if best is nothing else best.name
    text = f"{name} costs least: {dollars(best.total.mean(), std_error(best.total))} {span}"
    if best.failed:
        text = f"No alternative meets the criteria. {text}"
    elif any(one.failed for one in ranked):
        text = f"Of those that meet the criteria, {text}"
    if best is not nothing:
        saving = nothing.total - best.total
        saved = float(saving.mean())
        text += (
            f", which is {dollars(abs(saved), std_error(saving))} "
            f"{'less' if saved > 0 else 'more'} than building nothing"
        )
    rivals = [
        o.name
        for o in ranked[1:]
        if bool(o.failed) == bool(best.failed) and alike(o.total, best.total)
    ]
    return f"{text}." + f" It cannot be told apart from {' or '.join(rivals)}." * bool(rivals)


def _ranking(setting: Setting, ranked: list[Valuation], nothing: Valuation, unit: str) -> Table:
    rows: list[dict[str, Any]] = []
    judged = any(setting.plan.criteria.model_dump().values())
    for rank, one in enumerate(ranked, start=1):
        row = {"rank": rank, "alternative": one.name, "capital": one.capital}
        row |= estimated("interruptions", one.interruptions) | estimated("total", one.total)
        row |= estimated("above_best", one.total - ranked[0].total)
        if one.payments is not None and nothing.payments is not None:
            row |= estimated("payment_change", one.payments - nothing.payments)
        same = [
            other.name for other in ranked if other is not one and alike(one.total, other.total)
        ]
        row["alike"] = ", ".join(same) or None
        row["criteria"] = (
            (f"Fails {'; '.join(one.failed)}" if one.failed else "Met") if judged else None
        )
        rows.append(row)
    security = " and of insecurity (EPIC)" * ("epic" in nothing.years[0])
    payment = (
        " A change in payment moves money between the utility and its customers, so is not in "
        "the total." * bool(setting.plan.scheme)
    )
    return table(
        "ranking",
        "Ranking",
        f"The total is the payments on capital plus the cost of interruptions{security}. "
        f"Differences pair the same years, so they are surer than the totals.{payment}",
        rows,
        rank="Rank",
        alternative="Alternative",
        capital=f"Capital ({unit})",
        interruptions=f"Interruptions ({unit})",
        total=f"Total ({unit})",
        above_best=f"Above the first ({unit})",
        payment_change=f"Change in regulatory payment ({unit})",
        criteria="Criteria",
        alike="Cannot be told apart from",
    )


def _by_year(valued: list[Valuation]) -> Table:
    return table(
        "years",
        "Year by year",
        "Nothing here is discounted.",
        [row for one in valued for row in one.years],
        alternative="Alternative",
        year="Year",
        peak_mw="Peak (MW)",
        n_1_mw="N-1 capability (MW)",
        critical_outage="Critical outage",
        joint_dpui="DPUI with it out (system-min/yr)",
        p_healthy="P(healthy)",
        eflc="EFLC (occ/yr)",
        dpui="DPUI (system-min/yr)",
        ecost="Interruption cost ($/yr)",
        epic="Insecurity cost ($/yr)",
        annual_payment="Capital ($/yr)",
        total="Total ($/yr)",
    )


def _projects(setting: Setting, projects: list[Project], reasons: dict[str, str]) -> Table:
    economics = setting.plan.economics
    rows = [
        {
            "project": p.name,
            "cost": p.cost,
            "life_years": p.life_years,
            "recovery_factor": None
            if economics.fixed_charge_rate
            else capital_recovery_factor(economics.discount_rate, p.life_years),
            "annual_payment": annual_payment(economics, p),
            "why": reasons.get(p.name),
        }
        for p in projects
    ]
    return table(
        "projects",
        "Projects",
        "The annual payment recovers the cost and its maintenance over the project's life.",
        rows,
        project="Project",
        cost="Cost ($)",
        life_years="Life (years)",
        recovery_factor="Capital recovery factor",
        annual_payment="Annual payment ($/yr)",
        why="Why it is suggested",
    )


def _chart(ranked: list[Valuation], unit: str) -> Chart:
    errors = [estimated("cost", one.interruptions) for one in ranked]
    return Chart(
        kind="costs",
        title="Investment against interruption cost",
        explanation=(
            "Points on the dashed line cost the same in total as the first. Bars are 95% intervals."
        ),
        x_title=f"Capital ({unit})",
        y_title=f"Interruptions ({unit})",
        traces=[
            Trace(
                name=one.name,
                x=[one.capital],
                y=[e["cost"]],
                std_error=[e["cost_std_error"]],
                years=len(one.interruptions),
            )
            for one, e in zip(ranked, errors, strict=True)
        ],
    )
