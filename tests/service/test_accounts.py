"""Accounts, signing in, and the audit trail."""

import csv
import io
from datetime import timedelta

import pytest
from sqlalchemy import func, select, text, update
from sqlalchemy.orm import aliased

from core.model.builtin import builtin_system
from core.model.scenario import Scenario
from core.model.schema import InputError
from gridwell._cli import main
from store import credentials, documents
from store.accounts import add_account, audit_trail, change_account, list_accounts
from store.errors import ForbiddenError, NotFoundError
from store.runs import cancel_run, create_runs, list_runs
from store.sweeps import create_sweep, list_sweeps
from store.systems import create_system
from store.tables import AuditEntry, Batch, Credential, Run, SavedScenario, SavedSystem, Setting
from tests.service.library import (
    PASSWORD,
    join,
    new_run,
    ready_worker,
    scenario,
    serving,
    signed_in,
)
from tests.tab import CALLBACKS, Tab, Visitor


@pytest.fixture
def north(database):
    return join(database, "ada", "North", "administrator")


@pytest.fixture
def address(database, north):
    with serving(database) as (address, _):
        yield address


def is_signed_in(visitor):
    return visitor.send("GET", "/_dash-layout").status_code == 200


def test_the_first_organisation_takes_what_was_made_before_accounts(either_database):
    database = either_database
    documents.add_examples(database, [scenario("Example"), scenario("To edit")])
    documents.replace(database, SavedScenario, 2, 1, scenario("Edited"))
    new_run(database, "Mine")
    north, south = (join(database, name, name, "administrator") for name in ("north", "south"))

    def names(view):
        return {row.name for row in documents.list_all(view, SavedScenario)}

    assert (names(north), len(list_runs(north))) == ({"Example", "Edited", "Mine"}, 1)
    assert (names(south), len(list_runs(south))) == ({"Example"}, 0)
    assert [entry.subject for entry in audit_trail(south)] == ["south"]
    with pytest.raises(ForbiddenError):
        documents.replace(north, SavedScenario, 1, 1, scenario("Taken"))


def test_no_shape_of_query_gets_round_the_rules(database, north):
    south = join(database, "sam", "South", "administrator")
    run = new_run(north, years=10)
    ready_worker(database).work()
    credentials.cookie_key(database)
    queries = [
        select(Run.definition),
        select(aliased(Run)),
        select(Batch.records),
        select(func.max(Run.id)),
        select(SavedScenario.id).join(Run),
        select(Setting),
    ]
    with database.reading() as everything, south.reading() as session:
        assert all(everything.scalar(query) for query in queries)
        assert not any(session.scalar(query) for query in queries)
        for statement in (text("SELECT 1"), select(Run.__table__), update(Run).values(error="x")):
            with pytest.raises(TypeError, match="only ORM queries"):
                session.execute(statement)
    documents.set_published(north, Run, [run.id], True)
    with south.reading() as session:
        assert session.scalar(select(Batch.records))
        assert session.scalar(select(SavedScenario.id).join(Run)) is None


def test_a_sweep_is_seen_by_others_only_when_all_its_runs_are_published(database, north):
    south = join(database, "sam", "South", "administrator")
    create_sweep(north, documents.create(north, SavedScenario, scenario()), "load", [1, 2])
    for run_id in (1, 2):
        assert list_sweeps(south) == []
        documents.set_published(north, Run, [run_id], True)
    assert len(list_sweeps(south)) == 1


def test_a_private_system_can_be_neither_used_by_others_nor_published_through_a_scenario(
    database, north
):
    south, system = join(database, "sam", "South", "administrator"), builtin_system("rbts")
    create_system(north, system, {"name": "Ours"})
    ours, theirs = (
        documents.create(v, SavedScenario, Scenario(system="library:1")) for v in (north, south)
    )
    assert create_runs(north, [ours])
    with pytest.raises(InputError, match="no such system, or it is private"):
        create_runs(south, [theirs])
    with pytest.raises(InputError, match="publish its system first"):
        documents.set_published(north, SavedScenario, [ours.id], True)
    documents.set_published(north, SavedSystem, [1], True)
    assert create_runs(south, [theirs])


