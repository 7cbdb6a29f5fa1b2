"""A result as CSV, with a row for each year."""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.indices.result import Result, locations, require_years
from core.spool import Spool

_CELLS_AT_ONCE, _CELLS_IN_A_PIECE = 4_000_000, 200_000
_PLACE = struct.Struct("qq")


def yearly_csv(result: Result) -> Iterator[str]:
    """In pieces, since a long run has hundreds of megabytes of it."""
    require_years(result)
    return _pieces(result)


def _pieces(result: Result) -> Iterator[str]:
    columns = [
        (f"{location} {key} ({estimate.unit})", estimate)
        for location, estimates in locations(result)
        for key, estimate in estimates.items()
        if INDICES[key].yearly
    ]
    yield csv_text([["year", *(heading for heading, _ in columns)]])
    # Years are read by column and written by row, so they wait in a spool, in blocks.
    starts, spool = range(0, result.years, math.ceil(_CELLS_AT_ONCE / len(columns))), Spool()
    contents = []
    for _, estimate in columns:
        packed = (
            zlib.compress(part.tobytes(), 1) for part in np.split(estimate.yearly, starts[1:])
        )
        # Where each of its blocks is. That too grows with the years.
        contents.append(spool.add(b"".join(_PLACE.pack(spool.add(p), len(p)) for p in packed)))
    for block, start in enumerate(starts):
        places = (
            _PLACE.unpack(spool.read(at + block * _PLACE.size, _PLACE.size)) for at in contents
        )
        parts = (zlib.decompress(spool.read(*place)) for place in places)
        rows = np.column_stack([np.frombuffer(part) for part in parts])
        for first in (firsts := range(0, len(rows), math.ceil(_CELLS_IN_A_PIECE / len(columns)))):
            some = rows[first : first + firsts.step].tolist()
            yield "".join(
                f"{year},{','.join('' if math.isnan(v) else f'{v:.10g}' for v in row)}\n"
                for year, row in enumerate(some, start=start + first + 1)
            )
