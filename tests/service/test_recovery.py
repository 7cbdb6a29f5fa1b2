"""Whatever is killed or restarted, a run ends with the result of an undisturbed one."""

import copy
import json
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache

import pytest
from sqlalchemy import select

import gridwell
from store.claims import LEASE
from store.runs import get_run
from store.tables import Batch, Claim, Run
from tests.server import wait_for
from tests.service.deployment import Deployment
from tests.service.library import new_run, scenario
from tests.tab import Tab
from tests.throwaway import Redis
from worker.queue import RunQueue

LONG = {"system": "ieee-rts", "study": {"years": 20_000}}
SHORT = {"system": "rbts", "study": {"years": 500}}


@pytest.fixture(scope="module")
def site(tmp_path_factory, postgresql, kernels):
    with closing(Deployment(tmp_path_factory.mktemp("site"), postgresql)) as site:
        site.start()
        yield site


@cache
def undisturbed(text):
    return json.loads(gridwell.to_json(gridwell.run(json.loads(text))))


def submit(site, data):
    answer = site.visitor.send("POST", "/api/v1/runs", json=data)
    assert answer.status_code == 201
    return answer.json()["id"]


def under_way(site):
    run_id = submit(site, LONG)
    assert wait_for(lambda: get_run(site.database, run_id).years_done) < 12_000
    return run_id


def assert_undisturbed(site, run_id, data=LONG):
    expected = undisturbed(json.dumps(data))
    wait_for(lambda: not get_run(site.database, run_id).unfinished, 60)
    answer = site.visitor.send("GET", f"/api/v1/runs/{run_id}").json()
    assert (answer["status"], answer["error"]) == ("done", None)
    assert answer["result"] == expected


def health(site):
    answer = site.visitor.send("GET", "/health")
    return answer.status_code, answer.json()["status"]


def freeze_mid_batch(site, run_id):
    """Stop the first worker while it simulates, and return its batch's first year."""
    process = site.workers[0].process
    held = select(Claim).filter_by(run_id=run_id, worker=site.names[0])

    def caught():
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.05)
        with site.database.writing() as session:
            unlocked = session.get(Run, run_id, with_for_update={"skip_locked": True})
            claim = session.scalar(held)
        if not (unlocked and claim):
            process.send_signal(signal.SIGCONT)
        return unlocked and claim

    return wait_for(caught, 20).first_year


def test_a_worker_killed_mid_batch(site):
    run_id = under_way(site)
    year = freeze_mid_batch(site, run_id)
    site.workers[0].kill()
    site.restart_worker(0)
    assert_undisturbed(site, run_id)
    logs = "".join(worker.log.read_text() for worker in site.workers)
    assert f"lost the batch from year {year}\n" in logs


def test_a_batch_delivered_twice(site):
    """A worker hangs until another has done its batch, and then brings its own copy."""
    run_id = under_way(site)
    year = freeze_mid_batch(site, run_id)
    with closing(RunQueue(site.database, site.redis.url)) as queue:
        for _ in range(20):
            queue.wake()

    def stored():
        with site.database.reading() as session:
            return session.get(Batch, (run_id, year))

    wait_for(stored)
    site.workers[0].process.send_signal(signal.SIGCONT)
    assert_undisturbed(site, run_id)
    wait_for(lambda: not site.redis.client.llen("gridwell"), 20)
    assert "Traceback" not in site.workers[0].log.read_text().rpartition("Run")[2]


