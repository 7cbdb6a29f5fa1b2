"""What a report says of its inputs, so that its reader can run it again."""

from typing import NamedTuple

from core.formats.scenario_file import scenario_toml
from core.formats.scheme_file import scheme_toml
from core.indices.catalogue import INDICES
from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES
from core.model.scenario import Scenario
from core.reports.inputs import describe_accuracy, describe_inputs
from core.reports.wording import money, plain, unit_words
from core.studies.comparison import fingerprint
from core.studies.regulation import SCOPES, Scheme
from core.studies.side_by_side import Comparison

OWN_SYSTEM = (
    "The system's own tables are not included. Get them from whoever ran it, and put their path "
    "in the scenario's system line. The same tables give the same fingerprint."
)


class File(NamedTuple):
    name: str
    text: str


def run_inputs(result: Result) -> list[tuple[str, str]]:
    """Every input and assumption, with the seed and the version."""
    rows = [*describe_inputs(result), ("Accuracy", describe_accuracy(result))]
    if is_of_own_system(result) and result._system:
        rows.append(("Fingerprint", fingerprint(result._system)))
    return [*rows, ("Version", f"Gridwell {result.version}")]


def is_of_own_system(result: Result) -> bool:
    return result.scenario.system not in SYSTEM_NAMES


def scheme_inputs(scheme: Scheme) -> list[tuple[str, str]]:
    rows = [("Scheme", scheme.name), ("Applies to", SCOPES[scheme.scope])]
    rows += [("Calibrated on", scheme.calibrated_on)] * bool(scheme.calibrated_on)
    for term in scheme.terms:
        curve, index = term.curve, INDICES[term.index]
        start, end = curve.dead_zone_from, curve.dead_zone_to
        text = f"Nothing is paid from {plain(start)} to {plain(end)} {unit_words(index.unit)}."
        for side, word, cap, edge in (
            ("Below", "reward", curve.reward_cap_pu, start - curve.reward_ramp),
            ("Above", "penalty", curve.penalty_cap_pu, end + curve.penalty_ramp),
        ):
            most = money(cap * curve.money_per_pu, signed=False)
            grows = f"the {word} grows to {most} at {plain(edge)}"
            grows += ", which no year can reach" * (edge < 0)
            text += f" {side} that, {grows if cap else f'there is no {word}'}."
        rows.append((index.label, text))
    return rows


def files_to_run(comparison: Comparison) -> tuple[list[File], str]:
    """The scenario and scheme files, and the command that makes the same report from them."""
    files = [
        File(f"run-{number}.toml", scenario_toml(_as_it_ran(result)))
        for number, result in enumerate(comparison.results, start=1)
    ]
    command = f"gridwell report {' '.join(file.name for file in files)}"
    if comparison.scheme and comparison.paid:
        files.append(File("scheme.toml", scheme_toml(comparison.scheme)))
        command += " --scheme scheme.toml"
    return files, f"{command} --output report.html"


def _as_it_ran(result: Result) -> Scenario:
    """With the years that it had: one that was cancelled would go on to other figures."""
    scenario, study = result.scenario, result.scenario.study
    if result.years == study.length:
        return scenario
    return scenario.model_copy(update={"study": study.model_copy(update={"years": result.years})})
