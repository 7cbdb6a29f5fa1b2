"""Figures and inputs in words, the same on pages, in exports and on the command line."""

import math
from collections.abc import Sequence
from statistics import fmean

from core.indices.estimate import Z_95, Estimate
from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES, WIND_SITES
from core.model.case import Case
from core.model.changes import (
    AddBranch,
    AddCommonMode,
    AddDerating,
    AddMaintenance,
    AddProfileUnit,
    AddReactive,
    AddStorage,
    AddUnit,
    AddWind,
    Change,
    Remove,
    ScaleRating,
    SetTap,
)
from core.model.scenario import Scenario, Study
from core.studies.comparison import Difference

LOAD_MODELS = {
    "sectors": "Customer sectors",
    "ieee": "IEEE hourly curve",
    "constant": "Constant peak",
    "hourly": "The system's own hours",
}
NETWORKS = {"dc": "DC load flow", "ac": "AC load flow", "none": "Generation only"}
RATINGS = {"emergency": "Emergency", "continuous": "Continuous"}
POLICIES = {"priority": "Priority order", "pass-1": "Pass-1", "pass-2": "Pass-2"}
WELL_BEING = {"off": "Off", "selected": "Selected contingencies", "full": "Every contingency"}
FAILURES = {
    "all": "Generation and transmission",
    "generation": "Generation only",
    "transmission": "Transmission only",
}
REPAIRS = {"exponential": "Exponential", "weibull": "Weibull", "lognormal": "Lognormal"}


def figure(value: float | None, std_error: float | None = None) -> str:
    """A number to the second digit of its error, but to no more than four digits."""
    if not value:
        return "n/a" if value is None else "0"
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


def money(value: float | None, std_error: float | None = None, *, signed: bool = True) -> str:
    if value is None:
        return "n/a"
    digits = figure(abs(value), std_error)
    sign = "" if not signed or digits == "0" else "+" if value > 0 else "−"
    return f"{sign}${digits}"


def mean_text(estimate: Estimate) -> str:
    return figure(estimate.mean, estimate.std_error)


def interval_text(estimate: Estimate) -> str:
    if estimate.interval is None:
        return "n/a" if estimate.mean else "none seen"
    return " to ".join(figure(end, estimate.std_error) for end in estimate.interval)


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{plain(float(f'{100 * share:.3g}'))}%"


def describe_length(study: Study) -> str:
    if study.target_cov is None:
        return f"{study.years:,} years"
    return f"To a {percent(study.target_cov)} error in EENS, at most {study.years:,} years"


def describe_inputs(case: Case | Result) -> list[tuple[str, str]]:
    """Every input of a case that affects its result, defaults included, as (label, text)."""
    scenario, peak_mw = case.scenario, case.peak_mw
    load, study = scenario.load, scenario.study
    source = "" if scenario.system in SYSTEM_NAMES else f" ({scenario.system})"
    scale = "" if load.scale is None else f" × {load.scale:g}"
    shape = f", shape {study.repair_shape:g}" if study.repair_shape else ""
    ratings = "" if study.network == "none" else f", {RATINGS[study.ratings].lower()} ratings"
    return [
        ("System", case.system_name + source),
        *(("Assumed", text) for text in case.assumptions),
        ("Load", f"{LOAD_MODELS[str(load.model)]}{scale}, peak {peak_mw:,.2f} MW"),
        ("Network", f"{NETWORKS[study.network]}{ratings}"),
        ("Policy", POLICIES[study.policy]),
        ("Well-being", WELL_BEING[study.well_being]),
        ("Failures", f"{FAILURES[study.failures]}; {study.repair_distribution} repairs{shape}"),
        ("Cost weights", describe_weights(scenario) or "None"),
        *(("Change", describe_change(change)) for change in scenario.changes),
        ("Length", describe_length(study)),
        ("Seed", str(study.seed)),
    ]


