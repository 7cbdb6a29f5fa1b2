"""Checking a planning study, and starting the procedure that answers its question."""

from collections import Counter
from collections.abc import Callable, Iterator

from core.model.case import Case, FindSystem
from core.model.changes.supply import AddUnit
from core.model.schema import MISSING, Location, Problem, ScenarioError, not_allowed, one_of
from core.simulation.stopping import Progress
from core.studies.follow_up import run_once
from core.studies.planning.capability import capability
from core.studies.planning.cost_worth import NOTHING, cost_worth
from core.studies.planning.expansion import expansion
from core.studies.planning.plan import Plan
from core.studies.planning.report import Report
from core.studies.planning.setting import Schedule, Setting
from core.studies.planning.wind_bus import wind_bus
from core.studies.trials import Procedure, conduct

_QUESTIONS = {
    "cost-worth": cost_worth,
    "wind-bus": wind_bus,
    "capability": capability,
    "expansion": expansion,
}
# The keys of each report's tables.
TABLES = {
    "cost-worth": ("ranking", "years", "projects"),
    "wind-bus": ("ranking", "hosting"),
    "capability": ("criteria", "outages"),
    "expansion": ("plans", "years"),
}
_MOST_CASES, _MOST_EXPANSION_BUSES = 600, 300
# The criteria that each question uses.
_CRITERIA = {
    "cost-worth": ("p_healthy", "dpui", "n_1", "joint_dpui"),
    "wind-bus": (),
    "capability": ("dpui", "n_1", "joint_dpui"),
    "expansion": ("bus_risk", "bus_risks", "n_1"),
}


def prepare(plan: Plan, find_system: FindSystem) -> Setting:
    """Raises `ScenarioError` with all that is wrong, before anything is run."""
    try:
        setting = Setting(plan, find_system(plan.scenario))
    except ScenarioError as error:
        raise ScenarioError(*(_under(("scenario",), p) for p in error.problems)) from None
    problems: list[Problem | str] = [*_of_names(plan), *_of_question(plan, setting.base)]
    if problems := problems or list(_of_building(setting)):
        raise ScenarioError(*problems)
    return setting


def answer(setting: Setting) -> Procedure[Report]:
    return _QUESTIONS[setting.plan.question](setting)


def run_plan(
    setting: Setting,
    workers: int,
    reporter: Callable[[Case], Callable[[Progress], None]] = lambda _: lambda _: None,
) -> Report:
    """In this process."""
    return conduct(
        answer(setting), lambda trial: run_once(setting.case(trial), workers, reporter).slimmed()
    )


def _under(location: Location, problem: Problem | str) -> Problem | str:
    if isinstance(problem, str):
        return problem
    return Problem((*location, *problem.location), problem.fault, problem.remedy)


def _of_names(plan: Plan) -> Iterator[Problem]:
    for key, names in (
        ("projects", [p.name for p in plan.projects]),
        ("alternatives", [a.name for a in plan.alternatives]),
    ):
        for i, name in enumerate(names):
            if name in (NOTHING, *names[:i]):
                yield not_allowed((key, i, "name"), name, "use a name of its own")
    known = {project.name: project for project in plan.candidates}
    for i, project in enumerate(plan.projects):
        if not project.changes:
            yield Problem(("projects", i, "changes"), MISSING, "say what it builds")
    for i, one in enumerate(plan.alternatives):
        if not one.projects or not set(one.projects) <= known.keys():
            yield not_allowed(
                ("alternatives", i, "projects"),
                one.projects,
                f"name some of {one_of(known)}" if known else "add some projects first",
            )
        elif many := [name for name, n in Counter(one.projects).items() if n > known[name].most]:
            yield not_allowed(
                ("alternatives", i, "projects"),
                one.projects,
                f"{many[0]} is named more often than it can be built",
            )
        if one.years and (len(one.years) != len(one.projects) or max(one.years) > plan.years):
            yield not_allowed(
                ("alternatives", i, "years"),
                one.years,
                f"give a year for each project, up to {plan.years}",
            )


