"""Adequacy indices (Wangdee, section 3.2) and performance indices (section 6.3)."""

from collections.abc import Sequence

from core.indices.estimate import Estimate, keyed, mean_of, ratio_of
from core.simulation.records.yearly import SYSTEM, Records


def adequacy_indices(records: Records, column: int, hours: int) -> dict[str, Estimate]:
    """The indices of the system, or of one delivery point."""
    return keyed(
        mean_of("EENS", records.energy_mwh[:, column]),
        mean_of("EDLC", records.interrupted_hours[:, column]),
        mean_of("EFLC", records.interruptions[:, column]),
        mean_of("PLC", records.interrupted_hours[:, column], hours),
        mean_of("LOLD", records.interrupted_days[:, column]),
    )


def performance_indices(records: Records, columns: Sequence[int]) -> dict[str, Estimate]:
    """Equations 6.1 to 6.3, over some delivery points."""
    interruptions = records.interruptions[:, columns].sum(axis=1)
    hours = records.interrupted_hours[:, columns].sum(axis=1)
    return keyed(
        mean_of("SAIFI", interruptions, len(columns)),
        mean_of("SAIDI", hours, len(columns)),
        ratio_of("SARI", hours, interruptions),
    )


def severity_index(records: Records, peak_mw: float) -> dict[str, Estimate]:
    """Equation 6.4: energy not supplied, in minutes of peak load."""
    return keyed(mean_of("DPUI", records.energy_mwh[:, SYSTEM], peak_mw / 60))
