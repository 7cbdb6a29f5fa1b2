"""Every route and callback, tried by people who should get nothing from it.

Nothing is listed here by hand but what is open to all. An administrator of North goes through every
page and control; a route or callback that this misses fails the test. Others then repeat each of
those requests. A person from South must get the very same answers as from a twin library in which
North's work does not exist, so not even a number can leak.
"""

import base64
import re
from contextlib import ExitStack, closing
from dataclasses import dataclass

import pytest
from sqlalchemy import delete, func, select

from core.formats.scenario_file import scenario_toml
from core.formats.scheme_file import scheme_toml
from core.formats.systems.writing import zip_file
from core.model.builtin import builtin_system
from core.model.scenario import Scenario
from core.model.schema import validate
from core.reports.system_report import system_report
from core.studies import regulation
from store import documents
from store.credentials import create_token
from store.database import Database
from store.plans import start_plan
from store.results import load_result
from store.studies import start_study
from store.sweeps import create_sweep
from store.systems import create_system
from store.tables import (
    Base,
    Run,
    SavedPlan,
    SavedScenario,
    SavedScheme,
    SavedStudy,
    SavedSystem,
    SavedWindFit,
)
from tests.formats.speeds import small_fit
from tests.service.library import join, new_run, ready_worker, scenario, serving, signed_in
from tests.studies.designs import FARM, design_of
from tests.studies.plans import second, setting_of
from tests.tab import CALLBACKS, Tab, Visitor, key
from webapp.app import PAGES

OPEN_TO_ALL = (
    "/sign-in",
    "/health",
    "/api/v1/openapi.json",
    "/assets/",
    "/_dash-component-suites/",
)
SECRET = "Confidential"
# North's things are numbered from 1. Its run 1 is done, and its sweep has runs 2 and 3.
OLD_RUN, WAITING_RUN, WAITING_PLAN = 3, 4, 2
WAITING_STUDY = 2
QUERY = "?runs=1,2&scheme=1&judge=1&run=1&wind=1"
# Each page is opened at id 1. These show the parts of a page that that does not.
OTHER_VIEWS = [
    f"/runs/{WAITING_RUN}",
    "/runs/1?tab=years&above=1",
    "/compare?runs=1,2&index=EENS",
    "/runs/1?tab=events",
    "/runs/1?tab=dynamics",
    f"/runs/{OLD_RUN}?tab=events",
    "/scenarios/3",
    f"/plans/{WAITING_PLAN}",
    "/plans/new?copy=1",
    "/studies/new?question=second-line",
    "/studies/new?scenario=3",
    "/studies/new?extend=1",
    f"/studies/{WAITING_STUDY}",
]
TYPED = {
    "one-line": {"picked": {"kind": "bus", "id": 3, "n": 1}},
    "runs": {"selectedRows": [{"id": "1"}, {"id": "2"}]},
    "scenarios": {"selectedRows": [{"id": "1"}]},
    "studies": {"selectedRows": [{"id": "1"}]},
    "study-diagram": {"picked": {"kind": "bus", "id": 3, "x": 0, "y": 0, "n": 1}},
    "token-label": {"value": "A token"},
    "person-name": {"value": "newcomer"},
    "scheme-name": {"value": "Renamed"},
    key({"field": "name"}): {"value": "Renamed"},
}
TABLE_EDITS = {
    "edits": {"tables": {"units": {"cells": {"capacity_mw": {"1": "41"}}}}},
    **{"table": "units", "column": "capacity_mw", "text": "41"},
}
API_BODIES = {
    "POST": {"system": "library:1", "study": {"years": 10}},
    "PATCH": {"published": True, "archived": True},
}


def fill(view, everyone, name):
    run = new_run(view, name, years=4, dynamics=True)
    create_sweep(view, documents.get(view, SavedScenario, run.scenario_id), "load", [1.1, 1.2])
    ready_worker(everyone).work()
    yearly = regulation.simulated_years(load_result(view, run.id), "system", ["SAIFI", "SAIDI"])
    terms = regulation.calibrate(yearly, "basic", 1e6, keep_history=False)
    scheme = validate(regulation.Scheme, {"name": name, "scope": "system", "terms": terms})
    scheme_id = documents.create(view, SavedScheme, scheme).id
    new_run(view, name, years=100)
    system = builtin_system("rbts").model_copy(update={"name": name})
    own = create_system(view, system, system_report(system, []))
    documents.create(view, SavedScenario, Scenario(name=name, system=f"library:{own.id}"))
    documents.create(view, SavedWindFit, small_fit().model_copy(update={"name": name}))
    study = {"name": name, "system": "rbts", "study": {"years": 4}}
    plan = setting_of({"name": name, "scenario": study, "projects": [second("L1", 1e6)]}).plan
    start_plan(view, plan, run.scenario_id)
    start_study(view, design_of(FARM, years=20, name=name, preset="basic"))
    ready_worker(everyone).work()
    start_study(view, design_of(FARM, years=20, name=name), scheme_id)
    start_plan(view, plan, run.scenario_id)
    return scheme


