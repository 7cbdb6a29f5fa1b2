"""How batches are shared out, and when a run is given up."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from core.simulation.simulator import Simulator
from store import claims, documents
from store.claims import MOST_ATTEMPTS, claim_batch, release, report_alive, waiting_runs
from store.runs import get_run
from store.sweeps import create_sweep
from store.tables import SavedScenario
from tests.service.library import join, new_run, ready_worker, scenario
from worker import batches


@pytest.fixture
def database(either_database):
    return either_database


def shares(database, threads):
    """Which runs these threads would take."""
    jobs = (claim_batch(database, waiting_runs(database)[0].id, "w") for _ in range(threads))
    return Counter(job.run_id for job in jobs)


def test_many_workers_take_different_batches_of_one_run(database):
    run = new_run(database, years=40_000)
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda n: claim_batch(database, run.id, f"w{n}"), range(41)))
    assert sorted(job.first_year for job in jobs if job) == list(range(0, 40_000, 1000))
    assert waiting_runs(database) == []


def test_organisations_share_equally_and_a_sweep_counts_as_one_run(database):
    north, south = (join(database, name, name, "administrator") for name in ("north", "south"))
    saved = documents.create(north, SavedScenario, scenario(years=100_000))
    create_sweep(north, saved, "load", [1, 1.1, 1.2])
    single, other = (new_run(view, years=100_000) for view in (north, south))
    assert shares(database, 12) == {1: 3, single.id: 3, other.id: 6}


def test_one_thread_finishes_a_short_run_before_the_long_one_that_came_first(database, monkeypatch):
    monkeypatch.setattr(batches, "_TURN_SECONDS", 0)
    long, late = new_run(database, years=20_000), []
    ready_worker(database).work(lambda: late.append(new_run(database, years=2000)))
    long, short = get_run(database, long.id), get_run(database, late[0].id)
    assert long.status == short.status == "done"
    assert short.finished_at < long.served_at


def test_a_claim_lasts_only_while_it_is_renewed(database, monkeypatch):
    run = new_run(database)
    with monkeypatch.context() as brief:
        brief.setattr(claims, "LEASE", timedelta(0))
        lost, taken_over = (claim_batch(database, run.id, name) for name in ("lost", "heir"))
    assert (lost.first_year, taken_over.first_year, taken_over.attempt) == (0, 0, 2)
    report_alive(database, "lost", 1, [lost])
    assert len(waiting_runs(database)) == 1
    report_alive(database, "heir", 1, [taken_over])
    release(database, lost, None)
    assert waiting_runs(database) == []


def test_a_batch_that_kills_every_worker_fails_its_run(database, monkeypatch):
    monkeypatch.setattr(claims, "LEASE", timedelta(0))
    run = new_run(database)
    jobs = [claim_batch(database, run.id, f"w{n}") for n in range(MOST_ATTEMPTS + 1)]
    run = get_run(database, run.id)
    assert (jobs[-1], run.status) == (None, "failed")
    assert run.error.startswith("Years 1 to 1,000 were tried 5 times. The worker stopped")


def test_orderly_stops_never_fail_a_run(database):
    run = new_run(database)
    for _ in range(2 * MOST_ATTEMPTS):
        release(database, claim_batch(database, run.id, "w"), None)
    assert claim_batch(database, run.id, "w").attempt == 1


@pytest.mark.parametrize(("faults", "status"), [(MOST_ATTEMPTS - 1, "done"), (99, "failed")])
def test_a_batch_is_tried_again_before_its_run_fails(database, monkeypatch, faults, status):
    real, left = Simulator.batch, list(range(faults))

    def unreliable(*arguments):
        if left:
            raise MemoryError(f"no room ({left.pop()})")
        return real(*arguments)

    monkeypatch.setattr(Simulator, "batch", unreliable)
    run = new_run(database)
    ready_worker(database).work()
    run = get_run(database, run.id)
    assert run.status == status
    assert status == "done" or run.error.endswith("5 times. MemoryError: no room (94)")
