"""A stored run is read in the parts that are asked for, and gives what the command line gives."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from sqlalchemy import event, func, select

import gridwell
from core.simulation.batch_size import OverfullError
from core.simulation.simulator import Simulator
from store import documents, results, series
from store.batches import shrink_batches, store_batch
from store.errors import NotFoundError, UnavailableError
from store.results import load_result, load_summary
from store.runs import get_run
from store.tables import Run, YearlySeries
from tests.service.library import join, new_run, ready_worker, serving
from tests.tab import Tab, Visitor
from webapp.library import exports

STOPPED = {"batch_years": 130, "years": 1000, "target_cov": 0.07}


def finished(view, everyone=None, **study):
    run = new_run(view, **study)
    ready_worker(everyone or view).work()
    return get_run(view, run.id)


def versions(database):
    with database.reading() as session:
        query = select(YearlySeries.version, func.count()).group_by(YearlySeries.version)
        return dict(session.execute(query).all())


def test_the_stored_log_is_the_command_lines_and_stops_with_the_run(either_database):
    run = finished(either_database, **STOPPED)
    stored, truth = load_result(either_database, run.id), gridwell.run(run.scenario)
    assert run.years_done % run.batch_years
    for years in ((), (131, 131), (120, 270), (-5, 2), (run.years_done, 5000)):
        assert list(stored.interruptions(*years)) == list(truth.interruptions(*years))
    assert {cut.year for cut in stored.interruptions(120, 270)} <= set(range(120, 271))
    assert len(list(stored.interruptions(120, 270))) > 100


def test_an_index_is_read_without_the_batches_or_any_other_series(database):
    run, statements = finished(database, years=300), []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    result = load_result(database, run.id)
    assert not any("batches" in statement for statement in statements)
    statements.clear()
    yearly = result.delivery_points[6]["EENS"].yearly
    assert len([statement for statement in statements if "SELECT" in statement]) == 1
    assert_array_equal(yearly, gridwell.run(run.scenario).delivery_points[6]["EENS"].yearly)


def test_a_later_version_works_the_series_out_again_once(either_database, monkeypatch):
    run = finished(either_database, years=100)
    (count,) = versions(either_database).values()
    monkeypatch.setattr(series, "VERSION", "9.0.0")
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: load_result(either_database, run.id), range(4)))
    assert versions(either_database) == {"9.0.0": count}
    truth = gridwell.to_json(gridwell.run(run.scenario), yearly=True)
    assert {gridwell.to_json(result, yearly=True) for result in found} == {truth}


def test_a_run_opens_whole_when_its_series_cannot_be_stored(database, monkeypatch):
    def half_stored(*arguments):
        monkeypatch.setattr(series, "_add", no_room)
        add(*arguments)

    def no_room(*_):
        raise UnavailableError("The disk is full")

    add = series._add
    monkeypatch.setattr(series, "_ROWS_AT_ONCE", 3)
    monkeypatch.setattr(series, "_add", half_stored)
    run = finished(database, years=100)
    stored, truth = load_result(database, run.id), gridwell.run(run.scenario)
    assert list(versions(database).values()) == [3]
    assert gridwell.to_json(stored, yearly=True) == gridwell.to_json(truth, yearly=True)
    assert list(stored.interruptions()) == list(truth.interruptions())
    monkeypatch.undo()
    stored = load_result(database, run.id)
    assert gridwell.to_json(stored, yearly=True) == gridwell.to_json(truth, yearly=True)


def test_a_result_that_an_outsider_loaded_is_still_whole_after_it_is_withdrawn(database):
    north = join(database, "ada", "North", "administrator")
    south = join(database, "bo", "South", "administrator")
    run = finished(north, database, years=100)
    documents.set_published(north, Run, [run.id], True)
    # The web process keeps it for whoever next may see the run.
    kept = load_result(south, run.id)
    documents.set_published(north, Run, [run.id], False)
    assert kept.system["EENS"].yearly.mean() == pytest.approx(kept.system["EENS"].mean)
    assert list(kept.interruptions()) == list(load_result(north, run.id).interruptions()) != []
    for load in (results.load_result, load_summary):
        with pytest.raises(NotFoundError):
            load(south, run.id)


def test_the_log_is_shown_for_an_event_and_downloaded_whole(database):
    run = finished(database, years=200)
    result = load_result(database, run.id)
    with serving(database) as (address, _):
        text = Tab(Visitor(address)).open(f"/runs/{run.id}?tab=events").text
        answer = Visitor(address).send("GET", f"/runs/{run.id}/events.csv")
    worst = result.worst_events[0]
    during = range(worst.start_hour, worst.start_hour + worst.hours)
    buses = {c.bus for c in result.interruptions(worst.year, worst.year) if c.start_hour in during}
    assert buses == {n for n in range(1, 7) if f'"row"}}, ["Bus {n}"]' in text} != set()
    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
    lost_mwh = sum(float(row["firm_mwh"]) + float(row["interruptible_mwh"]) for row in rows)
    assert lost_mwh == pytest.approx(200 * result.system["EENS"].mean)
    assert sum(row["outages"] == "L9" and row["bus"] == "6" for row in rows) > 50


def test_long_downloads_cannot_take_every_thread(database, monkeypatch):
    monkeypatch.setattr(exports, "_LONG_POINT_YEARS", 100)
    long, short = (finished(database, years=years).id for years in (21, 20))
    with serving(database) as (_, application):
        get = application.test_client().get
        going = [get(f"/runs/{long}/{table}.csv") for table in ("events", "yearly", "events")]
        assert [answer.status_code for answer in going] == [200] * 3
        assert "3 long downloads are under way" in get(f"/runs/{long}/yearly.csv").text
        for route in (f"/runs/{long}/indices.csv", f"/runs/{short}/events.csv"):
            assert get(route).status_code == 200
        going[0].close()
        assert get(f"/runs/{long}/yearly.csv").status_code == 200


def test_workers_go_on_in_smaller_batches_and_refuse_the_larger(either_database, monkeypatch):
    database = either_database
    run = new_run(database, batch_years=100, years=430)
    simulator, truth = Simulator(run.case), gridwell.run(run.scenario)
    for first_year in (0, 200):
        store_batch(database, run.id, first_year, simulator.batch(first_year, 100))
    shrink_batches(database, run.id, 70)
    # Workers that still had these in hand: too long, and not where a batch now starts.
    for first_year, years in ((100, 100), (400, 30)):
        store_batch(database, run.id, first_year, simulator.batch(first_year, years))
    assert get_run(database, run.id).years_done == 100
    monkeypatch.setattr(Simulator, "_batch", overfull_beyond_ten(Simulator._batch))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda worker: worker.work(), [ready_worker(database) for _ in range(3)]))
    assert get_run(database, run.id).batch_years <= 10
    stored = load_result(database, run.id)
    assert gridwell.to_json(stored, yearly=True) == gridwell.to_json(truth, yearly=True)
    assert list(stored.interruptions()) == list(truth.interruptions())


def overfull_beyond_ten(batch):
    def limited(simulator, model, first_year, years, wanted):
        if years > 10:
            raise OverfullError(years // 2)
        return batch(simulator, model, first_year, years, wanted)

    return limited
