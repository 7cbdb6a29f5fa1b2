"""A result as CSV, with a row for each year."""

import math
from collections.abc import Iterator

import numpy as np

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.indices.result import Result, locations, require_years

_ROWS_PER_CHUNK = 2000


def yearly_csv(result: Result) -> Iterator[str]:
    """In pieces, since a long run has tens of megabytes of it."""
    require_years(result)
    return _yearly_pieces(result)


def _yearly_pieces(result: Result) -> Iterator[str]:
    columns = [
        (f"{location} {key} ({estimate.unit})", estimate.yearly)
        for location, estimates in locations(result)
        for key, estimate in estimates.items()
        if INDICES[key].yearly
    ]
    yield csv_text([["year", *(heading for heading, _ in columns)]])
    for start in range(0, result.years, _ROWS_PER_CHUNK):
        block = np.column_stack([values[start : start + _ROWS_PER_CHUNK] for _, values in columns])
        yield "".join(
            f"{year},{','.join('' if math.isnan(v) else f'{v:.10g}' for v in row)}\n"
            for year, row in enumerate(block.tolist(), start=start + 1)
        )
