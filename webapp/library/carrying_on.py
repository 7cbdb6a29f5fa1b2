"""A form that is opened with nothing chosen carries on with what its user last looked at.

Each browser tab keeps the last few addresses that it showed, and assets/requests.js sends them with
its request for a page. They are read here as that person, and become the form's query. So a page
needs nothing of its own but a line in `_FORMS`.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from dash import html
from flask import request

from core.model.builtin import SYSTEM_NAMES
from core.model.scenario import LIBRARY
from store import documents
from store.errors import ForbiddenError, NotFoundError
from store.runs import get_run
from store.studies import get_study
from store.sweeps import get_sweep
from store.tables import Run, SavedPlan, SavedScenario, SavedScheme
from webapp.layout.links import Query, id_list
from webapp.library.grids import system_choices
from webapp.services import MOST_COMPARED, Services

HEADER = "Gridwell-Seen"
_MOST_ADDRESSES = 8


class _Seen(NamedTuple):
    """What one page was about. Of its runs, the first is the baseline."""

    system: str | None = None
    scenario_id: int | None = None
    runs: Sequence[Run] = ()
    scheme_id: int | None = None


# By the key of the query: its value, and that in words.
_Carried = dict[str, tuple[str, str]]


def carry_on(services: Services, path: str, query: Query) -> tuple[Query, Any]:
    """The query with what is carried on, and a line that names it, or None."""
    form = next((form for pattern, form in _FORMS.items() if re.fullmatch(pattern, path)), None)
    # A link that says what to open is never overruled. A planning question names no scenario.
    if form is None or query.keys() - ({"question"} if path == "/plans/new" else set()):
        return query, None
    trail = list(_trail(services))
    # All from one page, or a run of one system could be mixed with another system.
    latest = next((seen for seen in trail if seen.system), _Seen())
    scheme_id = next((seen.scheme_id for seen in trail if seen.scheme_id), None)
    carried: _Carried = {}
    with suppress(NotFoundError, ForbiddenError):
        carried = form(services, latest._replace(scheme_id=scheme_id))
    if not carried:
        return query, None
    names = " and ".join(words for _, words in carried.values())
    line = html.P(
        ["Carrying on with ", html.B(names), ", from what you last looked at."],
        className="carried",
    )
    return {**query, **{key: value for key, (value, _) in carried.items()}}, line


def _trail(services: Services) -> Iterator[_Seen]:
    for address in request.headers.get(HEADER, "").split()[:_MOST_ADDRESSES]:
        path, _, search = address.partition("?")
        if (system := path.removeprefix("/systems/")) in SYSTEM_NAMES:
            yield _Seen(system)
        elif found := re.match(r"/(\w+)(?:/(\d{1,9}))?", path):
            with suppress(NotFoundError, ForbiddenError):
                yield _seen(services, found[1], int(found[2] or 0), dict(parse_qsl(search)))


def _seen(services: Services, section: str, number: int, query: Query) -> _Seen:
    database = services.database

    def of_runs(runs: Sequence[Run], scheme_id: int | None = None) -> _Seen:
        if not runs:
            return _Seen(scheme_id=scheme_id)
        return _Seen(runs[0].definition["system"], runs[0].scenario_id, runs, scheme_id)

    def named_runs(key: str) -> list[Run]:
        return [get_run(database, i) for i in id_list(query.get(key, ""))[:MOST_COMPARED]]

    match section:
        case "runs":
            return of_runs([get_run(database, number)])
        case "studies":
            study = get_study(database, number)
            return of_runs(study.runs, study.saved.scheme_id)
        case "sweeps":
            return of_runs(get_sweep(database, number)[1])
        case "compare":
            return of_runs(named_runs("runs"), next(iter(id_list(query.get("scheme", ""))), None))
        case "schemes":
            return of_runs(named_runs("judge"), documents.get(database, SavedScheme, number).id)
        case "scenarios":
            saved = documents.get(database, SavedScenario, number)
            return _Seen(saved.definition["system"], saved.id)
        case "plans":
            plan = documents.get(database, SavedPlan, number)
            return _Seen(plan.definition["scenario"]["system"], plan.scenario_id)
        case "systems" if number:
            return _Seen(f"{LIBRARY}{number}")
    return _Seen()


def _run_words(run: Run) -> str:
    return f"run {run.id} ({run.name})"


def _first_run(key: str, seen: _Seen) -> _Carried:
    return {key: (str(seen.runs[0].id), _run_words(seen.runs[0]))} if seen.runs else {}


def _system(services: Services, seen: _Seen) -> _Carried:
    name = system_choices(services).get(seen.system or "")
    return {"system": (seen.system, f"the system {name}")} if seen.system and name else {}


def _judged(key: str) -> Callable[[Services, _Seen], _Carried]:
    def carried(_services: Services, seen: _Seen) -> _Carried:
        run = next(iter(seen.runs), None)
        usable = run and run.has_results and run.scenario.study.method == "sequential"
        return _first_run(key, seen) if usable else {}

    return carried


def _compared(services: Services, seen: _Seen) -> _Carried:
    runs, carried = [run for run in seen.runs if run.has_results][:MOST_COMPARED], {}
    if runs:
        others = f" and {len(runs) - 1} more" * (len(runs) > 1)
        carried["runs"] = ",".join(str(run.id) for run in runs), _run_words(runs[0]) + others
    if seen.scheme_id:
        with suppress(NotFoundError):
            scheme = documents.get(services.database, SavedScheme, seen.scheme_id)
            carried["scheme"] = str(scheme.id), f"the scheme {scheme.name}"
    return carried


def _planned(services: Services, seen: _Seen) -> _Carried:
    """A run's own inputs, if its scenario is private or has been edited since."""
    with suppress(NotFoundError):
        saved = documents.get(services.database, SavedScenario, seen.scenario_id or 0)
        if not seen.runs or seen.runs[0].scenario == saved.scenario:
            return {"scenario": (str(saved.id), f"the scenario {saved.name}")}
    return _first_run("run", seen)


_FORMS: dict[str, Callable[[Services, _Seen], _Carried]] = {
    r"/studies/new|/scenarios/new": _system,
    r"/schemes": _judged("run"),
    r"/schemes/\d+": _judged("judge"),
    r"/compare": _compared,
    r"/plans|/plans/new": _planned,
}
