"""The month and season of each hour. A year starts on 1 January."""

import numpy as np

from core.arrays import Ints

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SEASONS = ("December to February", "March to May", "June to August", "September to November")
# The periods of multi-state wind models. Gao's summer is April to September.
PERIOD_NAMES = {
    "annual": ("All year",),
    "seasonal": ("October to March", "April to September"),
    "monthly": MONTHS,
}


def months(hours: int) -> Ints:
    """From 0."""
    days = np.array([31, 28 + (hours == 8784), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    return np.repeat(np.arange(12), 24 * days)[:hours]


def periods(kind: str, hours: int) -> Ints:
    """Each hour's place in `PERIOD_NAMES[kind]`."""
    month = months(hours)
    summer = ((month >= 3) & (month < 9)).astype(np.int64)
    return {"annual": 0 * month, "seasonal": summer, "monthly": month}[kind]


def cells(count: int, month: Ints, hour_of_day: Ints) -> Ints:
    """Places in a list of 1 value, 24 by hour, or 24 for each of 4 seasons or 12 months."""
    days = {96: (month + 1) % 12 // 3, 288: month}.get(count, 0)
    return np.asarray((24 * days + hour_of_day) % count)
