"""A run's log of interruptions as CSV."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import islice
from operator import attrgetter

from core.formats.csv_text import csv_text
from core.indices.interruptions import Interruption
from core.indices.result import Result

_ROWS_IN_A_PIECE = 2000
_NUMBERS = [field.name for field in fields(Interruption) if field.name != "outages"]
_numbers = attrgetter(*_NUMBERS)


def log_csv(result: Result) -> Iterator[str]:
    """In pieces. Raises `InputError` at once if the run has no log."""
    return _pieces(result.interruptions())


def _pieces(log: Iterator[Interruption]) -> Iterator[str]:
    yield csv_text([[*_NUMBERS, "outages"]])
    while some := list(islice(log, _ROWS_IN_A_PIECE)):
        yield csv_text([*_numbers(one), " & ".join(one.outages)] for one in some)
