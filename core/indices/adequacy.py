"""Adequacy indices (Wangdee, section 3.2) and performance indices (section 6.3)."""

from core.indices.archive import Archive
from core.indices.estimate import NO_YEARS, Measure, Measures
from core.simulation.records.yearly import SYSTEM


def adequacy_indices(archive: Archive, column: int, hours: int) -> Measures:
    """The indices of the system, or of one delivery point."""
    time = archive.series("interrupted_hours", column)
    return {
        "EENS": Measure(archive.series("energy_mwh", column)),
        "EDLC": Measure(time),
        "EFLC": Measure(archive.series("interruptions", column)),
        "PLC": Measure(time, hours),
        "LOLD": Measure(archive.series("interrupted_days", column)),
    }


def performance_indices(archive: Archive, group: int, points: int) -> Measures:
    """Equations 6.1 to 6.3, over a group of delivery points."""
    hours = archive.series("group_hours", group)
    count = archive.series("group_interruptions", group)
    counted = bool(archive.columns("group_interruptions"))
    return {
        "SAIFI": Measure(count, points) if counted else NO_YEARS,
        "SAIDI": Measure(hours, points),
        "SARI": Measure(hours, weights=count) if counted else NO_YEARS,
    }


def severity_index(archive: Archive, peak_mw: float) -> Measures:
    """Equation 6.4: energy not supplied, in minutes of peak load."""
    return {"DPUI": Measure(archive.series("energy_mwh", SYSTEM), peak_mw / 60)}
