"""The functions of the Python interface."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from core.formats.scenario_file import read_scenario, system_on_disk
from core.indices.result import Result
from core.model.case import parse_case
from core.model.scenario import Scenario
from core.simulation.runner import available_cores
from core.studies.follow_up import run_case


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file. Raises `ScenarioError` if it cannot be read or run."""
    return read_scenario(Path(path))


def run(scenario: Scenario | Mapping[str, Any], *, workers: int | None = None) -> Result:
    """Simulate a scenario, or a dictionary with the keys of a scenario file.

    `workers` is the number of threads, by default one for each core. It never changes the result.
    A path in a dictionary is relative to the working folder.
    """
    if workers is not None and workers < 1:
        raise ValueError(f"workers = {workers} is not allowed: use a whole number of at least 1.")
    if not isinstance(scenario, Scenario | Mapping):
        raise TypeError(
            f"run() takes a Scenario or a dictionary, not {type(scenario).__name__}: "
            "read a file with load_scenario()."
        )
    case = parse_case(
        scenario.to_dict() if isinstance(scenario, Scenario) else dict(scenario), system_on_disk
    )
    return run_case(case, system_on_disk, workers or available_cores(), keep_log=True)
