"""The scenario file: TOML with the keys of `Scenario`."""

import codecs
import tomllib
from pathlib import Path

import tomli_w

from core.model.case import build_case
from core.model.scenario import Scenario
from core.model.schema import ScenarioError, validate

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_scenario(path: Path) -> Scenario:
    """Read a scenario and check it against its system. It is named after the file by default."""
    try:
        data = _parse(_decode(path.read_bytes()))
        scenario = validate(Scenario, {"name": path.stem[:200], **data})
        build_case(scenario)
    except OSError as error:
        raise ScenarioError(f"cannot be read: {error.strerror}.", source=str(path)) from None
    except ScenarioError as error:
        raise ScenarioError(*error.problems, source=str(path)) from None
    return scenario


def scenario_toml(scenario: Scenario) -> str:
    data = scenario.to_dict()
    # One table to a change, as people write them; tomli_w would put short ones on one line.
    changes = [f"\n[[changes]]\n{tomli_w.dumps(change)}" for change in data.pop("changes")]
    return tomli_w.dumps(data) + "".join(changes)


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ScenarioError(f"line {line} is not UTF-8 text: save the file as UTF-8.") from None
    if "\0" in text:
        raise ScenarioError("is not UTF-8 text: save the file as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"is not valid TOML: {error}.") from None
