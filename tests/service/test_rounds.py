"""A study's rounds have one worker at a time and five tries, and hold nobody else up."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from sqlalchemy import select

from store import claims, documents
from store.claims import LEASE, MOST_ATTEMPTS, claim_round, ready_parents, release, report_alive
from store.database import Database
from store.plans import start_plan
from store.tables import RoundClaim, SavedPlan
from tests.server import Process, wait_for
from tests.service import test_trials
from tests.service.library import advance, join, new_run, one_round, ready_worker
from tests.service.test_plans import RANKING
from tests.studies.plans import setting_of
from tests.throwaway import Redis
from worker.trials import Conductor


def study(view, name="A study"):
    return start_plan(view, setting_of(RANKING | {"name": name}).plan, None)


def fresh(database, row):
    return documents.get(database, type(row), row.id)


def ended(database, row):
    wait_for(lambda: not fresh(database, row).unfinished)
    return fresh(database, row)


@pytest.fixture(params=["planning study", "credit search"])
def parent(request, either_database):
    if request.param == "planning study":
        return study(either_database)
    run = test_trials.start(either_database)
    one_round(either_database)
    return run


def test_one_worker_at_a_time_has_a_round(either_database, parent):
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda n: claim_round(either_database, parent, f"w{n}"), range(8)))
    assert len(list(filter(None, jobs))) == 1
    assert ready_parents(either_database) == []


def test_a_round_that_is_lost_five_times_fails(either_database, parent, monkeypatch):
    monkeypatch.setattr(claims, "LEASE", timedelta(0))
    jobs = [claim_round(either_database, parent, f"w{n}") for n in range(MOST_ATTEMPTS + 1)]
    assert [job and job.attempt for job in jobs] == [1, 2, 3, 4, 5, None]
    assert "tried 5 times. The worker stopped" in fresh(either_database, parent).error
    report_alive(either_database, "w", 1, [])
    with either_database.reading() as session:
        assert session.scalar(select(RoundClaim)) is None


@pytest.mark.slow
def test_neither_stops_nor_the_tries_of_earlier_rounds_add_up(database):
    run, rounds = test_trials.start(database), 0
    one_round(database)
    while fresh(database, run).unfinished:
        for error in [None] * MOST_ATTEMPTS + ["Lost"] * (MOST_ATTEMPTS - 1):
            release(database, claim_round(database, run, "w"), error)
        one_round(database)
        rounds += 1
    assert (fresh(database, run).status, rounds > 2) == ("done", True)


def test_a_round_is_not_claimed_while_its_trials_run(database):
    saved = study(database)
    advance(database)
    assert claim_round(database, saved, "late") is None


def test_slow_studies_hold_up_no_other_organisation_even_on_one_thread(database, monkeypatch):
    north, south = (join(database, name, name, "administrator") for name in ("north", "south"))
    real, go, begun = Conductor._procedure, threading.Event(), []

    def procedure(conductor, parent):
        if parent.name == "Slow":
            begun.append(parent.id)
            go.wait()
        return real(conductor, parent)

    monkeypatch.setattr(Conductor, "_procedure", procedure)
    slow = [study(north, "Slow") for _ in range(3)]
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(ready_worker(database).work)
        try:
            wait_for(lambda: len(begun) == 2)
            others = [new_run(south, years=10), study(south)]
            assert [ended(database, row).status for row in others] == ["done", "done"]
            assert sorted(begun) == [1, 2]
        finally:
            go.set()
        working.result()
    assert {fresh(database, row).status for row in slow} == {"done"}


class Site:
    """Workers of `tests.service.mishaps`, and two organisations."""

    def __init__(self, folder, postgresql):
        self.folder, self.redis, self.workers = folder, Redis(), []
        self.database = Database(postgresql.new_database())
        self.north, self.south = (join(self.database, n, n, "administrator") for n in "ns")
        (folder / "tries").touch()

    def start_worker(self):
        settings = {"database_url": self.database.url, "broker_url": self.redis.url}
        worker = Process(self.folder, len(self.workers), mishaps=str(self.folder), **settings)
        self.workers.append(worker)
        worker.launch("worker", "--workers", "1", module="tests.service.mishaps").says("Working")
        return worker

    def tries(self, name):
        """The process of each."""
        lines = map(str.split, (self.folder / "tries").read_text().splitlines())
        return [int(pid) for tried, pid in lines if tried == name]

    def let_go(self, name):
        (self.folder / f"go {name}").touch()

    def attempts(self, saved):
        with self.database.reading() as session:
            return session.get_one(RoundClaim, (SavedPlan.noun, saved.id)).attempts

    def close(self):
        for worker in self.workers:
            worker.kill()
        self.redis.close()
        self.database.close()


@pytest.fixture
def site(tmp_path, postgresql, kernels):
    with closing(Site(tmp_path, postgresql)) as site:
        yield site


def test_a_study_that_kills_its_process_takes_one_worker_and_then_fails(site):
    deadly, innocent = study(site.north, "Deadly"), study(site.south, "Slow")
    first = site.start_worker()
    wait_for(lambda: site.tries("Deadly") and site.tries("Slow"))
    site.let_go("Deadly")
    assert first.process.wait(30) == -9
    site.let_go("Slow")
    heir, run = site.start_worker(), new_run(site.south, years=2000)
    assert ended(site.database, run).status == "done"
    assert fresh(site.database, deadly).unfinished
    assert ended(site.database, deadly).error == (
        "Working out its next step was tried 5 times. "
        "Its process was killed by signal 9. It may have run out of memory."
    )
    assert len(site.tries("Deadly")) == MOST_ATTEMPTS
    assert ended(site.database, innocent).status == "done"
    assert heir.process.poll() is None


def test_a_study_that_raises_fails_with_the_error_after_five_tries(site):
    site.let_go("Faulty")
    saved = study(site.north, "Faulty")
    site.start_worker()
    assert ended(site.database, saved).error.endswith("tried 5 times. MemoryError: no room")
    assert len(site.tries("Faulty")) == MOST_ATTEMPTS


def test_a_long_round_keeps_its_claim_and_neither_an_outage_nor_a_stop_is_a_try(site, postgresql):
    saved, longer = study(site.north, "Slow"), LEASE.total_seconds() + 2
    first = site.start_worker()
    wait_for(lambda: site.tries("Slow"))
    second = site.start_worker()
    postgresql.stop()
    time.sleep(longer)
    postgresql.start()
    time.sleep(longer)
    assert (site.tries("Slow"), site.attempts(saved)) == ([first.process.pid], 1)
    first.process.terminate()
    wait_for(lambda: site.tries("Slow")[1:] == [second.process.pid])
    assert site.attempts(saved) == 1
    # This time the round itself meets the outage.
    postgresql.stop()
    site.let_go("Slow")
    time.sleep(longer)
    postgresql.start()
    assert ended(site.database, saved).status == "done"
    assert set(site.tries("Slow")[1:]) == {second.process.pid}
    assert "lost its round" not in second.log.read_text()


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_a_retried_round_ends_with_its_worker(site, ending):
    saved = study(site.north, "Slow")
    release(site.database, claim_round(site.database, saved, "earlier"), "Lost")
    worker = site.start_worker()
    (apart,) = wait_for(lambda: site.tries("Slow"))
    assert apart != worker.process.pid
    getattr(worker.process, ending)()
    worker.process.wait(30)
    wait_for(lambda: not Path(f"/proc/{apart}/cwd").exists(), 10)
    assert site.attempts(saved) == (1 if ending == "terminate" else 2)
