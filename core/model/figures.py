"""Numbers as people read them."""

import math
from collections.abc import Iterable, Sequence


def decimals(value: float, std_error: float | None = None) -> int:
    """The decimal places that its error supports, for at most four digits. Tens are -1.

    The last digit is the error's first. Where that is a 1 it is its second, up to three digits.
    """
    if not value:
        return -_power(std_error) if std_error else 0
    # What matters in a probability near 1 is its distance from 1.
    first = -_power(1 - value if 0.99 < value < 1 - 1e-9 else abs(value))
    if not std_error:
        return first + 3
    return min(max(-_power(std_error), min(-_power(std_error / 2), first + 2)), first + 3)


def _power(size: float) -> int:
    return math.floor(math.log10(size))


def to_places(value: float, places: int) -> str:
    # Adding zero turns a negative zero into a plain one.
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}"


def adding_up(parts: Sequence[float], places: int) -> list[float]:
    """Rounded so that they sum to their rounded total. Those nearest to halfway give way."""
    rounded, step = [round(part, places) for part in parts], 10.0**-places
    short = round((round(sum(parts), places) - sum(rounded)) / step)
    order = sorted(range(len(parts)), key=lambda i: (rounded[i] - parts[i]) * short)
    for i in order[: abs(short)]:
        rounded[i] += math.copysign(step, short)
    return rounded


def figure(value: float | None, std_error: float | None = None) -> str:
    """A number with only the digits that its error supports."""
    if not value:
        return "n/a" if value is None else "0"
    if abs(value) < 1e-7 and (std_error or 0.0) < 1e-7:
        return f"{value:.1e}"
    return to_places(value, places_shown(value, std_error))


def places_shown(value: float, std_error: float | None) -> int:
    """As `decimals`, but a figure that is not zero keeps its first digit."""
    places = decimals(value, std_error)
    return max(places, -_power(abs(value))) if value else places


def plain(value: float) -> str:
    """A number to at least four digits, without trailing zeros."""
    text = figure(value) if abs(value) < 1000 else f"{value:,.0f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{plain(float(f'{100 * share:.3g}'))}%"


def listed(values: Iterable[object]) -> str:
    return " ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in values)