def test_redis_restarted_empty(site):
    run_id = under_way(site)
    site.redis.close()
    assert health(site) == (200, "degraded")
    assert_undisturbed(site, run_id)
    # The workers are idle now, and this run's message is never sent.
    meanwhile = submit(site, SHORT)
    site.redis.start()
    assert_undisturbed(site, meanwhile, SHORT)
    assert health(site) == (200, "ok")
    # Both listen again: Redis counts a worker that waits for a message as blocked.
    wait_for(lambda: site.redis.client.info("clients")["blocked_clients"] == 2, 30)


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_postgresql_restarted(site, mode):
    run_id = under_way(site)
    site.postgresql.stop(mode)
    try:
        assert health(site) == (503, "down")
        refusal = site.visitor.send("GET", f"/api/v1/runs/{run_id}")
        assert (refusal.status_code, refusal.json()["error"][:30]) == (
            503,
            "The database is not answering.",
        )
    finally:
        site.postgresql.start()
    assert_undisturbed(site, run_id)


def test_postgresql_frozen(site):
    run_id = under_way(site)
    crowd = [copy.deepcopy(site.visitor) for _ in range(40)]
    with site.postgresql.frozen(), ThreadPoolExecutor(len(crowd)) as pool:
        pages = [pool.submit(visitor.send, "GET", f"/runs/{run_id}") for visitor in crowd]
        # Behind them all, and again once the claims have lapsed.
        for pause in (0.3, LEASE.total_seconds()):
            time.sleep(pause)
            answer = site.visitor.send("GET", "/health")
            assert (answer.status_code, answer.json()["status"]) == (503, "down")
            assert answer.elapsed.total_seconds() < 5
        assert all(page.done() for page in pages)
        assert {page.result().text[:30] for page in pages} == {"The database is not answering."}
    wait_for(lambda: health(site) == (200, "ok"), 20)
    assert_undisturbed(site, run_id)
    for process in (site.web, *site.workers):
        log = process.log.read_text()
        assert "Traceback" not in log
        assert f"Run {run_id}: " not in log


def test_redis_turned_into_a_replica(site):
    run_id = under_way(site)
    with closing(Redis()) as primary:
        site.redis.client.replicaof("127.0.0.1", primary.port)
        try:
            assert_undisturbed(site, run_id)
            assert_undisturbed(site, submit(site, SHORT), SHORT)
            assert health(site) == (200, "degraded")
            site.workers[1].kill()
            site.restart_worker(1)
            time.sleep(5)
        finally:
            site.redis.client.replicaof("NO", "ONE")
    wait_for(lambda: site.redis.client.info("clients")["blocked_clients"] == 2, 30)
    assert_undisturbed(site, submit(site, SHORT), SHORT)
    assert health(site) == (200, "ok")
    for worker in site.workers:
        assert worker.process.poll() is None
        assert "Traceback" not in worker.log.read_text()


def test_the_web_process_killed(site):
    run_id = under_way(site)
    site.web.kill()
    site.visitor.address = site.web.start()
    assert_undisturbed(site, run_id)
    assert site.visitor.send("GET", "/_dash-layout").status_code == 200


def test_a_short_run_overtakes_a_long_one_that_both_workers_are_on(site):
    long = submit(site, LONG | {"study": {"years": 1_000_000}})

    def busy():
        with site.database.reading() as session:
            return set(session.scalars(select(Claim.worker).filter_by(run_id=long)))

    wait_for(lambda: busy() == set(site.names))
    assert_undisturbed(site, submit(site, SHORT), SHORT)
    assert site.visitor.send("POST", f"/api/v1/runs/{long}/cancel").json()["status"] == "cancelled"


def test_a_batch_that_always_fails_ends_its_run_with_the_reason_on_the_page(site):
    good = new_run(site.north, years=1)
    broken = good.system | {"units": [good.system["units"][0] | {"bus": 99}]}
    kept = ("scenario_id", "peak_mw", "version", "batch_years")
    with site.north.writing() as session:
        inputs = {name: getattr(good, name) for name in kept}
        session.add(run := Run(**inputs, system=broken, definition=scenario().to_dict()))
    wait_for(lambda: get_run(site.database, run.id).status == "failed")
    page = Tab(site.visitor).open(f"/runs/{run.id}").text
    assert "The run failed" in page
    assert "Years 1 to 1,000 were tried 5 times. KeyError: 99" in page
