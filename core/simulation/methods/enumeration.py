"""Enumeration by conditional probability (Bhavaraju, section 3.3).

The likeliest states are solved on the network at every level of load (equations 3.3 and 3.4). The
rest count only their lack of generation, as in equation 3.1: convolution gives that for all states,
and the part from the solved ones is taken away. So the risk is never overstated.
"""

import numpy as np

from core.arrays import Floats, Ints, distinct_rows
from core.model.case import Case
from core.simulation.methods.convolution import generation_risk
from core.simulation.methods.likely_states import likely_states
from core.simulation.methods.space import Draw, StateSpace, Wanted
from core.simulation.records.ledger import INTERRUPTION_MW
from core.simulation.records.tallies import ENERGY, Snapshots, Tallies, tallies_of
from core.simulation.records.yearly import SYSTEM
from core.simulation.simulator import AbandonedError

_AT_ONCE = 500_000


class Enumeration:
    def __init__(self, case: Case) -> None:
        self._space = StateSpace(case)
        self._solved, self._shortages = np.zeros((2, self._space.columns, 4))
        self._fallback_hours = 0.0

    def batch(
        self, _first_year: int = 0, _years: int = 1, wanted: Wanted = lambda: True
    ) -> Tallies:
        space, study = self._space, self._space.case.scenario.study
        spells = _distinct_rows(space)
        rest = generation_risk(space, spells, wanted)
        if study.network == "none" and study.placed_by_priority:
            return tallies_of(rest[None], np.zeros(1))
        self._solved[:] = self._shortages[:] = self._fallback_hours = 0.0
        states, chances = likely_states(space, study.outage_order or 0, study.most_states or 1)
        for rows, hours in spells:
            size, hour = _AT_ONCE // len(rows) + 1, rows[0] % space.case.hours
            winds = space.farms.joint(space.farms.period[hour])
            for first in range(0, len(chances), size):
                if first and not wanted():
                    raise AbandonedError
                some = chances[first : first + size]
                active = space.with_maintenance(
                    states[first : first + size], np.full(len(some), hour)
                )
                state, row = np.repeat(np.arange(len(some)), len(rows)), np.tile(rows, len(some))
                draw = Draw(active, row, np.zeros((len(row), winds.mw.shape[1])), state)
                self._add(draw, np.outer(some, hours).ravel(), *winds, wanted)
        rest = (rest - self._shortages).clip(0)
        if not study.placed_by_priority:
            rest[SYSTEM + 1 :] = 0.0
        facts = np.array([[len(chances), max(1 - chances.sum(), 0.0), rest[SYSTEM, ENERGY]]])
        return tallies_of(
            (self._solved + rest)[None], np.array([self._fallback_hours]), enumerated=facts
        )

    def _add(
        self, calm: Draw, weight: Floats, wind_mw: Floats, chances: Floats, wanted: Wanted
    ) -> None:
        """`calm` has no wind. What it serves, wind that can be spilled serves too."""
        farms, asked = self._space.farms.farms, np.arange(len(weight))
        if not farms:
            self._solve(calm, weight, wanted)
            return
        if not any(farm.must_take for farm in farms):
            asked = np.flatnonzero(self._solve(calm, 0 * weight, wanted).shed_mw > INTERRUPTION_MW)
        for some in np.array_split(asked, len(asked) * len(chances) // _AT_ONCE + 1):
            each, state = np.repeat(some, len(chances)), np.asarray(calm.state)
            draw = Draw(calm.states, calm.row[each], np.tile(wind_mw, (len(some), 1)), state[each])
            self._solve(draw, np.outer(weight[some], chances).ravel(), wanted)

    def _solve(self, draw: Draw, weight: Floats, wanted: Wanted) -> Snapshots:
        year = np.zeros(len(weight), np.int64)
        solved = self._space.solve(draw, weight, year, wanted, shortages=True)
        self._solved += solved.sums[0]
        self._shortages += solved.shortages[0]
        self._fallback_hours += solved.fallback_hours[0]
        return solved


def _distinct_rows(space: StateSpace) -> list[tuple[Ints, Floats]]:
    """For each spell of one maintenance and wind model: the rows that differ, and their hours."""
    case, planned = space.case, space.maintenance[:, np.unique(space.maintenance.indices)].toarray()
    spell = np.resize(
        distinct_rows(np.column_stack([space.farms.period, planned]))[1], len(case.row_hours)
    )
    series = [*case.demand.shapes, *case.profiles.values()]
    rows, same = distinct_rows(np.column_stack([spell, *(values.ravel() for values in series)]))
    hours = np.bincount(same, case.row_hours).astype(np.float64)
    return [(rows[spell[rows] == s], hours[spell[rows] == s]) for s in np.unique(spell)]
