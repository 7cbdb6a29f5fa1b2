"""The library on both databases: saved scenarios, and batches that arrive in any order."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import gridwell
from core.reports.result_json import to_document
from core.simulation.simulator import Simulator
from store import documents, runs
from store.batches import progress_history, store_batch
from store.errors import QueueFullError, StaleEditError
from store.limits import Limits
from store.results import load_result, load_summary
from store.runs import cancel_run, create_runs, get_run, list_runs
from store.sweeps import create_sweep, get_sweep, list_sweeps
from store.tables import SavedScenario
from tests.service.library import join, new_run, ready_worker, scenario


@pytest.fixture
def database(either_database):
    return either_database


def test_an_edit_leaves_past_runs_alone_and_a_stale_one_is_refused(database):
    run = new_run(database)
    documents.replace(database, SavedScenario, run.scenario_id, 1, scenario(seed=2))
    with pytest.raises(StaleEditError):
        documents.replace(database, SavedScenario, run.scenario_id, 1, scenario(seed=3))
    assert documents.get(database, SavedScenario, run.scenario_id).scenario.study.seed == 2
    assert get_run(database, run.id).scenario.study.seed == 1


@pytest.mark.slow
@pytest.mark.parametrize("study", [{}, {"target_cov": 0.05, "years": 5000}])
@pytest.mark.parametrize("seed", range(2))
def test_shuffled_and_repeated_batches_give_the_undisturbed_result(database, study, seed):
    run = new_run(database, batch_years=270, **study)
    simulator, years = Simulator(run.case), run.scenario.study.years
    batches = 2 * [(y, simulator.batch(y, min(270, years - y))) for y in range(0, years, 270)]
    random.Random(seed).shuffle(batches)
    with ThreadPoolExecutor(4) as pool:
        finishers = list(pool.map(lambda batch: store_batch(database, run.id, *batch), batches))
    stored, expected = load_result(database, run.id), gridwell.run(scenario(**study))
    assert sum(finishers) == 1
    assert gridwell.to_json(stored, yearly=True) == gridwell.to_json(expected, yearly=True)
    assert progress_history(database, run.id)[-1].cov == stored.cov


def test_a_summary_has_the_means_and_errors_of_the_whole_result(database):
    run = new_run(database, years=70, well_being="full")
    ready_worker(database).work()
    whole, summary = (load(database, run.id) for load in (load_result, load_summary))
    assert to_document(summary, spreads=False) == to_document(whole, spreads=False)
    assert list(summary.system) == list(whole.system)
    assert summary.delivery_points[6]["EENS"].interval == whole.delivery_points[6]["EENS"].interval


def test_a_sweep_with_one_wrong_value_or_no_room_stores_nothing(database):
    saved = documents.create(database, SavedScenario, scenario())
    with pytest.raises(gridwell.ScenarioError, match=r"load\.scale = -1"):
        create_sweep(database, saved, "load", [1, -1])
    with pytest.raises(QueueFullError, match="3 more would not fit"):
        create_sweep(database, saved, "load", [1, 2, 3], Limits(queued_runs=2))
    assert list_runs(database) == list_sweeps(database) == []


def test_requests_made_together_cannot_overfill_the_queue(database):
    mine = join(database, "first", "North", "administrator")
    saved = documents.create(mine, SavedScenario, scenario())
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(create_runs, mine, [saved], Limits(queued_runs=3)) for _ in range(8)]
    assert sum(isinstance(one.exception(), QueueFullError) for one in tries) == 5
    assert len(list_runs(database)) == 3
    theirs = join(database, "second", "South", "administrator")
    assert create_runs(theirs, [SavedScenario(definition=saved.definition)], Limits(queued_runs=3))


def test_any_text_can_be_stored(database):
    name = "Nul \0, '); DROP TABLE runs; --, %s, :x, 𝛌"
    saved = documents.create(database, SavedScenario, scenario(name))
    sweep = create_sweep(database, saved, "load", [1, 2])
    assert documents.get(database, SavedScenario, saved.id).name == name
    assert get_sweep(database, sweep.id)[0].name == name.replace("\0", "\ufffd")


def test_examples_are_added_once(database):
    for _ in range(2):
        documents.add_examples(database, [scenario()])
        documents.set_archived(database, SavedScenario, [1], True)
    assert [row.archived for row in documents.list_all(database, SavedScenario)] == [True]


def test_a_cancelled_run_keeps_its_years_and_takes_no_more(database):
    run = new_run(database, batch_years=70)
    simulator = Simulator(run.case)
    store_batch(database, run.id, 0, simulator.batch(0, 70))
    cancel_run(database, run.id)
    store_batch(database, run.id, 70, simulator.batch(70, 70))
    assert get_run(database, run.id).status == "cancelled"
    assert load_result(database, run.id).notes[0].endswith("after 70 of 1,000 years.")


def test_years_from_two_versions_are_never_mixed(database, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(runs, "VERSION", "0.0.1")
        run = new_run(database)
    ready_worker(database).work()
    assert get_run(database, run.id).status == "queued"
    runs.fail_other_versions(database)
    assert "Run it again" in get_run(database, run.id).error
