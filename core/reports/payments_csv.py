"""What a scheme pays in each simulated year."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from core.formats.csv_text import csv_text
from core.indices.catalogue import INDICES
from core.model.schema import InputError
from core.studies.regulation import COMBINED, simulated_years
from core.studies.side_by_side import Comparison

_ROWS_IN_A_PIECE = 5000


def payment_rows(comparison: Comparison, most_years: int | None = None) -> Iterator[list[Any]]:
    """With headings. Each payment stands beside the value that earned it."""
    scheme = comparison.scheme
    if scheme is None or comparison.why_unpaid:
        raise InputError(comparison.why_unpaid or "Payments need a scheme, and none was chosen.")
    indices: list[str] = [term.index for term in scheme.terms]
    headings = [h for i in indices for h in (f"{i} ({INDICES[i].unit})", f"{i} payment ($)")]
    yield ["scenario", "scheme", "year", *headings, "total payment ($)"]
    runs = zip(comparison.names, comparison.results, comparison.payments, strict=True)
    for name, result, paid in runs:
        values = simulated_years(result, scheme.scope, indices)
        columns = [column for i in indices for column in (values[i], paid[i].money.yearly)]
        years = zip(*columns, paid[COMBINED].money.yearly[:most_years], strict=False)
        for year, row in enumerate(years, start=1):
            # Adding zero turns a negative zero into a plain one.
            yield [name, scheme.name, year, *(float(value) + 0.0 for value in row)]


def payments_csv(comparison: Comparison) -> Iterator[str]:
    """In pieces. Raises `InputError` at once if there are no payments."""
    rows = payment_rows(comparison)
    return _pieces(next(rows), rows)


def _pieces(headings: list[Any], rows: Iterator[list[Any]]) -> Iterator[str]:
    yield csv_text([headings])
    while some := list(islice(rows, _ROWS_IN_A_PIECE)):
        yield csv_text(some)
