"""Numbers as people read them."""

import math
from collections.abc import Iterable


def figure(value: float | None, std_error: float | None = None) -> str:
    """A number to the second digit of its error, but to no more than four digits."""
    if not value:
        return "n/a" if value is None else "0"
    if abs(value) < 1e-7 and (std_error or 0.0) < 1e-7:
        return f"{value:.1e}"
    # What matters in a probability near 1 is its distance from 1.
    decimals = 3 - math.floor(math.log10(1 - value if 0.99 < value < 1 - 1e-9 else abs(value)))
    if std_error:
        decimals = min(decimals, 1 - math.floor(math.log10(std_error)))
    # Adding zero turns a negative zero into a plain one.
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"


def plain(value: float) -> str:
    """A number to at least four digits, without trailing zeros."""
    text = figure(value) if abs(value) < 1000 else f"{value:,.0f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{plain(float(f'{100 * share:.3g}'))}%"


def listed(values: Iterable[object]) -> str:
    return " ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
