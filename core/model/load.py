"""Hourly load at every bus, for a 52-week year that starts on a Monday."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from core.arrays import Floats
from core.model.builtin import SECTORS, read_table
from core.model.system import LoadModel, System

HOURS = 52 * 7 * 24


def hourly_load_mw(system: System, model: LoadModel) -> Floats:
    """Unscaled load, indexed [hour, bus]."""
    shapes: Floats = np.zeros((len(system.buses), HOURS))
    for shape, bus in zip(shapes, system.buses, strict=True):
        if model == "sectors":
            for sector, share in bus.sector_shares.items():
                shape += share * sector_profiles()[sector]
        else:
            shape += _ieee_profile() if model == "ieee" else 1.0
        shape *= bus.load_mw
    return np.ascontiguousarray(shapes.T)


@cache
def sector_profiles() -> dict[str, Floats]:
    """Each customer sector's hourly load as a share of its own peak."""
    return {sector: _profile("sector", sector, [sector] * 7) for sector in SECTORS}


@cache
def _ieee_profile() -> Floats:
    return _profile("ieee", "factor", ["weekday"] * 5 + ["weekend"] * 2)


def _profile(tables: str, column: str, hour_columns: Sequence[str]) -> Floats:
    """Week × day × hour factors. A table without the column has no variation of that kind."""
    weeks, days, hours = (read_table(f"load/{tables}_{t}") for t in ("weeks", "days", "hours"))
    seasons: dict[str, list[dict[str, str]]] = {}
    for row in hours:
        seasons.setdefault(row["season"], []).append(row)
    return np.array(
        [
            float(week.get(column, 1)) * float(day[column]) * float(hour[hour_column])
            for week in weeks
            for day, hour_column in zip(days, hour_columns, strict=True)
            for hour in seasons[week["season"]]
        ]
    )
