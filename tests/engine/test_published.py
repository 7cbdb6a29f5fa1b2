"""The tables of Gao, Nagarajan, Bhavaraju and Wangdee that docs/validation.md reproduces."""

from itertools import pairwise

import numpy as np
import pytest

from core.model.scenario import Weather
from core.simulation.methods.storm_chain import StormChain
from core.studies.comparison import difference
from tests import theses


@pytest.mark.parametrize("deviation", theses.UNCERTAIN_LOLE)
def test_gao_tables_3_1_and_3_8(deviation):
    ours = [theses.uncertain_rbts(mw, deviation).system["EDLC"].mean for mw in theses.PEAKS]
    assert ours == pytest.approx(theses.UNCERTAIN_LOLE[deviation], rel=0.01)


@pytest.mark.parametrize("correlation", theses.TWO_FARMS)
def test_gao_table_4_7(correlation):
    ours = theses.two_farms(correlation).system
    assert (ours["EDLC"].mean, ours["EENS"].mean) == pytest.approx(
        theses.TWO_FARMS[correlation], rel=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize("site", theses.ELCC)
def test_gao_table_6_10(site):
    for mw, printed in theses.ELCC[site].items():
        ours = theses.wind_credit(site, mw).system
        assert ours["ELCC"].mean == pytest.approx(printed, abs=0.3)
    # Table 6.1's derated outage rates.
    rate = {"regina": 0.75761, "swift-current": 0.76564}[site]
    assert ours["CREDIT_DAFOR"].mean == pytest.approx(80 * (1 - rate), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("system", theses.COMPOSITE)
def test_gao_tables_2_3_to_2_6(system):
    ours = theses.composite(system, years=2000).system
    for key, printed in theses.COMPOSITE[system].items():
        assert ours[key].mean == pytest.approx(printed, rel=0.1), key


def test_risk_falls_with_correlation_as_in_wangdee_table_10_2():
    runs = [theses.correlated_rbts(value, 4000).system["EENS"] for value in (0.94, 0.48, 0.05)]
    for higher, lower in pairwise(runs):
        change = difference(higher, lower)
        assert change.mean < -3 * change.std_error


def test_nagarajan_table_iv():
    ours = theses.doubled_rts(years=60).system
    assert ours["EDLC"].mean == pytest.approx(theses.DOUBLED["EDLC"], rel=0.05)
    assert ours["EENS"].mean == pytest.approx(theses.DOUBLED["EENS"], rel=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("name", theses.BENEFITS)
def test_bhavaraju_table_2_1a(name):
    """The thesis's load curve is lost, so a straight line stands in for it."""
    result = theses.interconnection(name)
    benefit = result.system.get("ELCC") or result.system["INTERCONNECTION_BENEFIT"]
    assert benefit.mean == pytest.approx(theses.BENEFITS[name], abs=0.11)
    assert result.searches[1].answer_mw == pytest.approx(theses.ALONE_MW, abs=0.05)


@pytest.mark.parametrize(("column", "share"), list(enumerate(theses.STORM_RISKS)))
def test_bhavaraju_table_3_4(column, share):
    chain = StormChain(
        Weather(storm_share=share), 0.05 * np.array([10, 10, 2, 12]), np.full(4, 8760 / 7.5)
    )
    for out, printed in theses.STORM_STATES.items():
        assert chain.chance(np.array([out], np.int64) - 1)[0] == pytest.approx(
            printed[column], abs=6e-9
        )
    # The printed risks add up probabilities that were rounded to eight places.
    assert theses.storm_risks(share) == pytest.approx(theses.STORM_RISKS[share], abs=2.5e-8)
