import numpy as np
import pytest

from core.model.figures import adding_up
from core.reports.glossary import TERMS
from core.reports.plan_wording import cell_text, explained_by, heading
from core.studies.planning.report import Column, dollars


@pytest.mark.parametrize(
    ("key", "unit", "value", "error", "shown"),
    [
        ("ecost", "$/yr", 12_234_567.0, 340_000.0, ("$12.2M", "± $300k")),
        ("saving", "$/yr", -189_432.0, 4_100.0, ("−$189k", "± $4k")),
        ("cost", "$", 24e6, None, ("$24M", "")),
        ("p_healthy", "", 0.95612, 0.0021, ("95.6%", "± 0.2%")),
        ("worst_risk", "", 0.000123, None, ("0.0123%", "")),
        ("peak_mw", "MW", 2850.04, None, ("2,850.0", "")),
    ],
)
def test_money_is_in_thousands_and_chances_in_percent(key, unit, value, error, shown):
    row = {key: value, f"{key}_std_error": error}
    assert cell_text(row, Column(key=key, heading="", unit=unit)) == shown


def test_a_stored_heading_is_put_in_plain_words():
    column = Column(key="eflc", heading="EFLC", unit="occ/yr")
    assert heading(column) == "Times that load is cut, EFLC (a year)"
    assert explained_by(column) in TERMS


def test_a_verdict_has_only_the_digits_that_its_error_supports():
    assert dollars(12_234_567, 340_000) == "$12.2M"
    assert dollars(999_700, 4_000) == "$1.000M"
    assert [dollars(amount) for amount in (0, 480_000, 24e6)] == ["$0", "$480k", "$24M"]


def test_a_ranking_adds_up_as_it_is_shown():
    row = {"capital": 1_040_000.0, "interruptions": 2_030_000.0, "total": 3_070_000.0}
    row |= {"interruptions_std_error": 3e5, "total_std_error": 3e5}
    columns = (
        Column(key=key, heading="", unit="$") for key in ("capital", "interruptions", "total")
    )
    assert [cell_text(row, column)[0] for column in columns] == ["$1.1M", "$2.0M", "$3.1M"]


def test_rounded_parts_sum_to_their_rounded_total_and_stay_within_a_step():
    random = np.random.default_rng(1)
    for parts in random.normal(0, 500, (500, 3)).tolist():
        shown = adding_up(parts, -2)
        assert sum(shown) == round(sum(parts), -2)
        assert shown == pytest.approx(parts, abs=100)
