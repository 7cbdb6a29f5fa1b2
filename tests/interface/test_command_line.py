"""`gridwell run`, the exports and the Python interface."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest

import gridwell
from core.model.case import parse_case
from core.reports.wording import figure
from gridwell import _terminal
from gridwell._cli import main

SCENARIO = 'name = "=1+1"\nsystem = "rbts"\n[study]\nyears = 2500\n'


@pytest.fixture
def path(tmp_path):
    (tmp_path / "case.toml").write_text(SCENARIO)
    return str(tmp_path / "case.toml")


def printed(capsys, *arguments):
    assert main(["run", *arguments]) == 0
    return capsys.readouterr()


def test_json_is_the_python_result_for_any_number_of_workers(capsys, path):
    one, two = (printed(capsys, path, "--format", "json", "--workers", n) for n in "12")
    result = gridwell.run(gridwell.load_scenario(path))
    assert one.out == two.out == gridwell.to_json(result)
    assert "2,500 of 2,500 years" in one.err
    document, eens = json.loads(one.out), result.delivery_points[6]["EENS"]
    assert document["years"] == 2500
    assert document["delivery_points"]["6"]["EENS"].pop("spread")["cvar_95"] == eens.cvar()
    assert document["delivery_points"]["6"]["EENS"] == {
        "mean": eens.mean,
        "std_error": eens.std_error,
        "unit": "MWh/yr",
    }
    assert {"PLC", "EDLC", "EFLC", "EENS", "SAIFI", "SAIDI", "SARI", "DPUI"} <= {
        *document["system"]
    }
    # The stated inputs are complete: running them gives the same result.
    assert document["scenario"]["study"]["ratings"] == "emergency"
    assert gridwell.to_json(gridwell.run(document["scenario"])) == one.out


def test_undefined_values_are_null():
    scenario = {"system": "rbts", "load": {"scale": 0.01}, "study": {"years": 1, "network": "none"}}
    system = json.loads(gridwell.to_json(gridwell.run(scenario), yearly=True))["system"]
    assert set(system["SARI"].pop("spread").values()) == {None}
    assert system["SARI"] == {"mean": None, "std_error": None, "unit": "h/occ", "yearly": [None]}
    assert system["EENS"]["std_error"] is None


def test_csv_keeps_a_name_as_text_and_its_years_average_to_its_means(capsys, path):
    rows = list(csv.DictReader(io.StringIO(printed(capsys, path, "--format", "csv").out)))
    years = list(csv.DictReader(io.StringIO(printed(capsys, path, "--format=csv", "--yearly").out)))
    assert {row["scenario"] for row in rows} == {"'=1+1"}
    assert [row["year"] for row in years] == [str(year) for year in range(1, 2501)]
    for row in rows:
        if row["index"] in ("EENS", "SAIFI"):
            column = f"{row['location']} {row['index']} ({row['unit']})"
            mean = sum(float(year[column]) for year in years) / 2500
            assert mean == pytest.approx(float(row["mean"]))


def test_the_table_shows_the_defaults_that_were_used(capsys, path):
    table = printed(capsys, path).out
    for fragment in ("Customer sectors", "emergency ratings", "Priority order", "95% interval"):
        assert fragment in table


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4074.9, 29, "4,070"),
        (139.23, 2.1, "139"),
        (0.000123456, 2e-5, "0.00012"),
        (0, 0, "0"),
        (702_053, 41_000, "700,000"),
        (0.9999871, 2e-6, "0.999987"),
    ],
)
def test_figures_are_rounded_to_their_error(value, error, text):
    assert figure(value, error) == text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "environment", "fragment"),
    [
        (["run", "absent.toml"], {}, "absent.toml: cannot be read"),
        (["run", "."], {}, "cannot be read"),
        (["serve", "--host", "0.0.0.0"], {}, "gridwell account add NAME"),
        (["serve"], {"GRIDWELL_DATABASE_URL": "nonsense"}, "GRIDWELL_DATABASE_URL"),
        (["worker"], {}, "needs GRIDWELL_BROKER_URL"),
    ],
)
def test_a_mistake_gets_one_line_and_a_failing_exit(tmp_path, arguments, environment, fragment):
    command = [sys.executable, "-m", "gridwell", *arguments]
    environment = {"GRIDWELL_DATABASE_URL": f"sqlite:///{tmp_path}/library.db", **environment}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=60)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert fragment in done.stderr


@pytest.mark.parametrize("dynamics", [False, True])
@pytest.mark.parametrize("cached", [False, True])
def test_compiling_dynamics_is_announced_when_it_will_happen(capsys, monkeypatch, dynamics, cached):
    monkeypatch.setattr(_terminal, "dynamics_are_cached", lambda: cached)
    _terminal.announce_compiling(parse_case({"system": "rbts", "study": {"dynamics": dynamics}}))
    assert ("Compiling dynamics" in capsys.readouterr().err) == (dynamics and not cached)


def test_importing_gridwell_loads_no_web_or_database_library():
    code = "import sys, gridwell; print(*{'dash', 'celery', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_compare_gives_b_minus_a(capsys, path, tmp_path):
    other = tmp_path / "other.toml"
    other.write_text(SCENARIO + '[[changes]]\nkind = "add-branch"\nlike = "L9"\n')
    outputs = {}
    for form in ("json", "csv", "table"):
        assert main(["compare", path, str(other), "--format", form]) == 0
        outputs[form] = capsys.readouterr().out
    a, b = (gridwell.run(gridwell.load_scenario(p)).system["EENS"] for p in (path, other))
    change = json.loads(outputs["json"])["system"]["EENS"]
    assert change["mean"] == pytest.approx(b.mean - a.mean)
    assert change["std_error"] == pytest.approx((b.yearly - a.yearly).std(ddof=1) / 50)
    assert not change["within_noise"]
    rows = [row for row in csv.DictReader(io.StringIO(outputs["csv"])) if row["difference"]]
    assert (rows[0]["index"], float(rows[0]["difference"])) == ("EENS", change["mean"])
    assert "Add 1 branch like L9" in outputs["table"]


def test_a_cache_that_cannot_be_written_gives_one_line_and_a_temporary_one(tmp_path):
    (tmp_path / "home").touch()
    script = (
        "import gridwell; from core.simulation.simulator import kernels_are_cached as cached\n"
        "print(cached(ac=False), cached(ac=True))"
    )
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "home" / "cache"), "TMPDIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (0, "False False\n")
    assert "cache cannot be written" in line
    assert "Set NUMBA_CACHE_DIR" in line
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
