"""Dynamic security on the RTS: the sweep of wind share, and the ways of finding one risk."""

import time
from itertools import product
from typing import Any

from benchmarks.report import ROOT, Rows, with_error
from core.dynamics.plant import Plant
from core.formats.scenario_file import read_scenario
from core.indices.result import Result
from core.model.case import Case, build_case, parse_case
from core.model.scenario import Dynamics
from core.reports.wording import figure
from core.simulation.runner import available_cores
from core.studies.comparison import Difference, difference
from core.studies.follow_up import run_once
from core.studies.sweep import sweep_scenarios
from tests.dynamics.bench import SUPPORT, intact, strike

_SHARES = (0, 20, 40, 60, 80)


def _run(case: Case) -> tuple[Result, float]:
    start = time.perf_counter()
    result = run_once(case, available_cores())
    taken = time.perf_counter() - start
    print(case.scenario.name, f"took {taken:.0f} s", *result.notes, flush=True)
    return result, taken


def wind_share() -> Rows:
    keys = ("EENS_STATIC", "EENS_DYNAMIC", "UFOC", "EOAF", "EOAV")
    yield (
        "Wind",
        "Support",
        *keys,
        "Dynamic EENS against no wind",
        "Against no support",
    )
    example = read_scenario(ROOT / "examples" / "rts-wind-share.toml")
    scenarios, none, off = sweep_scenarios(example, "wind-share", _SHARES), None, None
    for i, scenario in enumerate(scenarios):
        share, supported = _SHARES[i // 2], i % 2
        if supported and not share:
            continue
        found = _run(build_case(scenario))[0].system
        dynamic = found["EENS_DYNAMIC"]
        none, off = none or dynamic, off if supported else dynamic
        gaps = (
            _in_words(difference(b, dynamic)) if b and b is not dynamic else "" for b in (none, off)
        )
        yield f"{share}%", ("Off", "On")[supported], *(with_error(found[k]) for k in keys), *gaps


def ways() -> Rows:
    keys = ("EENS_DYNAMIC", "EDLC_DYNAMIC", "UFOC", "SIMULATED_EVENTS", "EENS_MISSED")
    yield "RTS", "Years", *keys, "Seconds"
    example = read_scenario(ROOT / "examples" / "rts-dynamics.toml").to_dict()
    variants: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "The defaults": ({}, {}),
        "No pruning": ({}, {"pruning": False}),
        "Importance sampling": ({"method": "importance-sampling", "years": 200}, {}),
        "Every unit running": ({}, {"reserve_mw": 10_000}),
        "State by state": ({"years": 4}, {"accounting": "states"}),
    }
    for name, (study, dynamics) in variants.items():
        tables = {"study": example["study"] | study, "dynamics": example["dynamics"] | dynamics}
        result, taken = _run(parse_case(example | tables | {"name": name}))
        found = (with_error(result.system[key]) if key in result.system else "" for key in keys)
        yield name, str(result.years), *found, f"{taken:.0f}"


def one_loss() -> Rows:
    """A 400 MW unit trips at 70% of peak load, with no relays."""
    yield "Reserve (MW)", "Wind, of load", "Inertia (MW·s)", "MW lost", "Lowest Hz", "With support"
    system = build_case(read_scenario(ROOT / "examples" / "rts-wind-share.toml")).system
    farms = [farm.model_copy(update={"capacity_mw": 0.7 * 2850 / 4}) for farm in system.wind_farms]
    system = system.model_copy(update={"wind_farms": farms})
    plant = Plant(system, Dynamics())
    for reserve_mw, share in product((400.0, 1200.0), (0.0, 0.15, 0.3)):
        posed = {"condition": intact(system, 0.7, share), "rules": {"protected": False}}
        off, _ = strike(system, "G30", reserve_mw=reserve_mw, **posed)
        on, _ = strike(system, "G30", reserve_mw=reserve_mw, **posed, **SUPPORT)
        inertia = plant.inertia_mws @ off.point.on
        before = f"{reserve_mw:,.0f}", f"{share:.0%}", f"{inertia:,.0f}"
        yield *before, f"{off.actions['mw'][0]:.0f}", f"{off.lowest_hz:.2f}", f"{on.lowest_hz:.2f}"


TABLES = {"wind-share": wind_share, "one-loss": one_loss, "dynamic-ways": ways}


def _in_words(change: Difference) -> str:
    mean, margin = (figure(value, change.std_error) for value in (change.mean, change.margin))
    return f"{mean} ± {margin}" + ", within noise" * change.within_noise
