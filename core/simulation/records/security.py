"""What a dynamic study adds to the records. Without one, the arrays have no columns."""

from typing import Any

import numpy as np

# The last axis of `steady`, [year, column, index]: the year as it would be with no relays.
STEADY = ("EENS", "EDLC", "EFLC", "ECOST")
# The columns of `security`, [year, index]. Those in MW hold MWh.
SECURITY = (
    *("UFOC", "UFENS", "EOAF", "EGAF", "EOAV", "EGAV", "SLIP_TRIPS", "INSECURE_EVENTS"),
    *("SIMULATED_EVENTS", "PRUNED_EVENTS", "AUDITED_EVENTS", "EENS_MISSED"),
    *("UNSOLVED_EVENTS", "EENS_UNSOLVED"),
)
# A failure that was charged, or the `number`th of its year. It stands for `weight` of its kind.
DISTURBANCE = np.dtype(
    [
        ("year", np.int32),
        ("number", np.int32),
        ("hour", np.int16),
        ("process", np.int32),
        ("weight", np.float64),
        ("shed_mw", np.float64),
        ("lowest_hz", np.float64),  # NaN if it has no solution
    ]
)


def no_security(years: int) -> dict[str, Any]:
    return {
        "steady": np.zeros((years, 0, len(STEADY))),
        "security": np.zeros((years, 0)),
        "disturbances": np.zeros(0, DISTURBANCE),
    }
