"""A distribution that makes curtailment common, found by cross-entropy (Wang, section 5.2.1).

Each of its tilts has its own chance for every cause and for every level of load. One seeks a lack
of generation, and one a failure of the network. Two more are not trained: they keep the weights
bounded where training has missed a way to fail.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack
from scipy.special import logsumexp

from core.arrays import Flags, Floats, Ints
from core.sampling.independent import draw_states
from core.sampling.streams import uniforms
from core.simulation.methods.space import Draw, StateSpace, Wanted
from core.simulation.records.ledger import INTERRUPTION_MW

# Wang's ρ: a round learns from this share of its samples, those nearest to curtailment.
_ELITE = 0.1
_SMOOTHING, _MOST_CHANCE = 0.8, 0.9
_TRAINING_SAMPLES, _MOST_ROUNDS = 4000, 12
# The share of all hours above each level of load. Levels are finest near the peak.
_SHARES_ABOVE = (0.5, 0.3, 0.2, 0.12, 0.08, 0.05, 0.03, 0.015, 0.008, 0.003, 0.001)


class Tilt(NamedTuple):
    chance: Floats  # [cause]
    level_chance: Floats


class Proposal:
    def __init__(self, space: StateSpace, wanted: Wanted) -> None:
        case, self._space, self._wanted = space.case, space, wanted
        units = case.system.units
        firm_mw = {i: unit.capacity_mw for i, unit in enumerate(units) if not unit.profile}
        self._spare_mw = sum(firm_mw.values()) - case.demand.total_mw
        for unit in units:
            if unit.profile:
                self._spare_mw += unit.capacity_mw * case.profiles[unit.profile].ravel()
        self._lost_mw = np.array([cause.lost_mw for cause in space.causes])
        # Rows from the tightest on, with the share of the year up to each.
        self._rows = np.argsort(self._spare_mw, kind="stable")
        self._share = np.cumsum(case.row_hours[self._rows]) / case.hours
        ends = np.searchsorted(self._share, _SHARES_ABOVE[::-1])
        self._level_end = np.unique(np.r_[ends, len(self._rows) - 1])
        self._level_share = np.r_[0.0, self._share[self._level_end]]
        self._level = np.empty(len(self._rows), np.int64)
        self._level[self._rows] = np.searchsorted(self._level_end, np.arange(len(self._rows)))
        self._true = Tilt(space.chance, np.diff(self._level_share))
        self._mixture = self._train_mixture()

    def draw(
        self, years: Ints, count: int, purpose: str = "tilt", plain: float = 0.0
    ) -> tuple[Draw, Floats, Ints]:
        """`count` samples a year, with their likelihood ratios and their places in `years`.

        A further share `plain` of them comes from the true distribution, which is the last tilt.
        """
        counts = [round(count * share * (1 - plain)) for share, _ in self._mixture]
        counts[-1] += round(count * plain)
        counts[0] += count - sum(counts)
        tilts = [tilt for _, tilt in self._mixture]
        parts = [self._draw(t, f"{purpose} {k}", years, counts[k]) for k, t in enumerate(tilts)]
        draw = Draw(
            vstack([part.states for part in parts], format="csr"),
            np.concatenate([part.row for part in parts]),
            np.concatenate([part.wind_mw for part in parts]),
        )
        logs = [
            np.log(n / count) + self._log_ratio(t, draw) for n, t in zip(counts, tilts, strict=True)
        ]
        year = np.concatenate([np.repeat(np.arange(len(years)), n) for n in counts])
        return draw, np.exp(-logsumexp(logs, axis=0)), year

    def _train_mixture(self) -> list[tuple[float, Tilt]]:
        space, true = self._space, self._true
        generation = self._train(true, network=False)
        failing = space.on_network & (space.chance > 0)
        if not failing.any():
            return [(0.92, generation), (0.08, true)]
        # About two branches out at once, with heavy load as likely as light.
        raised = np.where(
            failing, np.maximum(space.chance, min(2 / failing.sum(), 0.5)), space.chance
        )
        broad = Tilt(raised, (true.level_chance + 1 / len(true.level_chance)) / 2)
        return [
            (0.5, generation),
            (0.3, self._train(broad, network=True)),
            (0.16, broad),
            (0.04, true),
        ]

    def _train(self, tilt: Tilt, network: bool) -> Tilt:
        """Equation 5.38, as the weighted share of the elite samples in which a cause is active."""
        space, true, reached = self._space, self._true, 0
        for number in range(_MOST_ROUNDS):
            draw = self._draw(tilt, f"training {network}", np.array([number]), _TRAINING_SAMPLES)
            elite, rare = self._elite(draw, network)
            if elite.any():
                log_ratio = self._log_ratio(tilt, draw)[elite]
                weight = np.exp(log_ratio.min() - log_ratio)
                weight /= weight.sum()
                chance = weight @ draw.states[np.flatnonzero(elite)]
                levels = np.bincount(self._level[draw.row[elite]], weight, len(true.level_chance))
                chance = _SMOOTHING * chance + (1 - _SMOOTHING) * tilt.chance
                levels = _SMOOTHING * levels + (1 - _SMOOTHING) * tilt.level_chance
                chance = np.maximum(np.minimum(chance, _MOST_CHANCE), space.chance)
                tilt = Tilt(chance * (space.chance > 0), 0.98 * levels + 0.02 * true.level_chance)
            reached += not rare
            if reached == 3:
                break
        return tilt

    def _elite(self, draw: Draw, network: bool) -> tuple[Flags, bool]:
        """Also whether curtailment is still rare. Most shed nothing, so reserve ranks them."""
        space, count = self._space, len(draw.row)
        draw = draw._replace(
            states=space.with_maintenance(draw.states, draw.row % space.case.hours)
        )
        spare_mw = self._spare_mw[draw.row] + draw.wind_mw.sum(axis=1) - draw.states @ self._lost_mw
        shed_mw = space.solve(
            draw, np.zeros(count), np.zeros(count, np.int64), self._wanted
        ).shed_mw
        branch_out = draw.states @ (1.0 * space.on_network * (space.chance > 0)) > 0
        by_network = branch_out & (shed_mw > np.maximum(-spare_mw, 0.0) + INTERRUPTION_MW)
        if network:
            return by_network, False
        failed = (shed_mw > INTERRUPTION_MW) & ~by_network
        if failed.mean() >= _ELITE:
            return failed, False
        return failed | (spare_mw <= np.quantile(spare_mw, _ELITE)), True

    def _draw(self, tilt: Tilt, purpose: str, years: Ints, count: int) -> Draw:
        space = self._space
        below = np.r_[0.0, np.cumsum(tilt.level_chance)]
        share = np.interp(
            below[-1] * uniforms(space.key(purpose), years, count), below, self._level_share
        )
        row = self._rows[np.searchsorted(self._share[:-1], share)]
        wind_mw = space.farms.draw(years, count, row % space.case.hours, purpose)
        return Draw(draw_states(space.keys(purpose), tilt.chance, years, count), row, wind_mw)

    def _log_ratio(self, tilt: Tilt, draw: Draw) -> Floats:
        """Of a sample's chance under the tilt to its true chance: the inverse of equation 5.27."""
        true, can = self._true, self._true.chance > 0
        up = np.log1p(-tilt.chance) - np.log1p(-true.chance)
        down = np.log(np.where(can, tilt.chance, 1.0) / np.where(can, true.chance, 1.0))
        by_load = np.log(tilt.level_chance / true.level_chance)[self._level[draw.row]]
        return np.asarray(up.sum() + draw.states @ (down - up) + by_load)
