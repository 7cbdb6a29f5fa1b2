"""What a scheme pays, in words and tables."""

from collections.abc import Callable, Mapping
from typing import Any

from dash import html

from core.indices.estimate import margin
from core.reports.wording import figure, money, percent
from core.studies.regulation import Payment
from webapp.layout.widgets import text_table

TAIL_PERCENT = 5


def expected_money(payment: Payment) -> str:
    error = payment.money.std_error
    return f"{money(payment.money.mean, error)} ± {money(error, error, signed=False)}"


def _expected_pu(payment: Payment) -> str:
    error = payment.pu.std_error
    return f"{figure(payment.pu.mean, error)} ± {figure(error, error)}"


MEASURES: dict[str, Callable[[Payment], str]] = {
    "Expected a year, ± standard error": expected_money,
    "In per unit": _expected_pu,
    "Chance of a reward": lambda payment: percent(payment.reward),
    "Chance of the dead zone (no payment)": lambda payment: percent(payment.neither),
    "Chance of a penalty": lambda payment: percent(payment.penalty),
    "One year in twenty pays at most": lambda payment: money(
        payment.money.percentile(TAIL_PERCENT)
    ),
    "Average of the worst 5% of years": lambda payment: money(payment.money.cvar()),
}


def payment_table(payments: Mapping[str, Payment]) -> Any:
    rows = [[label, *map(measure, payments.values())] for label, measure in MEASURES.items()]
    return text_table(["", *payments], rows, className="payments")


def verdict(payment: Payment) -> Any:
    """The combined payment in a sentence, with how sure it is."""
    mean, error = payment.money.mean or 0.0, payment.money.std_error
    amount = money(abs(mean), error, signed=False)
    headline = f"The utility {'receives' if mean >= 0 else 'pays'} {amount} in an average year."
    sureness = "One year is too few to say how sure that is."
    if error is not None:
        low, high = (money(mean + side * margin(payment.money), error) for side in (-1, 1))
        sureness = f"With 95% confidence the average is between {low} and {high}"
        sureness += (
            ", so it cannot be told from zero." if abs(mean) <= margin(payment.money) else "."
        )
    risk = f" A year has a {percent(payment.penalty)} chance of a net penalty."
    return html.Div([html.B(headline), html.P(sureness + risk)], className="verdict")
