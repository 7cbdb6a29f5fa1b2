"""State sampling (Gao, section 2.4). A year draws a new state for each of its hours."""

import numpy as np

from core.arrays import Floats, Ints
from core.model.case import Case
from core.sampling.independent import draw_states
from core.sampling.streams import uniforms
from core.simulation.methods.space import Draw, StateSpace, Wanted
from core.simulation.records.tallies import Tallies, tallies_of


class StateSampling:
    def __init__(self, case: Case, *, screened: bool = True) -> None:
        self._space = space = StateSpace(case, screened=screened)
        self._keys, self._load_key = space.keys("state"), space.key("state/load")
        self._below = np.cumsum(case.row_hours[:: case.hours])[:-1]
        # Enough to hide the cost of a call, and few enough to stay in the processor's cache.
        self._years_at_once = max(int(16 / (1 + space.chance.sum() / 4)), 1)

    def batch(self, first_year: int, years: int, wanted: Wanted = lambda: True) -> Tallies:
        parts, every = [], np.arange(first_year, first_year + years)
        for start in range(0, years, self._years_at_once):
            parts.append(self._solve(every[start : start + self._years_at_once], wanted))
        return tallies_of(
            np.concatenate([sums for sums, _ in parts]), np.concatenate([f for _, f in parts])
        )

    def _solve(self, years: Ints, wanted: Wanted) -> tuple[Floats, Floats]:
        space, hours = self._space, self._space.case.hours
        row = hour = np.tile(np.arange(hours), len(years))
        if len(self._below):
            row = hour + hours * np.searchsorted(
                self._below, uniforms(self._load_key, years, hours)
            )
        states = space.with_maintenance(draw_states(self._keys, space.chance, years, hours), hour)
        draw = Draw(states, row, space.farms.draw(years, hours, hour))
        year = np.repeat(np.arange(len(years)), hours)
        solved = space.solve(draw, np.ones(len(row)), year, wanted)
        return solved.sums, solved.fallback_hours
