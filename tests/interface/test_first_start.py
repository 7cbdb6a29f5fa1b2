"""The progress that is shown while packages are installed and the engine is compiled."""

import re
import subprocess
import sys

import pytest

from gridwell import _service
from scripts import install_packages


def compiling(monkeypatch, capsys, dc_ends, ac_ends, compilers_end):
    """What is said, when each of these comes after so many pauses."""
    pauses = []
    monkeypatch.setattr(_service, "sleep", pauses.append)
    monkeypatch.setattr(_service, "active_children", lambda: len(pauses) < compilers_end)
    monkeypatch.setitem(_service.ENGINES, "dc", (lambda: len(pauses) >= dc_ends, None))
    monkeypatch.setitem(_service.ENGINES, "ac", (lambda: len(pauses) >= ac_ends, None))
    _service._follow_compiling()
    return [re.sub(r" \(\d+ s\)", "", line) for line in capsys.readouterr().err.splitlines()]


def test_compiling_is_followed_to_its_end(monkeypatch, capsys):
    first, *rest = compiling(monkeypatch, capsys, 2, 3, 3)
    assert "compiles the engine" in first
    assert rest == [
        "Compiling for DC and AC studies",
        "Compiling for AC studies",
        "The engine is ready.",
    ]


def test_a_later_start_says_nothing_of_it(monkeypatch, capsys):
    assert compiling(monkeypatch, capsys, 0, 0, 0) == []


def test_a_compiler_that_has_died_is_neither_at_work_nor_ready(monkeypatch, capsys):
    assert compiling(monkeypatch, capsys, 0, 99, 2)[1:] == ["Compiling for AC studies"]


def test_the_stage_is_read_from_what_pip_has_written():
    log = "Collecting numpy==2.4.6 (from -r run.txt)\n  Downloading…\nCollecting et-xmlfile"
    assert install_packages.stage(log, 0) == "Fetching package 2, et-xmlfile"
    log += "\nInstalling collected packages: numpy, et-xmlfile, gridwell\n"
    assert install_packages.stage(log, 1) == "Installing package 2 of 3"
    assert install_packages.stage(log, 3) == "Installing package 3 of 3"


@pytest.mark.slow
def test_a_failure_of_pip_is_shown_and_fails_the_setup(tmp_path):
    command = [sys.executable, install_packages.__file__, "--no-index", "-r", tmp_path / "absent"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "absent" in done.stderr
