"""Another program's package with the name of one of ours."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from gridwell._own_packages import NAMES

ROOT = Path(__file__).parents[2]
MODULE = [sys.executable, "-m", "gridwell"]
SCRIPT = [shutil.which("gridwell", path=Path(sys.executable).parent)]


def python(code):
    return [sys.executable, "-c", code]


def stranger(folder, file):
    (folder / file).parent.mkdir(exist_ok=True)
    (folder / file).write_text("raise SystemExit('the stranger ran')")
    return str(folder / file)


def run(folder, command):
    environment = os.environ | {
        "PYTHONPATH": f"{folder}{os.pathsep}{ROOT}",
        "GRIDWELL_DATABASE_URL": f"sqlite:///{folder}/library.db",
    }
    options = {"capture_output": True, "text": True, "timeout": 60}
    return subprocess.run(command, cwd=folder, env=environment, **options)


def test_every_package_of_the_wheel_is_looked_for():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    assert {"gridwell", *NAMES} == set(build["targets"]["wheel"]["packages"])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("command", "file"), [(MODULE, "{}.py"), (SCRIPT, "{}/__init__.py")])
def test_the_command_names_it_in_one_line(tmp_path, name, command, file):
    path = stranger(tmp_path, file.format(name))
    done = run(tmp_path, [*command, "serve", "--port", "0"])
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert f"gridwell: {path} hides Gridwell's package {name}. Rename" in done.stderr


def test_a_program_gets_an_import_error_that_names_them_all(tmp_path):
    core, store = stranger(tmp_path, "core.py"), stranger(tmp_path, "store.py")
    done = run(tmp_path, python("try: import gridwell\nexcept ImportError as error: print(error)"))
    assert (done.stdout.count("\n"), done.stderr) == (1, "")
    assert core in done.stdout
    assert store in done.stdout


def test_one_that_is_already_imported_is_found(tmp_path):
    (tmp_path / "core.py").touch()
    done = run(tmp_path, python("import core, sys; del sys.path[:2]; import gridwell"))
    assert f"ImportError: {tmp_path / 'core.py'} hides" in done.stderr.splitlines()[-1]


def test_one_that_was_installed_over_ours_is_found(tmp_path):
    shutil.copytree(ROOT / "gridwell", tmp_path / "gridwell")
    path = stranger(tmp_path, "core/__init__.py")
    done = run(tmp_path, [*MODULE, "--version"])
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"{path} hides Gridwell's package core" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [python("import gridwell; print(gridwell.run)"), [*SCRIPT, "check", "rbts"]]
)
def test_what_does_not_need_the_hidden_package_goes_on(tmp_path, command):
    path = stranger(tmp_path, "worker.py")
    done = run(tmp_path, command)
    assert (done.returncode, bool(done.stdout), done.stderr.count("\n")) == (0, True, 1)
    assert f"{path} hides Gridwell's package worker, so studies run" in done.stderr


@pytest.mark.slow
def test_a_folder_of_data_hides_nothing(tmp_path):
    for name in NAMES:
        (tmp_path / name).mkdir()
    done = run(tmp_path, [*MODULE, "--version"])
    assert (done.returncode, done.stderr) == (0, "")
