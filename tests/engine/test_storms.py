"""Two-state weather, against its whole Markov chain."""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import null_space

from core.model.scenario import Weather
from core.simulation.methods import storm_chain
from tests.systems import assert_agrees, branch, bus, case_of, changed, result_of, series, unit

WEATHER = {"storm_share": 0.8, "storm_hours": 3.0, "normal_hours": 150.0}


def whole_chain(failures, repairs, storm_share, storm_hours, normal_hours):
    """The chance of each set of lines out."""
    states = list(product([0, 1], repeat=1 + len(failures)))
    both, rates = storm_hours + normal_hours, np.zeros((len(states), len(states)))
    for i, (stormy, *down) in enumerate(states):
        factor = (
            storm_share * both / storm_hours if stormy else (1 - storm_share) * both / normal_hours
        )
        moves = [
            8760 / (storm_hours if stormy else normal_hours),
            *np.where(down, repairs, failures * factor),
        ]
        for bit, rate in enumerate(moves):
            rates[i, i ^ (len(states) >> bit + 1)] = rate
    chances = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    chances = (chances / chances.sum()).reshape(2, -1).sum(axis=0)
    return {tuple(np.flatnonzero(state[1:])): p for state, p in zip(states, chances, strict=False)}


@pytest.mark.parametrize(("room", "order", "tolerance"), [(1000, 7, 1e-7), (100, 3, 5e-3)])
def test_the_chain_solved_by_sweeps(room, order, tolerance, monkeypatch):
    monkeypatch.setattr(storm_chain, "_MOST_SETS", room)
    rng = np.random.default_rng(1)
    failures, repairs = rng.uniform(0.5, 4, 7), 8760 / rng.choice([10, 30, 300], 7)
    chain = storm_chain.StormChain(Weather(**WEATHER), failures, repairs)
    assert chain.order == order
    for out, truth in whole_chain(failures, repairs, **WEATHER).items():
        if len(out) <= order:
            assert chain.chance(np.array([out], np.int64))[0] == pytest.approx(
                truth, rel=tolerance, abs=1e-13
            )


@pytest.mark.parametrize(("hours", "years"), [(8736, 4000), (2, 200_000)])
def test_sequential_simulation_and_enumeration_agree_with_it_from_the_first_hour(hours, years):
    lines = [branch(name, 1, 2, failures=15, repair=12) for name in "ab"]
    more = {"series": [series("system", "", [100] * hours)]}
    truth = whole_chain(np.full(2, 15), np.full(2, 8760 / 12), **WEATHER)[0, 1]
    assert truth > 2 * (15 * 12 / 8760) ** 2
    for study in ({"years": years}, {"method": "enumeration", "outage_order": 2, "most_states": 9}):
        case = case_of(
            [bus(1), bus(2, 100)], [unit("G", 1, 200)], lines, "hourly", more=more, **study
        )
        assert_agrees(result_of(changed(case, weather=WEATHER)).system["PLC"], truth)
