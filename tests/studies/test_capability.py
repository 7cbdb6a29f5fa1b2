"""Peak load carrying capability, against Gao's tables and an independent solver."""

import numpy as np
import pytest

from core.model.case import parse_case
from core.studies.planning.single_outages import n_minus_one
from tests.engine.oracle import least_curtailment
from tests.studies.plans import MRBTS, report_of, rows
from tests.theses import APPORTIONED, STEPS, farm

GAO = MRBTS | {"load": STEPS, "study": {"method": "enumeration", "outage_order": 4}}


def capability(*changes, **keys):
    scenario = GAO | {"changes": [*GAO["changes"], *changes]}
    return report_of({"question": "capability", "scenario": scenario, **keys})


@pytest.mark.parametrize(("at", "printed"), [(None, 189), (1, 189), (2, 202), (3, 211)])
def test_tables_6_5_and_6_6(at, printed):
    firm = {
        "kind": "add-unit",
        "bus": at,
        "capacity_mw": 20,
        "failures_per_year": 0,
        "repair_hours": 1,
    }
    report = capability(*[firm] * bool(at))
    assert report.figures["peak_mw"] == pytest.approx(printed, abs=1.5)
    assert report.figures["critical_outage"] == "L1"


def test_the_first_row_of_table_6_16():
    report = capability(criteria={"dpui": 4.4, "joint_dpui": 121})
    assert [row["peak_mw"] for row in rows(report, "criteria")] == pytest.approx(
        [189, 185, 189], abs=3
    )


def test_wind_is_firm_at_its_elcc():
    wind = farm("regina", 20, outage_probabilities=APPORTIONED["regina"])
    none, own, given = (
        capability(wind, wind_credit=share).figures["peak_mw"] for share in (0.0, None, 4.2 / 20)
    )
    assert own == pytest.approx(given, abs=0.4)
    assert own > none + 4


def test_each_outages_limit_is_where_an_independent_solver_starts_to_shed():
    case = parse_case({"system": "ieee-rts", "study": {"ratings": "emergency"}})
    found, shares = n_minus_one(case, 0.0), case.peak_load_mw / np.sum(case.peak_load_mw)
    for name, mw in found.outages[::5]:
        below, above = (
            least_curtailment(case, {name}, shares * peak, place=False).sum()
            for peak in (mw, mw + 0.5)
        )
        assert below < 1e-4 < above
