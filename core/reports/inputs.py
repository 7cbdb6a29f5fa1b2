"""A run's inputs in words, the same on pages, in exports and on the command line."""

from collections.abc import Sequence

from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES
from core.model.case import Case
from core.model.keys import keys_of
from core.model.scenario import OPTIONS, TABLES, Scenario
from core.reports.wording import percent
from core.simulation.methods.importance import SAMPLES_PER_YEAR

LOAD_MODELS = OPTIONS["load.model"].labels
METHODS = OPTIONS["study.method"].labels
NETWORKS = OPTIONS["study.network"].labels
POLICIES = OPTIONS["study.policy"].labels
SUPPORT = OPTIONS["study.support"].labels
COMPANIONS = {"annualised": "Annualised", "tie_model": "Tie-line model"}


def describe_inputs(case: Case | Result) -> list[tuple[str, str]]:
    """Every input of a case that affects its result, defaults included, as (label, text)."""
    scenario = case.scenario
    source = "" if scenario.system in SYSTEM_NAMES else f" ({scenario.system})"
    lines = {label: t for name in TABLES for label, t in table_lines(scenario, name).items()}
    lines["Load"] = scenario.load.describe(case.peak_mw)
    last = [(label, lines.pop(label)) for label in ("Length", "Seed")]
    listed = [
        ("System", case.system_name + source),
        *(("Assumed", text) for text in case.assumptions),
        *lines.items(),
        *(("Change", change.describe()) for change in scenario.changes),
        *last,
    ]
    return [(label, text) for label, text in listed if text]


def table_lines(scenario: Scenario, name: str) -> dict[str, str]:
    """One table's options in words, by label. A text is empty if the scenario does not use it."""
    table, keys = getattr(scenario, name), keys_of(TABLES[name]).values()
    lines = {
        key.line: table.words(key.name) if table and key.applies(scenario) else ""
        for key in keys
        if key.line
    }
    sentences = table.sentences() if table else {}
    # Sentences keep their own order, in the places of the options that they word.
    in_turn = iter(sentences.items())
    return dict(next(in_turn) if line[0] in sentences else line for line in lines.items())


def differing_inputs(results: Sequence[Result]) -> list[tuple[str, ...]]:
    """The inputs that are not the same in every run, as (label, each run's text)."""
    listed = list(map(describe_inputs, results))
    shared = set.intersection(*map(set, listed))
    if len({(result.years, result.scenario.study.method) for result in results}) == 1:
        # How a run came to stop where the others did is no difference.
        sampled = results[0].scenario.study.method != "enumeration"
        shared |= {e for inputs in listed for e in inputs if sampled and e[0] == "Length"}
    labels = dict.fromkeys(entry[0] for inputs in listed for entry in inputs if entry not in shared)

    def own(inputs: list[tuple[str, str]], label: str) -> str:
        return "; ".join(t for name, t in inputs if name == label and (name, t) not in shared)

    return [(label, *(own(inputs, label) or "None" for inputs in listed)) for label in labels]


def describe_accuracy(result: Result) -> str:
    reached = ", which meets the target" if result.converged else ""
    method, hours = result.scenario.study.method, result.hours_per_year
    if method == "enumeration":
        return f"Expected values for a year of {hours:,} hours, with no sampling error."
    years = f"{result.years:,} simulated years of {hours:,} hours."
    if method != "sequential":
        each = hours if method == "state-sampling" else SAMPLES_PER_YEAR
        years = f"{result.years * each:,} sampled states, {each:,} for each year, give means only."
    if result.cov is None:
        return years
    error = f"{percent(result.cov)} of its value{reached}"
    return f"{years} The standard error of the energy not supplied (EENS) is {error}."
