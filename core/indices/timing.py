"""When load is cut: by month and by hour of the day."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Table
from core.model.calendar import months

_CELLS = 12 * 24
# Bounds the memory for a system that is always short.
_YEARS_AT_ONCE = 100


@dataclass(frozen=True)
class Timing:
    """Hours a year with load cut, indexed [month][hour of the day]. They add up to EDLC.

    The standard errors are those of each cell, each month's sum and each hour's sum. One year
    gives none, and they are then 0.
    """

    hours: list[list[float]]
    std_errors: list[list[float]]
    month_std_errors: list[float]
    hour_std_errors: list[float]


class TimingTally:
    """It counts in whole numbers, so the sizes of the batches make no difference."""

    def __init__(self, hours: int) -> None:
        self._cell = 24 * months(hours) + np.arange(hours) % 24
        self._sums, self._squares = np.zeros((2, _CELLS + 12 + 24), np.int64)

    def add(self, events: Table, years: range) -> None:
        firsts = years[::_YEARS_AT_ONCE]
        parts = np.split(events, np.searchsorted(events["year"], firsts[1:]))
        for first, part in zip(firsts, parts, strict=True):
            lengths = part["hours"].astype(np.int64)
            # Each event's start, less the hours of the events before it.
            hour = np.repeat(part["start_hour"] - lengths.cumsum() + lengths, lengths)
            cell = self._cell[hour + np.arange(len(hour))]
            cell += _CELLS * np.repeat(part["year"] - first, lengths)
            grid = np.bincount(cell, minlength=_YEARS_AT_ONCE * _CELLS).reshape(-1, 12, 24)
            yearly = np.hstack([grid.reshape(-1, _CELLS), grid.sum(axis=2), grid.sum(axis=1)])
            self._sums += yearly.sum(axis=0)
            self._squares += (yearly**2).sum(axis=0)

    def timing(self, years: int) -> Timing:
        means = self._sums / years
        errors = np.sqrt(np.maximum(self._squares / years - means**2, 0) / max(years - 1, 1))
        of_cells, of_months, of_hours = np.split(errors, [_CELLS, _CELLS + 12])
        grids = (values.reshape(12, 24).tolist() for values in (means[:_CELLS], of_cells))
        return Timing(next(grids), next(grids), of_months.tolist(), of_hours.tolist())
