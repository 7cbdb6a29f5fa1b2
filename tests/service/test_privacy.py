"""What is published does not bring private things with it."""

from contextlib import closing

import pytest
from sqlalchemy import MetaData, insert, select

from core.model.builtin import builtin_system
from core.model.scenario import Scenario
from core.model.schema import InputError
from core.reports.system_report import system_report
from core.studies.planning.plan import Plan
from store import documents
from store.database import Database
from store.engines import open_engine
from store.plans import start_plan
from store.runs import create_runs, get_run
from store.sweeps import create_sweep
from store.systems import create_system
from store.tables import Run, SavedPlan, SavedScenario, SavedScheme, SavedSystem
from tests.releases import FOLDER
from tests.schemas import restore
from tests.service.library import join, new_run, ready_worker, scenario, serving, signed_in
from tests.studies.plans import second
from tests.tab import Tab

# In the library of 0.1.0, scheme 2 is published, and was calibrated on a private run of this name.
NAME = "Private name"


def plan_of(scenario, **more):
    data = {"name": "A study", "scenario": scenario.to_dict(), "projects": [second("L1", 1e6)]}
    return Plan.model_validate(data | more)


def everything_said(address, database, name, pages, files, clicks=()):
    """The body of every answer, those of callbacks included."""
    visitor, bodies = signed_in(address, database, name), []
    visitor.http.hooks["response"].append(lambda answer, **_: bodies.append(answer.text))
    tab = Tab(visitor)
    for page in pages:
        assert "Not found" not in tab.open(page).text
    for page, button in clicks:
        tab.open(page).click(button)
    assert all(visitor.send("GET", file).ok for file in files)
    return "".join(bodies)


@pytest.mark.slow
def test_only_its_owner_sees_the_name_of_the_run_behind_a_scheme(tmp_path, kernels):
    restore(FOLDER / "0.1.0" / "library.sqlite.sql.gz", url := f"sqlite:///{tmp_path}/a.db", None)
    with closing(Database(url)) as database, serving(database) as (address, _):
        north = join(database, "nan", "North", "analyst")
        south = join(database, "sam", "South", "administrator")
        stored = documents.get(north, SavedScheme, 2).definition
        study = start_plan(north, plan_of(scenario(years=20), scheme=stored), None)
        runs = [new_run(south, years=20).id for _ in "ab"]
        ready_worker(database).work()
        documents.set_published(north, SavedPlan, [study.id], True)
        documents.set_published(south, Run, runs, True)
        compared = f"runs={runs[0]},{runs[1]}&scheme=2"
        pages = ["/schemes", "/schemes/2", f"/compare?{compared}", f"/plans/{study.id}"]
        files = ["/schemes/2/scheme.toml", f"/compare.csv?{compared}"]
        files += [
            f"/plans/{study.id}/{file}" for file in ("study.toml", "report.json", "report.csv")
        ]
        clicks = [("/schemes/2", {"scheme": "copy"}), (f"/plans/new?copy={study.id}", "start-plan")]

        said = everything_said(address, database, "sam", pages, files, clicks)
        assert NAME not in said
        assert "Calibrated on a run of " in said
        for copied in (
            documents.get(database, SavedScheme, 3).scheme,
            documents.get(database, SavedPlan, study.id + 1).plan.scheme,
        ):
            assert copied.calibrated_on.startswith("a run of ")
            assert copied.to_dict()["terms"] == stored["terms"]
        for page, file in (("/schemes/2", files[0]), ("/schemes", files[2])):
            assert NAME in everything_said(address, database, "nan", [page], [])
            assert NAME in everything_said(address, database, "nan", [], [file])
        assert documents.get(database, SavedScheme, 2).definition == stored


def test_a_new_scheme_hides_any_name(database):
    north, south = (join(database, name, name, "administrator") for name in ("north", "south"))
    run = new_run(north, f"{NAME}, 5 years,\nand more", years=1000)
    ready_worker(database).work()
    with serving(database) as (address, _):
        Tab(signed_in(address, database, "north")).open(f"/schemes?run={run.id}").click("calibrate")
    documents.set_published(north, SavedScheme, [1], True)
    assert run.name in documents.get(north, SavedScheme, 1).scheme.calibrated_on
    assert documents.get(south, SavedScheme, 1).scheme.calibrated_on == "a run of 1,000 years"


