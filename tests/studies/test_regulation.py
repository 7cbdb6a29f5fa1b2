"""Reward and penalty payments against Wangdee's chapter 7."""

import re

import numpy as np
import pytest

from core.formats.scheme_file import parse_scheme, scheme_toml
from core.model.schema import InputError
from core.studies.comparison import difference
from core.studies.regulation import (
    COMBINED,
    Curve,
    Scheme,
    Term,
    calibrate,
    judge,
    payments,
    recorded_years,
    simulated_years,
)
from tests.systems import example, result_of

# Table 7.1's years, then Table 7.2's mean and standard deviation.
HISTORIES = {
    "Canada": {
        "SAIFI": ([1.40, 1.10, 1.00, 0.90, 0.90, 1.00], 1.05, 0.19),
        "SAIDI": ([6.19, 1.90, 1.46, 1.40, 1.69, 6.02], 3.11, 2.33),
    },
    "Mindanao": {
        "SAIFI": ([2.56, 2.13, 5.44, 1.73, 1.63], 2.70, 1.58),
        "SAIDI": ([3.50, 3.52, 8.82, 3.30, 16.22], 7.07, 5.62),
    },
    "Luzon": {
        "SAIFI": ([4.38, 2.45, 2.48, 3.82, 1.92], 3.01, 1.04),
        "SAIDI": ([12.87, 7.34, 8.07, 10.02, 5.48], 8.76, 2.82),
    },
    "Thailand": {
        "SAIFI": ([0.91, 0.92, 0.74, 0.45, 0.36, 0.42], 0.63, 0.26),
        "SAIDI": ([1.40, 0.85, 0.63, 0.25, 0.37, 0.43], 0.65, 0.42),
    },
}
# Table 7.3: years in 10,000 for each class, and what the class is paid.
# fmt: off
CLASS_YEARS = [418, 892, 917, 1107, 873, 920, 658, 513, 658, 433, 472,
               288, 268, 285, 172, 197, 120, 117, 127, 68, 497]
CLASS_PAYMENTS = [1, 1, 0.6683, 0.3423, 0.0163, *[0] * 6, -0.2608, -0.5868, -0.9128, *[-1] * 7]
# fmt: on


def from_history(place, preset="basic"):
    yearly = {index: np.array(row[0]) for index, row in HISTORIES[place].items()}
    return Scheme(terms=calibrate(yearly, preset, keep_history=True))


@pytest.mark.parametrize("place", HISTORIES)
def test_table_7_2(place):
    for term in from_history(place).terms:
        _, mean, deviation = HISTORIES[place][term.index]
        assert term.baseline.mean == pytest.approx(mean, abs=0.00501)
        # Thailand's SAIFI gives 0.2545, which the thesis rounds twice, to 0.26.
        assert term.baseline.std_dev == pytest.approx(deviation, abs=0.0055)


def test_table_7_3():
    curve = Curve(
        dead_zone_from=0.71, dead_zone_to=1.94, reward_ramp=1 / 1.63, penalty_ramp=1 / 1.63
    )
    scheme, middles = Scheme(terms=[Term(index="SAIFI", curve=curve)]), np.r_[0, 0.1:4:0.2]

    def paid():
        return payments(scheme, {"SAIFI": np.repeat(middles, CLASS_YEARS)})["SAIFI"]

    assert paid().pu.mean == pytest.approx(0.0520, abs=0.00005)
    assert (paid().reward, paid().neither) == pytest.approx((0.4207, 0.3654))
    # The table pays its 0.1 class in full, because its cap starts at 1.33 - 1.23. The rounded
    # slope reaches the cap a little lower, and pays that class 0.994.
    middles[1] = 0.71 - 1 / 1.63
    assert curve.payment_pu(middles) == pytest.approx(CLASS_PAYMENTS)
    assert paid().pu.mean == pytest.approx(0.0526, abs=0.0001)


def test_canadas_saidi_history_pays_a_penalty():
    scheme = from_history("Canada")
    paid = payments(scheme, recorded_years(scheme))["SAIDI"]
    assert paid.pu.mean == pytest.approx(-0.14, abs=0.005)
    assert paid.penalty == pytest.approx(2 / 6)


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("basic", [1, 0.25, 0, 0, -0.5, -1]),
        ("steeper-reward", [1, 0.5, 0, 0, -0.5, -1]),
        ("reward-only", [1, 0.25, 0, 0, 0, 0]),
    ],
)
def test_presets(preset, expected):
    [term] = calibrate({"SAIFI": np.array([6.0, 10, 14])}, preset)
    assert term.curve.payment_pu(np.array([0, 7.5, 8, 12, 13, 99])) == pytest.approx(expected)


def test_the_combined_payment_is_summed_year_by_year_in_money():
    step = {"dead_zone_from": 1, "dead_zone_to": 1, "reward_ramp": 0, "penalty_ramp": 0}
    terms = [
        Term(index="SAIFI", curve=Curve(**step, money_per_pu=30)),
        Term(index="SAIDI", curve=Curve(**step, money_per_pu=10, penalty_cap_pu=2)),
    ]
    yearly = {"SAIFI": np.array([0.0, 0, 2, 1]), "SAIDI": np.array([0.0, 2, 2, 1])}
    paid = payments(Scheme(terms=terms), yearly)[COMBINED]
    assert paid.money.yearly.tolist() == [40, 10, -50, 0]
    assert (paid.reward, paid.neither, paid.penalty) == (0.5, 0.25, 0.25)
    assert paid.money.percentile(5) == paid.money.cvar() == -50
    assert paid.money.interval[0] < 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scope", "sign"), [("system", 1), ("voltage-class-2", 1), ("voltage-class-3", -1)]
)
def test_pass_1_earns_more_under_a_scheme_set_on_priority_order(scope, sign):
    """Overall and at 138 kV it does; at 230 kV it loses, as in the thesis's Figure 7.9."""
    before, after = (
        result_of(example("ieee-rts", policy=p, years=6000)) for p in ("priority", "pass-1")
    )
    scheme = Scheme(
        scope=scope, terms=calibrate(simulated_years(before, scope, ["SAIFI", "SAIDI"]))
    )
    for index in ("SAIFI", "SAIDI"):
        gain = difference(judge(scheme, before)[index].pu, judge(scheme, after)[index].pu)
        assert sign * gain.mean > 4 * gain.std_error


def test_what_cannot_be_calibrated_or_judged_says_why():
    with pytest.raises(InputError, match="SAIFI is the same in every year"):
        calibrate({"SAIFI": np.zeros(5)})
    with pytest.raises(InputError, match="no delivery points in: Single circuit"):
        simulated_years(result_of(example("ieee-rts", years=1)), "single-circuit", ["SAIFI"])


def test_a_scheme_file_round_trips_and_a_wrong_one_is_explained():
    text = scheme_toml(from_history("Luzon"))
    assert parse_scheme(text.encode("utf-16"), "a.toml") == from_history("Luzon")
    with pytest.raises(InputError, match=r"a.toml: terms\[1\].curve.dead_zone_to = 1 is not"):
        parse_scheme(
            re.sub("dead_zone_to = .*", "dead_zone_to = 1", text, count=1).encode(), "a.toml"
        )
