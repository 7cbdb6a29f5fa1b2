"""Wind farms as units with several states, for methods with no order of hours (Gao, 4.4 and 4.5).

A farm's table is worked out from its site's normal distribution of speed, so it has no noise. An
output between two states is apportioned to both, which keeps the mean.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from math import comb, prod
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, ndtr, ndtri

from core.arrays import Floats, Ints, distinct_rows
from core.model.calendar import PERIOD_NAMES, periods
from core.model.case import Case
from core.model.correlation import copying_chances, normal_factor, state_covariance, wind_series
from core.model.scenario import Study, WindStates
from core.model.wind import WindFarm, WindSite
from core.sampling.streams import stream_keys, uniforms
from core.sampling.wind import (
    curve_points,
    output_share,
    power_curve,
    share_between,
    tie_process,
    turbine_process,
)

_SPEED_STEPS = 2000
_MOST_EXACT_SERIES, _MOST_EXACT_OUTCOMES = 6, 100_000
EVEN_DRAWS = 2**17


class Table(NamedTuple):
    """Values in rising order, and their chances."""

    mw: Floats
    chances: Floats  # [period, value], or [value]


def output_table(farm: WindFarm, site: WindSite, study: Study, group: Ints, states: int) -> Table:
    """Before the tie lines. `group` gives each hour's period."""
    groups = int(group.max()) + 1
    if given := farm.outage_probabilities:
        chances = np.tile(np.array(given[::-1]) / sum(given), (groups, 1))
        return Table(np.linspace(0, farm.capacity_mw, len(given)), chances)
    points, curve = curve_points(farm), np.array(power_curve(farm))
    corners = points[:, 0] if len(points) else curve[:3]
    edges = np.union1d(np.linspace(corners[0], corners[-1], _SPEED_STEPS), corners)
    share_at, shape = (share_between, points) if len(points) else (output_share, curve)
    shares = np.array([share_at(shape, speed) for speed in (edges[1:] + edges[:-1]) / 2])
    working = _working_shares(farm, turbine_process(farm, study).unavailability)
    # [step of speed, state]
    outcomes = apportion(np.outer(shares, working.mw), working.chances, states)
    hourly = np.column_stack(site.hourly(len(group)))
    first, kind = distinct_rows(hourly)
    kinds = hourly[first]
    spread = np.maximum(kinds[:, 1:] * np.sqrt(state_covariance(site, site)[0, 0]), 1e-9)
    by_kind = np.diff(ndtr((edges - kinds[:, :1]) / spread)) @ outcomes
    by_kind[:, 0] += 1 - by_kind.sum(axis=1)
    chances = np.array([by_kind[kind[group == g]].mean(axis=0) for g in range(groups)])
    return Table(np.linspace(0, farm.capacity_mw, states), chances.clip(0))


def apportion(shares: Floats, chances: Floats, states: int) -> Floats:
    """Each row of `shares`, with the chances of its columns, onto equal steps from 0 to 1."""
    place = shares.clip(0, 1) * (states - 1)
    below = np.minimum(place.astype(np.int64), states - 2)
    upward, size = chances * (place - below), len(shares) * states
    cell = (below + states * np.arange(len(shares))[:, None]).ravel()
    lower = np.bincount(cell, (chances - upward).ravel(), size)
    return np.asarray(lower + np.bincount(cell + 1, upward.ravel(), size), np.float64).reshape(
        -1, states
    )


def tie_table(farm: WindFarm, study: Study) -> Table:
    """What the tie lines can carry."""
    count, q = farm.tie_lines, tie_process(farm, study).unavailability
    chances = [comb(count, up) * (1 - q) ** up * q ** (count - up) for up in range(count + 1)]
    mw = farm.each_tie_mw * np.arange(count + 1.0) if count else np.full(1, np.inf)
    return Table(mw, np.array(chances))


def _working_shares(farm: WindFarm, q: float) -> Table:
    """The last turbine may be smaller than the others."""
    *whole, last_mw = farm.turbine_sizes_mw or [0.0]
    out = np.arange(len(whole) + 1)
    chances = np.outer(np.diff(bdtr(out, len(whole), q), prepend=0.0), [1 - q, q]).ravel()
    lost_mw = np.add.outer(out * farm.turbine_mw, [0.0, last_mw]).ravel()
    likely = chances > 1e-14
    return Table(1 - lost_mw[likely] / (farm.capacity_mw or 1.0), chances[likely])


