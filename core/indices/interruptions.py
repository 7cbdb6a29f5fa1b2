"""The log of each delivery point's interruptions, with buses and outages by name."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from core.model.case import Case
from core.model.scenario import Study
from core.simulation.packing import Arrays, pack, unpack
from core.simulation.records.yearly import AnyRecords
from core.simulation.setup.causes import list_causes
from core.spool import Spool

# Gives the packed batches that have some of these years, counted from 0.
FindBatches = Callable[[range], Iterable[bytes]]

_NEEDED = ("point_events", "outages")
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Interruption:
    """One interruption of a delivery point. docs/results.md describes each field."""

    year: int
    event: int
    bus: int
    start_hour: float
    hours: float
    peak_mw: float
    firm_mwh: float
    interruptible_mwh: float
    cost: float | None
    outages: tuple[str, ...]


def why_no_log(study: Study, version: str) -> str | None:
    """None if a run of this study and version has one."""
    if study.method != "sequential":
        return f"{study.method.replace('-', ' ')} has no order of hours. Use sequential simulation."
    if version == "0.1.0":
        return f"Gridwell {version} did not keep one. Run it again to get it."
    return None


class SpooledLogs:
    """Keeps the logs of a run that is in no database."""

    def __init__(self) -> None:
        self._spool, self._places = Spool(), list[tuple[range, int, int]]()

    def keeping(self, batches: Iterable[AnyRecords]) -> Iterator[AnyRecords]:
        years = range(0)
        for batch in batches:
            years = range(years.stop, years.stop + batch.years)
            packed = pack({name: getattr(batch, name) for name in _NEEDED})
            self._places.append((years, self._spool.add(packed), len(packed)))
            yield batch

    def find(self, years: range) -> Iterator[bytes]:
        for held, start, size in self._places:
            if held.start < years.stop and years.start < held.stop:
                yield self._spool.read(start, size)


class InterruptionLog:
    def __init__(self, case: Case, find: FindBatches, priced: bool) -> None:
        self._find, self._priced = find, priced
        self._buses = [bus.id for bus in case.system.delivery_points]
        self._labels = [cause.label for cause in list_causes(case)]

    def read(self, years: range) -> Iterator[Interruption]:
        """These years count from 0. One batch is in memory at a time."""
        for packed in self._find(years):
            yield from self._of_batch(unpack(packed, *_NEEDED), years)

    def _of_batch(self, logs: Arrays, years: range) -> Iterator[Interruption]:
        cuts, spells = logs["point_events"], logs["outages"]
        cuts = cuts[(cuts["year"] >= years.start) & (cuts["year"] < years.stop)]
        years_of_spells = spells["year"].copy()
        seen, active = (-1, -1), list[tuple[int, float, float]]()
        for first in range(0, len(cuts), _ROWS_AT_ONCE):
            for row in cuts[first : first + _ROWS_AT_ONCE].tolist():
                year, event, point, start, hours, peak_mw, firm_mwh, spared_mwh, cost = row
                if (year, event) != seen:
                    seen = year, event
                    own = spells[slice(*np.searchsorted(years_of_spells, [year, year + 1]))]
                    own = own[(own["start_hour"] <= start) & (own["until_hour"] > start)]
                    active = own[["cause", "from_hour", "until_hour"]].tolist()
                during = (
                    c for c, since, until in active if since < start + hours and start < until
                )
                yield Interruption(
                    year + 1,
                    event + 1,
                    self._buses[point],
                    start,
                    hours,
                    *(peak_mw, firm_mwh, spared_mwh),
                    cost if self._priced else None,
                    tuple(self._labels[cause] for cause in sorted(set(during))),
                )
