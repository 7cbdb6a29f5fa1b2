"""Automatic expansion, year by year (Bhavaraju, section 4.5), beside the plan that N-1 demands."""

from collections import Counter
from typing import Any, NamedTuple

from core.model.schema import ScenarioError
from core.studies.planning.dispatch import economic_dispatch
from core.studies.planning.economics import present_worth
from core.studies.planning.limits import RISK, SUPPLY, Breach, Breaches, Limits
from core.studies.planning.plan import Project
from core.studies.planning.report import Chart, Report, Trace, dollars, table
from core.studies.planning.setting import Schedule, Setting
from core.studies.trials import Procedure, together

# The thesis keeps a remedy that removes over half a breach. Failing that, a lesser one may start.
_ENOUGH, _SOME_HELP = 0.5, 0.02


class Step(NamedTuple):
    project: Project
    year: int
    reason: str


class Planner:
    def __init__(self, setting: Setting, limits: Limits, by_risk: bool) -> None:
        self.name = "Risk limits" if by_risk else "N-1"
        self.steps: list[Step] = []
        self.unmet: dict[int, Breaches] = {}
        self._setting, self._limits, self._by_risk = setting, limits, by_risk

    @property
    def built(self) -> Schedule:
        return [(step.project, step.year) for step in self.steps]

    @property
    def present_worth(self) -> float:
        return sum(present_worth(self._setting.plan.economics, *entry) for entry in self.built)

    def plan(self) -> Procedure[None]:
        for year in self._setting.years:
            hopeless: set[Breach] = set()
            while breaches := (yield from self.breaches(self.built, year, hopeless)):
                worst = min(breaches, key=lambda breach: (breach.kind, -breaches[breach]))
                if project := (yield from self._remedy(worst, breaches[worst], year)):
                    self.steps.append(Step(project, year, worst.words(breaches[worst])))
                else:
                    hopeless.add(worst)
            yield from self._prune(year, hopeless)
            self.unmet[year] = yield from self._all_breaches(self.built, year)

    def breaches(self, built: Schedule, year: int, hopeless: set[Breach]) -> Procedure[Breaches]:
        """Those of the first stage that has any. No run is spent on a system about to change."""
        for stage in (0, 1):
            found = yield from self._stage(stage, built, year)
            if found := {breach: size for breach, size in found.items() if breach not in hopeless}:
                return found
        return {}

    def _all_breaches(self, built: Schedule, year: int) -> Procedure[Breaches]:
        return (yield from self._stage(0, built, year)) | (yield from self._stage(1, built, year))

    def _stage(self, stage: int, built: Schedule, year: int) -> Procedure[Breaches]:
        if stage and self._by_risk:
            return (yield from self._limits.of_risks([built], year))[0]
        return (yield from self._limits.of_flows(built, year, None if stage else [None]))

    def _remedy(self, breach: Breach, size: float, year: int) -> Procedure[Project | None]:
        """The cheapest that is enough, or else the one that helps most for its cost."""
        used = Counter(step.project.name for step in self.steps)
        offered = [
            p
            for p in self._setting.plan.candidates
            if used[p.name] < p.most and self._fits(p, year)
        ]
        offered.sort(key=lambda p: present_worth(self._setting.plan.economics, p, year))
        options: list[Schedule] = [[*self.built, (project, year)] for project in offered]
        if breach.kind == RISK:
            after = yield from self._limits.of_risks(options, year)
        else:
            after = yield from together(
                *(self._limits.of_flows(o, year, [breach.outage]) for o in options)
            )
        relief = [1 - _left(breach, found) / size for found in after]
        helping = [
            (p, share) for p, share in zip(offered, relief, strict=True) if share > _SOME_HELP
        ]
        enough = next((p for p, share in helping if share > _ENOUGH), None)
        return enough or (
            max(helping, key=lambda h: h[1] / (h[0].cost + 1))[0] if helping else None
        )

    def _fits(self, project: Project, year: int) -> bool:
        """Two projects may rule each other out, as by removing one line."""
        try:
            self._setting.case(
                self._setting.scenario(
                    "fit", year, sorted([*self.built, (project, year)], key=lambda e: e[0].name)
                )
            )
        except ScenarioError:
            return False
        return True

    def _prune(self, year: int, hopeless: set[Breach]) -> Procedure[None]:
        """Drop what this year's later choices have made needless, the dearest first."""
        new = [step for step in self.steps if step.year == year]
        for step in sorted(new[:-1], key=lambda step: -step.project.cost) if not hopeless else ():
            others = [other for other in self.steps if other is not step]
            if not (yield from self.breaches([(s.project, s.year) for s in others], year, set())):
                self.steps = others


