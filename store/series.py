"""A finished run's years, stored again one series at a time, so a page reads only what it shows.

Each version of Gridwell works them out from the batches for itself.
"""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, insert, select

from core import VERSION
from core.indices.archive import Archive, Shape
from core.simulation.packing import pack, unpack
from store.database import Database
from store.tables import Run, YearlySeries

# The row that lists the tables. It is written last, so with it all the others are there.
_CONTENTS = ""
_BYTES_AT_ONCE, _ROWS_AT_ONCE = 4_000_000, 500


class StoredArchive(Archive):
    """It checks no access, so that people can share it: ask the store for its run first."""

    def __init__(self, database: Database, run: Run, contents: bytes) -> None:
        self.years = run.years_done
        self.shapes = {table: Shape(*shape) for table, shape in json.loads(contents).items()}
        self._database, self._run_id = database, run.id

    def read(self, table: str, column: int) -> NDArray[Any]:
        if column not in self.columns(table):
            raise IndexError(f"{table} has no column {column}")
        if packed := _content(self._database, self._run_id, f"{table}/{column}"):
            return unpack(packed)["values"]
        return np.zeros(self.years, self.shapes[table].dtype)


def open_archive(database: Database, run: Run) -> StoredArchive | None:
    """None until `store_archive` has finished."""
    database = database.acting_as(None)
    contents = _content(database, run.id, _CONTENTS)
    return StoredArchive(database, run, contents) if contents else None


def store_archive(database: Database, run: Run, archive: Archive) -> None:
    """In short transactions, so that workers do not wait. A series of zeros is left out."""
    database, rows, size = database.acting_as(None), dict[str, bytes](), 0
    with database.writing() as session:
        of_run = delete(YearlySeries).filter_by(run_id=run.id)
        session.execute(of_run.where(YearlySeries.version != VERSION))
    for table in archive.shapes:
        for column in archive.columns(table):
            if (values := archive.read(table, column)).any():
                # Measured figures hardly compress, and a page would wait while they are unpacked.
                packed = pack({"values": values}, compress=values.dtype.kind != "f")
                rows[f"{table}/{column}"] = packed
                size += len(packed)
            if size > _BYTES_AT_ONCE or len(rows) == _ROWS_AT_ONCE:
                _add(database, run.id, rows)
                rows, size = {}, 0
    _add(database, run.id, rows | {_CONTENTS: json.dumps(archive.shapes).encode()})


def _add(database: Database, run_id: int, rows: dict[str, bytes]) -> None:
    """Another process may be storing the same."""
    key = {"run_id": run_id, "version": VERSION}
    with database.writing() as session:
        session.get(Run, run_id, with_for_update=True)
        present = select(YearlySeries.name).filter_by(**key).where(YearlySeries.name.in_(rows))
        if new := sorted(rows.keys() - set(session.scalars(present))):
            values = [key | {"name": name, "content": rows[name]} for name in new]
            session.execute(insert(YearlySeries), values)


def _content(database: Database, run_id: int, name: str) -> bytes | None:
    query = select(YearlySeries.content).filter_by(run_id=run_id, version=VERSION, name=name)
    with database.reading() as session:
        return session.scalar(query)
