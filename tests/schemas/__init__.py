"""A library as each schema stored it, and what it showed then. Stored files never change.

`python -m tests.schemas` adds the files of the current schema.
"""

import gzip
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import MetaData, select

FOLDER = Path(__file__).parent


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
