"""Studies that need further runs, each of which is an ordinary scenario.

A procedure is a generator. It yields the trials that it wants next, and is sent their results. It
must decide from those alone, so that it can be played again from stored runs after a crash.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias, TypeVar

from core.indices.result import Result
from core.model.scenario import Scenario
from core.model.schema import ScenarioError, validate

T = TypeVar("T")
Procedure: TypeAlias = Generator[list[Scenario], list[Result], T]


def conduct(procedure: Procedure[T], run: Callable[[Scenario], Result]) -> T:
    try:
        trials = next(procedure)
        while True:
            trials = procedure.send(list(map(run, trials)))
    except StopIteration as end:
        answer: T = end.value
        return answer


def together(*procedures: Procedure[T]) -> Procedure[list[T]]:
    """Their trials are asked for at once, so that workers can share them."""
    answers: dict[int, T] = {}
    wanted: dict[int, list[Scenario]] = {}

    def resume(number: int, results: Any) -> None:
        try:
            wanted[number] = procedures[number].send(results)
        except StopIteration as end:
            wanted.pop(number, None)
            answers[number] = end.value

    for number in range(len(procedures)):
        resume(number, None)
    while wanted:
        results = iter((yield [trial for trials in wanted.values() for trial in trials]))
        for number, trials in list(wanted.items()):
            resume(number, [next(results) for _ in trials])
    return [answers[number] for number in range(len(procedures))]


def variant(
    scenario: Scenario, years: int, label: str, *changes: dict[str, Any], **tables: dict[str, Any]
) -> Scenario:
    """The scenario with the same seed for exactly this many years, with no follow-up of its own."""
    data = scenario.to_dict()
    data.pop("credit", None)
    data["name"] = f"{data['name'][:130]}: {label[:68]}"
    data["study"] |= {
        "years": years,
        "target_cov": None,
        "tie_model": False,
        "annualised": False,
        "well_being": "off",
    }
    data["changes"] += changes
    for table, keys in tables.items():
        data[table] |= keys
    return validate(Scenario, data, ScenarioError)
