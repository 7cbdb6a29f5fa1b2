"""What every question shares: the scenario in each year with some projects built, and its runs."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from core.indices.result import Result
from core.model.case import Case, build_case
from core.model.scenario import Scenario
from core.model.system import System
from core.studies.planning.plan import Plan, Project
from core.studies.trials import Procedure, variant

# Projects, each with the year for whose start it is built.
Schedule: TypeAlias = Sequence[tuple[Project, int]]


class Setting:
    def __init__(self, plan: Plan, system: System) -> None:
        """`system` is before the scenario's changes."""
        self.plan, self._system = plan, system
        self.base = self.case(plan.scenario)
        self.years = range(1, plan.years + 1)
        self._notes: dict[str, str] = {}
        self.wind_shares: dict[object, float] = {}
        self.length = plan.scenario.study.years
        self._results: dict[str, Result] = {}

    def case(self, scenario: Scenario) -> Case:
        return build_case(scenario, lambda _: self._system)

    def begin(self) -> Procedure[None]:
        """Trials are paired year by year, so a target accuracy sets the length once for all."""
        study = self.base.scenario.study
        if study.target_cov:
            (first,) = yield [
                self.scenario("to set the length", 1, study={"target_cov": study.target_cov})
            ]
            self.length = first.years

    def scenario(
        self,
        label: str,
        year: int,
        built: Schedule = (),
        *more: dict[str, Any],
        **tables: dict[str, Any],
    ) -> Scenario:
        """Without well-being, unless `study` asks for it."""
        decided = [(project, project.year) for project in self.plan.projects if project.year]
        standing = (project for project, first in (*decided, *built) if first <= year)
        changes = [change.model_dump(exclude_none=True) for p in standing for change in p.changes]
        scale = self.base.load_scale * (1 + self.plan.growth) ** (year - 1)
        tables["load"] = {"scale": scale, "peak_mw": None} | tables.get("load", {})
        named = self.plan.scenario.model_copy(update={"name": self.plan.name})
        label += f", year {year}" * (self.plan.years > 1)
        return variant(named, self.length, label, *changes, *more, **tables)

    def run(self, scenarios: Sequence[Scenario]) -> Procedure[list[Result]]:
        """Scenarios that differ only in name are run once."""
        keys = [scenario.model_dump_json(exclude={"name"}) for scenario in scenarios]
        new = {k: s for k, s in zip(keys, scenarios, strict=True) if k not in self._results}
        if new:
            self._results |= dict(zip(new, (yield list(new.values())), strict=True))
        return [self._results[key] for key in keys]

    def heed(self, result: Result) -> None:
        """Pass on a trial's warnings, but only the first of those that differ only in figures."""
        label = result.scenario.name.removeprefix(f"{self.plan.name[:130]}: ")
        for note in result.notes:
            self.note(f"{label[0].upper()}{label[1:]}: {note}", "".join(filter(str.isalpha, note)))

    def note(self, text: str, topic: str = "") -> None:
        """Only the first on a topic is kept."""
        self._notes.setdefault(topic or text, text)

    def note_left_out(self, feeders: list[str]) -> None:
        if feeders:
            names = ", ".join(feeders[:10])
            self.note(f"N-1 leaves out the only feed of a delivery point: {names}.", "feeders")

    @property
    def notes(self) -> list[str]:
        return list(self._notes.values())
