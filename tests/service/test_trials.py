"""Runs that need further runs: stored, resumed, cancelled and shared like any other."""

import pytest

import gridwell
from core.model.case import parse_case
from core.reports.result_json import to_document
from core.studies.comparison import difference
from store import claims, documents, trials
from store.accounts import audit_trail
from store.errors import NotFoundError
from store.limits import Limits
from store.results import load_result, load_summary
from store.runs import cancel_run, create_runs, get_run, list_runs
from store.tables import Run, SavedScenario, Status
from tests.service.library import advance, join, one_round, ready_worker

STUDY = {
    "system": "ieee-rts",
    "load": {"model": "ieee-20-steps", "scale": 1.05},
    "changes": [{"kind": "add-unit", "like": "G1"}],
    "credit": {"index": "EENS"},
}


def start(database, **study):
    scenario = parse_case(STUDY | {"study": {"years": 40, **study}}).scenario
    return create_runs(
        database, [documents.create(database, SavedScenario, scenario)], Limits(queued_runs=2)
    )[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        {"tie_model": True},
        {"method": "state-sampling", "years": 4},
        {"method": "enumeration", "most_states": 50},
    ],
    ids=["sequential", "state-sampling", "enumeration"],
)
def test_a_new_worker_at_every_round_gives_the_command_lines_result(database, study):
    run = start(database, **study)
    while get_run(database, run.id).unfinished:
        one_round(database)
    truth, stored = gridwell.run(run.scenario), load_result(database, run.id)
    assert to_document(stored) == to_document(truth)
    assert to_document(load_summary(database, run.id), spreads=False) == to_document(
        truth, spreads=False
    )
    assert truth.system["ELCC"].mean > 30
    assert difference(stored.system["ELCC"], truth.system["ELCC"]).mean == 0
    assert [listed.id for listed in list_runs(database)] == [run.id]


def test_two_workers_add_a_round_once_and_cancelling_ends_it(either_database):
    run = start(either_database)
    one_round(either_database)
    waiting = get_run(either_database, run.id)
    assert ready_worker(either_database).has_work()
    assert claims.waiting_runs(either_database) == []
    assert advance(either_database)
    (first,) = trials.list_trials(either_database, run)
    trials.add_trials(either_database, waiting, 0, [first.scenario])
    # A trial takes no place in the queue.
    start(either_database)
    cancel_run(either_database, run.id)
    assert [t.status for t in trials.list_trials(either_database, run)] == [Status.CANCELLED]
    result = load_result(either_database, run.id)
    assert result.years == 40
    assert "stopped before its trials" in result.notes[-1]


def test_a_trial_that_fails_fails_its_run(database):
    run = start(database)
    one_round(database)
    advance(database)
    with database.writing() as session:
        session.get_one(Run, run.id + 1).end(Status.FAILED, "Out of memory")
    ready_worker(database).work()
    failed = get_run(database, run.id)
    assert (failed.status, "without failed. Out of memory" in failed.error) == (Status.FAILED, True)


@pytest.mark.slow
def test_trials_stay_private_and_a_published_run_needs_none_of_them(database):
    north, south = (
        join(database, "ada", "North", "administrator"),
        join(database, "bo", "South", "administrator"),
    )
    run = start(north, method="enumeration", network="none")
    ready_worker(database).work()
    documents.set_published(north, Run, [run.id], True)
    assert get_run(north, run.id + 1).parent_id == run.id
    with pytest.raises(NotFoundError):
        get_run(south, run.id + 1)
    assert load_result(south, run.id).system["ELCC"].mean > 30
    assert [e.action for e in audit_trail(north) if e.noun == "run"] == ["published", "started"]
