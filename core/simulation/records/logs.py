"""The logs of a sequential run. Rows are in order of year, and then of start.

Years, hours, points and causes count from 0. Nothing runs on from one year into the next.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints, Table
from core.compiled import inlined

# One interruption of the system: a spell in which some load is cut.
EVENT = np.dtype(
    [
        ("year", np.int32),
        ("start_hour", np.int16),
        ("hours", np.int16),
        ("energy_mwh", np.float64),
        ("peak_mw", np.float64),
    ]
)
# One interruption of a delivery point. It lies within the `event`th event of its year.
POINT_EVENT = np.dtype(
    [
        ("year", np.int32),
        ("event", np.int32),
        ("point", np.int32),
        ("start_hour", np.float64),
        ("hours", np.float64),
        ("peak_mw", np.float64),
        ("firm_mwh", np.float64),
        ("interruptible_mwh", np.float64),
        ("cost", np.float64),
    ]
)
# A spell for which a cause was active, within the event that starts at `start_hour`, and the
# energy lost meanwhile. Version 0.1.0 kept one row for each event and cause, with no times.
OUTAGE = np.dtype(
    [
        ("year", np.int32),
        ("start_hour", np.int16),
        ("cause", np.uint16),
        ("energy_mwh", np.float64),
        ("from_hour", np.float64),
        ("until_hour", np.float64),
    ]
)
# In the order of their counts in `Marks.rows`.
LEDGER_LOGS = {"events": EVENT, "outages": OUTAGE, "point_events": POINT_EVENT}
LOGS = (*LEDGER_LOGS, "disturbances")
_EVENTS, _OUTAGES, _POINT_EVENTS = range(3)


class Marks(NamedTuple):
    """How far the logs have been written."""

    rows: Ints  # [log], with those that did not fit
    outage_of_cause: Ints  # its latest row of this year, or -1
    event_of_point: Ints  # its latest row


def empty_marks(causes: int, points: int) -> Marks:
    return Marks(*(np.zeros(size, np.int64) for size in (len(LEDGER_LOGS), causes, points)))


@inlined
def _last_row(marks: Marks, log: Table, which: int) -> int:
    """A log that is full has its last row written again. Its count tells the caller so."""
    return int(min(marks.rows[which], len(log)) - 1)


@inlined
def log_event(marks: Marks, log: Table, year: int, began: int, hour: int, shed_mw: float) -> None:
    marks.rows[_EVENTS] += began == hour
    event = log[_last_row(marks, log, _EVENTS)]
    if began == hour:
        event["year"], event["start_hour"], event["hours"] = year, hour, 0
        event["energy_mwh"] = event["peak_mw"] = 0.0
    event["hours"] += 1
    event["energy_mwh"] += shed_mw
    event["peak_mw"] = max(event["peak_mw"], shed_mw)


@inlined
def log_outages(
    marks: Marks, log: Table, year: int, began: int, hour: int, shed_mw: float, active: Flags
) -> None:
    latest = marks.outage_of_cause
    for cause in range(len(active)):
        if active[cause]:
            if latest[cause] < 0 or log[latest[cause]]["until_hour"] < hour:
                marks.rows[_OUTAGES] += 1
                latest[cause] = _last_row(marks, log, _OUTAGES)
                outage = log[latest[cause]]
                outage["year"], outage["start_hour"], outage["cause"] = year, began, cause
                outage["from_hour"], outage["energy_mwh"] = hour, 0.0
            log[latest[cause]]["energy_mwh"] += shed_mw
            log[latest[cause]]["until_hour"] = hour + 1


@inlined
def open_point_event(
    marks: Marks, log: Table, year: int, event: int, hour: int, point: int
) -> None:
    marks.rows[_POINT_EVENTS] += 1
    marks.event_of_point[point] = _last_row(marks, log, _POINT_EVENTS)
    cut = log[marks.event_of_point[point]]
    cut["year"], cut["event"], cut["point"], cut["start_hour"] = year, event, point, hour
    cut["hours"] = cut["peak_mw"] = cut["firm_mwh"] = cut["interruptible_mwh"] = 0.0


@inlined
def log_point_hour(marks: Marks, log: Table, point: int, shed_mw: float, firm_mw: float) -> None:
    cut = log[marks.event_of_point[point]]
    cut["hours"] += 1.0
    cut["peak_mw"] = max(cut["peak_mw"], shed_mw)
    cut["firm_mwh"] += firm_mw
    cut["interruptible_mwh"] += shed_mw - firm_mw
