"""The indices of methods with no order of hours: MECORE's (Gao, equations 2.6 to 2.20)."""

from functools import partial

import numpy as np

from core.indices.adequacy import performance_indices, severity_index
from core.indices.archive import Archive
from core.indices.estimate import NO_YEARS, Basis, Measure, Measures
from core.model.case import Case
from core.simulation.records.yearly import SYSTEM, area_columns


def basis_of(method: str) -> Basis:
    return "years" if method == "sequential" else "exact" if method == "enumeration" else "samples"


def sampled_indices(case: Case, archive: Archive) -> list[Measures]:
    """Those of each column."""
    prices = _prices(case, len(archive.columns("hours")))
    columns = [
        _of_column(archive, column, case.hours, price) for column, price in enumerate(prices)
    ]
    energy_mwh, departure_mw = (archive.series(t, SYSTEM) for t in ("energy_mwh", "departure_mw"))
    columns[SYSTEM] |= performance_indices(archive, 0, len(case.system.delivery_points))
    columns[SYSTEM] |= severity_index(archive, case.peak_mw)
    columns[SYSTEM] |= {
        "BPII": Measure(departure_mw, case.peak_mw),
        "BPECI": Measure(energy_mwh, case.peak_mw),
        "BPACI": Measure(departure_mw, weights=archive.series("departures", SYSTEM)),
        "MBECI": Measure(energy_mwh, case.peak_mw * case.hours),
    }
    if archive.columns("enumerated"):
        columns[SYSTEM]["P_LEFT_OUT"] = Measure(archive.series("enumerated", 1))
    return columns


def _of_column(archive: Archive, column: int, hours: int, price: float) -> Measures:
    series = partial(archive.series, column=column)
    time, energy_mwh = series("hours"), series("energy_mwh")
    return {
        "EENS": Measure(energy_mwh),
        "EDLC": Measure(time),
        "EFLC": Measure(series("interruptions")) if archive.columns("interruptions") else NO_YEARS,
        "PLC": Measure(time, hours),
        "ECOST": NO_YEARS,
        "ENLC": Measure(series("departures")),
        "ADLC": Measure(time, weights=series("departures")),
        "ELC": Measure(series("departure_mw")),
        "EDNS": Measure(energy_mwh, hours),
        "EDC": Measure(energy_mwh, 1 / (1000 * price)) if price else NO_YEARS,
    }


def _prices(case: Case, columns: int) -> list[float]:
    """$/kWh: a point's own, and for the system or an area the mean of its points', by load."""
    points = case.system.delivery_points
    rates, load_mw = np.array([(point.iear_per_kwh, point.load_mw) for point in points]).T
    inside = (area_columns(case.system) == column for column in range(1 + len(points), columns))
    areas = (np.average(rates, weights=load_mw * chosen) for chosen in inside)
    return list(map(float, [np.average(rates, weights=load_mw), *rates, *areas]))
