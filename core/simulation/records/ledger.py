"""Writing hours into records. Within a year, hours must arrive in order."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.compiled import inlined, kernel
from core.model.case import Case
from core.simulation.records.cost import Tariffs, build_tariffs, event_cost, steady_cost
from core.simulation.records.yearly import SYSTEM, Records, area_columns, count_columns

INTERRUPTION_MW = 1e-4

# Places in `Ledger.cursor`.
YEAR, ROW, EVENTS, OUTAGES, _EVENT_START = range(5)
# Rows of `Ledger.hour`: the latest hour of this year in which a column was so.
_BEGAN, _INTERRUPTED, _MARGINAL, _UNHEALTHY = range(4)
_NEVER = -48


class Ledger(NamedTuple):
    """What must be remembered from one hour to the next."""

    point_bus: Ints
    area_column: Ints  # [point]
    column_mw: Floats  # scratch, for areas; zero between uses
    tariffs: Tariffs
    cursor: Ints
    hour: Ints  # [row, column]
    shed_mw: Floats  # [point, hour]
    outage_of_cause: Ints  # its latest row in the log


def build_ledger(case: Case, causes: int) -> Ledger:
    position, points = case.system.bus_positions, case.system.delivery_points
    return Ledger(
        point_bus=np.array([position[bus.id] for bus in points], dtype=np.int64),
        area_column=area_columns(case.system),
        column_mw=np.zeros(count_columns(case.system)),
        tariffs=build_tariffs(case),
        cursor=np.zeros(5, np.int64),
        hour=np.zeros((4, count_columns(case.system)), np.int64),
        shed_mw=np.zeros((len(points), case.hours)),
        outage_of_cause=np.zeros(causes, np.int64),
    )


@inlined
def open_year(ledger: Ledger, year: int, row: int) -> None:
    ledger.cursor[YEAR], ledger.cursor[ROW] = year, row
    ledger.hour[:] = _NEVER
    ledger.outage_of_cause[:] = -1


@kernel
def close_year(ledger: Ledger, records: Records) -> None:
    for point in range(len(ledger.point_bus)):
        _price_interruption(ledger, records, point)


@inlined
def total_shed(shed_mw: Floats) -> float:
    total_mw = 0.0
    for bus in range(len(shed_mw)):
        total_mw += shed_mw[bus]
    return total_mw


@kernel
def record_curtailment(
    ledger: Ledger, records: Records, hour: int, shed_mw: Floats, active: Flags
) -> None:
    total_mw = total_shed(shed_mw)
    if total_mw <= INTERRUPTION_MW:
        return
    for point in range(len(ledger.point_bus)):
        point_mw = shed_mw[ledger.point_bus[point]]
        if point_mw > INTERRUPTION_MW:
            if ledger.hour[_INTERRUPTED, 1 + point] != hour - 1:
                _price_interruption(ledger, records, point)
            ledger.shed_mw[point, hour] = point_mw
            _interrupt(ledger, records, hour, 1 + point, point_mw)
            ledger.column_mw[ledger.area_column[point]] += point_mw
    for column in range(1 + len(ledger.point_bus), len(ledger.column_mw)):
        if ledger.column_mw[column] > 0.0:
            _interrupt(ledger, records, hour, column, ledger.column_mw[column])
        ledger.column_mw[column] = 0.0
    _interrupt(ledger, records, hour, SYSTEM, total_mw)
    _log_event(ledger, records, hour, total_mw, active)


@kernel
def record_well_being(ledger: Ledger, records: Records, hour: int, insecure: Flags) -> None:
    """After the hour's curtailment. `insecure` marks the columns that one more loss would cut."""
    row, latest = ledger.cursor[ROW], ledger.hour
    for column in range(len(insecure)):
        at_risk = latest[_INTERRUPTED, column] == hour
        if insecure[column] and not at_risk:
            records.marginal_hours[row, column] += 1
            records.marginal_spells[row, column] += latest[_MARGINAL, column] != hour - 1
            latest[_MARGINAL, column] = hour
        if insecure[column] or at_risk:
            was_healthy = hour > 0 and latest[_UNHEALTHY, column] != hour - 1
            records.departures_from_health[row, column] += was_healthy
            latest[_UNHEALTHY, column] = hour


@inlined
def system_at_risk(ledger: Ledger, hour: int) -> bool:
    return bool(ledger.hour[_INTERRUPTED, SYSTEM] == hour)


@inlined
def _interrupt(ledger: Ledger, records: Records, hour: int, column: int, shed_mw: float) -> None:
    row, previous = ledger.cursor[ROW], ledger.hour[_INTERRUPTED, column]
    if previous != hour - 1:
        ledger.hour[_BEGAN, column] = hour
        records.interruptions[row, column] += 1
    records.interrupted_days[row, column] += previous < hour - hour % 24
    records.interrupted_hours[row, column] += 1
    records.energy_mwh[row, column] += shed_mw
    ledger.hour[_INTERRUPTED, column] = hour


@kernel
def _price_interruption(ledger: Ledger, records: Records, point: int) -> None:
    """Add the cost of the point's latest interruption, now that its length is known."""
    start, end = ledger.hour[_BEGAN, 1 + point], ledger.hour[_INTERRUPTED, 1 + point] + 1
    if start == _NEVER:
        return
    row, shed_mw = ledger.cursor[ROW], ledger.shed_mw[point]
    cost = event_cost(ledger.tariffs, point, shed_mw, start, end)
    steady = steady_cost(
        ledger.tariffs.point_damage[point], total_shed(shed_mw[start:end]), end - start
    )
    for column in (SYSTEM, 1 + point):
        records.cost[row, column] += cost
        records.average_demand_cost[row, column] += steady
    if ledger.area_column[point] != SYSTEM:
        records.cost[row, ledger.area_column[point]] += cost


@inlined
def _log_event(ledger: Ledger, records: Records, hour: int, total_mw: float, active: Flags) -> None:
    cursor, start = ledger.cursor, ledger.hour[_BEGAN, SYSTEM]
    if start == hour:
        event = records.events[cursor[EVENTS]]
        event["year"], event["start_hour"], event["hours"] = cursor[YEAR], hour, 0
        event["energy_mwh"] = event["peak_mw"] = 0.0
        cursor[EVENTS] += 1
        cursor[_EVENT_START] = cursor[OUTAGES]
    event = records.events[cursor[EVENTS] - 1]
    event["hours"] += 1
    event["energy_mwh"] += total_mw
    event["peak_mw"] = max(event["peak_mw"], total_mw)
    for cause in range(len(active)):
        if active[cause]:
            if ledger.outage_of_cause[cause] < cursor[_EVENT_START]:
                outage = records.outages[cursor[OUTAGES]]
                outage["year"], outage["start_hour"], outage["cause"] = cursor[YEAR], start, cause
                outage["energy_mwh"] = 0.0
                ledger.outage_of_cause[cause] = cursor[OUTAGES]
                cursor[OUTAGES] += 1
            records.outages[ledger.outage_of_cause[cause]]["energy_mwh"] += total_mw
