"""The Markov chain of branch outages under two-state weather (Bhavaraju, section 3.8).

Its states are the weather and the set of branches that are out. It is solved for sets as large as
there is room for, which on a small network is all of them.
"""

from itertools import chain, combinations
from math import comb

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Floats, Ints
from core.model.scenario import Weather
from core.sampling.outages import CALENDAR_HOURS
from core.sampling.storms import rate_factors

_MOST_SETS, _MOST_SWEEPS = 400_000, 5000


class StormChain:
    """`order` is the most branches out for which it gives a chance."""

    def __init__(self, weather: Weather, failure_rate: Floats, repair_rate: Floats) -> None:
        count, top = len(failure_rate), 0
        while top < count and sum(comb(count, k) for k in range(top + 2)) <= _MOST_SETS:
            top += 1
        self._choose = np.array(
            [[comb(i, k + 1) for k in range(top)] for i in range(count)], np.int64
        ).reshape(count, top)
        # The largest sets cannot grow, which makes them too likely.
        self.order = top if top == count else top - 1
        sets = [self._sets(count, size) for size in range(top + 1)]
        levels = self._solve(weather, failure_rate, repair_rate, sets)
        totals = [level.sum() for level in levels]
        beyond = 0.0 if top == count else totals[-1] ** 2 / totals[-2] * top / (top + 1)
        self._chances = [level.sum(axis=1) / (sum(totals) + beyond) for level in levels]

    def chance(self, out: Ints) -> Floats:
        """That exactly these are out. Each row lists as many branches, in rising order."""
        return np.asarray(self._chances[out.shape[1]][self._rank(out)])

    def _rank(self, sets: Ints) -> Ints:
        """A set's place among those of its size, by the combinatorial number system."""
        return np.asarray(self._choose[sets, np.arange(sets.shape[1])].sum(axis=1))

    def _sets(self, count: int, size: int) -> Ints:
        members = np.fromiter(chain.from_iterable(combinations(range(count), size)), np.int64)
        sets = members.reshape(comb(count, size), size)
        return np.asarray(sets[np.argsort(self._rank(sets))])

    def _solve(
        self, weather: Weather, failure: Floats, repair: Floats, sets: list[Ints]
    ) -> list[Floats]:
        """[set, weather] for each size, in proportion. Gauss-Seidel sweeps balance the flows."""
        factor, top = rate_factors(weather), len(sets) - 1
        spell_hours = np.array([weather.normal_hours, weather.storm_hours])
        turn = CALENDAR_HOURS / spell_hours
        failing, repaired, leaving, levels = {}, {}, [], []
        for size, members in enumerate(sets):
            levels.append(np.outer((failure / repair)[members].prod(axis=1), spell_hours))
            failures = (failure.sum() - failure[members].sum(axis=1)) * (size < top)
            leaving.append(np.outer(failures, factor) + repair[members].sum(axis=1)[:, None] + turn)
            if size:
                without = [self._rank(np.delete(members, i, axis=1)) for i in range(size)]
                places = np.repeat(np.arange(len(members)), size), np.column_stack(without).ravel()
                shape = len(members), len(sets[size - 1])
                failing[size] = csr_array((failure[members].ravel(), places), shape=shape)
                repaired[size - 1] = csr_array((repair[members].ravel(), places), shape=shape).T
        for _ in range(_MOST_SWEEPS if top else 0):
            change = 0.0
            for size, out in enumerate(leaving):
                inflow = failing[size] @ levels[size - 1] * factor if size else 0.0
                inflow = inflow + (repaired[size] @ levels[size + 1] if size < top else 0.0)
                # The two weathers of one set, solved together.
                new = inflow * out[:, ::-1] + (inflow * turn)[:, ::-1]
                new /= (out.prod(axis=1) - turn.prod())[:, None]
                change = max(change, np.abs(new - levels[size]).sum() / new.sum())
                levels[size] = new
            if change < 1e-11:
                break
        return levels
