"""Importance sampling with dynamics: each sample is a state, and a failure that strikes it.

Relays shed most at light load, which the proposal for adequacy avoids. So half of these states are
drawn with their true chances. Large failures are drawn more often than small ones.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Floats
from core.model.case import Case
from core.sampling.outages import CALENDAR_HOURS
from core.sampling.streams import uniforms
from core.simulation.methods.charges import Examiner
from core.simulation.methods.importance import ImportanceSampling
from core.simulation.methods.incidents import Incident, steady_case
from core.simulation.methods.space import Draw, Wanted
from core.simulation.records.ledger import INTERRUPTION_MW
from core.simulation.records.tallies import ENERGY, Tallies
from core.simulation.records.yearly import SYSTEM, area_columns
from core.simulation.setup.relay_hours import raise_shed

INCIDENTS_PER_YEAR = 50
# A failure is drawn in proportion to its rate times this plus its share of the largest loss.
_SMALLEST = 0.1


class DynamicSampling(ImportanceSampling):
    def __init__(self, case: Case) -> None:
        super().__init__(steady_case(case))
        self.examiner = Examiner(case)
        causes = self.examiner.processes.causes
        lost_mw = np.array([cause.lost_mw for cause in causes])
        # What loses no firm capacity, such as a branch, may still do great harm.
        size = np.where(lost_mw > 0, lost_mw / max(lost_mw.max(initial=0.0), 1e-9), 1.0) + _SMALLEST
        rates = [cause.process.failures_per_year for cause in causes]
        self._below = np.cumsum([0.0, *(self.examiner.processes.sudden * size * rates)])
        self._per_hour = self._below[-1] / size / CALENDAR_HOURS

    def batch(self, first_year: int, years: int, wanted: Wanted = lambda: True) -> Tallies:
        tallies = super().batch(first_year, years, wanted)
        unknown = np.full_like(tallies.hours, np.nan)
        if self.examiner.settings.accounting == "states":
            tallies = tallies._replace(interruptions=np.zeros((years, 0)))
        counted = tallies.interruptions if tallies.interruptions.size else unknown
        steady, found = np.stack([tallies.energy_mwh, tallies.hours, counted, unknown], axis=-1), []
        for row, year in enumerate(range(first_year, first_year + years)):
            found.append(self.examiner.examine(year, self.incidents(year, wanted), wanted))
            for incident, share in found[-1].shed:
                self._charge(tallies, row, incident, share, wanted)
        return tallies._replace(
            steady=steady,
            security=np.concatenate([charges.security for charges in found]),
            disturbances=np.concatenate([charges.disturbances for charges in found]),
        )

    def incidents(self, year: int, wanted: Wanted = lambda: True) -> list[Incident]:
        space, processes, years = self._space, self.examiner.processes, np.array([year])
        draw, ratio, _ = self.proposal(wanted).draw(years, INCIDENTS_PER_YEAR, "failure", 0.5)
        numbers = uniforms(space.key("failure's fault"), years, 6 * len(ratio)).reshape(-1, 6)
        hours, settings, listed = space.case.hours, self.examiner.settings, []
        for i, (which, moment, repair, *draws) in enumerate(numbers.tolist()):
            row, weight = int(draw.row[i]), ratio[i] * hours / INCIDENTS_PER_YEAR
            hour, out = row % hours, sorted(draw.states[[i]].indices.tolist())
            charged, failing, repaired = range(hour, hour + 1), list[int](), math.inf
            if settings.accounting == "states":
                out, failing = processes.all_at_once(out)
            elif self._below[-1]:
                process = int(np.searchsorted(self._below, which * self._below[-1])) - 1
                time, mean_hours = hour + moment, processes.causes[process].process.repair_hours
                charged = range(hour + 1, min(math.ceil(time + settings.restoration_hours), hours))
                failing, repaired = (
                    [process] * (process not in out),
                    time - mean_hours * math.log(repair),
                )
                weight *= self._per_hour[process]
            if failing:
                before = row, charged, out + processes.planned(hour), failing, draw.wind_mw[i]
                listed.append(Incident(*before, np.array(draws), weight, repaired))
        return listed

    def _charge(
        self, tallies: Tallies, year: int, incident: Incident, share: Floats, wanted: Wanted
    ) -> None:
        """Add what relays shed beyond the curtailment of the state that the failure leaves."""
        space, count = self._space, len(incident.charged)
        if not count:
            return
        system = space.case.system
        rows = incident.row - incident.row % space.case.hours + np.array(incident.charged)
        causes, after = np.arange(len(space.causes)), [*incident.out, *incident.failing]
        states = csr_array(np.array([np.isin(causes, after), np.isin(causes, incident.out)]))
        mended = np.array(incident.charged) >= incident.repaired
        draw = Draw(states, rows, np.tile(incident.wind_mw, (count, 1)), mended.astype(np.int64))
        steady_mw = space.solve(draw, np.ones(count), np.arange(count), wanted).sums[..., ENERGY]
        buses = [system.bus_positions[point.id] for point in system.delivery_points]
        both_mw, points = np.zeros_like(steady_mw), slice(1, 1 + len(buses))
        for mw, alone_mw, load_mw in zip(
            both_mw, steady_mw, space.case.demand.at_buses(rows), strict=True
        ):
            mw[points] = alone_mw[points]
            raise_shed(mw[points], share[buses], load_mw[buses])
            mw += np.bincount(area_columns(system), mw[points], len(mw))
            mw[SYSTEM] = mw[points].sum()
        new = (both_mw > INTERRUPTION_MW) & (steady_mw <= INTERRUPTION_MW)
        more_mw = (both_mw - steady_mw).clip(0)
        tallies.energy_mwh[year] += incident.weight * more_mw.sum(axis=0)
        tallies.hours[year] += incident.weight * new.sum(axis=0)
        tallies.departures[year] += incident.weight * new[0]
        tallies.departure_mw[year] += incident.weight * more_mw[0]
        if tallies.interruptions.size:
            tallies.interruptions[year] += incident.weight * new[0]
