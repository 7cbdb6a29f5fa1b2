"""The screened path gives the records of the plain path, which solves every hour."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridwell
from core.model.case import build_case
from core.network import topology
from core.simulation.simulator import Simulator
from tests.engine.test_reference import CASES
from tests.systems import random_case


def assert_same_records(case, years):
    fast, plain = Simulator(case), Simulator(case, screened=False)
    # Earlier years fill the caches, so that the years compared rely on them.
    fast.batch(0, 10 * years)
    ours, truth = fast.batch(10 * years, years), plain.batch(10 * years, years)
    assert_array_equal(ours.interrupted_hours, truth.interrupted_hours)
    assert_array_equal(ours.interruptions, truth.interruptions)
    assert_allclose(ours.energy_mwh, truth.energy_mwh, rtol=1e-9, atol=1e-6)
    assert_array_equal(ours.events["start_hour"], truth.events["start_hour"])
    return truth


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_reference_cases(path):
    assert assert_same_records(build_case(gridwell.load_scenario(path)), 200).energy_mwh.any()


@pytest.mark.parametrize("seed", range(60))
def test_random_networks(seed):
    assert_same_records(random_case(np.random.default_rng(seed)), 3)


@pytest.mark.parametrize("seed", range(5))
def test_a_full_topology_cache_changes_nothing(seed, monkeypatch):
    case = random_case(np.random.default_rng(seed))
    roomy = Simulator(case).batch(0, 40)
    monkeypatch.setattr(topology, "_CACHE_BYTES", 1)
    assert_array_equal(Simulator(case).batch(0, 40).energy_mwh, roomy.energy_mwh)
