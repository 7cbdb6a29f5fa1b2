"""Planning studies in the library: resumed, cancelled and shared."""

import base64

import pytest

from core.reports.plan_report import with_inputs
from core.studies.planning.questions import run_plan
from store import documents
from store.errors import NotFoundError
from store.plans import load_report, start_plan
from store.runs import cancel, list_runs
from store.tables import SavedPlan, Status
from store.trials import list_trials
from tests.service.library import advance, join, one_round, ready_worker, serving
from tests.studies.plans import MRBTS, second, setting_of
from tests.tab import Tab, Visitor

RANKING = {"scenario": MRBTS | {"study": {"years": 30}}, "projects": [second("L1", 1e5)]}


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        RANKING | {"suggest": 1, "criteria": {"joint_dpui": 121}},
        RANKING
        | {"question": "expansion", "criteria": {"bus_risk": 1e-6}, "years": 2, "growth": 0.1},
    ],
    ids=["cost-worth", "expansion"],
)
def test_a_new_worker_at_every_round_gives_the_command_lines_report(database, data):
    setting, rounds = setting_of(data), 0
    saved = start_plan(database, setting.plan, None)
    while documents.get(database, SavedPlan, saved.id).unfinished:
        one_round(database)
        rounds += 1
    assert rounds > 2
    assert load_report(database, saved.id) == with_inputs(setting, run_plan(setting, workers=1))
    assert list_runs(database) == []


def test_cancelling_ends_its_runs(either_database):
    saved = start_plan(either_database, setting_of(RANKING).plan, None)
    assert advance(either_database)
    cancel(either_database, SavedPlan, saved.id)
    assert [run.status for run in list_trials(either_database, saved)] == [Status.CANCELLED] * 2
    assert not ready_worker(either_database).has_work()


def test_publishing_shares_the_report_and_none_of_its_runs(database):
    north, south = (join(database, n, n.title(), "administrator") for n in ("north", "south"))
    saved = start_plan(north, setting_of(RANKING).plan, None)
    ready_worker(database).work()
    with pytest.raises(NotFoundError):
        load_report(south, saved.id)
    documents.set_published(north, SavedPlan, [saved.id], True)
    assert load_report(south, saved.id) == load_report(north, saved.id)
    assert (len(list_trials(north, saved)), list_trials(south, saved)) == (2, [])


def test_an_upload_of_many_large_files_is_refused_before_any_is_parsed(database):
    text = "data:;base64," + base64.b64encode(b"[" * 900_000).decode()
    with serving(database) as (address, _):
        tab = Tab(Visitor(address)).open("/plans")
        tab.change("import-plan", filename=[f"{n}.toml" for n in range(4)], contents=[text] * 4)
    assert "The upload has over 3 MB" in tab.text
