"""One event, hour by hour. A year is a pure function of its inputs, so it is simulated again."""

import math

from core.arrays import Floats
from core.indices.events import Event
from core.model.case import Case
from core.simulation.methods.dynamic_years import DynamicYears
from core.simulation.simulator import Simulator


def replay(case: Case, event: Event) -> dict[int, Floats] | None:
    """MW shed at each bus that lost any, or None if this version simulates the year otherwise."""
    hours = range(event.start_hour, event.start_hour + event.hours)
    if case.scenario.dynamics:
        shed_mw = DynamicYears(case).shed_mw(event.year - 1, hours)
    else:
        shed_mw = Simulator(case).hourly_shed_mw(event.year - 1)[:, hours]
    if not math.isclose(shed_mw.sum(), event.energy_mwh, rel_tol=1e-6, abs_tol=0.01):
        return None
    points = zip(case.system.delivery_points, shed_mw, strict=True)
    return {bus.id: series for bus, series in points if series.any()}