def _left(breach: Breach, found: Breaches) -> float:
    """Voltages and flows mean little where the whole load has no solution."""
    collapsed = breach.kind != SUPPLY and any(other.kind == SUPPLY for other in found)
    return float("inf") if collapsed and breach.kind != RISK else found.get(breach, 0.0)


def expansion(setting: Setting) -> Procedure[Report]:
    yield from setting.begin()
    limits = Limits(setting)
    planners = [Planner(setting, limits, by_risk) for by_risk in (True, False)]
    yield from together(*(planner.plan() for planner in planners))
    years = []
    for planner in planners:
        runs = yield from together(
            *(limits.risk_runs([[e for e in planner.built if e[1] <= y]], y) for y in setting.years)
        )
        for year, (result,) in zip(setting.years, runs, strict=True):
            setting.heed(result)
            system = yield from limits.system(planner.built, year)
            flow, unmet = economic_dispatch(system, setting.plan.unit_costs), planner.unmet[year]
            risks = {bus: row["PLC"].mean or 0.0 for bus, row in result.delivery_points.items()}
            worst = sorted(unmet, key=lambda breach: (breach.kind, -unmet[breach]))
            served_mw = sum(
                bus.load_mw * (1 - share)
                for bus, share in zip(system.buses, flow.unserved, strict=True)
            )
            years.append(
                {
                    "plan": planner.name,
                    "year": year,
                    "peak_mw": result.peak_mw,
                    "losses_mw": float(flow.output_mw.sum() - served_mw),
                    "least_voltage_pu": float(min(flow.v_pu[flow.v_pu > 0], default=0.0)),
                    "worst_risk": max(risks.values()),
                    "worst_bus": str(max(risks, key=risks.__getitem__)),
                    "unmet": worst[0].words(unmet[worst[0]])
                    + f", and {len(worst) - 1} more" * bool(worst[1:])
                    if worst
                    else "None",
                }
            )
    return _report(setting, planners, years)


def _report(setting: Setting, planners: list[Planner], years: list[dict[str, Any]]) -> Report:
    economics, (risk, secure) = setting.plan.economics, planners
    steps = [
        {
            "plan": planner.name,
            "year": year,
            "project": project.name,
            "reason": reason,
            "cost": project.cost,
            "present_worth": present_worth(economics, project, year),
        }
        for planner in planners
        for project, year, reason in planner.steps
    ]
    verdict = (
        f"The plan for the risk limits has a present worth of {dollars(risk.present_worth)}. "
        f"The plan that N-1 demands has {dollars(secure.present_worth)}."
    )
    for planner in planners:
        if first := next((year for year, unmet in planner.unmet.items() if unmet), None):
            verdict += (
                f" The candidates cannot meet {planner.name.replace('Risk', 'the risk')} in year "
                f"{first}."
            )
    spent = [
        Trace(
            name=p.name,
            x=[float(y) for y in setting.years],
            y=[float(sum(s.project.cost for s in p.steps if s.year <= y)) for y in setting.years],
        )
        for p in planners
    ]
    return Report(
        verdict=verdict,
        figures={"present_worth": risk.present_worth, "n_1_present_worth": secure.present_worth},
        notes=setting.notes,
        tables=[
            table(
                "plans",
                "What to build, and when",
                "Each year mends low voltage, then overloads, then the bus furthest over its "
                "risk limit; or, for N-1, those after each loss of a branch.",
                steps,
                plan="Plan",
                year="Year",
                project="Project",
                reason="Why",
                cost="Cost ($)",
                present_worth="Present worth ($)",
            ),
            table(
                "years",
                "Year by year",
                "At the peak under economic dispatch, with nothing out. Risk is the chance of "
                "curtailment from the network alone.",
                years,
                plan="Plan",
                year="Year",
                peak_mw="Peak (MW)",
                losses_mw="Losses (MW)",
                least_voltage_pu="Least voltage (pu)",
                worst_risk="Worst bus risk",
                worst_bus="At bus",
                unmet="Limits still broken",
            ),
        ],
        charts=[
            Chart(
                kind="lines",
                title="Investment so far",
                x_title="Year",
                y_title="Cost ($)",
                traces=spent,
            )
        ],
    )
