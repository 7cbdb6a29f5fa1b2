"""The scenario file: TOML with the keys of `Scenario`."""

from pathlib import Path, PurePath

import tomli_w

from core.formats.text import parse_toml
from core.model.case import build_case
from core.model.scenario import Scenario
from core.model.schema import InputError, ScenarioError, validate


def read_scenario(path: Path) -> Scenario:
    try:
        return parse_scenario(path.read_bytes(), str(path))
    except OSError as error:
        raise ScenarioError(f"cannot be read: {error.strerror}.", source=str(path)) from None


def parse_scenario(raw: bytes, source: str) -> Scenario:
    """Read a scenario and check it against its system. It is named after the file by default."""
    try:
        scenario = validate(Scenario, {"name": PurePath(source).stem[:200], **parse_toml(raw)})
        build_case(scenario)
    except InputError as error:
        raise ScenarioError(*error.problems, source=source) from None
    return scenario


def scenario_toml(scenario: Scenario) -> str:
    data = scenario.to_dict()
    # One table to a change, as people write them; tomli_w would put short ones on one line.
    changes = [f"\n[[changes]]\n{tomli_w.dumps(change)}" for change in data.pop("changes")]
    return tomli_w.dumps(data) + "".join(changes)
