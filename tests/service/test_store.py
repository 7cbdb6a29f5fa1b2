"""The library: migrations, saved scenarios, and batches that arrive in any order."""

import random

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

import gridwell
from core.formats.result_json import to_document
from core.model.case import parse_case
from core.simulation.simulator import Simulator
from store import documents
from store.batches import progress_history, store_batch
from store.database import Database, NewerSchemaError
from store.documents import StaleEditError
from store.results import load_result, load_summary
from store.runs import cancel_run, create_run, get_run, list_runs
from store.sweeps import create_sweep, list_sweeps
from store.tables import Base, SavedScenario
from worker import batches
from worker.batches import BatchWorker


def scenario(**study):
    return parse_case({"system": "rbts", "study": {"years": 1000, **study}}).scenario


def new_run(database, **study):
    return create_run(
        database, documents.create(database, SavedScenario, scenario(**study)), batch_years=70
    )


@pytest.fixture
def worker(database):
    worker = BatchWorker(database)
    worker.prepare(ac=False)
    return worker


def test_migrations_build_the_tables(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_database_from_a_later_release_is_refused(database):
    with database.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerSchemaError, match="upgrade Gridwell"):
        Database(str(database.engine.url))


def test_an_edit_leaves_past_runs_alone_and_a_stale_one_is_refused(database):
    run = new_run(database)
    documents.replace(database, SavedScenario, run.scenario_id, 1, scenario(seed=2))
    with pytest.raises(StaleEditError):
        documents.replace(database, SavedScenario, run.scenario_id, 1, scenario(seed=3))
    assert documents.get(database, SavedScenario, run.scenario_id).scenario.study.seed == 2
    assert get_run(database, run.id).scenario.study.seed == 1


@pytest.mark.parametrize("study", [{}, {"target_cov": 0.05, "years": 5000}])
@pytest.mark.parametrize("seed", range(3))
def test_shuffled_and_repeated_messages_give_the_undisturbed_result(database, worker, study, seed):
    run, rng = new_run(database, **study), random.Random(seed)
    messages = 2 * batches.due_batches(database, run)
    while messages:
        messages += 2 * worker.process(run.id, messages.pop(rng.randrange(len(messages))))
    stored = load_result(database, run.id)
    assert get_run(database, run.id).status == "done"
    expected = gridwell.run(scenario(**study))
    assert gridwell.to_json(stored, yearly=True) == gridwell.to_json(expected, yearly=True)
    assert progress_history(database, run.id)[-1].cov == stored.cov


def test_a_summary_has_the_means_and_errors_of_the_whole_result(database, worker):
    run = new_run(database, years=70, well_being="full")
    worker.process(run.id, 0)
    whole, summary = (load(database, run.id) for load in (load_result, load_summary))
    assert to_document(summary, spreads=False) == to_document(whole, spreads=False)
    assert summary.delivery_points[6]["EENS"].interval == whole.delivery_points[6]["EENS"].interval


def test_a_sweep_with_one_wrong_value_stores_nothing(database):
    saved = documents.create(database, SavedScenario, scenario())
    with pytest.raises(gridwell.ScenarioError, match=r"load\.scale = -1"):
        create_sweep(database, saved, "load", [1, -1])
    assert list_runs(database) == list_sweeps(database) == []


def test_examples_are_added_once(database):
    for _ in range(2):
        documents.add_examples(database, [scenario()])
        documents.set_archived(database, SavedScenario, [1], True)
    assert [row.archived for row in documents.list_all(database, SavedScenario)] == [True]


def test_a_batch_is_stored_once(database):
    run = new_run(database)
    records = Simulator(run.case).batch(0, 70)
    assert store_batch(database, run.id, 0, records) == [560]
    assert store_batch(database, run.id, 0, records) == []
    assert get_run(database, run.id).years_done == 70


def test_a_cancelled_run_keeps_its_years_and_takes_no_more(database, worker):
    run = new_run(database)
    worker.process(run.id, 0)
    cancel_run(database, run.id)
    assert worker.process(run.id, 70) == []
    assert get_run(database, run.id).status == "cancelled"
    assert load_result(database, run.id).notes[0].endswith("after 70 of 1,000 years.")


def test_a_failing_batch_fails_its_run_with_the_reason(database, worker, monkeypatch):
    def broken(*_):
        raise ArithmeticError("no answer")

    monkeypatch.setattr(Simulator, "batch", broken)
    run = new_run(database)
    worker.process(run.id, 0)
    run = get_run(database, run.id)
    assert (run.status, run.error) == ("failed", "ArithmeticError: no answer")


def test_years_from_two_versions_are_never_mixed(database, worker, monkeypatch):
    run = new_run(database)
    monkeypatch.setattr(batches, "VERSION", "99.0")
    worker.process(run.id, 0)
    assert "Run the scenario again" in get_run(database, run.id).error
