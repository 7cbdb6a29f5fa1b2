"""Migrations build both databases, and what any schema stored opens whole."""

from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

import migrations
from core.reports.result_json import to_document
from store import documents
from store.credentials import check_password
from store.database import Database
from store.engines import open_engine
from store.errors import NewerSchemaError, UnavailableError
from store.plans import load_report
from store.results import load_result
from store.runs import list_runs
from store.studies import list_studies
from store.systems import list_systems
from store.tables import Base, SavedPlan, SavedScenario, SavedScheme, SavedWindFit
from tests.schemas import FOLDER, assert_holds, read_answers, restore, stored_rows
from tests.service.library import PASSWORD, new_run, serving, signed_in
from tests.tab import Tab, Visitor

REVISIONS = sorted(path.name[1:5] for path in Path(migrations.__file__).parent.glob("versions/r*"))


def assert_matches_the_tables(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_migrations_build_the_tables(either_database):
    assert_matches_the_tables(either_database)


def test_a_database_from_a_later_release_is_refused(either_url, either_database):
    with either_database.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerSchemaError, match="upgrade Gridwell"):
        Database(either_url)


# The first revision was never a library's schema on its own.
@pytest.mark.slow
@pytest.mark.parametrize("revision", REVISIONS[1:])
def test_a_stored_library_opens_whole(request, either_url, revision):
    kind = either_url.partition(":")[0]
    postgresql = request.getfixturevalue("postgresql") if kind == "postgresql" else None
    restore(FOLDER / f"{revision}.{kind}.sql.gz", either_url, postgresql)
    before = stored_rows(engine := open_engine(either_url))
    engine.dispose()
    with closing(Database(either_url)) as database, serving(database) as (address, _):
        assert_matches_the_tables(database)
        assert_holds(
            stored_rows(database.engine), {t: list(map(dict, rows)) for t, rows in before.items()}
        )
        person = check_password(database, "ada", PASSWORD)
        assert bool(person) == ("accounts" in before)
        view = database.acting_as(person) if person else database
        for run_id, result in read_answers(FOLDER / f"{revision}.json.gz").items():
            assert_holds(to_document(load_result(view, int(run_id))), result)
        tab = Tab(signed_in(address, database, "ada") if person else Visitor(address))
        pages = {"/sweeps/1": "Größe 𝛌"} | {
            f"/{table.__tablename__}/{row.id}": row.name
            for table in (SavedScenario, SavedScheme)
            for row in documents.list_all(view, table)
        }
        pages |= {f"/systems/{row.id}": row.name for row in list_systems(view)}
        pages |= {f"/wind/{row.id}": row.name for row in documents.list_all(view, SavedWindFit)}
        pages |= {f"/studies/{s.saved.id}": s.saved.names[-1] for s in list_studies(view)}
        for row in documents.list_all(view, SavedPlan):
            done = row.status == "done"
            pages[f"/plans/{row.id}"] = load_report(view, row.id).verdict if done else row.name
        for page, name in (pages | {f"/runs/{r.id}": r.name for r in list_runs(view)}).items():
            assert name in tab.open(page).text
        assert new_run(view).id == len(before["runs"]) + 1


def test_postgresql_urls_are_taken_as_people_write_them(postgresql):
    url = postgresql.new_database()
    by_socket = f"postgresql://gridwell@/{url.rpartition('/')[2]}?port={postgresql.port}"
    for spelling in (
        url.replace("postgresql", "postgres"),
        url.replace("postgresql", "postgresql+psycopg") + "?sslmode=disable",
        f"{by_socket}&host={postgresql.folder}",
    ):
        with closing(Database(spelling)) as database:
            assert list_runs(database) == []
    with pytest.raises(UnavailableError, match="refuses SSL"):
        Database(f"{url}?sslmode=require")
    with pytest.raises(ValueError, match="option sslmod is not supported"):
        Database(f"{url}?sslmod=require")
