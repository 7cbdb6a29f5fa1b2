"""Hourly load at every bus. The built-in models have a 52-week year that starts on a Monday."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Floats
from core.model.builtin import SECTORS, read_table
from core.model.series import Series, fitted
from core.model.system import Bus, LoadModel, System

HOURS = 52 * 7 * 24
# A normal distribution in seven steps of one deviation, from three below (Gao, section 3.2).
FORECAST_CHANCES = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


class Demand(NamedTuple):
    """Each bus's load is a weighted sum of a few shapes, which takes little memory."""

    weights: csr_array  # [bus, shape]
    shapes: Floats  # [shape, weather year, hour]

    def at_buses(self, rows: slice | Sequence[int] = slice(None)) -> Floats:
        """Indexed [row, bus], where the rows are the hours of each weather year in turn."""
        shapes = self.shapes.reshape(len(self.shapes), -1)[:, rows]
        return np.ascontiguousarray((self.weights @ shapes).T)

    @property
    def total_mw(self) -> Floats:
        """By row."""
        # Not a matrix product, whose rounding could differ from one machine to another.
        shapes = zip(self.weights.sum(axis=0), self.shapes, strict=True)
        return np.asarray(sum(weight * shape.ravel() for weight, shape in shapes))

    @property
    def mean_mw(self) -> Floats:
        """By bus."""
        return np.asarray(self.weights @ self.shapes.mean(axis=(1, 2)))


def build_demand(system: System, model: LoadModel) -> Demand:
    """Unscaled."""
    buses = system.buses
    if model == "hourly":
        series = [series for series in system.series if series.kind != "profile"]
        parts = np.array([[part_in(one, bus) for one in series] for bus in buses])
        return Demand(csr_array(parts / parts.sum(axis=0)), np.array([s.values for s in series]))
    if model == "sectors":
        weights = [[bus.load_mw * bus.sector_shares.get(s, 0.0) for s in SECTORS] for bus in buses]
        shapes = [sector_profiles()[sector] for sector in SECTORS]
    else:
        weights = [[bus.load_mw] for bus in buses]
        shapes = [{"ieee": _ieee_profile, "ieee-20-steps": _steps}.get(model, _constant)()]
    return Demand(csr_array(np.array(weights)), np.array(shapes)[:, None])


def part_in(series: Series, bus: Bus) -> float:
    """A series of load is shared among its buses in proportion to this."""
    if series.kind == "sector":
        return bus.load_mw * bus.sector_shares.get(series.key, 0.0)
    key = {"system": "", "area": str(bus.area), "bus": str(bus.id)}[series.kind]
    return bus.load_mw * (key == series.key)


@cache
def sector_profiles() -> dict[str, Floats]:
    """Each customer sector's hourly load as a share of its own peak."""
    return {sector: _profile("sector", sector, [sector] * 7) for sector in SECTORS}


@cache
def _ieee_profile() -> Floats:
    return _profile("ieee", "factor", ["weekday"] * 5 + ["weekend"] * 2)


@cache
def _steps() -> Floats:
    """Gao's steps are whole hours of 8,760. They are put in the order of the IEEE curve's ranks."""
    rows = read_table("load/ieee_20_steps")
    hours = [round(8760 * float(row["probability"])) for row in rows]
    falling = np.argsort(-fitted(_ieee_profile()[None], 8760)[0], kind="stable")
    return np.repeat([float(row["level"]) for row in rows], hours)[np.argsort(falling)]


def _constant() -> Floats:
    return np.ones(HOURS)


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
