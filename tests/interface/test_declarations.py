"""Each option and each kind of change is declared once, and all else follows from that."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from core.model.case import built_in_only, parse_case
from core.model.changes import KINDS
from core.model.keys import keys_of
from core.model.scenario import OPTIONS, TABLES
from core.model.schema import ScenarioError
from core.reports.inputs import describe_inputs
from tests.interface.forms import form_values
from tests.manual import MARKED, PAGES, rewritten
from webapp.editor.form import field_errors, read_form

ROOT = Path(__file__).parents[2]
RATES = {"failures_per_year": 1.5, "repair_hours": 10}
EVERY_KIND = [
    {"kind": "add-wind-site", "id": "7", "mean_kmh": 20, "deviation_kmh": 9, "noise_deviation": 1},
    {"kind": "add-wind", "bus": 3, "capacity_mw": 8, "site": "7", "must_take": True},
    {"kind": "add-wind", "bus": 4, "capacity_mw": 4, "curve_kmh": [9, 40], "curve_mw": [0, 2]},
    {"kind": "correlate-wind", "ids": ["W1", "W2"], "correlation": 0.1},
    {"kind": "move-wind", "id": "W1", "bus": 5},
    {"kind": "add-profile-unit", "bus": 1, "capacity_mw": 5, "shares": [0.5] * 24},
    {"kind": "add-storage", "bus": 2, "power_mw": 5, "energy_mwh": 9, "id": "1e3"},
    {"kind": "add-unit", "like": "G4", "count": 2, "capacity_mw": 7.5},
    {"kind": "scale-capacity", "factor": 1.1},
    {"kind": "scale-load", "area": 2, "factor": 0.9},
    {"kind": "add-purchase", "buyer": 1, "seller": 2, "capacity_mw": 30},
    {"kind": "add-branch", "like": "L9", "id": "12", "x_pu": 0.2},
    {"kind": "add-series-compensation", "ids": ["12"]},
    {"kind": "scale-rating", "id": "12", "factor": 2},
    {"kind": "remove", "id": "L3"},
    {"kind": "add-reactive", "bus": 6, "shunt_mvar": -5},
    {"kind": "set-tap", "id": "L7", "tap": 1.02},
    {"kind": "add-maintenance", "id": "1e3", "first_week": 3, "weeks": 2},
    {"kind": "add-derating", "id": "G4", "lost_mw": 2, **RATES},
    {"kind": "add-common-mode", "ids": ["L1", "12"], **RATES},
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_tables_in_the_docs_are_up_to_date(page):
    assert page.read_text(encoding="utf-8") == rewritten(page), "run python -m tests.manual"


def test_the_docs_have_every_table():
    marked = [found[2] for page in PAGES for found in MARKED.finditer(page.read_text("utf-8"))]
    assert sorted(marked) == sorted([*TABLES, "changes"])


def test_an_option_names_only_choices_and_lines_that_exist():
    tables = {"weather": {"storm_share": 0.5}, "credit": {}, "dynamics": {}, "wind": {}}
    for path, key in OPTIONS.items():
        assert set(key.about.choices) <= set(key.schema.get("enum", ())), path
        if when := key.about.when:
            assert set(when.values) <= set(OPTIONS[when.path].labels), path
    for name, table in TABLES.items():
        lines = [key.line for key in keys_of(table).values() if key.line]
        shared = {line for line in lines if lines.count(line) > 1} - {"Load"}
        assert shared <= set(table(**tables.get(name, {})).sentences()) <= set(lines), name


@pytest.mark.parametrize(
    "keys",
    [
        {"system": "ieee-rts", "study": {"support": "no-loss-sharing"}, "changes": EVERY_KIND},
        {"name": "12", "tags": ["1"], "load": {"peak_mw": 190.5, "uncertainty": 0.07}},
        {"study": {"target_cov": 0.025, "repair_distribution": "weibull", "seed": 0}},
        {"cost": {"day_weights": [1, 1, 1, 1, 1, 0.5, 0]}, "weather": {"storm_share": 0.0}},
        {"study": {"method": "enumeration", "outage_order": 0}, "credit": {"of": ["G1"]}},
        {"study": {"method": "state-sampling", "annualised": False}, "wind": {"states": 3}}
        | {"changes": EVERY_KIND[2:3]},
        {"system": "ieee-rts", "credit": {"interconnection": True, "area": 1, "risk": 2.5}},
        {"study": {"dynamics": True}, "dynamics": {"frequency_hz": 50, "audit_share": 0.07}},
        {"study": {"dynamics": True}, "dynamics": {"ufls_hz": [59], "ufls_shares": [0.3]}},
    ],
)
def test_the_form_gives_back_the_scenario_that_it_shows(keys):
    case = parse_case({"system": "rbts", **keys})
    again = read_form(form_values(case.scenario), built_in_only)
    assert again.scenario == case.scenario
    assert describe_inputs(again) == describe_inputs(case)


def test_that_form_has_every_kind_of_change():
    assert {change["kind"] for change in EVERY_KIND} == set(KINDS)


@pytest.mark.parametrize(
    ("path", "value", "error"),
    [
        ("load.uncertainty", 31, "Use a percentage from 0 to 30."),
        ("study.target_cov", 100, "Use a percentage above 0 and below 100."),
        ("weather.storm_share", "-1", "Use a percentage from 0 to 100."),
        ("dynamics.audit_share", 0.5, "Use a percentage from 1 to 100."),
        ("dynamics.ufls_shares", "0.1 2 0.1", "Use a number of at least 0 and at most 1."),
        ("load.level", 0, "Use a number above 0 and at most 100."),
    ],
)
def test_the_form_gives_a_limit_at_its_control_and_in_its_unit(path, value, error):
    values = form_values(parse_case({"system": "rbts", "study": {"dynamics": True}}).scenario)
    with pytest.raises(ScenarioError) as caught:
        read_form(values | {path: value}, built_in_only)
    assert field_errors(caught.value) == {path: error}


NEW_OPTION = """
    spare_share: Annotated[float | None, Field(ge=0, le=0.4), About(
        "Spare parts (%)", "Of those that fit.", percent=True, when=_SAMPLED, usual=0.25,
    )] = None
