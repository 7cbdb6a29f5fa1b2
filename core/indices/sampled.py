"""The indices of methods with no order of hours: MECORE's (Gao, equations 2.6 to 2.20)."""

from collections.abc import Sequence

import numpy as np

from core.indices.estimate import Basis, Estimate, keyed, mean_of, on_basis, ratio_of, undefined
from core.model.case import Case
from core.simulation.records.tallies import Tallies
from core.simulation.records.yearly import SYSTEM, area_columns


def basis_of(method: str) -> Basis:
    return "years" if method == "sequential" else "exact" if method == "enumeration" else "samples"


def sampled_indices(case: Case, tallies: Tallies) -> list[dict[str, Estimate]]:
    """Those of each column."""
    prices = _prices(case, tallies.hours.shape[1])
    columns = [
        _of_column(tallies, column, case.hours, price) for column, price in enumerate(prices)
    ]
    energy_mwh, departure_mw = tallies.energy_mwh[:, SYSTEM], tallies.departure_mw[:, SYSTEM]
    columns[SYSTEM] |= sampled_performance(
        case, tallies, range(1, 1 + len(area_columns(case.system)))
    )
    columns[SYSTEM] |= keyed(
        mean_of("DPUI", energy_mwh, case.peak_mw / 60),
        mean_of("BPII", departure_mw, case.peak_mw),
        mean_of("BPECI", energy_mwh, case.peak_mw),
        ratio_of("BPACI", departure_mw, tallies.departures[:, SYSTEM]),
        mean_of("MBECI", energy_mwh, case.peak_mw * case.hours),
    )
    if tallies.enumerated.size:
        columns[SYSTEM] |= keyed(mean_of("P_LEFT_OUT", tallies.enumerated[:, 1]))
    if case.scenario.study.network == "ac":
        columns[SYSTEM] |= keyed(mean_of("FALLBACK_HOURS", tallies.fallback_hours))
    return [on_basis(indices, basis_of(case.scenario.study.method)) for indices in columns]


def sampled_performance(
    case: Case, tallies: Tallies, columns: Sequence[int]
) -> dict[str, Estimate]:
    hours = tallies.hours[:, columns].sum(axis=1)
    indices = keyed(undefined("SAIFI"), mean_of("SAIDI", hours, len(columns)), undefined("SARI"))
    if tallies.interruptions.size:
        count = tallies.interruptions[:, columns].sum(axis=1)
        indices |= keyed(mean_of("SAIFI", count, len(columns)), ratio_of("SARI", hours, count))
    return on_basis(indices, basis_of(case.scenario.study.method))


def _of_column(tallies: Tallies, column: int, hours: int, price: float) -> dict[str, Estimate]:
    time, energy_mwh = tallies.hours[:, column], tallies.energy_mwh[:, column]
    counted = tallies.interruptions.size > 0
    return keyed(
        mean_of("EENS", energy_mwh),
        mean_of("EDLC", time),
        mean_of("EFLC", tallies.interruptions[:, column]) if counted else undefined("EFLC"),
        mean_of("PLC", time, hours),
        undefined("ECOST"),
        mean_of("ENLC", tallies.departures[:, column]),
        ratio_of("ADLC", time, tallies.departures[:, column]),
        mean_of("ELC", tallies.departure_mw[:, column]),
        mean_of("EDNS", energy_mwh, hours),
        mean_of("EDC", energy_mwh, 1 / (1000 * price)) if price else undefined("EDC"),
    )


def _prices(case: Case, columns: int) -> list[float]:
    """$/kWh: a point's own, and for the system or an area the mean of its points', by load."""
    points = case.system.delivery_points
    rates, load_mw = np.array([(point.iear_per_kwh, point.load_mw) for point in points]).T
    inside = (area_columns(case.system) == column for column in range(1 + len(points), columns))
    areas = (np.average(rates, weights=load_mw * chosen) for chosen in inside)
    return list(map(float, [np.average(rates, weights=load_mw), *rates, *areas]))