def differing_inputs(results: Sequence[Result]) -> list[tuple[str, ...]]:
    """The inputs that are not the same in every run, as (label, each run's text)."""
    listed = list(map(describe_inputs, results))
    shared = set.intersection(*map(set, listed))
    labels = dict.fromkeys(entry[0] for inputs in listed for entry in inputs if entry not in shared)

    def own(inputs: list[tuple[str, str]], label: str) -> str:
        return "; ".join(t for name, t in inputs if name == label and (name, t) not in shared)

    return [(label, *(own(inputs, label) or "None" for inputs in listed)) for label in labels]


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


def describe_weights(scenario: Scenario) -> str:
    given = scenario.cost.model_dump(exclude_none=True)
    return "; ".join(
        f"by {key.removesuffix('_weights')}: {' '.join(map(plain, weights))}"
        for key, weights in given.items()
    )


def describe_accuracy(result: Result) -> str:
    reached = ", which meets the target" if result.converged else ""
    years = f"{result.years:,} simulated years of {result.hours_per_year:,} hours."
    if result.cov is None:
        return years
    return f"{years} The standard error of EENS is {percent(result.cov)} of its value{reached}."


def describe_change(change: Change) -> str:
    match change:
        case AddWind():
            return (
                f"Add {change.capacity_mw:g} MW of {WIND_SITES[change.site].name} wind at bus "
                f"{change.bus} ({change.turbine_mw:g} MW turbines, {change.cut_in_kmh:g}/"
                f"{change.rated_kmh:g}/{change.cut_out_kmh:g} km/h, {change.failures_per_year:g} "
                f"failures a year, {change.repair_hours:g} h repair)"
            )
        case AddStorage():
            return (
                f"Add {change.power_mw:g} MW and {change.energy_mwh:g} MWh of storage at bus "
                f"{change.bus} ({percent(change.efficiency)} round trip, starts "
                f"{percent(change.start_share)} full, {_failing(change)})"
            )
        case AddProfileUnit():
            follows = f"the profile {change.profile}"
            if shares := change.shares:
                follows = f"{len(shares):,} hourly shares with a mean of {fmean(shares):.4g}"
            return (
                f"Add {change.capacity_mw:g} MW at bus {change.bus} that follows {follows} "
                f"({_failing(change)})"
            )
        case AddUnit() | AddBranch():
            one, many = ("unit", "units") if isinstance(change, AddUnit) else ("branch", "branches")
            given = change.model_dump(exclude={"kind", "like", "count"}, exclude_none=True)
            fields = ", ".join(f"{key} = {value}" for key, value in given.items())
            return (
                f"Add {change.count} {one if change.count == 1 else many}"
                + (f" like {change.like}" if change.like else "")
                + (f" ({fields})" if fields else "")
            )
        case ScaleRating():
            return f"Scale the ratings of {change.id} by {change.factor:g}"
        case Remove():
            return f"Remove {change.id}"
        case SetTap():
            return f"Set the tap of {change.id} to {change.tap:g}"
        case AddReactive():
            return (
                f"Add {change.q_min_mvar:g} to {change.q_max_mvar:g} Mvar of reactive range and a "
                f"{change.shunt_mvar:g} Mvar shunt at bus {change.bus}"
            )
        case AddDerating():
            return f"{change.id} loses {change.lost_mw:g} MW {_how_often(change)}"
        case AddMaintenance():
            return f"Maintain {change.id} for {change.weeks} weeks from week {change.first_week}"
        case AddCommonMode():
            return f"{' and '.join(change.ids)} fail together {_how_often(change)}"


def _failing(change: AddStorage | AddProfileUnit) -> str:
    return f"fails {_how_often(change)}" if change.failures_per_year else "never fails"


def _how_often(change: AddDerating | AddCommonMode | AddStorage | AddProfileUnit) -> str:
    return f"{change.failures_per_year:g} times a year, for {change.repair_hours:g} h"
