"""Figures in words, the same on pages, in exports and on the command line."""

from core.indices.estimate import Z_95, Estimate
from core.model.figures import figure as figure
from core.model.figures import percent as percent
from core.model.figures import plain as plain
from core.model.scenario import Scenario
from core.studies.comparison import Difference


def money(value: float | None, std_error: float | None = None, *, signed: bool = True) -> str:
    if value is None:
        return "n/a"
    digits = figure(abs(value), std_error)
    sign = "" if not signed or digits == "0" else "+" if value > 0 else "−"
    return f"{sign}${digits}"


def mean_text(estimate: Estimate) -> str:
    return figure(estimate.mean, estimate.std_error)


def interval_text(estimate: Estimate) -> str:
    if estimate._basis == "exact" and estimate.mean is not None:
        return "not sampled"
    if estimate.interval is None:
        return (
            "none seen"
            if estimate.mean == 0 or (estimate._basis == "years" and not estimate.mean)
            else "n/a"
        )
    return " to ".join(figure(end, estimate.std_error) for end in estimate.interval)


def describe_difference(change: Difference) -> str:
    """With its 95% margin."""
    if change.mean is None:
        return "n/a"
    if change.mean == 0 and not change.std_error:
        return "the same"
    text = f"{'+' * (change.mean > 0)}{figure(change.mean, change.std_error)}"
    if change.std_error:
        text += f" ± {figure(Z_95 * change.std_error, change.std_error)}"
    return f"{text}, within noise" if change.within_noise else text


def describe_hour(hour: int, scenario: Scenario) -> str:
    if scenario.load.model == "hourly":
        return f"day {hour // 24 + 1}, {hour % 24:02}:00"
    day = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    return f"week {hour // 168 + 1}, {day[hour // 24 % 7]} {hour % 24:02}:00"
