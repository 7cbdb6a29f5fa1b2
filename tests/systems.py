"""Small systems whose answers are known on paper, random ones, and the statistical yardstick."""

import math
from pathlib import Path

import numpy as np

from core.formats.scenario_file import read_scenario
from core.indices.estimate import mean_of
from core.model.apply import apply_changes
from core.model.builtin import SYSTEM_NAMES
from core.model.case import Case, parse_case
from core.model.scenario import Scenario
from core.model.series import Series
from core.model.system import Branch, Bus, Link, Store, System, Unit
from core.simulation.records.yearly import join_records
from core.simulation.runner import simulate_batches
from core.studies.follow_up import run_once

HOURS = 8736


def bus(number, load_mw=0.0, iear=1.0, interruptible=0.0, **fields):
    electrical = {
        "kv": 230.0,
        "area": 1,
        "load_mvar": 0.0,
        "q_min_mvar": 0.0,
        "q_max_mvar": 0.0,
        "v_set_pu": 1.0,
        "v_min_pu": 0.95,
        "v_max_pu": 1.05,
    }
    return Bus(
        id=number,
        load_mw=load_mw,
        iear_per_kwh=iear,
        interruptible_share=interruptible,
        **(electrical | fields),
    )


def unit(name, at, capacity_mw, failures=0.0, repair=10.0, **fields):
    return Unit(
        id=name,
        bus=at,
        capacity_mw=capacity_mw,
        failures_per_year=failures,
        repair_hours=repair,
        **fields,
    )


def branch(name, a, b, rating=1000.0, x=0.1, failures=0.0, repair=10.0, **fields):
    # Not validated, so that the solver also meets the zero ratings that a scenario refuses.
    return Branch.model_construct(
        id=name,
        from_bus=a,
        to_bus=b,
        x_pu=x,
        continuous_mva=rating,
        emergency_mva=rating,
        failures_per_year=failures,
        repair_hours=repair,
        **fields,
    )


def store(name, at, power_mw, energy_mwh, **fields):
    return Store(id=name, bus=at, power_mw=power_mw, energy_mwh=energy_mwh, **fields)


def link(name, a, b, capacity_mw, failures=0.0, repair=10.0):
    rates = {"failures_per_year": failures, "repair_hours": repair}
    return Link(id=name, from_bus=a, to_bus=b, capacity_mw=capacity_mw, **rates)


def series(kind, key, *years):
    return Series.of(kind, key, np.array(years, np.float64))


def case_of(buses, units, branches=(), load="constant", farms=(), more=None, **study):
    """`more` holds further tables of the system."""
    system = System(
        name="Test",
        load_model=load,
        buses=list(buses),
        units=list(units),
        branches=list(branches),
        wind_farms=list(farms),
        **(more or {}),
    )
    scenario = {"system": "rbts", "load": {"model": load, "scale": 1}, "study": study}
    return Case(Scenario.model_validate(scenario), system)


def example(name, **study):
    """A built-in system or a file of examples/, with a study of its own."""
    path = Path(__file__).parents[1] / "examples" / f"{name}.toml"
    data = {"system": name} if name in SYSTEM_NAMES else read_scenario(path).to_dict()
    return parse_case(data | {"study": study})


def result_of(case):
    return run_once(case, workers=2)


def records_of(case, workers=1, batch_years=None):
    return join_records(list(simulate_batches(case, workers, batch_years=batch_years)))


def random_case(rng, **study):
    """Islands, parallel branches, zero capacities and wide reactances. Round numbers make ties."""
    size, round_numbers = int(rng.integers(2, 13)), rng.random() < 0.6

    def amount(top):
        return float(10 * rng.integers(0, top // 10 + 1) if round_numbers else rng.uniform(0, top))

    numbers = [int(n) for n in rng.choice(100, size, replace=False)]
    buses = [
        bus(
            number,
            load_mw=amount(60) * (rng.random() < 0.7) + 10.0 * (i == 0),
            iear=float(rng.integers(1, 4)),
            interruptible=float(rng.choice([0, 0.2, 0.5, 1])),
            sector_shares={str(rng.choice(["residential", "commercial", "agricultural"])): 1.0},
        )
        for i, number in enumerate(numbers)
    ]
    units = [
        unit(f"G{i}", int(rng.choice(numbers)), amount(100), failures=8.0, repair=60.0)
        for i in range(rng.integers(0, 2 * size))
    ]
    branches = []
    for i in range(rng.integers(0, 3 * size)):
        a, b = (int(n) for n in rng.choice(numbers, 2, replace=False))
        x = 0.1 if round_numbers else float(10 ** rng.uniform(-2.5, 0))
        rating = amount(70) + (10.0 if rng.random() < 0.95 else 0.0)
        branches += [
            branch(f"L{i}{copy}", a, b, rating, x, failures=2.0, repair=80.0)
            for copy in "ab"[: 1 + (rng.random() < 0.2)]
        ]
    policy = str(rng.choice(["priority", "pass-1", "pass-2"]))
    return case_of(buses, units, branches, load="sectors", **({"policy": policy} | study))


def with_resources(case, rng, hours=240):
    """With a short year of its own load, and profiles, storage, links and unusual branches."""
    system = case.system
    numbers = [b.id for b in system.buses]

    def anywhere():
        return int(rng.choice(numbers))

    rates = {"failures": 60.0, "repair": 20.0}
    peak_mw, often = sum(b.load_mw for b in system.buses), {"failures_per_year": 40.0}
    solar = [
        unit(f"P{i}", anywhere(), 60.0, **rates, profile="sun") for i in range(rng.integers(3))
    ]
    stores = [
        store(f"S{i}", anywhere(), *rng.uniform(5, 60, 2), start_share=rng.random(), **often)
        for i in range(rng.integers(4))
    ]
    ends = (map(int, rng.choice(numbers, 2, replace=False)) for _ in range(rng.integers(3)))
    odd = [{}, {}, {}, {"tap": 1.05}, {"shift_deg": 0.2}, {"emergency_mva": None}]
    tables = {
        "units": [u.model_copy(update=often) for u in system.units] + solar,
        "branches": [b.model_copy(update=often | rng.choice(odd)) for b in system.branches],
        "storage": stores,
        "links": [link(f"D{i}", *pair, 25.0, **rates) for i, pair in enumerate(ends)],
        "series": [
            series("system", "", *peak_mw * rng.uniform(0.2, 1, (2, hours))),
            series("profile", "sun", *rng.uniform(-0.5, 1, (2, hours)).clip(0)),
        ],
        "weather_years": [2001, 2002],
    }
    scenario = Scenario.model_validate(case.scenario.to_dict() | {"load": {"model": "hourly"}})
    return Case(scenario, system.model_copy(update=tables))


def unavailability(failures, repair):
    return repair / (repair + 8760 / failures) if failures else 0.0


def sample_mean(values):
    return mean_of("EENS", values)


def changed(case, *changes, **keys):
    """The same case after some changes, and with other keys of a scenario."""
    scenario = Scenario.model_validate(case.scenario.to_dict() | {"changes": list(changes)} | keys)
    return Case(scenario, apply_changes(case.system, scenario.changes))


def assert_agrees(estimate, truth, truth_error=0.0, allowance=0.0):
    """Within four combined standard errors, plus a share `allowance` of the truth."""
    limit = 4 * math.hypot(estimate.std_error, truth_error) + allowance * abs(truth)
    assert abs(estimate.mean - truth) <= limit + 1e-9, f"{estimate} against {truth}"
