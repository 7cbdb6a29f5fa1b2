"""Small systems whose answers are known on paper, random ones, and the statistical yardstick."""

import math
from pathlib import Path

from core.formats.scenario_file import read_scenario
from core.indices.estimate import mean_of
from core.indices.result import summarise
from core.model.apply import apply_changes
from core.model.builtin import SYSTEM_NAMES
from core.model.case import Case, parse_case
from core.model.scenario import Scenario
from core.model.system import Branch, Bus, System, Unit
from core.simulation.runner import simulate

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


def case_of(buses, units, branches=(), load="constant", farms=(), **study):
    system = System(
        name="Test",
        load_model=load,
        buses=list(buses),
        units=list(units),
        branches=list(branches),
        wind_farms=list(farms),
    )
    scenario = {"system": "rbts", "load": {"model": load, "scale": 1}, "study": study}
    return Case(Scenario.model_validate(scenario), system)


def example(name, **study):
    """A built-in system or a file of examples/, with a study of its own."""
    path = Path(__file__).parents[1] / "examples" / f"{name}.toml"
    data = {"system": name} if name in SYSTEM_NAMES else read_scenario(path).to_dict()
    return parse_case(data | {"study": study})


def result_of(case):
    return summarise(case, simulate(case, workers=2))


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
