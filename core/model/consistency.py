"""Filling in the options that depend on others, and refusing those that do not go together."""

from collections.abc import Iterator
from itertools import pairwise
from math import prod

from core.model.builtin import SYSTEM_NAMES
from core.model.correlation import copying_chances, noise_factor, normal_factor, wind_series
from core.model.drives import list_drives
from core.model.load import FORECAST_CHANCES, Demand
from core.model.scenario import TABLES, Credit, Dynamics, Scenario, WindStates
from core.model.schema import MISSING, Problem, ScenarioError, not_allowed, one_of
from core.model.system import System

_MOST_LOAD_VALUES, _SNAPSHOTS, _MOST_WIND_OUTCOMES = 100_000_000, 40_000_000, 5000


def with_defaults(scenario: Scenario, original: System, system: System) -> Scenario:
    """With every option that will be used, and none that will not."""
    load, study, credit = scenario.load, scenario.study, scenario.credit
    model = load.model or system.load_model
    level = {"model": model, "scale": None if load.peak_mw else load.scale or 1.0}
    if study.method == "enumeration" and not study.most_states:
        most = _affordable_states(scenario, model, system)
        study = study.model_copy(update={"most_states": most})
    if credit and credit.of is None and not credit.interconnection:
        known = {item.id for item in (*original.equipment, *original.wind_farms)}
        added = [name for name in system.resources if name not in known]
        credit = credit.model_copy(update={"of": added})
    dynamics = scenario.dynamics or (Dynamics() if study.dynamics else None)
    key = scenario.system.strip().lower()
    multi_state = study.method != "sequential" and system.wind_farms
    scenario = scenario.model_copy(
        update={
            "system": key if key in SYSTEM_NAMES else scenario.system,
            "load": load.model_copy(update=level),
            "study": study,
            "wind": scenario.wind or WindStates() if multi_state else None,
            "credit": credit,
            "dynamics": dynamics,
        }
    )
    tables = {name: table for name in TABLES if (table := getattr(scenario, name))}
    return scenario.model_copy(update={name: t.as_used(scenario) for name, t in tables.items()})