def test_copies_made_before_the_upgrade_lose_the_name(request, either_url):
    kind = either_url.partition(":")[0]
    postgresql = request.getfixturevalue("postgresql") if kind == "postgresql" else None
    restore(FOLDER / "0.1.0" / f"library.{kind}.sql.gz", either_url, postgresql)
    (old := MetaData()).reflect(engine := open_engine(either_url))
    with engine.begin() as connection:
        connection.execute(insert(old.tables["organisations"]).values(id=2, name="South"))
        scheme, plan = (
            connection.execute(select(old.tables[name]).filter_by(id=number)).one()._asdict()
            for name, number in (("schemes", 2), ("plans", 1))
        )
        plan["definition"]["scheme"] = scheme["definition"]
        imported = scheme["definition"] | {"calibrated_on": "run 2, From elsewhere, 9 years"}
        for name, row in (
            ("schemes", scheme | {"id": 3}),
            ("schemes", scheme | {"id": 4, "definition": imported}),
            ("plans", plan | {"id": 2}),
        ):
            connection.execute(insert(old.tables[name]).values(row | {"organisation_id": 2}))
    engine.dispose()
    with closing(Database(either_url)) as database:
        own, copied, other = (documents.get(database, SavedScheme, n).scheme for n in (2, 3, 4))
        assert documents.get(database, SavedPlan, 2).plan.scheme == copied
    assert NAME in own.calibrated_on
    assert copied.calibrated_on == f"a run of {own.calibrated_on.rpartition(', ')[2]}"
    assert other.calibrated_on == imported["calibrated_on"]


@pytest.mark.slow
def test_what_others_still_reach_of_a_withdrawn_system(database):
    """Row by row, the table in docs/accounts.md."""
    north, south = (join(database, name, name, "administrator") for name in ("north", "south"))
    system = builtin_system("rbts").model_copy(update={"name": NAME})
    create_system(north, system, system_report(system, []))
    documents.set_published(north, SavedSystem, [1], True)
    study = Scenario.model_validate({"system": "library:1", "study": {"years": 30}})
    saved = [documents.create(view, SavedScenario, study) for view in (north, south)]
    create_runs(north, saved[:1])
    create_runs(south, saved[1:])
    for view in (north, south):
        start_plan(view, plan_of(study), None)
    for table in (SavedScenario, Run, SavedPlan):
        documents.set_published(north, table, [1], True)

    documents.set_published(north, SavedSystem, [1], False)
    ready_worker(database).work()

    with serving(database) as (address, _):
        tab = Tab(visitor := signed_in(address, database, "south"))
        for page in ("/systems", "/systems/1", "/scenarios/new?system=library:1"):
            assert NAME not in tab.open(page).text
        for form in ("zip", "xlsx"):
            assert visitor.send("GET", f"/systems/1/tables.{form}").status_code == 404
        for number in (1, 2):
            for page in ("/scenarios/{}", "/scenarios/{}/sweep", "/plans/new?copy={}"):
                text = tab.open(page.format(number)).text
                assert NAME not in text
                assert "private to another organisation" in text, page
            for file in (
                "scenarios/{}/scenario.toml",
                "runs/{}/scenario.toml",
                "plans/{}/study.toml",
            ):
                text = visitor.send("GET", f"/{file.format(number)}").text
                assert ('"library:1"' in text, NAME in text) == (True, False)
            assert get_run(south, number).status == "done"
            assert NAME in tab.open(f"/runs/{number}").text
            assert "What was out" in tab.open(f"/runs/{number}?tab=events").text
            assert NAME in visitor.send("GET", f"/api/v1/runs/{number}").text
            assert NAME in tab.open(f"/plans/{number}").text
        scenarios = tab.open("/library").parts["scenarios"]["rowData"]
        assert all(row["study"].startswith("A private system") for row in scenarios)
        assert visitor.send("POST", "/api/v1/runs", json=study.to_dict()).status_code == 400
        for start in (
            lambda: create_runs(south, saved[1:]),
            lambda: create_sweep(south, saved[1], "load", [1, 1.1]),
            lambda: start_plan(south, plan_of(study), None),
        ):
            with pytest.raises(InputError, match="private to another organisation"):
                start()
        # Others can pass their own runs on, but not their scenarios.
        documents.set_published(south, Run, [2], True)
        with pytest.raises(InputError, match="publish its system first"):
            documents.set_published(south, SavedScenario, [2], True)
        for table in (Run, SavedPlan):
            documents.set_published(north, table, [1], False)
        for page in ("/runs/1", "/plans/1"):
            assert NAME not in tab.open(page).text
