"""Adequacy indices (Wangdee, section 3.2) and performance indices (section 6.3)."""

from typing import Any

from numpy.typing import NDArray

from core.indices.catalogue import INDICES
from core.indices.estimate import Estimate, mean_of, ratio_of
from core.simulation.records import SYSTEM, Records


def means(**yearly: NDArray[Any]) -> dict[str, Estimate]:
    return {key: mean_of(values, INDICES[key].unit) for key, values in yearly.items()}


def adequacy_indices(records: Records, column: int, hours: int) -> dict[str, Estimate]:
    """The indices of the system, or of one delivery point."""
    return means(
        EENS=records.energy_mwh[:, column],
        EDLC=records.interrupted_hours[:, column],
        EFLC=records.interruptions[:, column],
        PLC=records.interrupted_hours[:, column] / hours,
    )


def performance_indices(records: Records, peak_mw: float) -> dict[str, Estimate]:
    """Equations 6.1 to 6.4: averages over delivery points, and energy in minutes of peak load."""
    frequency = records.interruptions[:, SYSTEM + 1 :].mean(axis=1)
    duration = records.interrupted_hours[:, SYSTEM + 1 :].mean(axis=1)
    return {
        **means(SAIFI=frequency, SAIDI=duration),
        "SARI": ratio_of(duration, frequency, INDICES["SARI"].unit),
        **means(DPUI=records.energy_mwh[:, SYSTEM] * 60 / peak_mw),
    }
