"""A planning study and its report as text, JSON and CSV."""

import json

from core import VERSION
from core.formats.csv_text import csv_text
from core.model.case import Case
from core.model.changes import describe_changes
from core.model.schema import InputError, one_of
from core.reports.inputs import describe_inputs
from core.reports.plan_wording import cell_text, heading, in_words
from core.reports.result_table import columns, printable
from core.reports.wording import percent
from core.studies.planning.dispatch import DEFAULT_COST_PER_MWH
from core.studies.planning.plan import Plan
from core.studies.planning.report import Report, Table, dollars
from core.studies.planning.setting import Setting

QUESTIONS = {
    "cost-worth": "Which alternative is worth building?",
    "wind-bus": "Where should a wind farm connect?",
    "capability": "How much load can the system carry?",
    "expansion": "What must be built, and when?",
}


def with_inputs(setting: Setting, report: Report) -> Report:
    return report.model_copy(
        update={"inputs": list(map(list, _inputs(setting.plan, setting.base)))}
    )


def _inputs(plan: Plan, case: Case) -> list[tuple[str, str]]:
    """Every input that affects the report, defaults included."""
    economics, question = plan.economics, plan.question
    rows = [
        ("Question", QUESTIONS[question]),
        ("Scenario", plan.scenario.name),
        *describe_inputs(case),
    ]
    if plan.well_being_years and plan.scenario.study.well_being != "off":
        rows.append(("Well-being years", f"The first {plan.well_being_years:,} at most"))
    if question in ("cost-worth", "expansion"):
        charge = f"maintenance of {percent(economics.maintenance_share)} of each cost"
        if economics.fixed_charge_rate:
            charge = f"fixed charges of {percent(economics.fixed_charge_rate)} a year"
        rows.append(
            (
                "Horizon",
                f"{plan.years} years, with load growing {percent(plan.growth)} a year"
                if plan.years > 1
                else "One year",
            )
        )
        rows.append(
            (
                "Economics",
                f"Discounted at {percent(economics.discount_rate)}; {charge}; building costs rise "
                f"{percent(economics.inflation)} a year",
            )
        )
    if plan.suggest:
        prices = (
            economics.line_cost_per_km,
            economics.high_voltage_cost_per_km,
            economics.transformer_cost,
        )
        rows.append(
            (
                "Suggestions",
                (
                    "Up to {}, at {} a km, {} from 200 kV, and {} for a transformer or a line of "
                    "unknown length"
                ).format(plan.suggest, *map(dollars, prices)),
            )
        )
    if question == "expansion":
        own = [
            f"{', '.join(c.ids)}: {c.from_per_mwh:g} to {c.to_per_mwh:g}" for c in plan.unit_costs
        ]
        rest = "{} units: {:g} to {:g}".format("other" if own else "All", *DEFAULT_COST_PER_MWH)
        rows.append(("Unit costs", f"{'; '.join([*own, rest])} $/MWh, from no output to full"))
    if plan.wind_credit is not None:
        rows.append(("Firm wind", f"{percent(plan.wind_credit)} of its rating"))
    if criteria := _criteria(plan):
        rows.append(("Criteria", "; ".join(criteria)))
    rows += [("Scheme", plan.scheme.name)] if plan.scheme else []
    for project in plan.projects:
        terms = (
            f"decided for year {project.year}"
            if project.year
            else f"{dollars(project.cost)}, {project.life_years} years"
            + f", up to {project.most} times" * (project.most > 1)
        )
        rows.append(
            (
                "Project",
                f"{project.name} ({terms}): {describe_changes(project.changes)}",
            )
        )
    for one in plan.alternatives:
        years = (
            [f" in year {year}" for year in one.years] if one.years else [""] * len(one.projects)
        )
        rows.append(
            ("Alternative", f"{one.name}: {', '.join(map(str.__add__, one.projects, years))}")
        )
    return rows


def _criteria(plan: Plan) -> list[str]:
    criteria = plan.criteria
    minutes = {
        "Minutes of total blackout (DPUI) at most": criteria.dpui,
        "With the critical outage, DPUI at most": criteria.joint_dpui,
    }
    chances = {
        "Healthy hours at least": criteria.p_healthy,
        "A bus's chance of curtailment at most": criteria.bus_risk,
    } | {f"Bus {entry.bus}'s at most": entry.risk for entry in criteria.bus_risks}
    return [
        *["Survives any one outage (N-1)"] * bool(criteria.n_1 or criteria.joint_dpui),
        *(f"{words} {limit:g}" for words, limit in minutes.items() if limit),
        *(f"{words} {100 * limit:g}%" for words, limit in chances.items() if limit),
    ]


def report_text(plan: Plan, report: Report) -> str:
    def lines(table: Table) -> list[str]:
        cells = [[" ".join(cell_text(row, c)).strip() for c in table.columns] for row in table.rows]
        numeric = [
            i
            for i, c in enumerate(table.columns)
            if not any(isinstance(row.get(c.key), str) for row in table.rows)
        ]
        body = (
            columns([list(map(heading, table.columns)), *cells], right=numeric)
            if cells
            else ["None."]
        )
        return [f"{table.title}. {table.explanation}", *body]

    notes = [f"Note: {in_words(note)}" for note in report.notes]
    return printable(
        [
            [plan.name],
            columns(report.inputs, right=()),
            [report.verdict, *notes],
            *map(lines, report.tables),
            ["± is the standard error."],
        ]
    )


def report_json(plan: Plan, report: Report, version: str = VERSION) -> str:
    document = {
        "version": version,
        **report.figures,
        "verdict": report.verdict,
        "notes": report.notes,
        "tables": {table.key: table.rows for table in report.tables},
        "plan": plan.to_dict(),
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def report_csv(plan: Plan, report: Report, key: str | None = None) -> str:
    """One table, by default the first. Every row carries the inputs, so files can be stacked."""
    tables = {table.key: table for table in report.tables}
    if key is not None and key not in tables:
        raise InputError(f"This study has no such table: use {one_of(tables)}.")
    table = tables[key] if key else report.tables[0]
    fields = {
        name: name + f" ({column.unit})" * bool(column.unit)
        for column in table.columns
        for name in (column.key, f"{column.key}_std_error")
        if any(row.get(name) is not None for row in table.rows)
    }
    about = {
        "study": plan.name,
        "inputs": "; ".join(map(": ".join, report.inputs))[:30_000],
        "notes": " ".join(report.notes),
    }
    return csv_text(
        [
            [*fields.values(), *about],
            *([*map(row.get, fields), *about.values()] for row in table.rows),
        ]
    )
