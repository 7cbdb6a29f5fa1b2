"""Writing hours into records. Within a year, hours must arrive in order."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.compiled import inlined, kernel
from core.model.case import Case
from core.network.grid import Hour
from core.simulation.records.cost import Tariffs, build_tariffs, event_cost, steady_cost
from core.simulation.records.logs import (
    Marks,
    empty_marks,
    log_event,
    log_outages,
    log_point_hour,
    open_point_event,
)
from core.simulation.records.yearly import SYSTEM, Records, area_columns, count_columns

INTERRUPTION_MW = 1e-4

# Places in `Ledger.cursor`.
YEAR, ROW = range(2)
# Rows of `Ledger.hour`: the latest hour of this year in which a column was so.
_BEGAN, _INTERRUPTED, _MARGINAL, _UNHEALTHY = range(4)
_NEVER = -48


class Ledger(NamedTuple):
    """What must be remembered from one hour to the next."""

    point_bus: Ints
    interruptible_share: Floats  # [point]
    area_column: Ints  # [point]
    column_mw: Floats  # scratch, for areas; zero between uses
    tariffs: Tariffs
    cursor: Ints
    hour: Ints  # [row, column]
    shed_mw: Floats  # [point, hour]
    marks: Marks


def build_ledger(case: Case, causes: int) -> Ledger:
    position, points = case.system.bus_positions, case.system.delivery_points
    return Ledger(
        point_bus=np.array([position[bus.id] for bus in points], dtype=np.int64),
        interruptible_share=np.array([bus.interruptible_share for bus in points], np.float64),
        area_column=area_columns(case.system),
        column_mw=np.zeros(count_columns(case.system)),
        tariffs=build_tariffs(case),
        cursor=np.zeros(2, np.int64),
        hour=np.zeros((4, count_columns(case.system)), np.int64),
        shed_mw=np.zeros((len(points), case.hours)),
        marks=empty_marks(causes, len(points)),
    )


@inlined
def open_year(ledger: Ledger, year: int, row: int) -> None:
    ledger.cursor[YEAR], ledger.cursor[ROW] = year, row
    ledger.hour[:] = _NEVER
    ledger.marks.outage_of_cause[:] = -1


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
    ledger: Ledger, records: Records, hour: int, solved: Hour, active: Flags
) -> None:
    total_mw = total_shed(solved.shed_mw)
    if total_mw <= INTERRUPTION_MW:
        return
    _interrupt(ledger, records, hour, SYSTEM, total_mw)
    marks, year, began = ledger.marks, ledger.cursor[YEAR], ledger.hour[_BEGAN, SYSTEM]
    log_event(marks, records.events, year, began, hour, total_mw)
    log_outages(marks, records.outages, year, began, hour, total_mw, active)
    event = records.interruptions[ledger.cursor[ROW], SYSTEM] - 1
    for point in range(len(ledger.point_bus)):
        bus = ledger.point_bus[point]
        point_mw = solved.shed_mw[bus]
        if point_mw > INTERRUPTION_MW:
            if ledger.hour[_INTERRUPTED, 1 + point] != hour - 1:
                _price_interruption(ledger, records, point)
                open_point_event(marks, records.point_events, year, event, hour, point)
            # Interruptible load goes first. The solver's last digits make no cut of firm load.
            firm_mw = point_mw - ledger.interruptible_share[point] * solved.load_mw[bus]
            firm_mw = firm_mw if firm_mw > INTERRUPTION_MW else 0.0
            log_point_hour(marks, records.point_events, point, point_mw, firm_mw)
            ledger.shed_mw[point, hour] = point_mw
            _interrupt(ledger, records, hour, 1 + point, point_mw)
            ledger.column_mw[ledger.area_column[point]] += point_mw
    for column in range(1 + len(ledger.point_bus), len(ledger.column_mw)):
        if ledger.column_mw[column] > 0.0:
            _interrupt(ledger, records, hour, column, ledger.column_mw[column])
        ledger.column_mw[column] = 0.0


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
    records.point_events[ledger.marks.event_of_point[point]]["cost"] = cost
    for column in (SYSTEM, 1 + point):
        records.cost[row, column] += cost
        records.average_demand_cost[row, column] += steady
    if ledger.area_column[point] != SYSTEM:
        records.cost[row, ledger.area_column[point]] += cost
