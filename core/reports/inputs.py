"""A run's inputs in words, the same on pages, in exports and on the command line."""

from collections.abc import Sequence

from core.indices.result import Result
from core.model.builtin import SYSTEM_NAMES
from core.model.case import Case
from core.model.scenario import GRID_SUPPORT_KEYS, Credit, Dynamics, Scenario, Study
from core.reports.wording import percent, plain
from core.simulation.methods.importance import SAMPLES_PER_YEAR

LOAD_MODELS = {
    "sectors": "Customer sectors",
    "ieee": "IEEE hourly curve",
    "ieee-20-steps": "IEEE curve in 20 steps",
    "constant": "Constant peak",
    "hourly": "The system's own hours",
}
NETWORKS = {
    "dc": "DC load flow",
    "ac": "AC load flow",
    "none": "Generation only",
    "ties": "Tie lines between areas",
}
METHODS = {
    "sequential": "Sequential simulation",
    "state-sampling": "State sampling",
    "enumeration": "Enumeration",
    "importance-sampling": "Importance sampling",
}
SUPPORT = {"loss-sharing": "Loss sharing", "no-loss-sharing": "No loss sharing"}
WIND_PERIODS = {"annual": "Annual", "seasonal": "Summer and winter", "monthly": "Monthly"}
WIND_SAMPLING = {"gao": "Gao's shared numbers", "normal": "Normal speeds"}
COMPANIONS = {"annualised": "Annualised", "tie_model": "Tie-line model"}
RATINGS = {"emergency": "Emergency", "continuous": "Continuous"}
POLICIES = {"priority": "Priority order", "pass-1": "Pass-1", "pass-2": "Pass-2"}
WELL_BEING = {"off": "Off", "selected": "Selected contingencies", "full": "Every contingency"}
FAILURES = {
    "all": "Generation and transmission",
    "generation": "Generation only",
    "transmission": "Transmission only",
}
ACCOUNTING = {"events": "Each failure once", "states": "State by state, as in Wang's thesis"}
GRID_SUPPORT = dict(
    zip(GRID_SUPPORT_KEYS, ("Droop", "Synthetic inertia", "Voltage control"), strict=True)
)
_DYNAMIC_LABELS = ("Dynamics", "Frequency relays", "Grid support", "Pruning")
REPAIRS = {"exponential": "Exponential", "weibull": "Weibull", "lognormal": "Lognormal"}


def describe_length(study: Study) -> str:
    if study.method == "enumeration":
        if study.network == "none" and study.placed_by_priority:
            return "Every state, by convolution"
        return (
            f"The likeliest {study.most_states:,} states with at most {study.outage_order} outages"
        )
    if study.target_cov is None:
        return f"{study.years:,} years"
    return f"To a {percent(study.target_cov)} error in EENS, at most {study.years:,} years"


def describe_inputs(case: Case | Result) -> list[tuple[str, str]]:
    """Every input of a case that affects its result, defaults included, as (label, text)."""
    scenario, peak_mw = case.scenario, case.peak_mw
    load, study = scenario.load, scenario.study
    source = "" if scenario.system in SYSTEM_NAMES else f" ({scenario.system})"
    scale = "" if load.scale is None else f" × {load.scale:g}"
    uncertain = f", uncertain by {percent(load.uncertainty)} in seven steps" * (
        load.uncertainty > 0
    )
    shape = f", shape {study.repair_shape:g}" if study.repair_shape else ""
    ratings = "" if study.network == "none" else f", {RATINGS[study.ratings].lower()} ratings"
    return [
        ("System", case.system_name + source),
        *(("Assumed", text) for text in case.assumptions),
        ("Load", f"{LOAD_MODELS[str(load.model)]}{scale}, peak {peak_mw:,.2f} MW{uncertain}"),
        ("Method", METHODS[study.method]),
        ("Network", f"{NETWORKS[study.network]}{ratings}"),
        ("Policy", POLICIES[study.policy]),
        ("Between areas", SUPPORT[study.support]),
        ("Well-being", WELL_BEING[study.well_being]),
        ("Failures", f"{FAILURES[study.failures]}; {study.repair_distribution} repairs{shape}"),
        ("Cost weights", describe_weights(scenario) or "None"),
        *((label, text) for label, text in optional_inputs(scenario).items() if text),
        *(("Change", change.describe()) for change in scenario.changes),
        ("Length", describe_length(study)),
        *([("Seed", str(study.seed))] if study.method != "enumeration" else []),
    ]