class Libraries:
    """Copies of one library, each served on its own."""

    def __init__(self, postgresql):
        self._postgresql, self._url = postgresql, postgresql.new_database()
        with closing(Database(self._url)) as database:
            north = join(database, "secret-admin", "North", "administrator")
            join(database, "viewer", "North", "viewer")
            create_token(north, "secret-admin", SECRET)
            self.scheme = fill(north, database, SECRET)
            fill(join(database, "outsider", "South", "administrator"), database, "South's own")
            create_token(database, "outsider", "So that ids go on alike in the twin")
            with database.writing() as session:
                session.get_one(Run, OLD_RUN).version = "0.1.0"
                last = session.scalar(select(func.max(Run.id)).filter_by(study_id=WAITING_STUDY))
                for table, number in ((Run, WAITING_RUN), (Run, last), (SavedPlan, WAITING_PLAN)):
                    waiting = session.get_one(table, number)
                    waiting.status, waiting.finished_at = "running", None

    def copy(self, stack):
        url = self._postgresql.new_database(template=self._url.rpartition("/")[2])
        database = stack.enter_context(closing(Database(url)))
        return database, *stack.enter_context(serving(database))


@dataclass
class Tour:
    libraries: Libraries
    requests: list
    rules: list
    callbacks: set


@pytest.fixture(scope="module")
def tour(postgresql):
    libraries = Libraries(postgresql)
    with ExitStack() as stack:
        database, address, application = libraries.copy(stack)
        tab = Tab(signed_in(address, database, "secret-admin"))
        pages = [re.sub(r"\(.+?\)", "1", pattern) + QUERY for pattern in PAGES]
        for page in OTHER_VIEWS + pages:
            use_every_control(tab, page, libraries.scheme)
        rules = list(application.url_map.iter_rules())
    calls = {repr(body): ("POST", CALLBACKS, body) for body in tab.sent}
    routes = [
        (method, path + QUERY, body_for(method, path))
        for rule in rules
        if rule.rule != CALLBACKS
        for method in sorted(rule.methods - {"OPTIONS"})
        for path in paths(rule.rule)
    ]
    # Revoking a token comes after the API, and signing out last, or they would hide what follows.
    requests = sorted([*routes, *calls.values()], key=lambda r: r[1].startswith("/sign-out"))
    return Tour(libraries, requests, rules, {entry["output"] for entry in tab.callbacks})


def body_for(method, path):
    edits = method == "POST" and path.startswith("/systems/")
    return TABLE_EDITS if edits else API_BODIES.get(method)


def paths(rule):
    rule = re.sub(r"<any\((\w+).*?>", r"\1", rule)
    return {re.sub("<.+?>", str(number), rule) for number in (1, WAITING_RUN)}


def use_every_control(tab, page, scheme):
    files = {"import-scenario": scenario_toml(scenario()), "import-scheme": scheme_toml(scheme)}
    tab.open(page)
    for name in TYPED.keys() & tab.parts.keys():
        tab.parts[name].update(TYPED[name])
    tried = set()
    # Clicks that would leave the page are not followed. Only the first of many like fields is used.
    while untried := [c for c in tab.inputs() if c[0] != "url" and kind(*c) not in tried]:
        part_id, name = min(untried, key=lambda control: control[1] == "n_clicks")
        tried.add(kind(part_id, name))
        value = tab.parts[key(part_id)].get(name)
        if name == "n_clicks":
            tab.click(part_id)
        elif part_id == "upload-system":
            text = base64.b64encode(zip_file(builtin_system("rbts"))).decode()
            tab.change(part_id, filename=["own.zip"], contents=[f"data:;base64,{text}"])
        elif part_id == "import-plan":
            study = 'suggest = 1\nscenario = { system = "library:1" }'
            text = base64.b64encode(study.encode()).decode()
            tab.change(part_id, filename=["study.toml"], contents=[f"data:;base64,{text}"])
        elif name == "contents":
            text = base64.b64encode(files.get(part_id, "Year,SAIFI").encode()).decode()
            tab.change(part_id, filename="file", contents=f"data:text/plain;base64,{text}")
        else:
            tab.change(part_id, **{name: True if part_id in ("run-ended", "plan-ended") else value})


def kind(part_id, name):
    if part_id == {"add": "1"}:
        return "the sites of a wind fit", name
    if part_id == {"study": "system"}:
        return "the system of a study", name
    repeated = {"field", "term", "add", "delete", "publish", "plan", "plan-add", "plan-delete"}
    repeated |= {"study", "study-add", "study-delete"}
    if isinstance(part_id, dict) and part_id.keys() & repeated:
        return str(sorted(part_id)), name
    return key(part_id), name


