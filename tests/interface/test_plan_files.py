"""Planning study files, `gridwell plan` and `gridwell plcc`."""

import csv
import io
import json
from pathlib import Path

import pytest

from core.formats.plan_file import plan_toml, read_plan
from gridwell._cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
SCENARIO = 'system = "rbts"\nchanges = [{ kind = "add-branch", like = "L9" }]\n'
STUDY = """
scenario = "base.toml"
study = { years = 50 }
[[projects]]
name = "=Line"
cost = 1e6
changes = [{ kind = "add-branch", like = "L1" }]
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "base.toml").write_text(SCENARIO)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("planning/*.toml")), ids=lambda p: p.stem)
def test_an_example_is_written_out_whole(path, tmp_path):
    plan = read_plan(path).plan
    (tmp_path / "alone.toml").write_text(plan_toml(plan), encoding="utf-8")
    assert read_plan(tmp_path / "alone.toml").plan == plan


def test_the_three_formats_agree(capsys, folder):
    def printed(form):
        assert main(["plan", str(folder / "study.toml"), "--format", form]) == 0
        return capsys.readouterr().out

    document, table = json.loads(printed("json")), list(csv.DictReader(io.StringIO(printed("csv"))))
    ranking = document["tables"]["ranking"]
    assert [float(row["total ($/yr)"]) for row in table] == [row["total"] for row in ranking]
    assert {row["alternative"] for row in table} == {"Build nothing", "'=Line"}
    assert "Discounted at 8%" in table[0]["inputs"]
    assert document["verdict"] in printed("table")
    assert document["plan"]["scenario"]["study"]["years"] == 50


def test_plcc(capsys, folder):
    path = str(folder / "base.toml")
    assert main(["plcc", path, "--criterion", "n-1", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["peak_mw"] == pytest.approx(189, abs=1.5)
    assert main(["plcc", path, "--criterion", "joint"]) != 0
    assert "--limit goes with" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"L1"', '"L99"', "=Line: like"),
        ("1e6", "-1", "cost"),
        ("base.toml", "gone.toml", "gone.toml"),
        ("study =", "growht = 0.1\nstudy =", "growht"),
        ("study =", "criteria.p_healthy = 0.9\nstudy =", "turn on well-being"),
        ("study =", 'question = "expansion"\nstudy =', "criteria.bus_risk"),
        ("study =", 'alternatives = [{ name = "A", projects = ["X"] }]\nstudy =', "name some of"),
    ],
)
def test_a_fault_is_named_before_anything_runs(capsys, folder, old, new, words):
    (folder / "study.toml").write_text(STUDY.replace(old, new))
    assert main(["plan", str(folder / "study.toml")]) != 0
    out, error = capsys.readouterr()
    assert (out, words in error, "study.toml" in error) == ("", True, True), error