"""
NEW_CHANGE = '''
from typing import Annotated
from pydantic import Field
from core.model.keys import BRANCH, About

class Bury(BaseChange):
    """Puts a line under the ground."""

    offer = Offer("Bury a line", "Buried line", project=10)
    kind: Literal["bury"]
    id: Annotated[str, About("Line to bury", among=BRANCH)]
    left: Annotated[float, Field(gt=0, le=0.5), About("Failures left (%)", percent=True)] = 0.2

    def apply(self, draft):
        line = draft.branches[self.id]
        rate = line.failures_per_year * self.left
        draft.branches[self.id] = line.model_copy(update={"failures_per_year": rate})

    def describe(self):
        return f"Bury {self.id}, leaving {self.left:g} of its failures"
'''
TRIAL = """
import json, gridwell
from core.model.case import built_in_only, parse_case
from core.model.changes import KINDS
from core.reports.result_table import to_table
from tests.interface.forms import form_controls, form_values
from webapp.editor.change_cards import add_buttons
from webapp.editor.form import field_errors, read_form
from webapp.editor.plan_form import plan_form

def refusal(action, *arguments):
    try:
        action(*arguments)
    except gridwell.ScenarioError as error:
        return str(error), field_errors(error)

def case(study, **change):
    change = KINDS["bury"].blank() | {"id": "l9", **change}
    return parse_case({"system": "rbts", "study": {"years": 2, **study}, "changes": [change]})

scenario = case({}).scenario
values = form_values(scenario)
edited = read_form(values | {"study.spare_share": "12.5", "changes.0.left": 50}, built_in_only)
result, shown = gridwell.run(edited.scenario), form_controls(scenario)
print(json.dumps({
    "limit": refusal(case, {"spare_share": 0.5})[0],
    "unknown": refusal(lambda: case({}, id="G1"))[0],
    "unused": case({"method": "enumeration", "spare_share": 0.1}).scenario.to_dict()["study"],
    "rate": edited.system.branches[-1].failures_per_year,
    "controls": {p: [c.label, getattr(c, "description", None), c.value] for p, c in shown.items()},
    "offered": shown["changes.0.id"].data,
    "buttons": [repr(add_buttons({})), repr(plan_form("cost-worth", None, {}, None, {}, []))],
    "faults": refusal(
        read_form, values | {"study.spare_share": 41, "changes.0.left": 0}, built_in_only
    )[1],
    "stored": edited.scenario.to_dict(),
    "table": to_table(result),
    "csv": gridwell.to_csv(result),
}))
"""


@pytest.mark.slow
def test_a_new_option_is_one_field_and_a_new_change_one_class(tmp_path, kernels):
    """In a copy of the source, as a developer would add them."""
    for folder in ("core", "gridwell", "webapp", "store", "worker", "migrations", "docs", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    study, outages = (
        tmp_path / "core/model" / f for f in ("options/study.py", "changes/outages.py")
    )
    source = study.read_text("utf-8").replace("    # fmt: on", f"{NEW_OPTION}    # fmt: on", 1)
    study.write_text(source, "utf-8")
    outages.write_text(outages.read_text("utf-8") + NEW_CHANGE, "utf-8")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    seen = json.loads(python("-c", TRIAL))
    assert "study.spare_share = 0.5 is not allowed" in seen["limit"]
    assert "at most 0.4" in seen["limit"]
    assert 'changes[1].id = "G1" is not allowed: use a branch' in seen["unknown"]
    assert "spare_share" not in seen["unused"]
    before = parse_case({"system": "rbts"}).system.branches[-1]
    assert (before.id, before.failures_per_year / 2) == ("L9", seen["rate"])

    assert seen["controls"]["study.spare_share"] == ["Spare parts (%)", "Of those that fit.", 25]
    assert seen["controls"]["changes.0.left"] == ["Failures left (%)", None, 20]
    assert {"value": "L9", "label": "L9: bus 5 to 6"} in seen["offered"]
    assert all("Bury a line" in buttons for buttons in seen["buttons"])
    assert seen["faults"] == {
        "study.spare_share": "Use a percentage from 0 to 40.",
        "changes.0.left": "Use a percentage above 0 and up to 50.",
    }
    assert seen["stored"]["study"]["spare_share"] == 0.125
    assert seen["stored"]["changes"] == [{"kind": "bury", "id": "l9", "left": 0.5}]

    lines = [" ".join(line.split()) for line in seen["table"].splitlines()]
    assert "Spare parts 12.5%" in lines
    assert "Change Bury l9, leaving 0.5 of its failures" in lines
    row = next(csv.DictReader(io.StringIO(seen["csv"])))
    assert list(row.items())[-2:] == [("pruning", ""), ("spare_share", "0.125")]
    assert row["changes"] == "Bury l9, leaving 0.5 of its failures"

    python("-m", "tests.manual")
    manual = (tmp_path / "docs/scenarios.md").read_text("utf-8")
    assert "| `spare_share` | 0.25 | 0 to 0.4 | Of those that fit. Not with `method`" in manual
    assert "| `bury` | **`id`**, `left` (0.2) | Puts a line under the ground. |" in manual
