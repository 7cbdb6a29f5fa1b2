"""Importance sampling: states from a tilted distribution, each weighted by its likelihood ratio."""

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Flags, Floats, Ints
from core.model.case import Case
from core.sampling.independent import draw_states
from core.sampling.outages import CALENDAR_HOURS
from core.sampling.streams import uniforms_at
from core.simulation.methods.proposal import Proposal
from core.simulation.methods.space import Draw, StateSpace, Wanted
from core.simulation.records.tallies import Tallies, tallies_of
from core.simulation.records.yearly import SYSTEM

SAMPLES_PER_YEAR = 100


def counts_interruptions(case: Case) -> bool:
    """Whether the hour before a sample can be drawn: outages have no memory, and no wind blows."""
    exponential = case.scenario.study.repair_distribution == "exponential"
    return exponential and not case.system.wind_farms


class ImportanceSampling:
    """Every thread trains the same proposal, from the same random numbers."""

    def __init__(self, case: Case) -> None:
        self._space = StateSpace(case)
        self._proposal: Proposal | None = None

    def proposal(self, wanted: Wanted) -> Proposal:
        self._proposal = self._proposal or Proposal(self._space, wanted)
        return self._proposal

    def batch(self, first_year: int, years: int, wanted: Wanted = lambda: True) -> Tallies:
        space, numbers = self._space, np.arange(first_year, first_year + years)
        draw, ratio, year = self.proposal(wanted).draw(numbers, SAMPLES_PER_YEAR)
        # Year by year, so that a sample's place in its year does not depend on the batch.
        order, hours = np.argsort(year, kind="stable"), space.case.hours
        states, row, year = draw.states[order], draw.row[order], year[order]
        weight = ratio[order] * hours / SAMPLES_PER_YEAR
        now = Draw(space.with_maintenance(states, row % hours), row, draw.wind_mw[order])
        solved = space.solve(now, weight, year, wanted, who=True)
        more = {}
        if counts_interruptions(space.case):
            began = solved.cut & ~self._cut_before(
                states, row, numbers, solved.cut[:, SYSTEM], wanted
            )
            by_year = (began * weight[:, None]).reshape(years, SAMPLES_PER_YEAR, -1)
            more["interruptions"] = by_year.sum(axis=1)
        return tallies_of(solved.sums, solved.fallback_hours, **more)

    def _cut_before(
        self, states: csr_array, row: Ints, years: Ints, cut: Flags, wanted: Wanted
    ) -> Flags:
        """Who was curtailed an hour earlier. An interruption begins where they were not.

        A two-state chain looks the same backwards. So a cause is as it is now, or else, with
        chance 1 - exp(-λ - μ), is drawn afresh from its true long-run chance.
        """
        space, hours = self._space, self._space.case.hours
        afresh: Floats = -np.expm1(-(space.failure_rate + space.repair_rate) / CALENDAR_HOURS)
        since = draw_states(space.keys("repaired"), afresh * space.chance, years, SAMPLES_PER_YEAR)
        sample, cause = states.nonzero()
        year, place = np.divmod(sample, SAMPLES_PER_YEAR)
        numbers = uniforms_at(space.keys("failed")[cause], years[year], place)
        stays = numbers > (afresh * (1 - space.chance))[cause]
        kept = csr_array(
            (np.ones(stays.sum(), np.bool_), (sample[stays], cause[stays])), shape=states.shape
        )
        asked = np.flatnonzero(cut & (row % hours > 0))
        before = space.with_maintenance((kept + (since > states))[asked], row[asked] % hours - 1)
        draw, none = Draw(before, row[asked] - 1, np.zeros((len(asked), 0))), np.zeros(len(asked))
        answer = np.zeros((len(row), space.columns), np.bool_)
        answer[asked] = space.solve(draw, none, none.astype(np.int64), wanted, who=True).cut
        return answer
