"""What a scheme pays, in words and tables."""

from collections.abc import Callable, Mapping
from typing import Any

from core.indices.estimate import margin
from core.model.figures import adding_up, places_shown
from core.reports.visual.markup import tag
from core.reports.visual.parts import answer, help_link
from core.reports.wording import MONEY, amount, count, figure, money
from core.studies.regulation import COMBINED, Payment
from webapp.layout.widgets import Drawing, explained, term, text_table

TAIL_PERCENT = 5


def _expected_money(payments: Mapping[str, Payment]) -> list[str]:
    """All to the digits of the combined payment, which the others add up to."""
    *parts, total = (payment.money.mean or 0.0 for payment in payments.values())
    errors = [payment.money.std_error for payment in payments.values()]
    places = places_shown(total, errors[-1])
    return [
        amount(mean, MONEY, places, signed=True) + f" ± {money(e, e, signed=False)}" * bool(e)
        for mean, e in zip([*adding_up(parts, places), total], errors, strict=True)
    ]


def _expected_pu(payment: Payment) -> str:
    error = payment.pu.std_error
    return figure(payment.pu.mean, error) + f" ± {figure(error, error)}" * bool(error)


def _chance(share: float, payment: Payment) -> str:
    """A share of a few hundred years supports no tenths of a percent."""
    years = len(payment.money.yearly)
    return f"{figure(100 * share, 100 * (share * (1 - share) / years) ** 0.5 or 1)}%"


def _bad_year(value: float | None, payment: Payment) -> str:
    return money(value, payment.money.std_error)


# Each with the term that explains it.
_MEASURES: list[tuple[str, str, Callable[[Payment], str]]] = [
    ("In per unit", "PAYMENT_PU", _expected_pu),
    ("Chance of a reward", "scheme", lambda p: _chance(p.reward, p)),
    ("Chance of no payment", "dead-zone", lambda p: _chance(p.neither, p)),
    ("Chance of a penalty", "scheme", lambda p: _chance(p.penalty, p)),
    (
        "One year in twenty pays at most",
        "bad-years",
        lambda p: _bad_year(p.money.percentile(TAIL_PERCENT), p),
    ),
    ("Average of the worst 5% of years", "bad-years", lambda p: _bad_year(p.money.cvar(), p)),
]


def payment_table(payments: Mapping[str, Payment]) -> Any:
    rows = [
        [explained(anchor, label), *map(measure, payments.values())]
        for label, anchor, measure in _MEASURES
    ]
    average = explained("standard-error", "Average year, ± standard error")
    rows.insert(0, [average, *_expected_money(payments)])
    # The combined payment comes first, where a phone shows it without scrolling.
    headings = ["Payment", COMBINED, *(term(key) for key in payments if key != COMBINED)]
    ordered = [[label, combined, *parts] for label, *parts, combined in rows]
    return text_table(headings, ordered, className="payments")


def _whole(sum_of_money: str) -> Any:
    """A line may otherwise break between its sign and its digits."""
    return tag("span", sum_of_money, style={"whiteSpace": "nowrap"})


def verdict(payment: Payment) -> Any:
    """The combined payment in a sentence, with how sure it is."""
    mean, error = payment.money.mean or 0.0, payment.money.std_error
    size, years = money(abs(mean), error, signed=False), count(len(payment.money.yearly), "year")
    headline = f"The utility {'receives' if mean >= 0 else 'pays'} {size} in an average year."
    sureness: list[Any] = ["One year is too few to say how sure that is."]
    if error is not None:
        low, high = (money(mean + side * margin(payment.money), error) for side in (-1, 1))
        end = ", so it cannot be told from zero." if abs(mean) <= margin(payment.money) else "."
        sureness = [
            "Its ",
            help_link("interval", "95% interval"),
            " is ",
            _whole(low),
            " to ",
            _whole(high),
            end,
        ]
    if error == 0:
        sureness = [f"All {years} pay the same."]
    risk = f" A year has a {_chance(payment.penalty, payment)} chance of a net penalty."
    if not payment.penalty:
        risk = f" None of the {years} has a net penalty."
    return Drawing(answer(tag("p", tag("b", headline), " ", sureness, risk)))
