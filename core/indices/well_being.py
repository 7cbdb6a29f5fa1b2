"""Well-being indices (Wangdee, section 8.4), and the cost of insecurity (section 9.5)."""

from functools import partial

import numpy as np

from core.arrays import Counts, Floats
from core.indices.archive import Archive, Series
from core.indices.estimate import Measure, Measures
from core.simulation.records.yearly import SYSTEM


def well_being_indices(archive: Archive, column: int, hours: int) -> Measures:
    series = partial(archive.series, column=column)
    states: dict[str, tuple[Series, Series]] = {
        "HEALTHY": (partial(_healthy, archive, column, hours), series("departures_from_health")),
        "MARGINAL": (series("marginal_hours"), series("marginal_spells")),
        "AT_RISK": (series("interrupted_hours"), series("interruptions")),
    }
    return {
        **{f"P_{state}": Measure(time, hours) for state, (time, _) in states.items()},
        **{f"F_{state}": Measure(spells) for state, (_, spells) in states.items()},
        **{f"D_{state}": Measure(time, weights=spells) for state, (time, spells) in states.items()},
    }


def insecurity_costs(archive: Archive, hours: int) -> Measures:
    """Equations 9.1 and 9.2. EPIC is a product of means, so its years are first-order shares."""
    return {
        "EPIC": Measure(partial(_insecurity_cost, archive, hours)),
        "EORC": Measure(partial(_overall_cost, archive, hours)),
    }


def _healthy(archive: Archive, column: int, hours: int) -> Counts:
    marginal, at_risk = (archive.read(t, column) for t in ("marginal_hours", "interrupted_hours"))
    return np.asarray(hours - marginal - at_risk)


def _insecurity_cost(archive: Archive, hours: int) -> Floats:
    chance, cost = archive.read("marginal_hours", SYSTEM) / hours, archive.read("cost", SYSTEM)
    epic: Floats = chance.mean() * cost + (chance - chance.mean()) * cost.mean()
    return epic


def _overall_cost(archive: Archive, hours: int) -> Floats:
    return np.asarray(archive.read("cost", SYSTEM) + _insecurity_cost(archive, hours))
