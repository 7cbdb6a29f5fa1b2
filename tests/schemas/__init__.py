"""A library as each schema stored it, and what it showed then. Stored files never change.

`python -m tests.schemas` adds the files of the current schema.
"""

import gzip
import json
import math
import re
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import MetaData, select

from store.database import Database
from tests.throwaway import PostgreSQL

FOLDER = Path(__file__).parent


def store_libraries(fill, stem_of):
    """Fill a library of each kind, and keep it with the answers that `fill` returns."""
    with tempfile.TemporaryDirectory() as folder, closing(PostgreSQL()) as postgresql:
        urls = {"sqlite": f"sqlite:///{folder}/library.db", "postgresql": postgresql.new_database()}
        for kind, url in urls.items():
            with closing(Database(url)) as database:
                answers, stem = fill(database), stem_of(database)
            write_once(f"{stem}.{kind}.sql.gz", dump(url, postgresql))
    write_once(f"{stem}.json.gz", json.dumps(answers).encode())


def write_once(path, content):
    with Path(path).open("xb") as file:
        file.write(gzip.compress(content, mtime=0))


def read_answers(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def dump(url, postgresql):
    if url.startswith("postgresql"):
        return postgresql.client("pg_dump", "--no-owner", "--no-privileges", url)
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
        return "\n".join(connection.iterdump()).encode()


def restore(file, url, postgresql):
    script = gzip.decompress(file.read_bytes())
    if url.startswith("postgresql"):
        # An older psql does not know the guards that a newer pg_dump writes.
        script = re.sub(rb"(?m)^\\(un)?restrict .*$", b"", script)
        postgresql.client("psql", "-v", "ON_ERROR_STOP=1", url, stdin=script)
    else:
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script.decode())


def stored_rows(engine):
    """Every cell of every table, by the tables that the database itself has."""
    (metadata := MetaData()).reflect(engine)
    with engine.connect() as connection:
        return {
            name: list(connection.execute(select(table).order_by(*table.primary_key)).mappings())
            for name, table in metadata.tables.items()
            if name != "alembic_version"
        }


def assert_holds(new, old, where=""):
    """Later releases may add keys, and other libraries may round the last digits differently."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, f"{where}/{key}")
    elif isinstance(old, list):
        for position, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}/{position}")
    elif isinstance(old, float) and new is not None:
        assert math.isclose(new, old, rel_tol=1e-9, abs_tol=1e-12), (where, new, old)
    else:
        assert new == old, (where, new, old)
