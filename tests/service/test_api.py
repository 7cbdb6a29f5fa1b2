"""The HTTP API, and the service's limits."""

import json

import pytest
from jsonschema import validate
from openapi_spec_validator import validate as validate_document

import gridwell
from store.limits import Limits
from store.runs import list_runs
from tests.service.library import join, new_run, ready_worker, serving, signed_in
from tests.tab import CALLBACKS, Tab, Visitor
from webapp.api import routes

RUNS = "/api/v1/runs"
STUDY = {"name": "Größe", "system": "rbts", "study": {"years": 300}}


@pytest.fixture
def visitor(database):
    limits = Limits(upload_mb=2, years=20_000, components=40, queued_runs=3)
    with serving(database, limits) as (address, _):
        yield Visitor(address)


def test_a_run_gives_what_the_command_line_prints_as_the_document_describes(database, visitor):
    document = visitor.send("GET", "/api/v1/openapi.json").json()
    validate_document(document)

    def call(method, path, **options):
        answer = visitor.send(method, path.format(run_id=1), **options)
        promised = document["paths"][path][method.lower()]["responses"][str(answer.status_code)]
        schema = promised["content"]["application/json"]["schema"]
        validate(answer.json(), schema | {"components": document["components"]})
        return answer.json()

    assert call("POST", RUNS, json=STUDY)["id"] == 1
    waiting = call("GET", RUNS + "/{run_id}")
    assert (waiting["status"], waiting["result"]) == ("queued", None)
    ready_worker(database).work()
    expected = gridwell.run(STUDY)
    assert call("GET", RUNS + "/{run_id}")["result"] == json.loads(gridwell.to_json(expected))
    assert visitor.send("GET", f"{RUNS}/1/indices.csv").text == gridwell.to_csv(expected)
    assert call("POST", RUNS + "/{run_id}/cancel")["status"] == "done"
    assert call("PATCH", RUNS + "/{run_id}", json={"archived": True})["archived"]
    assert call("GET", RUNS)["runs"][0]["name"] == "Größe"


def test_the_list_comes_in_pages(database, visitor, monkeypatch):
    monkeypatch.setattr(routes, "_PAGE_SIZE", 2)
    for _ in range(4):
        new_run(database)
    first = visitor.send("GET", RUNS).json()
    second = visitor.send("GET", first["next"]).json()
    assert [run["id"] for run in first["runs"] + second["runs"]] == [4, 3, 2, 1]
    assert second["next"] is None


def units(count, changes=1):
    return STUDY | {"changes": [{"kind": "add-unit", "like": "G1", "count": count}] * changes}


def test_wrong_requests_are_refused_with_the_cause_and_store_nothing(database, visitor, tmp_path):
    (tmp_path / "system.m").write_text("mpc.bus = [];")
    wind = {"kind": "add-wind", "bus": 3, "capacity_mw": 20_000}
    cases = [
        (STUDY | {"system": str(tmp_path / "system.m")}, 400, "is not allowed"),
        (STUDY | {"system": "../examples"}, 400, "is not allowed"),
        (STUDY | {"stduy": {}}, 400, "did you mean study?"),
        (STUDY | {"study": {"years": 20_001}}, 400, "at most 20,000 years"),
        (STUDY | {"name": "\ud800"}, 400, "name ="),
        (units(30), 400, "has 50 units, branches and wind farms"),
        (units(100, 500), 400, "add 50,000 units and branches"),
        (STUDY | {"changes": [wind] * 6}, 400, "60,000 wind turbines"),
        ([STUDY], 400, "use a table of keys"),
        (b"", 400, "is not valid JSON"),
        (b"[" * 100_000, 400, "is not valid JSON"),
        (b'{"system": "rbts", "system": "ieee-rts"}', 400, '"system" is given 2 times'),
        (b'{"system": "rbts", "load": {"scale": NaN}}', 400, "load.scale = NaN"),
        (b"\x80\x04\x95\x00", 400, "not UTF-8"),
        (STUDY | {"description": "x" * 1_000_000}, 413, "at most 1,000,000 bytes"),
    ]
    for body, status, cause in cases:
        answer = visitor.send("POST", RUNS, **{"data" if isinstance(body, bytes) else "json": body})
        assert answer.status_code == status, cause
        assert cause in answer.json()["error"]
    for path in (f"{RUNS}/1", f"{RUNS}/{10**30}", "/api/v2/runs"):
        answer = visitor.send("GET", path)
        assert (answer.status_code, list(answer.json())) == (404, ["error"])
    assert list_runs(database) == []


def test_a_full_queue_refuses_more_until_a_run_ends(visitor):
    statuses = [visitor.send("POST", RUNS, json=STUDY).status_code for _ in range(4)]
    assert statuses == [201, 201, 201, 429]
    tab = Tab(visitor).open("/scenarios/new")
    tab.click("save-and-run")
    assert "Saved, but not started" in tab.text
    assert "At most 3 runs can be queued" in tab.text
    visitor.send("POST", f"{RUNS}/1/cancel")
    assert visitor.send("POST", RUNS, json=STUDY).status_code == 201


def test_an_upload_over_the_limit_is_refused(visitor):
    assert visitor.send("POST", CALLBACKS, json={"x": "x" * 3_000_000}).status_code == 413


def test_once_there_are_accounts_only_a_token_opens_the_api(database, visitor):
    assert visitor.send("GET", RUNS).status_code == 200
    join(database, "ada", "North", "administrator")
    ada = signed_in(visitor.address, database, "ada")
    assert ada.send("POST", RUNS, json=STUDY).json()["author"] == "ada"
    for ada.token in (None, "gridwell_wrong", "é"):
        refusal = ada.send("GET", RUNS)
        assert (refusal.status_code, refusal.headers["WWW-Authenticate"]) == (401, "Bearer")
