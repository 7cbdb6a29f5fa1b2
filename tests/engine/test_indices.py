"""From yearly records to estimates."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gridwell
from core.indices.distribution import yearly_histogram
from core.indices.estimate import mean_of
from core.indices.summary import summarise
from core.simulation.simulator import Simulator
from tests.systems import bus, case_of, unit


def test_wangdee_table_6_5():
    case = case_of([bus(n, 37) for n in range(1, 6)], [unit("G", 1, 200)], years=2)
    records = (
        Simulator(case)
        .batch(0, 2)
        ._replace(
            interruptions=np.array([[3, 1, 4, 1, 1, 3], [1, 0, 1, 0, 0, 0]]),
            interrupted_hours=np.array([[9, 1, 6, 1, 1, 8], [2, 0, 2, 0, 0, 0]]),
            energy_mwh=np.array([[191.6, 2.5, 91.3, 11.6, 15.4, 70.8], [18.2, 0, 18.2, 0, 0, 0]]),
        )
    )
    indices = summarise(case, [records]).system
    assert indices["SAIFI"].yearly == pytest.approx([2.0, 0.2])
    assert indices["SAIDI"].yearly == pytest.approx([3.4, 0.4])
    assert indices["DPUI"].yearly == pytest.approx([62.1, 5.9], abs=0.05)
    assert indices["SARI"].yearly == pytest.approx([1.7, 2.0])
    assert indices["SARI"].mean == pytest.approx(19 / 11)


@pytest.mark.slow
def test_standard_errors_match_the_scatter_between_seeds():
    runs = [
        gridwell.run({"system": "rbts", "study": {"years": 1000, "seed": seed}}, workers=1)
        for seed in range(120)
    ]
    for key in runs[0].system:
        scatter = np.std([run.system[key].mean for run in runs], ddof=1)
        claimed = np.sqrt(np.mean([run.system[key].std_error ** 2 for run in runs]))
        assert scatter / claimed == pytest.approx(1, abs=4 / np.sqrt(2 * 119)), key


def test_spread_of_the_years_one_to_a_hundred():
    estimate = mean_of("EENS", np.random.default_rng(0).permutation(np.arange(1, 101)))
    assert estimate.std_dev == pytest.approx(np.sqrt(100 * 101 / 12))
    assert [estimate.percentile(p) for p in (0, 50, 95, 100)] == [1, 50, 95, 100]
    assert [estimate.exceedance(level) for level in (0, 90, 100)] == [1, 0.1, 0]
    assert estimate.cvar(0.95) == pytest.approx(98)
    assert estimate.cvar(0.985) == pytest.approx((100 + 0.5 * 99) / 1.5)
    assert mean_of("P_HEALTHY", np.arange(1, 101), 100).cvar(0.95) == pytest.approx(0.03)


def test_one_year_has_no_standard_error():
    estimate = mean_of("EDLC", np.array([3.0]))
    assert (estimate.mean, estimate.std_error, estimate.interval) == (3, None, None)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.integers(0, 500), min_size=1).filter(any).map(lambda v: np.array(v) / 17)
    | st.lists(st.floats(1e-4, 1e7) | st.just(0.0), min_size=1).filter(any).map(np.array)
)
def test_a_histogram_holds_every_year_once(yearly):
    bins = yearly_histogram(yearly)
    assert bins.zero_share + bins.shares.sum() + bins.beyond_share == pytest.approx(1)
    assert 1 <= len(bins.shares) <= 26
    below_top = np.mean((yearly > 0) & (yearly <= bins.highest[-1] + 1e-6 * bins.width))
    assert bins.shares.sum() == pytest.approx(below_top)


def test_counts_fill_their_bins_evenly():
    shares = yearly_histogram(np.arange(1, 101) / 17).shares
    assert shares == pytest.approx(np.full(20, 0.05))
