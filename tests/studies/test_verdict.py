"""A comparison's verdict, on years that are made up so that the right words are known."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core.indices.estimate import Measure, estimate_of, mean_of, on_basis
from core.model.builtin import builtin_system
from core.model.case import parse_case
from core.reports.cells import cells, system_cells
from core.reports.verdict import verdict_statements
from core.reports.visual.comparison_charts import bearers_chart
from core.reports.visual.comparison_tables import inputs_table
from core.reports.visual.markup import text_of
from core.reports.wording import interval_text, mean_text, money, none_seen
from core.studies.comparison import difference
from core.studies.regulation import Scheme
from core.studies.side_by_side import Comparison
from core.studies.verdict import bearers
from tests.systems import changed, example, result_of

YEARS = 400
# Each has a mean of exactly zero.
LUCK, OTHER_LUCK = np.tile([1.0, -1.0], YEARS // 2), np.tile([1.0, 1, -1, -1], YEARS // 4)
# It pays $1M for each interruption below 2, down to 0, and fines as much up to 4.
CURVE = {"dead_zone_from": 2, "dead_zone_to": 2, "reward_ramp": 2, "penalty_ramp": 2}
SCHEME = Scheme(terms=[{"index": "SAIFI", "curve": CURVE | {"money_per_pu": 2e6}}])
WIND = {"kind": "add-wind", "bus": 3, "capacity_mw": 10}


@cache
def template():
    return result_of(example("rbts", years=2))


def run(name, cost=(3e6, 1e6), saifi=2.0, eens=100.0, changes=(), noise=0.0, years=YEARS, **more):
    """`cost` is that of buses 2 and 3."""
    points = {
        bus: (mean * (1 + 0.1 * LUCK) + noise * OTHER_LUCK)[:years]
        for bus, mean in enumerate(cost, start=2)
    }
    yearly = {
        "ECOST": sum(points.values()),
        "SAIFI": saifi + 0.1 * LUCK,
        "EENS": eens * (1 + LUCK / 2),
    }
    return replace(
        template(),
        scenario=parse_case({"name": name, "system": "rbts", "changes": list(changes)}).scenario,
        years=years,
        notes=(),
        system={key: mean_of(key, values[:years]) for key, values in (yearly | more).items()},
        delivery_points={bus: {"ECOST": mean_of("ECOST", v)} for bus, v in points.items()},
    )


def said(*results, scheme=None):
    statements = verdict_statements(Comparison(results, scheme))
    return [f"{lead} {text}".strip().replace("\xa0", " ") for lead, text, _ in statements]


def test_it_names_the_best_what_it_pays_who_gains_and_what_is_left_out():
    wind = run("Wind", cost=(2e6, 1e6), saifi=1.5, changes=[WIND])
    assert said(run("Today", saifi=2.25), wind, scheme=SCHEME) == [
        "Wind does most for customers. It saves them $1.00M a year against Today, and earns the "
        "utility $750k more. Bus 2 gains.",
        "In an average year the utility gets a fine of $250k with Today and $500k with Wind. Not "
        "counted: the cost of the wind farm; fuel and other running costs; voltage problems.",
    ]


def test_it_warns_of_a_reward_for_harm():
    first, warning, _ = said(run("Today"), run("Near", cost=(1e6, 8e6), saifi=1.8), scheme=SCHEME)
    assert first.startswith("Today does most for customers. Near costs them $5.00M more a year")
    assert warning == (
        "This scheme rewards a change that harms customers. Near earns the utility $200k more, and "
        "costs customers $5.00M more a year. The same energy is cut, at fewer but dearer delivery "
        "points. Bus 3 loses, while bus 2 gains."
    )


def test_it_warns_of_a_fine_for_help():
    _, warning, _ = said(
        run("Today"), run("Wide", cost=(2e6, 1e6), saifi=2.3, eens=90), scheme=SCHEME
    )
    assert warning == (
        "This scheme fines a change that helps customers. Wide earns the utility $300k less, and "
        "saves customers $1.00M a year. Bus 2 gains."
    )


def test_it_warns_when_the_scheme_pays_most_for_the_lesser_of_two_gains():
    runs = run("Today"), run("Good", (1e6, 1e6), 1.8), run("Lesser", (2.5e6, 1e6), 1.2, eens=70)
    assert "Against Good, Lesser earns the utility $600k more" in said(*runs, scheme=SCHEME)[1]


@pytest.mark.parametrize(
    "other",
    [
        {"cost": (2e6, 1e6), "saifi": 1.5},
        {"cost": (4e6, 1e6), "saifi": 2.5},
        {"cost": (4e6, 1e6)},
        {"cost": (3.01e6, 1e6), "saifi": 1.5, "noise": 1e6},
    ],
)
def test_there_is_no_warning_unless_both_changes_are_clear_and_opposed(other):
    assert len(said(run("Today"), run("Other", **other), scheme=SCHEME)) == 2


def test_within_the_noise_it_says_how_many_more_years():
    # The difference is 50,000 with a deviation of 2M, and (2.8 × 2M / 50,000)² is 12,544 years.
    noisy = run("Noisy", cost=(2.95e6, 1e6), noise=1e6)
    assert said(run("Today"), noisy)[0] == (
        "It is too early to say which does most for customers. Noisy leads Today, but within the "
        "noise: about 13,000 more years would settle it."
    )
    cell = system_cells(Comparison([run("Today"), noisy]), "ECOST")[1]
    assert (cell.finding, cell.remedy) == (
        "within noise",
        "about 13,000 more years would settle it",
    )


def test_the_years_that_it_asks_for_settle_it_four_times_in_five():
    rng, effect, trials = np.random.default_rng(1), 0.05, 400
    pilot = difference(mean_of("EENS", 5 + 0 * LUCK), mean_of("EENS", 5 + effect + LUCK))
    years = YEARS + pilot.more_years
    before = mean_of("EENS", np.full(years, 5.0))
    signs = [
        difference(before, mean_of("EENS", rng.normal(5 + effect, 1, years))).sign
        for _ in range(trials)
    ]
    assert np.mean(signs) == pytest.approx(0.8, abs=4 * np.sqrt(0.16 / trials))


def test_two_that_beat_the_baseline_and_not_each_other_share_the_lead():
    runs = run("Today"), run("A", (1e6, 1e6)), run("B", (1.01e6, 1e6), noise=1e6)
    assert said(*runs)[0].startswith("A and B do most for customers. A saves them $2.00M a year")
    assert "A leads B, but within the noise" in said(*runs)[0]


def test_equal_runs_and_runs_with_nothing_seen_say_so():
    assert said(run("A"), run("B"))[0].startswith("It makes no difference to customers.")
    quiet = [run(name, cost=(0, 0), eens=0) for name in "AB"]
    assert said(*quiet)[0].endswith(
        "No interruption was seen in 400 simulated years. With 95% confidence, under 1 year in "
        "130 has any."
    )


def test_without_prices_customers_are_judged_by_energy():
    unknown = estimate_of("ECOST", Measure(0 * LUCK, weights=0 * LUCK))
    runs = [run("A"), run("B", eens=60)]
    runs = [replace(r, system=r.system | {"ECOST": unknown}) for r in runs]
    first, last = said(*runs)
    assert "It saves them 40 MWh of lost energy a year" in first
    assert "what interruptions cost" in last


def test_a_change_that_every_run_has_is_not_left_out_of_the_count():
    assert "wind farm" not in said(run("A", changes=[WIND]), run("B", changes=[WIND]))[-1]


def test_buses_are_compared_only_where_a_number_means_one_place():
    today, better = run("A"), run("B", cost=(1e6, 1e6))
    renamed = better.scenario.model_copy(update={"system": "library:2"})
    copy = replace(better, scenario=renamed)
    assert list(bearers(Comparison([today, copy]), 1)) == [2]
    assert Comparison([today, copy]).notes == []
    assert "between the systems" not in said(today, copy)[-1]
    other = replace(copy, _system=builtin_system("ieee-rts"))
    assert bearers(Comparison([today, other]), 1) == {}
    assert "between the systems" in said(today, other)[-1]


def test_the_bars_of_who_bears_a_change_add_up_to_it():
    # Bus 3's gain of $1M is lost in its noise, but it is part of the whole.
    today, other = run("A"), run("B", cost=(6e6, 1e6))
    other.delivery_points[3]["ECOST"] = mean_of("ECOST", 2e7 * OTHER_LUCK)
    other.system["ECOST"] = mean_of(
        "ECOST", sum(p["ECOST"].yearly for p in other.delivery_points.values())
    )
    assert text_of(bearers_chart(Comparison([today, other]), 1)) == "Bus 2 +$3.0MAll others −$1.0M"


def test_another_alternative_leaves_the_others_figures_as_they_read():
    a, b, wild = (
        mean_of("EENS", mean * (1 + LUCK * spread))
        for mean, spread in ((4110, 0.4), (2940, 0.4), (9000, 0.9))
    )
    assert cells("EENS", [a, b, wild])[:2] == cells("EENS", [a, b])


def test_two_versions_of_a_system_show_the_cells_that_differ():
    today = run("A")
    units = [
        today._system.units[0].model_copy(update={"capacity_mw": 55.0}),
        *today._system.units[1:],
    ]
    edited = replace(
        today,
        scenario=today.scenario.model_copy(update={"system": "library:2"}),
        _system=today._system.model_copy(update={"units": units, "name": "RBTS, version 2"}),
    )
    assert "of G1 from 40 to 55" in text_of(inputs_table(Comparison([today, edited])))


def test_a_run_that_may_be_no_better_than_the_baseline_does_not_share_the_lead():
    runs = run("Today"), run("A", (2.9e6, 1e6)), run("B", (2.95e6, 1e6), noise=1e6)
    assert said(*runs)[0].startswith("It is too early to say")
    assert "A saves them $100k a year against Today" in said(*runs)[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cost": {"hour_weights": [0.5] * 24}}, "cost weights"),
        ({"weather": {"storm_share": 0.9}}, "storms"),
        ({"study": {"network": "none"}}, "network"),
    ],
)
def test_another_assumption_is_not_passed_off_as_a_better_plan(keys, words):
    other = replace(run("B"), scenario=parse_case({"system": "rbts", **keys}).scenario)
    assert f"modelled differently ({words})" in Comparison([run("A"), other]).notes[0]


def test_it_says_when_a_change_moves_a_point_into_the_group_that_is_paid_on():
    today = example("rbts", years=20)
    runs = [result_of(today), result_of(changed(today, {"kind": "add-branch", "like": "L9"}))]
    for scope, warned in (("multi-circuit", True), ("system", False)):
        notes = Comparison(runs, SCHEME.model_copy(update={"scope": scope})).notes
        assert any("(bus 6)" in note for note in notes) == warned


def test_sampled_runs_share_their_years_beside_an_exact_baseline():
    exact = result_of(example("rbts", method="enumeration", network="none"))
    comparison = Comparison([exact, run("A"), run("B", years=60)])
    assert comparison.years == [1, 60, 60]


def test_little_left_does_not_read_as_none_and_one_year_has_two_digits():
    much, little = (mean_of("EENS", mean * (1 + LUCK / 2)) for mean in (9290, 40))
    assert cells("EENS", [much, little])[1].share == "−99.6%"
    assert cells("EENS", [much, mean_of("EENS", 0 * LUCK)])[1].share == "−100%"
    assert mean_text(mean_of("ECOST", np.array([418_900.0]))) == "$420k"


def test_fewer_marginal_hours_are_no_gain_when_they_became_interruptions():
    def secure(name, marginal, at_risk):
        shares = {"P_MARGINAL": marginal, "P_AT_RISK": at_risk, "P_HEALTHY": 1 - marginal - at_risk}
        return run(name, **{key: share + LUCK / 1000 for key, share in shares.items()})

    runs = secure("Today", 0.2, 0.01), secure("Safer", 0.1, 0.01), secure("Dark", 0.1, 0.5)
    found = system_cells(Comparison(runs), "P_MARGINAL")
    assert [cell.finding for cell in found] == ["", "better", "lower"]
    assert found[0].value == "1,747\xa0h"


def test_runs_with_one_name_are_told_apart():
    runs = [run("RBTS"), run("rbts "), run("Other")]
    assert Comparison(runs, marks=["run 4", "run 9", "run 2"]).names == [
        *("RBTS (run 4)", "rbts  (run 9)", "Other")
    ]


def test_runs_of_unequal_length_are_shown_over_the_years_that_they_share():
    long, short = (
        result_of(example("rbts", years=years, **study))
        for years, study in ((600, {}), (40, {"policy": "pass-1"}))
    )
    comparison, alone = Comparison([long, short]), result_of(example("rbts", years=40))
    for key in ("EENS", "SARI"):
        a, b = comparison.system(key)
        assert (a.mean, a.interval) == (alone.system[key].mean, alone.system[key].interval)
        assert difference(long.system[key], b).mean == pytest.approx(b.mean - a.mean, abs=1e-9)
    assert any("first 40 years" in note for note in comparison.notes)


def number(text):
    found = re.match(r"([+−]?)\$?([\d,.]+)(k|M|bn)?", text)
    size = {"k": 1e3, "M": 1e6, "bn": 1e9, None: 1}[found[3]]
    return float(found[2].replace(",", "")) * size * (-1 if found[1] == "−" else 1)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(
    st.sampled_from(["ECOST", "EENS"]), st.floats(-2, 9), st.floats(0.01, 3), st.integers(0, 999)
)
def test_the_figures_of_a_row_add_up_and_are_true_to_their_errors(key, power, factor, seed):
    rng = np.random.default_rng(seed)
    before = 10**power * rng.exponential(size=200)
    a, b = mean_of(key, before), mean_of(key, before * factor * rng.uniform(0.8, 1.2, 200))
    first, second = cells(key, [a, b])
    # Where one side is much the smaller it has finer digits, which the sum then rounds away.
    slack = {"abs": max(a.std_error, b.std_error)} if not factor > 0.1 else {}
    total = number(first.value) + number(second.change)
    assert total == pytest.approx(number(second.value), **slack)
    assert abs(number(first.value) - a.mean) <= a.std_error
    assert abs(number(second.value) - b.mean) <= b.std_error


@pytest.mark.parametrize("years", [2, 3, 5, 30, 1000])
def test_intervals_and_noise_are_those_of_students_t(years):
    rng = np.random.default_rng(years)
    for shift in np.linspace(0, 6 / np.sqrt(years), 25):
        a, b = rng.normal(100, 1, years), rng.normal(100 + shift, 1, years)
        assert mean_of("EENS", a).interval == pytest.approx(
            stats.ttest_1samp(a, 0).confidence_interval()
        )
        change = difference(mean_of("EENS", a), mean_of("EENS", b))
        assert change.within_noise == (stats.ttest_rel(a, b).pvalue >= 0.05)


def test_a_point_that_was_hardly_ever_cut_can_be_clearly_worse():
    once, often = (mean_of("EENS", np.r_[np.ones(n), np.zeros(500 - n)]) for n in (1, 200))
    # As it comes back from a stored summary.
    assert difference(once, replace(often, _seen=None)).sign == 1


def test_against_an_exact_figure_the_sampled_run_gives_the_degrees_of_freedom():
    exact = on_basis({"EENS": mean_of("EENS", np.array([10.0]))}, "exact")["EENS"]
    # 3.5 errors off, where three years need 4.3.
    assert difference(exact, mean_of("EENS", np.array([11.0, 12, 13]))).within_noise


def test_a_handful_of_events_is_never_called_better():
    rare = np.zeros(1000)
    rare[:6] = 50
    before, after = mean_of("EENS", rare), mean_of("EENS", 0 * rare)
    assert not difference(before, after).within_noise
    first, second = cells("EENS", [before, after])
    assert first.interval.endswith("unsure: seen in only 6 years")
    assert second.finding == "too few events to tell"
    assert second.interval == "none in 1,000 years, so under 1 year in 330"


@pytest.mark.parametrize("years", [10, 100, 4000])
def test_what_none_seen_bounds_would_be_a_fluke_of_one_in_twenty(years):
    once_in = float(re.search(r"1 year in ([\d,]+)", none_seen("cut", years))[1].replace(",", ""))
    assert (1 - 1 / once_in) ** years <= 0.05 < (1 - 1 / (1.3 * once_in + 1)) ** years


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (189_400, 12_000, "+$189k"),
        (189_400, 41_000, "+$190k"),
        (-5_140_000, 260_000, "−$5.1M"),
        (999_700, 4_000, "+$1.000M"),
        (1_234_567_890, None, "+$1.23bn"),
        (2e6, None, "+$2M"),
        (842.4, 3, "+$842"),
        (0, 5e3, "$0"),
    ],
)
def test_money_is_in_thousands_and_millions(value, error, text):
    assert money(value, error) == text


def test_a_chance_is_a_percentage():
    healthy = mean_of("P_HEALTHY", 0.955 + LUCK / 20)
    assert (mean_text(healthy), interval_text(healthy)) == ("95.5%", "95.0% to 96.0%")