def norths_rows(database):
    """Everything stored but what belongs to South."""
    rows = {}
    with database.engine.connect() as connection:
        for table in Base.metadata.sorted_tables:
            query = select(*(c for c in table.c if c.name != "summary"))
            found = connection.execute(query.order_by(*table.primary_key)).mappings()
            rows[table.name] = [
                dict(row)
                for row in found
                if row.get("organisation_id", 1) == 1 and row.get("account_id", 1) == 1
            ]
    return rows


def erase_norths_work(database):
    with database.engine.begin() as connection:
        runs = select(Run.id).filter_by(organisation_id=1)
        for table in reversed(Base.metadata.sorted_tables):
            if "run_id" in table.c:
                connection.execute(delete(table).where(table.c.run_id.in_(runs)))
            elif "account_id" in table.c:
                connection.execute(delete(table).where(table.c.account_id <= 2))
            elif "organisation_id" in table.c:
                connection.execute(delete(table).where(table.c.organisation_id == 1))


def ask(visitor, method, path, body):
    answer = visitor.send(method, path, json=body)
    expected = (200, 201, 204, 303, 403, 404, *((401,) if path.startswith("/sign-in") else ()))
    assert answer.status_code in expected or "no such system" in answer.text, (method, path, body)
    return answer


def steady(answer):
    """Without the times and random secrets, which differ between two libraries anyway."""
    text = re.sub(r"\d{4}-\d\d-\d\d[T ][\d:.]+", "TIME", answer.text)
    text = re.sub(r'"[\w.-]{16}","id":"first-password"|gridwell_[\w-]{43}', "SECRET", text)
    text = re.sub(r'"end_id":".*?"', "PAGE LOAD", text)
    text = "A FILE WITH TIMES IN IT" if text.startswith("PK") else text
    return answer.status_code, re.sub(r"[\w-]{40,}\.[\w.-]+", "SIGNED", text)


def test_the_tour_reaches_every_callback(tour):
    called = {body["output"] for _, path, body in tour.requests if path == CALLBACKS}
    assert tour.callbacks - called == set()
    assert len(called) > 20


def test_nobody_gets_in_without_signing_in(tour):
    with ExitStack() as stack:
        database, address, _ = tour.libraries.copy(stack)
        before, visitor = norths_rows(database), Visitor(address)
        for method, path, body in tour.requests:
            answer = visitor.send(method, path, json=body)
            assert SECRET not in answer.text
            if not path.startswith(OPEN_TO_ALL):
                sent_away = answer.headers.get("Location", "").startswith("/sign-in")
                assert sent_away or answer.status_code == 401, (method, path)
        assert norths_rows(database) == before


def test_a_viewer_reads_and_changes_nothing(tour):
    with ExitStack() as stack:
        database, address, _ = tour.libraries.copy(stack)
        visitor = signed_in(address, database, "viewer")
        before, seen = norths_rows(database), ""
        for method, path, body in tour.requests:
            seen += ask(visitor, method, path, body).text
        after = norths_rows(database)
    own_doings = after.pop("audit_entries")[len(before.pop("audit_entries")) :]
    assert {(entry["noun"], entry["subject"]) for entry in own_doings} <= {
        ("token", "Tests"),
        ("token", "A token"),
    }
    assert after == before
    assert SECRET in seen
    assert "A viewer cannot" in seen


def test_another_organisation_cannot_tell_that_private_work_exists(tour):
    with ExitStack() as stack:
        (real, address, _), (twin, twin_address, _) = (tour.libraries.copy(stack) for _ in "ab")
        erase_norths_work(twin)
        here, there = (
            signed_in(address, real, "outsider"),
            signed_in(twin_address, twin, "outsider"),
        )
        before = norths_rows(real)
        for method, path, body in tour.requests:
            answer, expected = (ask(visitor, method, path, body) for visitor in (here, there))
            assert steady(answer) == steady(expected), (method, path, body)
        assert norths_rows(real) == before


def test_another_organisation_reads_published_work_and_changes_none_of_it(tour):
    with ExitStack() as stack:
        database, address, _ = tour.libraries.copy(stack)
        documents.set_published(database, Run, range(1, WAITING_RUN + 1), True)
        for table in (SavedSystem, SavedScenario, SavedScheme, SavedWindFit, SavedPlan):
            documents.set_published(database, table, [1], True)
        documents.set_published(database, SavedPlan, [WAITING_PLAN], True)
        documents.set_published(database, SavedStudy, [1, WAITING_STUDY], True)
        visitor = signed_in(address, database, "outsider")
        before, seen = norths_rows(database), ""
        for method, path, body in tour.requests:
            seen += ask(visitor, method, path, body).text
        after = norths_rows(database)
    assert after == before
    assert SECRET in seen
    assert "Only the organisation that owns run 4" in seen
