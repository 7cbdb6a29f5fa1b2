"""What the New study form starts with, according to its address."""

from typing import Any, NamedTuple

from core.model.changes import Change
from core.model.scenario import MOST_YEARS, Scenario
from core.studies.alternatives.design import Design, for_years
from core.studies.alternatives.questions import QUESTIONS
from store import documents
from store.errors import NotFoundError
from store.runs import get_run, list_runs
from store.studies import WholeStudy, get_study
from store.tables import SavedScenario
from webapp.layout.links import Query, id_list
from webapp.library.grids import system_choices
from webapp.services import Services

_FIRST_SYSTEM, _RUNS_LOOKED_AT = "ieee-rts", 50


class Opening(NamedTuple):
    """`note` says where it came from. With a `study`, the form adds one alternative to that."""

    design: Design
    note: str = ""
    study: WholeStudy | None = None
    scheme_id: int | None = None


def opening(services: Services, query: Query) -> Opening:
    if "extend" in query:
        return _extension(get_study(services.database, _number(query, "extend", "study")))
    if "copy" in query:
        study = get_study(services.database, _number(query, "copy", "study"))
        return _copy(study, next(iter(id_list(query.get("years", ""))), None))
    if "run" in query:
        run = get_run(services.database, _number(query, "run", "run"))
        counted = run.has_results and run.scenario.study.method != "enumeration"
        scenario = for_years(run.scenario, run.years_done) if counted else run.scenario
        note = f"The baseline is run {run.id}, “{run.name}”, with its seed and its years."
        return Opening(_as_it_is(scenario), note)
    if "scenario" in query:
        number = _number(query, "scenario", "scenario")
        saved = documents.get(services.database, SavedScenario, number)
        return Opening(_as_it_is(saved.scenario), f"The baseline is the scenario “{saved.name}”.")
    if "question" in query:
        if not (question := QUESTIONS.get(query["question"])):
            raise NotFoundError("The home page has no such question.")
        return Opening(question.design, f"{question.asks} Run it as it is, or change it first.")
    return _blank(services, query)


def _number(query: Query, key: str, noun: str) -> int:
    if not (found := id_list(query[key])):
        raise NotFoundError(f"The address does not give the number of a {noun}.")
    return found[0]


def _as_it_is(scenario: Scenario) -> Design:
    keys: dict[str, Any] = {"policies": [scenario.study.policy], "precision": None}
    return Design(scenario=scenario, **keys)


def _blank(services: Services, query: Query) -> Opening:
    if key := query.get("system"):
        return Opening(Design(scenario=Scenario(system=key.strip().lower()[:100] or _FIRST_SYSTEM)))
    systems, author = system_choices(services), services.person and services.person.name
    recent = list_runs(services.database, most=_RUNS_LOOKED_AT)
    own = (run for run in recent if services.may_change(run) and run.author == author)
    key = next((k for run in own if (k := run.definition["system"]) in systems), None)
    why = "which you studied last" if key else "which is built in"
    key = key or _FIRST_SYSTEM
    return Opening(Design(scenario=Scenario(system=key)), f"It starts on {systems[key]}, {why}.")


def _copy(study: WholeStudy, years: int | None) -> Opening:
    saved = study.saved
    design = saved.design.model_copy(update={"name": ""})
    note = f"It is a copy of “{saved.name}”, without any alternative that was added afterwards."
    if years:
        longer = for_years(design.scenario, min(years, MOST_YEARS))
        design = design.model_copy(update={"scenario": longer, "precision": None})
    return Opening(design, note, scheme_id=None if saved.calibrates else saved.scheme_id)


def _extension(study: WholeStudy) -> Opening:
    """The baseline, and after its own changes those of the other alternatives, left out."""
    baseline, *others = (one.scenario for one in study.alternatives)
    changes: list[Change] = list(baseline.changes)
    for scenario in others:
        changes += [change for change in scenario.changes if change not in changes]
    design = _as_it_is(baseline.model_copy(update={"changes": changes}))
    left_out = list(range(len(baseline.changes), len(changes)))
    note = (
        f"It starts as the baseline of “{study.saved.name}”, and will meet the same years. The "
        "others are not run again."
    )
    return Opening(design.model_copy(update={"varied": left_out}), note, study)
