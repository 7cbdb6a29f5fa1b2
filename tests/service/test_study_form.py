"""The New study form and the library's lists, without a browser."""

import pytest

from core.formats.scenario_file import read_scenario
from core.model.builtin import builtin_system
from core.model.case import build_case
from core.reports.system_report import system_report
from core.studies.alternatives.naming import inputs
from store import documents
from store.claims import report_alive
from store.runs import get_run
from store.studies import get_study, start_study
from store.systems import create_system
from store.tables import Run, SavedScenario
from tests.schemas import FOLDER
from tests.service.library import join, new_run, ready_worker, scenario, serving, signed_in
from tests.studies.designs import FARM, design_of
from tests.tab import Tab, Visitor, key

pytestmark = pytest.mark.slow


@pytest.fixture
def tab(database):
    with serving(database) as (address, _):
        yield Tab(Visitor(address))


def test_every_example_comes_through_the_form_as_it_is(database, tab):
    for number, path in enumerate(sorted((FOLDER.parents[1] / "examples").glob("*.toml")), 1):
        example = build_case(read_scenario(path)).scenario
        saved = documents.create(database, SavedScenario, example)
        tab.open(f"/studies/new?scenario={saved.id}").click("study-run")
        (run,) = get_study(database, number).runs
        assert inputs(run.scenario) == inputs(example), path
        assert run.scenario.study == example.study


def test_a_change_is_tried_on_a_run_with_its_seed_and_its_years(database, tab):
    run = new_run(database, seed=9, target_cov=0.1)
    ready_worker(database).work()
    tab.open(f"/studies/new?run={run.id}").change("study-place", value="branch L9")
    tab.click({"study-add": "0", "at": "branch L9", "from": "list"})
    tab.click("study-run")
    ready_worker(database).work()
    saved, (baseline, changed) = get_study(database, 1)
    assert saved.names == ["Base case", "Second L9"]
    assert baseline.progress == get_run(database, run.id).progress
    assert (changed.years_done, changed.scenario.study.seed) == (baseline.years_done, 9)


def test_the_form_names_the_system_that_it_chose(database, tab):
    assert "IEEE Reliability Test System, which is built in" in tab.open("/studies/new").text
    assert "no worker is running" in tab.text
    new_run(database)
    assert "Roy Billinton Test System, which you studied last" in tab.open("/studies/new").text
    for query in ("system=library:7", "run=x", "scenario=99", "question=odd", "extend=1"):
        assert "study-run" not in tab.open(f"/studies/new?{query}").parts


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("load.scale", "", "Required."),
        ("load.scale", 0, "Use a percentage above 0 and up to 10,000."),
        ("money_per_pu", "", "Use a number of at least 0"),
        ("name", "x" * 201, "at most 200 characters"),
        ("study.target_cov", 150, "Use a percentage above 0 and below 100."),
        ("study.method", "enumeration", "use it only with the sequential method"),
        ("changes.0.capacity_mw", -1, "Use a number of at least 0"),
    ],
)
def test_a_fault_is_shown_and_nothing_is_started(database, tab, path, value, message):
    tab.open("/studies/new?question=policy-and-wind").change({"study": path}, value=value)
    at = "study.well_being" if path == "study.method" else path
    assert message.lower() in tab.parts[key({"study": at})]["error"].lower()
    tab.click("study-run")
    assert documents.list_all(database, SavedScenario) == []


def test_a_fault_of_an_added_alternative_is_at_its_own_change(database, tab):
    start_study(database, design_of(FARM, FARM | {"bus": 4}, years=5))
    tab.open("/studies/new?extend=1").change({"study": "tried.1"}, value="always")
    tab.change({"study": "changes.1.capacity_mw"}, value=-1)
    faults = [tab.parts[key({"study": f"changes.{n}.capacity_mw"})]["error"] for n in (0, 1)]
    assert list(map(bool, faults)) == [False, True]


def test_the_comparison_is_drawn_again_only_when_a_run_ends(database, tab):
    start_study(database, design_of(FARM, years=5))
    before = tab.open("/studies/1").parts["study-body"]["children"]
    tab.change("study-clock", n_intervals=1)
    assert tab.parts["study-body"]["children"] is before
    assert "No worker is running" in tab.text
    ready_worker(database).work()
    tab.change("study-clock", n_intervals=2)
    assert "comparison-verdict" in tab.parts
    assert "study-clock" not in tab.parts


def test_a_run_that_was_looked_at_while_it_waited_shows_the_years_that_it_took(database, tab):
    start_study(database, design_of(FARM, precision="quick"))
    report_alive(database, "w", 1, [])
    assert "Waiting for the baseline" in tab.open("/runs/2").text
    ready_worker(database).work()
    shown = tab.open("/runs/2?tab=inputs").text
    assert "50,000 years" not in shown
    assert f"{get_run(database, 1).years_done:,} years" in shown


def test_namesakes_are_told_apart_and_none_seen_says_in_how_many_years(database, tab):
    system = builtin_system("rbts")
    create_system(database, system, system_report(system, []))
    light = scenario("Twin", years=20, network="none").to_dict() | {"load": {"scale": 0.1}}
    for _ in range(2):
        tab.visitor.send("POST", "/api/v1/runs", json=light)
    ready_worker(database).work()
    parts = tab.open("/?search=twin").parts
    names = sorted(row["name"].partition(",")[0] for row in parts["scenarios"]["rowData"])
    assert names == ["Twin (scenario 1", "Twin (scenario 2"]
    assert parts["runs"]["rowData"][0]["text"]["eens"] == "none in 20 years"
    assert "Roy Billinton Test System (system 1, " in tab.open("/studies/new").text


def test_a_run_that_is_published_alone_is_listed_without_its_study(database):
    ada, _ = (join(database, name, f"Of {name}", "administrator") for name in ("ada", "bo"))
    start_study(ada, design_of(FARM, years=5, name="Secret plan"))
    documents.set_published(ada, Run, [2], True)
    with serving(database) as (address, _):
        tab = Tab(signed_in(address, database, "bo"))
        for page in ("/", "/library", "/runs/2"):
            assert "RBTS: 20 MW wind" in tab.open(page).text
            assert "Secret plan" not in tab.text
