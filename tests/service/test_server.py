"""The served application, without a browser."""

import signal
import urllib.error
import urllib.request

import pytest

import gridwell
from core.model.case import parse_case
from store import documents
from store.runs import create_runs, get_run
from store.tables import SavedScenario
from tests.server import wait_for


def get(url, **headers):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        return opener.open(urllib.request.Request(url, headers=headers), timeout=30)
    except urllib.error.HTTPError as refusal:
        return refusal


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_an_unfinished_run_resumes_after_a_restart(database, server, stop):
    name = 'Größe "A"\r\nX-Header: 1'
    scenario = parse_case({"name": name, "system": "ieee-rts", "study": {"years": 15_000}}).scenario
    (run,) = create_runs(database, [documents.create(database, SavedScenario, scenario)])
    server.start()
    wait_for(lambda: get_run(database, run.id).years_done)
    server.process.send_signal(stop)
    assert server.process.wait(30) == (0 if stop == signal.SIGTERM else -signal.SIGKILL)
    assert "Traceback" not in server.log.read_text()
    assert get_run(database, run.id).status == "running"

    address = server.start()
    wait_for(lambda: not get_run(database, run.id).unfinished)
    response = get(f"{address}/runs/{run.id}/indices.csv")
    assert response.read().decode("utf-8-sig") == gridwell.to_csv(gridwell.run(scenario))
    assert response.headers["Content-Disposition"].endswith('"gr-e-a-x-header-1-run-1-indices.csv"')


def test_other_sites_are_refused_and_missing_runs_are_not_found(server):
    address = server.start()
    assert get(address, Origin=address).status == 200
    assert get(address, Host="elsewhere.example").status == 403
    assert get(address, Origin="http://elsewhere.example").status == 403
    assert get(f"{address}/runs/7/indices.csv").status == 404
