"""The library: migrations, saved scenarios, and batches that arrive in any order."""

import random

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

import gridwell
from core.model.case import parse_case
from core.simulation.simulator import Simulator
from store.batches import load_result, progress_history, store_batch
from store.database import Database, NewerSchemaError
from store.runs import cancel_run, create_run, get_run
from store.scenarios import StaleEditError, create_scenario, get_scenario, update_scenario
from store.tables import Base
from worker import batches
from worker.batches import BatchWorker


def scenario(**study):
    return parse_case({"system": "rbts", "study": {"years": 1000, **study}}).scenario


def new_run(database, **study):
    return create_run(database, create_scenario(database, scenario(**study)), batch_years=70)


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
    update_scenario(database, run.scenario_id, 1, scenario(seed=2))
    with pytest.raises(StaleEditError):
        update_scenario(database, run.scenario_id, 1, scenario(seed=3))
    assert get_scenario(database, run.scenario_id).scenario.study.seed == 2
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