class FarmStates:
    """Each series of wind gives one uniform number, which picks the state of its farms."""

    def __init__(self, case: Case) -> None:
        study, options = case.scenario.study, case.scenario.wind or WindStates()
        self.farms, self._series = case.system.wind_farms, wind_series(case.system)
        self.period = periods(options.periods, case.hours)
        self.period_names = PERIOD_NAMES[options.periods]
        self.outputs = [
            output_table(farm, self._series.sites[i], study, self.period, options.states)
            for farm, i in zip(self.farms, self._series.of_farm, strict=True)
        ]
        self._ties = [tie_table(farm, study) for farm in self.farms]
        self._copying = (
            options.sampling == "gao" or not np.nan_to_num(np.tril(self._series.stated, -1)).any()
        )
        self._mixing = (copying_chances if self._copying else normal_factor)(self._series)
        names = [f"{use}/{name}" for use in ("wind", "copy") for name in self._series.names]
        self._seed, self._names = study.seed, [*names, *(f"tie/{farm.id}" for farm in self.farms)]

    def draw(self, years: Ints, count: int, hour: Ints, purpose: str = "state") -> Floats:
        """[sample, farm]: `count` samples for each of the years, in the given hours."""
        keys = stream_keys(self._seed, (f"{purpose}/{name}" for name in self._names))
        numbers = np.array([uniforms(key, years, count) for key in keys])
        return self._from_uniforms(numbers.reshape(-1, len(hour)), self.period[hour])

    @property
    def exact(self) -> bool:
        """Whether `joint` is."""
        states = (
            len(output.mw) * len(tie.mw)
            for output, tie in zip(self.outputs, self._ties, strict=True)
        )
        few = len(self._mixing) <= _MOST_EXACT_SERIES and prod(states) <= _MOST_EXACT_OUTCOMES
        return self._copying and few

    def joint(self, period: int) -> Table:
        """Every set of outputs, indexed [outcome, farm], with its chance."""
        if not self.farms:
            return Table(np.zeros((1, 0)), np.ones(1))
        if self.exact:
            parts = list(self._exact_parts(period))
            mw, chances = (np.concatenate(column) for column in zip(*parts, strict=True))
        else:
            from scipy.stats import qmc

            numbers = qmc.Sobol(len(self._names), rng=0).random(EVEN_DRAWS).T.clip(1e-12)
            mw = self._from_uniforms(numbers, np.full(EVEN_DRAWS, period))
            chances = np.full(EVEN_DRAWS, 1 / EVEN_DRAWS)
        mw, chances = mw[chances > 0], chances[chances > 0]
        first, place = distinct_rows(mw)
        return Table(mw[first], np.bincount(place, chances).astype(np.float64))

    def _from_uniforms(self, numbers: Floats, period: Ints) -> Floats:
        count = len(self._mixing)
        wind, choice, ties = numbers[:count].copy(), numbers[count:], numbers[2 * count :]
        if self._copying:
            for j in range(1, count):
                source = np.searchsorted(np.cumsum(self._mixing[j, :j]), choice[j])
                wind[j] = wind[source, np.arange(len(source))]
        else:
            wind = ndtr(self._mixing @ ndtri(wind))
        mw = np.zeros((len(period), len(self.farms)))
        for farm, (output, tie) in enumerate(zip(self.outputs, self._ties, strict=True)):
            below = np.cumsum(output.chances, axis=1)[period, :-1]
            state = (wind[self._series.of_farm[farm], :, None] > below).sum(axis=1)
            lines = np.searchsorted(np.cumsum(tie.chances)[:-1], ties[farm])
            mw[:, farm] = np.minimum(output.mw[state], tie.mw[lines])
        return mw

    def _exact_parts(self, period: int) -> Iterator[Table]:
        """One for each way in which the series can share their numbers."""
        ways: dict[tuple[int, ...], float] = {(): 1.0}
        for j, row in enumerate(self._mixing):
            grown: dict[tuple[int, ...], float] = {}
            for (way, chance), i in product(ways.items(), range(j + 1)):
                key, part = ((*way, way[i]), row[i]) if i < j else ((*way, j), 1 - row.sum())
                grown[key] = grown.get(key, 0.0) + chance * part
            ways = {way: chance for way, chance in grown.items() if chance > 1e-12}
        farms = range(len(self.farms))
        for way, chance in ways.items():
            shared = np.array([way[i] for i in self._series.of_farm])
            tables = [self._together(shared == number, period) for number in set(way)]
            for farm, tie in zip(farms, self._ties, strict=True):
                mw = np.where(np.equal(farms, farm), tie.mw[:, None], np.inf)
                tables.append(Table(mw, tie.chances))
            whole = reduce(_least_of_both, tables)
            yield Table(whole.mw, chance * whole.chances)

    def _together(self, chosen: np.ndarray, period: int) -> Table:
        """Farms that one number decides. The others are infinite."""
        tables = {int(farm): self.outputs[farm] for farm in np.flatnonzero(chosen)}
        below = {farm: np.cumsum(table.chances[period])[:-1] for farm, table in tables.items()}
        edges = np.unique(np.concatenate([[0.0, 1.0], *below.values()]).clip(0, 1))
        mw = np.full((len(edges) - 1, len(chosen)), np.inf)
        for farm, table in tables.items():
            mw[:, farm] = table.mw[np.searchsorted(below[farm], (edges[1:] + edges[:-1]) / 2)]
        return Table(mw, np.diff(edges))


def _least_of_both(a: Table, b: Table) -> Table:
    mw = np.minimum(a.mw[:, None], b.mw[None]).reshape(-1, a.mw.shape[1])
    return Table(mw, np.outer(a.chances, b.chances).ravel())
