"""A run's records, kept so that one series of years can be read without the others.

A run arrives batch by batch, with every column. An index needs one column, with every year. An
archive turns the one into the other, and never holds years × columns in memory.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.simulation.packing import Arrays
from core.spool import Spool

# Gives a new array, with a value for each year.
Series = Callable[[], NDArray[Any]]

_BLOCK_BYTES = 16_000_000


class Shape(NamedTuple):
    columns: int
    dtype: str


class Archive(ABC):
    """Tables indexed [year, column], by the names of `Records` or `Tallies`."""

    years: int
    shapes: Mapping[str, Shape]

    def series(self, table: str, column: int = 0) -> Series:
        return partial(self.read, table, column)

    def columns(self, table: str) -> range:
        return range(self.shapes[table].columns if table in self.shapes else 0)

    def zeros(self) -> NDArray[Any]:
        return np.zeros(self.years)

    @abstractmethod
    def read(self, table: str, column: int) -> NDArray[Any]: ...


class _Block(NamedTuple):
    """Where some years of one table are in the spool, as compressed sparse columns."""

    first_year: int
    starts: int  # of each column's entries, and then their end
    rows: int
    values: int


class SpooledArchive(Archive):
    """Filled by `add`, and then `close`."""

    def __init__(self) -> None:
        self.years, self.shapes = 0, {}
        self._spool = Spool()
        self._waiting: list[Arrays] = []
        self._waiting_bytes = self._years_spooled = 0
        self._blocks: dict[str, list[_Block]] = {}

    def add(self, years: int, tables: Arrays) -> None:
        """The years that follow. Any axes of a table after its first become its columns."""
        flat = {name: t.reshape(years, math.prod(t.shape[1:])) for name, t in tables.items()}
        self.shapes = {name: Shape(t.shape[1], t.dtype.str) for name, t in flat.items()}
        self._waiting.append(flat)
        self._waiting_bytes += sum(table.nbytes for table in flat.values())
        self.years += years
        if self._waiting_bytes > _BLOCK_BYTES:
            self.close()

    def close(self) -> None:
        for name in self.shapes if self._waiting else ():
            by_column = np.concatenate([tables[name] for tables in self._waiting]).T
            kept = np.ascontiguousarray(by_column != 0)
            starts = np.r_[0, np.cumsum(kept.sum(axis=1))].astype(np.int64)
            parts = starts, np.nonzero(kept)[1].astype(np.int32), by_column[kept]
            places = (self._spool.add(part.tobytes()) for part in parts)
            self._blocks.setdefault(name, []).append(_Block(self._years_spooled, *places))
        self._waiting, self._waiting_bytes, self._years_spooled = [], 0, self.years

    def read(self, table: str, column: int) -> NDArray[Any]:
        if column not in self.columns(table):
            raise IndexError(f"{table} has no column {column}")
        series, read = np.zeros(self.years, self.shapes[table].dtype), self._spool.read
        size = series.itemsize
        for block in self._blocks[table]:
            start, end = np.frombuffer(read(block.starts + 8 * column, 16), np.int64).tolist()
            if count := end - start:
                rows = np.frombuffer(read(block.rows + 4 * start, 4 * count), np.int32)
                values = read(block.values + size * start, size * count)
                series[block.first_year :][rows] = np.frombuffer(values, series.dtype)
        return series