def _affordable_states(scenario: Scenario, model: str, system: System) -> int:
    """Each is solved for every level of load and every state of the wind."""
    levels = 8760 * max(len(system.weather_years), 1)
    if not system.profiles:
        levels = {"constant": 1, "ieee-20-steps": 20}.get(model, levels)
    work = levels * (7 if scenario.load.uncertainty else 1) * _wind_outcomes(scenario, system)
    work *= (20 if scenario.study.network == "ac" else 1) * max(len(system.buses) // 25, 1)
    return int(float(f"{min(max(_SNAPSHOTS // work, 200), 200_000):.0e}"))


def _wind_outcomes(scenario: Scenario, system: System) -> int:
    """At most."""
    states = (scenario.wind or WindStates()).states
    return prod(
        len(f.outage_probabilities or range(states)) * (f.tie_lines + 1) for f in system.wind_farms
    )


def check_load(scenario: Scenario, system: System) -> None:
    model = scenario.load.model
    unmixed = [bus.id for bus in system.delivery_points if not any(bus.sector_shares.values())]
    if model == "hourly" and all(series.kind == "profile" for series in system.series):
        remedy = 'the system has no hourly load of its own, so use "ieee" or "constant"'
        raise ScenarioError(not_allowed(("load", "model"), model, remedy))
    if model == "sectors" and unmixed:
        remedy = f"bus {unmixed[0]} has no shares of customer sectors, so use another model"
        raise ScenarioError(not_allowed(("load", "model"), model, remedy))
    if model == "hourly" and (weights := scenario.cost.day_weights):
        remedy = "use them only with a built-in load model, whose year starts on a Monday"
        raise ScenarioError(not_allowed(("cost", "day_weights"), weights, remedy))


def check_options(scenario: Scenario, system: System, forecast: Demand) -> None:
    problems = [*_of_method(scenario, system), *_of_areas(scenario, system)]
    if scenario.credit:
        problems += _of_credit(scenario, scenario.credit, system)
    if scenario.dynamics:
        problems += _of_dynamics(scenario, scenario.dynamics, system)
    years, hours = forecast.shapes.shape[1:]
    values = (len(forecast.shapes) + len(system.profiles)) * years * hours * len(FORECAST_CHANCES)
    if scenario.load.uncertainty and values > _MOST_LOAD_VALUES:
        remedy = "seven copies of this hourly data are too large, so use fewer weather years"
        problems.append(not_allowed(("load", "uncertainty"), scenario.load.uncertainty, remedy))
    if problems:
        raise ScenarioError(*problems)
    if system.wind_farms:
        # Each raises an error if the correlations cannot be reached.
        series = wind_series(system)
        if scenario.wind is None:
            noise_factor(series, hours)
        else:
            (copying_chances if scenario.wind.sampling == "gao" else normal_factor)(series)


def _of_method(scenario: Scenario, system: System) -> Iterator[Problem]:
    study, where = scenario.study, ("study", "method")
    if study.method == "sequential":
        if tabled := [farm.id for farm in system.wind_farms if farm.outage_probabilities]:
            remedy = f"{tabled[0]}'s outage_probabilities have no order of hours, so use another"
            yield not_allowed(where, study.method, remedy)
        return
    if system.storage:
        yield not_allowed(where, study.method, 'storage needs hours in order, so use "sequential"')
    if study.well_being != "off":
        remedy = "use it only with the sequential method"
        yield not_allowed(("study", "well_being"), study.well_being, remedy)
    solved = study.network != "none" or not scenario.study.placed_by_priority
    if (
        study.method == "enumeration"
        and solved
        and _wind_outcomes(scenario, system) > _MOST_WIND_OUTCOMES
    ):
        remedy = f"the farms have over {_MOST_WIND_OUTCOMES:,} states together, so use sampling"
        yield not_allowed(where, study.method, remedy)
    if scenario.weather and study.method != "enumeration":
        yield not_allowed(where, study.method, 'with storms, use "sequential" or "enumeration"')


def _of_areas(scenario: Scenario, system: System) -> Iterator[Problem]:
    study, alone = scenario.study, "every bus is in one area, so there is nothing to join"
    if study.support == "no-loss-sharing" and study.network == "ac":
        yield not_allowed(("study", "support"), study.support, "the AC network always shares")
    if system.purchases and study.support == "loss-sharing":
        remedy = 'a firm purchase counts only with "no-loss-sharing"'
        yield not_allowed(("study", "support"), study.support, remedy)
    if study.tie_model and (len(system.areas) < 2 or study.network in ("ties", "none")):
        remedy = "use it beside the DC or AC network" if system.areas[1:] else alone
        yield not_allowed(("study", "tie_model"), True, remedy)
    if study.network == "ties":
        if len(system.areas) < 2:
            yield not_allowed(("study", "network"), study.network, alone)
        for key, only in (("policy", "priority"), ("well_being", "off")):
            if getattr(study, key) != only:
                remedy = f'the tie-line model has no lines within an area, so use "{only}"'
                yield not_allowed(("study", key), getattr(study, key), remedy)


def _of_credit(scenario: Scenario, credit: Credit, system: System) -> Iterator[Problem]:
    study, areas = scenario.study, system.load_areas
    if credit.index == "LOLF" and study.method != "sequential":
        yield not_allowed(("credit", "index"), "LOLF", "use it only with the sequential method")
    choice = f"use an area with load: {one_of(areas)}" if areas else "there is only one area"
    if credit.area is not None and credit.area not in areas:
        yield not_allowed(("credit", "area"), credit.area, choice)
    if credit.interconnection:
        if credit.area is None:
            yield Problem(("credit", "area"), MISSING, choice)
        if credit.of:
            yield not_allowed(("credit", "of"), credit.of, "leave it out for an interconnection")
        if study.network in ("none", "ties"):
            remedy = "an interconnection is valued on the DC or AC network"
            yield not_allowed(("study", "network"), study.network, remedy)
    elif not credit.of:
        remedy = "add a unit, a store or a wind farm to the scenario, or name one of the system's"
        yield Problem(("credit", "of"), MISSING, remedy)
    else:
        known = [item.id for item in system.equipment] + [farm.id for farm in system.wind_farms]
        known = list(system.resources) if study.network == "ties" else known
        if not set(credit.of) <= set(known) or len(set(credit.of)) < len(credit.of):
            remedy = f"name each once, from {one_of(known, most=100)}"
            yield not_allowed(("credit", "of"), credit.of, remedy)


def _of_dynamics(scenario: Scenario, dynamics: Dynamics, system: System) -> Iterator[Problem]:
    study, stages, shares = scenario.study, dynamics.stages_hz, dynamics.ufls_shares
    falling = all(a > b for a, b in pairwise([dynamics.frequency_hz - 0.05, *stages]))
    rules = {
        ("study", "dynamics"): (study.dynamics, "set it to true, or leave out [dynamics]"),
        ("study", "method"): (
            study.method in ("sequential", "importance-sampling"),
            'with dynamics, use "sequential" or "importance-sampling"',
        ),
        ("study", "network"): (study.network in ("dc", "ac"), 'with dynamics, use "dc" or "ac"'),
        ("study", "tie_model"): (not study.tie_model, "the tie-line model has no dynamics"),
        ("dynamics", "ufls_hz"): (
            falling and stages[-1] >= 0.9 * dynamics.frequency_hz,
            f"use falling frequencies, below {dynamics.frequency_hz - 0.05:g} Hz and down to "
            f"{0.9 * dynamics.frequency_hz:g}",
        ),
        ("dynamics", "ufls_shares"): (
            len(shares) == len(stages) and sum(shares) < 1 + 1e-9,
            f"use one share for each of the {len(stages)} stages, adding up to at most 1",
        ),
    }
    for (table, key), (holds, remedy) in rules.items():
        if not holds:
            yield not_allowed((table, key), getattr(getattr(scenario, table), key), remedy)
    if study.dynamics and scenario.credit:
        remedy = "more load can lower the dynamic risk, so a capacity credit needs it off"
        yield not_allowed(("study", "dynamics"), True, remedy)
    elif study.dynamics and not any(d.unit.capacity_mw for d in list_drives(system).values()):
        yield not_allowed(("study", "dynamics"), True, "the system has no synchronous unit")