def optional_inputs(scenario: Scenario) -> dict[str, str]:
    """Empty where the scenario has no such table."""
    weather, wind, texts = (
        scenario.weather,
        scenario.wind,
        dict.fromkeys(("Storms", "Wind states", "Credit", *_DYNAMIC_LABELS), ""),
    )
    if weather:
        texts["Storms"] = (
            f"{percent(weather.storm_share)} of branch failures, in storms of "
            f"{weather.storm_hours:g} h between normal spells of {weather.normal_hours:g} h"
        )
    if wind:
        texts["Wind states"] = (
            f"{wind.states}; {WIND_PERIODS[wind.periods].lower()}; correlated by "
            f"{WIND_SAMPLING[wind.sampling]}"
        )
    if scenario.dynamics:
        texts |= zip(_DYNAMIC_LABELS, describe_dynamics(scenario.dynamics), strict=True)
    return texts | ({"Credit": describe_credit(scenario.credit)} if scenario.credit else {})


def describe_dynamics(dynamics: Dynamics) -> tuple[str, ...]:
    charge = ACCOUNTING[dynamics.accounting]
    if dynamics.accounting == "events":
        charge += f", with shed load off for {dynamics.restoration_hours:g} h"
    if dynamics.threshold_mw:
        charge += f", if over {dynamics.threshold_mw:g} MW"
    reserve = "the largest unit" if dynamics.reserve_mw is None else f"{dynamics.reserve_mw:g} MW"
    stages = zip(dynamics.ufls_shares, dynamics.stages_hz, strict=True)
    support = ", ".join(text for key, text in GRID_SUPPORT.items() if getattr(dynamics, key))
    pruning = (
        f"Under {dynamics.prune_energy_pu:g} pu of kinetic energy and "
        f"{dynamics.prune_impedance_pu:g} pu of impedance, and over {dynamics.prune_seconds:g} s "
        f"from shedding; {percent(dynamics.audit_share)} audited"
    )
    return (
        f"{charge}; at least {dynamics.seconds} s at {dynamics.frequency_hz} Hz; faults cleared in "
        f"{dynamics.clearing_cycles} cycles; spinning reserve of {reserve}; converters serve at "
        "most "
        f"{percent(dynamics.most_converter_share)} of the load",
        ", ".join(f"{100 * share:g}% at {hz:g} Hz" for share, hz in stages),
        support.capitalize() or "None",
        pruning if dynamics.pruning else "Off",
    )


def describe_credit(credit: Credit) -> str:
    what = f"area {credit.area}'s ties" if credit.interconnection else ", ".join(credit.of or ())
    whose = "the system's" if credit.area is None else f"area {credit.area}'s"
    level = f"at {credit.risk:g}" if credit.risk else "at its level without them"
    return f"The worth of {what}, with {whose} {credit.index} held {level}"


def differing_inputs(results: Sequence[Result]) -> list[tuple[str, ...]]:
    """The inputs that are not the same in every run, as (label, each run's text)."""
    listed = list(map(describe_inputs, results))
    shared = set.intersection(*map(set, listed))
    labels = dict.fromkeys(entry[0] for inputs in listed for entry in inputs if entry not in shared)

    def own(inputs: list[tuple[str, str]], label: str) -> str:
        return "; ".join(t for name, t in inputs if name == label and (name, t) not in shared)

    return [(label, *(own(inputs, label) or "None" for inputs in listed)) for label in labels]


def describe_weights(scenario: Scenario) -> str:
    given = scenario.cost.model_dump(exclude_none=True)
    return "; ".join(
        f"by {key.removesuffix('_weights')}: {' '.join(map(plain, weights))}"
        for key, weights in given.items()
    )


def describe_accuracy(result: Result) -> str:
    reached = ", which meets the target" if result.converged else ""
    method, hours = result.scenario.study.method, result.hours_per_year
    if method == "enumeration":
        return f"Expected values for a year of {hours:,} hours, with no sampling error."
    years = f"{result.years:,} simulated years of {hours:,} hours."
    if method != "sequential":
        each = hours if method == "state-sampling" else SAMPLES_PER_YEAR
        years = f"{result.years * each:,} sampled states, {each:,} for each year, give means only."
    if result.cov is None:
        return years
    return f"{years} The standard error of EENS is {percent(result.cov)} of its value{reached}."