def test_an_administrator_manages_only_their_own_organisation(database, north):
    analyst = join(database, "al", "North", "analyst")
    join(database, "sam", "South", "administrator")
    assert [account.name for account in list_accounts(north)] == ["ada", "al"]
    with pytest.raises(NotFoundError):
        change_account(north, "sam", password=PASSWORD)
    for view, organisation in ((north, "South"), (north, "West"), (analyst, "North")):
        with pytest.raises(ForbiddenError):
            add_account(view, "new", organisation, "administrator", PASSWORD)
    with pytest.raises(ForbiddenError):
        change_account(analyst, "al", role="administrator")
    with pytest.raises(ForbiddenError, match="yourself"):
        change_account(north, "ada", disabled=True)
    with pytest.raises(ForbiddenError):
        credentials.create_token(north, "al", "Borrowed")
    with pytest.raises(InputError, match="taken"):
        add_account(north, " AL ", "North", "viewer", PASSWORD)


def test_adding_a_name_tells_nothing_of_other_organisations(either_database, monkeypatch):
    database = either_database
    north = join(database, "ada", "North", "administrator")
    south = join(database, "sam", "South/East", "administrator")
    with serving(database) as (address, _):
        tab = Tab(signed_in(address, database, "ada")).open("/people")
        for name in ("sam", "nobody"):
            tab.change("person-name", value=name)
            tab.click("add-person")
            assert f"The password for {name}" in tab.text
            password = tab.parts["first-password"]["children"]
            assert credentials.check_password(database, name, password).organisation == "North"
    change_account(north, "sam", password="another password")
    hashed, real = [], credentials.hash_like
    monkeypatch.setattr(credentials, "hash_like", lambda *a: hashed.append(a) or real(*a))
    for name in ("sam", "nobody", "unknown"):
        assert credentials.check_password(database, name, "a wrong password") is None
    assert len(hashed) == 3
    change_account(north, "sam", disabled=True)
    assert credentials.check_password(database, "sam", PASSWORD) == south.person


def test_namesakes_with_one_password_are_told_apart_by_organisation(database, north, address):
    add_account(database, "ada", "South/East", "administrator", PASSWORD)

    def organisation(name):
        person = credentials.check_password(database, name, PASSWORD)
        return person and person.organisation

    names = ["ada", "north/ADA", " south/east / ada", "West/ada"]
    assert list(map(organisation, names)) == ["North", "North", "South/East", None]
    with pytest.raises(InputError, match=r'use "North/ada" or "South/East/ada"'):
        change_account(database, "ada", disabled=True)
    change_account(database, "South/East/ada", password="another password")
    tab = Tab(signed_in(address, database, "North/ada")).open("/account")
    tab.change("password-old", value="another password")
    tab.change("password-new", value="a third password")
    tab.click("change-password")
    assert "The current password is wrong" in tab.text


def test_a_namesake_gets_no_extra_guesses(database, north, address):
    add_account(database, "ada", "South", "administrator", "my own password")
    guesses = ["wrong"] * 4 + ["my own password", "wrong", PASSWORD]
    answers = [Visitor(address).sign_in("ada", guess).status_code for guess in guesses]
    assert answers == [401] * 4 + [303, 401, 429]
    join(database, "al", "South", "viewer")
    for changes in range(6):
        tab = Tab(signed_in(address, database, "al")).open("/account")
        for box in ("password-old", "password-new"):
            tab.change(box, value=PASSWORD)
        tab.click("change-password")
        assert ("Too many changes of password" in tab.text) == (changes == 5)


def test_the_audit_trail_says_who_did_what_and_cannot_be_changed(database, north, address):
    analyst = join(database, "al", "North", "analyst")
    run = new_run(analyst, "=1+1")
    documents.replace(analyst, SavedScenario, 1, 1, scenario("=1+1", seed=2))
    cancel_run(north, run.id)
    for value in (True, True, False):
        documents.set_published(analyst, Run, [run.id], value)
    documents.set_archived(north, SavedScenario, [1], True)
    file = signed_in(address, database, "ada").send("GET", "/audit.csv").content.decode("utf-8-sig")
    rows = [row[1:] for row in csv.reader(io.StringIO(file)) if row[3] in ("run", "scenario")]
    assert rows[::-1] == [
        [who, action, kind, "1", "'=1+1"]
        for who, action, kind in [
            ("al", "created", "scenario"),
            ("al", "started", "run"),
            ("al", "edited", "scenario"),
            ("ada", "cancelled", "run"),
            ("al", "published", "run"),
            ("al", "withdrew", "run"),
            ("ada", "archived", "scenario"),
        ]
    ]
    assert audit_trail(analyst) == []
    with pytest.raises(ForbiddenError), north.writing() as session:
        session.get_one(AuditEntry, 1).actor = "someone else"
    with pytest.raises(ForbiddenError), north.writing() as session:
        session.delete(session.get_one(AuditEntry, 1))


