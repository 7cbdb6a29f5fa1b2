"""Versions of a system, and who may make and see them."""

import pytest

from core.model.builtin import builtin_system
from core.reports.system_report import system_report
from store import documents
from store.systems import create_system, list_systems, load_system
from store.tables import SavedSystem
from store.versions import versions_of
from tests.formats.files import MATPOWER, read
from tests.service.library import join, serving, signed_in
from tests.tab import Tab, Visitor


def save(visitor, system, capacity, name=None):
    tables = {"units": {"cells": {"capacity_mw": {"1": str(capacity)}}}}
    tables |= {"system": {"cells": {"value": {"1": name}}}} if name else {}
    return visitor.send("POST", f"/systems/{system}/versions", json={"edits": {"tables": tables}})


@pytest.fixture
def address(database):
    with serving(database) as (address, _):
        yield address


@pytest.fixture
def case(database):
    return read({"case.m": MATPOWER}).system


def test_versions_are_numbered_in_their_family_and_keep_their_assumptions(database, address, case):
    create_system(database, case, system_report(case, []))
    visitor = Visitor(address)
    for parent, capacity in ((1, 210), (1, 220), (2, 200), ("rbts", 41)):
        assert "saved" in save(visitor, parent, capacity).json()
    assert [(one.name, one.came_from, one.changes) for one in versions_of(database, 3)] == [
        ("Test", "", ()),
        ("Test, version 2", "Test", ("Units: Capacity (MW) of G1 from 200 to 210.",)),
        ("Test, version 3", "Test", ("Units: Capacity (MW) of G1 from 200 to 220.",)),
        ("Test, version 4", "Test, version 2", ("Units: Capacity (MW) of G1 from 210 to 200.",)),
    ]
    assert [one.key for one in versions_of(database, "rbts")] == ["rbts", "library:5"]
    assert load_system(database, 1) == case
    assert load_system(database, 4) == case.model_copy(update={"name": "Test, version 4"})
    assert case.assumptions[-1].startswith("Typical outage data")


def test_nothing_is_saved_with_a_problem_or_with_no_change(database, address):
    visitor, same = Visitor(address), builtin_system("rbts").units[0].capacity_mw
    assert save(visitor, "rbts", -1).json()["problems"][0]["label"] == "Capacity (MW)"
    assert save(visitor, "rbts", same).json()["changes"] == []
    for edits, cause in (
        ({"tables": {"cows": {}}}, "no such table"),
        ({"tables": {"units": {"added_columns": ["cows"]}}}, "can have no column cows"),
        ({"tables": {"units": {"added_rows": 2_000_000}}}, "blanks"),
        ({"tables": {"units": {"cells": {"id": {"1": 5}}}}}, "tables.units.cells.id.1"),
    ):
        answer = visitor.send("POST", "/systems/rbts/versions", json={"edits": edits})
        assert (answer.status_code, cause in answer.text) == (400, True), answer.text
    assert list_systems(database) == []


def test_a_published_version_says_nothing_of_its_private_ones(database, address, case):
    north = join(database, "ann", "North", "administrator")
    join(database, "vic", "North", "viewer")
    south = join(database, "sam", "South", "administrator")
    secret = case.model_copy(update={"name": "Secret"})
    create_system(north, secret, system_report(secret, []))
    ann, vic, sam = (signed_in(address, database, name) for name in ("ann", "vic", "sam"))
    save(ann, 1, 210, name="Open")
    save(ann, 2, 220, name="Secret again")
    documents.set_published(north, SavedSystem, [2], True)

    assert vic.send("GET", "/systems/1/cells?table=units").json()["columns"]["id"][0] == "G1"
    assert save(vic, 1, 230).status_code == 403
    assert "Secret again" in Tab(vic).open("/systems/2").text

    assert save(sam, 1, 230).status_code == 404
    assert save(sam, 2, 230).json()["saved"] == "/systems/4"
    pages = Tab(sam).open("/systems/2").text + Tab(sam).open("/systems/4").text
    for private in ("Secret", "library:1", "library:3", "systems/1", "systems/3", "from 200"):
        assert private not in pages
    assert [one.name for one in versions_of(south, 4)] == [
        "Open, version 2",
        "Open (South's copy), version 2",
    ]
    assert [one.key for one in versions_of(north, 2)] == ["library:1", "library:2", "library:3"]