def _of_question(plan: Plan, case: Case) -> Iterator[Problem]:
    question, study, system, criteria = (
        plan.question,
        case.scenario.study,
        case.system,
        plan.criteria,
    )
    given = {key: value for key, value in criteria.model_dump().items() if value}
    for key in given.keys() - set(_CRITERIA[question]):
        yield not_allowed(("criteria", key), given[key], f"the {question} question does not use it")
    unused = {
        "cost-worth": ("buses", "unit_costs"),
        "wind-bus": ("growth", "suggest", "scheme", "alternatives", "unit_costs"),
        "capability": ("growth", "suggest", "scheme", "alternatives", "unit_costs", "buses"),
        "expansion": ("suggest", "scheme", "alternatives", "buses"),
    }[question]
    for key in (key for key in unused if getattr(plan, key)):
        yield Problem((key,), "is not allowed", f"the {question} question does not use it")
    sequential, networked = study.method == "sequential", study.network in ("dc", "ac")
    buses, units = system.bus_positions, {unit.id for unit in system.units}
    units |= {c.id for p in plan.projects for c in p.changes if isinstance(c, AddUnit) and c.id}
    cases = (1 + (len(plan.alternatives) or len(plan.candidates)) + plan.suggest) * plan.years
    priced = any(
        p.iear_per_kwh or (sequential and any(p.sector_shares.values()))
        for p in system.delivery_points
    )
    rules: list[tuple[bool, Location, str]] = [
        (
            bool(criteria.p_healthy) and study.well_being == "off",
            ("criteria", "p_healthy"),
            "turn on well-being in the scenario",
        ),
        (
            study.dynamics and question in ("capability", "expansion"),
            ("scenario",),
            f"turn dynamics off: the {question} question is one of steady states",
        ),
        (bool(plan.scheme) and not sequential, ("scheme",), "payments need the sequential method"),
        (
            plan.suggest > 0 and not (sequential and networked),
            ("suggest",),
            "it needs the sequential method and a network",
        ),
        (
            not set(plan.buses or ()) <= buses.keys(),
            ("buses",),
            f"use buses of the system: {one_of(buses)}",
        ),
        (
            any(entry.bus not in buses for entry in criteria.bus_risks),
            ("criteria", "bus_risks"),
            f"use buses of the system: {one_of(buses)}",
        ),
        (
            any(
                not set(cost.ids) <= units or cost.to_per_mwh < cost.from_per_mwh
                for cost in plan.unit_costs
            ),
            ("unit_costs",),
            "name units of the system, with costs that do not fall",
        ),
        (
            question in ("cost-worth", "wind-bus") and not priced,
            ("scenario",),
            "no bus has an iear_per_kwh, so interruptions cannot be priced",
        ),
        (
            question == "cost-worth" and cases == plan.years,
            ("projects",),
            "add a project, or ask for suggestions",
        ),
        (
            question == "cost-worth" and cases > _MOST_CASES,
            ("years",),
            f"alternatives times years must be at most {_MOST_CASES}",
        ),
        (
            question == "wind-bus" and not system.wind_farms,
            ("scenario",),
            "add the wind farm to the scenario",
        ),
        (
            question in ("wind-bus", "expansion") and not networked,
            ("scenario",),
            "use the DC or AC network",
        ),
        (
            question in ("wind-bus", "capability") and (plan.years > 1 or bool(plan.candidates)),
            ("question",),
            "it studies one year, with no candidate projects",
        ),
        (
            question == "expansion" and not (criteria.bus_risk or criteria.bus_risks),
            ("criteria", "bus_risk"),
            "give the highest chance of curtailment for a bus",
        ),
        (
            question == "expansion" and not plan.candidates,
            ("projects",),
            "add the projects to choose from",
        ),
        (
            question == "expansion" and len(buses) > _MOST_EXPANSION_BUSES,
            ("scenario",),
            f"automatic expansion takes at most {_MOST_EXPANSION_BUSES} buses",
        ),
    ]
    yield from (
        Problem(where, "cannot be used as it is", remedy)
        for broken, where, remedy in rules
        if broken
    )


def _of_building(setting: Setting) -> Iterator[Problem | str]:
    """Each alternative must fit the system whole. With none, each project must fit alone."""
    plan, known = setting.plan, {project.name: project for project in setting.plan.candidates}
    trials: list[tuple[str, Schedule, int]] = [
        ("With the projects that are decided", [], year) for year in {1, plan.years}
    ]
    for one in plan.alternatives:
        built = [
            (known[name], year)
            for name, year in zip(one.projects, one.years or [1] * len(one.projects), strict=True)
        ]
        trials += [(one.name, built, year) for year in {year for _, year in built}]
    if not plan.alternatives:
        trials += [(name, [(project, 1)], 1) for name, project in known.items()]
    for label, schedule, year in trials:
        try:
            setting.case(setting.scenario(label, year, schedule))
        except ScenarioError as error:
            # The place of a change among all of a trial's would mean nothing to its author.
            for problem in error.problems:
                if isinstance(problem, Problem) and problem.location[:1] == ("changes",):
                    problem = Problem(problem.location[2:], problem.fault, problem.remedy)
                yield f"{label}: {problem}"
            if not schedule:
                return
