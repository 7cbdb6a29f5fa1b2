"""What each source has when none of its units is out."""

from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints, Places
from core.network.grid import Grid
from core.sampling.weather import Weather


class WholeCapacity(NamedTuple):
    firm_mw: Floats  # [source]
    varying: Places  # the sources that have units with a profile
    varying_mw: Floats  # [place in that list, row of the weather]
    profile: Ints  # [unit, without the stores]: or -1
    may_derate: Flags  # [unit]


def by_source(grid: Grid, buses: Ints, mw: Floats) -> Floats:
    return np.bincount(grid.source_of_bus[buses], mw, len(grid.source_bus)).astype(np.float64)


def whole_capacity(grid: Grid, weather: Weather) -> WholeCapacity:
    units = len(grid.unit_bus) - len(grid.store_bus)
    homes = grid.source_of_bus[grid.unit_bus[grid.variable_unit]]
    varying, places = np.unique(homes, return_inverse=True)
    varying_mw = np.zeros((len(varying), weather.profiles.shape[1]))
    profile = np.full(units, -1, np.int64)
    profile[grid.variable_unit] = grid.variable_profile
    for unit, place in zip(grid.variable_unit, places, strict=True):
        varying_mw[place] += grid.nameplate_mw[unit] * weather.profiles[profile[unit]]
    return WholeCapacity(
        firm_mw=by_source(grid, grid.unit_bus, grid.unit_mw),
        varying=varying,
        varying_mw=varying_mw,
        profile=profile,
        may_derate=np.isin(np.arange(units), grid.derated_unit),
    )