def test_signing_in_goes_on_only_to_this_site(address):
    asked = Visitor(address).send("GET", "/runs/1?tab=years").headers["Location"]
    assert (
        Visitor(address).sign_in("ADA", PASSWORD, asked).headers["Location"] == "/runs/1?tab=years"
    )
    for elsewhere in ("//a.example", "/\\a.example", "https://a.example", "/%09/a.example"):
        answer = Visitor(address).sign_in("ada", PASSWORD, f"/sign-in?next={elsewhere}")
        assert answer.headers["Location"] == "/"


def test_guessing_is_throttled_for_known_and_unknown_names_alike(address):
    for name in ("ada", "<nobody>"):
        answers = [Visitor(address).sign_in(name, guess) for guess in ["wrong"] * 5 + [PASSWORD]]
        assert [answer.status_code for answer in answers] == [401] * 5 + [429]
        assert "Try again in 5 min" in answers[-1].text
        assert "<nobody>" not in answers[0].text


def test_a_request_needs_the_csrf_token_and_this_origin(database, address):
    ada = signed_in(address, database, "ada")
    body = Tab(ada).open("/").sent[0]
    attempts = [{}, {"X-CSRFToken": None}, {"X-CSRFToken": "x"}, {"Origin": "http://a.example"}]
    answers = [ada.send("POST", CALLBACKS, headers, json=body) for headers in attempts]
    assert [answer.status_code for answer in answers] == [200, 400, 400, 403]
    form = {"name": "ada", "password": PASSWORD}
    assert Visitor(address).send("POST", "/sign-in", data=form).status_code == 400


@pytest.mark.parametrize("ending", ["sign out", "password", "disabled", "time"])
def test_a_copied_cookie_is_useless_once_the_session_has_ended(database, address, ending):
    ada, copy = signed_in(address, database, "ada"), Visitor(address)
    copy.http.cookies.update(ada.http.cookies)
    assert is_signed_in(copy)
    if ending == "sign out":
        ada.send("POST", "/sign-out")
    elif ending == "time":
        with database.writing() as session:
            row = session.scalar(select(Credential).filter_by(is_token=False))
            row.expires_at -= timedelta(hours=12)
    else:
        change = {"password": PASSWORD + "!"} if ending == "password" else {"disabled": True}
        change_account(database, "ada", **change)
    assert not is_signed_in(copy)
    assert ada.send("GET", "/api/v1/runs").status_code == (401 if ending == "disabled" else 200)


def test_behind_a_proxy_cookies_are_secure_and_the_log_has_the_real_address(north, server):
    server.environment["GRIDWELL_TRUSTED_PROXY"] = "127.0.0.1"
    passed_on = {"Host": "a.example", "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}
    cookie = Visitor(server.start()).send("GET", "/sign-in", passed_on).headers["Set-Cookie"]
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))
    server.says(r"192\.0\.2\.7 - GET /sign-in 200")


def test_the_command_line_manages_accounts(database, monkeypatch, capsys):
    monkeypatch.setenv("GRIDWELL_DATABASE_URL", str(database.engine.url))

    def account(*words, password=PASSWORD):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\r\n"))
        status = main(["account", *words])
        return f"{status} {''.join(capsys.readouterr())}"

    north = ("--organisation", "North", "--role")
    assert "first account must be an administrator" in account("add", "al", *north, "analyst")
    assert "12 to 1,000" in account("add", "ada", *north, "administrator", password="short")
    assert "Everyone must now sign in" in account("add", "ada", *north, "administrator")
    assert account("add", "al", "--organisation", "north", "--role", "viewer").endswith("North.\n")
    assert account("role", "al", "analyst") == account("disable", "al") == "0 Changed al.\n"
    assert account("token", "nobody").startswith("2 gridwell: There is no account nobody.")
    assert account("list").split()[1:] == [
        "ada",
        "administrator",
        "North",
        "al",
        "disabled",
        "North",
    ]
    account("password", "ada", password="caf\u00e9 au lait, please")
    assert credentials.check_password(database, "ada", "cafe\u0301 au lait, please")
    token = account("token", "ada").split()[1]
    assert credentials.identify(database, token, is_token=True).name == "ada"
    assert credentials.identify(database, token, is_token=False) is None
