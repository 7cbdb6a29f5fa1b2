"""Answering a planning study in a test."""

from core.model.builtin import builtin_system
from core.model.schema import validate
from core.studies.planning.plan import Plan
from core.studies.planning.questions import prepare, run_plan

# Gao's MRBTS.
MRBTS = {"system": "rbts", "changes": [{"kind": "add-branch", "like": "L9"}]}


def setting_of(data, system=None):
    return prepare(validate(Plan, data), lambda scenario: system or builtin_system(scenario.system))


def report_of(data, system=None):
    return run_plan(setting_of(data, system), workers=2)


def rows(report, key):
    return next(table.rows for table in report.tables if table.key == key)


def second(line, cost, **keys):
    changes = [{"kind": "add-branch", "like": line}]
    return {"name": f"Second {line}", "cost": cost, "changes": changes, **keys}
