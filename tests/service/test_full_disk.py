"""A full disk is named, harms nothing, and holds runs up only until there is room."""

import json
from contextlib import ExitStack, closing, suppress

import pytest

import gridwell
from gridwell._cli import main
from store.database import Database
from store.errors import UnavailableError
from store.runs import get_run
from tests.server import Process, Server, wait_for
from tests.service.library import join, new_run, ready_worker, signed_in
from tests.tab import CALLBACKS, Tab
from tests.throwaway import PostgreSQL, Redis, SmallDisk

pytestmark = pytest.mark.slow

LONG = {"system": "ieee-rts", "study": {"years": 20_000}}
FULL = "The database's disk is full"


@pytest.fixture
def disk():
    with closing(SmallDisk(200)) as disk:
        yield disk


def start(stack, process, *arguments):
    stack.callback(process.kill)
    return process.launch(*arguments) if arguments else process.start()


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_disk_that_fills_during_a_run(disk, tmp_path, kernels, kind):
    with ExitStack() as stack:
        settings = {"database_url": f"sqlite:///{disk.folder}/library.db"}
        if kind == "postgresql":
            postgresql = stack.enter_context(closing(PostgreSQL(disk.folder)))
            redis = stack.enter_context(closing(Redis()))
            settings = {"database_url": postgresql.new_database(), "broker_url": redis.url}
        database = stack.enter_context(closing(Database(settings["database_url"])))
        earlier = new_run(join(database, "ada", "North", "administrator"), "Earlier", years=50)
        ready_worker(database).work()
        worker = web = Server(tmp_path, **settings)
        if kind == "postgresql":
            worker = start(stack, Process(tmp_path, "w", **settings), "worker", "--workers", "1")
        visitor = signed_in(start(stack, web), database, "ada")
        stored = visitor.send("GET", f"/runs/{earlier.id}/yearly.csv").content
        run_id = visitor.send("POST", "/api/v1/runs", json=LONG).json()["id"]
        wait_for(lambda: get_run(database, run_id).years_done)

        disk.fill()
        worker.says(f"{FULL}, so runs wait")
        assert get_run(database, run_id).unfinished
        wait_for(lambda: visitor.send("GET", "/health").json()["disk_full"], 20)
        assert visitor.send("GET", "/health").json()["status"] == "degraded"
        assert f"{FULL}, so the run waits" in Tab(visitor).open(f"/runs/{run_id}").text
        tab = Tab(visitor)
        assert "Earlier" in tab.open("/").text
        assert "Earlier" in tab.open(f"/runs/{earlier.id}").text
        news = wait_for(
            lambda: visitor.send("POST", CALLBACKS, json=tab.sent[0]).headers.get(
                "Gridwell-Warning"
            )
        )
        assert news.startswith(FULL)
        assert visitor.send("GET", f"/runs/{earlier.id}/yearly.csv").content == stored

        def refused():
            # A page of a table may have room for a few more.
            tiny = {"system": "ieee-rts", "study": {"years": 1}}
            return visitor.send("POST", "/api/v1/runs", json=tiny).json()["error"]

        assert wait_for(refused, 30).startswith(FULL)

        disk.make_room()
        wait_for(lambda: not get_run(database, run_id).unfinished)
        result = visitor.send("GET", f"/api/v1/runs/{run_id}").json()["result"]
        assert result == json.loads(gridwell.to_json(gridwell.run(LONG)))
        assert visitor.send("GET", f"/runs/{earlier.id}/yearly.csv").content == stored
        wait_for(lambda: visitor.send("GET", "/health").json()["status"] == "ok", 20)
        if kind == "sqlite":
            with database.engine.connect() as connection:
                assert connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
        for process in (web, worker):
            assert "Traceback" not in process.log.read_text()


def test_a_full_disk_at_the_start_is_one_line(disk, monkeypatch, capsys):
    monkeypatch.setenv("GRIDWELL_DATABASE_URL", url := f"sqlite:///{disk.folder}/library.db")
    Database(url).close()
    disk.fill()
    assert main(["account", "list"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "its disk is full" in line
    disk.make_room()
    assert main(["account", "list"]) == 0


def test_postgresql_that_stops_for_want_of_room_for_its_log_says_why(disk):
    with (
        closing(PostgreSQL(disk.folder, "--wal-segsize=1")) as postgresql,
        closing(Database(postgresql.new_database())) as database,
    ):
        run = new_run(database)
        disk.fill()
        # It writes to the log and nowhere else.
        entry = "SELECT pg_logical_emit_message(true, '', repeat('x', 50000000))"
        with pytest.raises(UnavailableError, match="disk is full"), database.writing() as session:
            session.connection().exec_driver_sql(entry)
        disk.make_room()

        def back():
            if not postgresql.running:
                postgresql.start()
            with suppress(UnavailableError):
                return get_run(database, run.id)

        assert wait_for(back).definition == run.definition
