"""The result of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from core.indices.estimate import Estimate, detached
from core.indices.events import Event
from core.indices.follow_up import Companion, FollowUp, Search
from core.indices.frames import Entries, Indices, Places, Stream
from core.indices.interruptions import Interruption, InterruptionLog, why_no_log
from core.indices.security import Disturbance
from core.indices.timing import Timing
from core.model.scenario import Scenario, Study
from core.model.schema import InputError
from core.model.system import System

TABLES = ("delivery_points", "areas", "groups", "branches", "contingencies", "outages", "failures")
_KINDS: dict[str, Any] = {
    "system": Indices,
    **dict.fromkeys(TABLES, Places),
    **dict.fromkeys(("worst_events", "worst_disturbances"), Entries),
}


@dataclass(frozen=True)
class WindModel:
    """The states of one farm in one period, before its tie lines."""

    farm: str
    period: str
    output_mw: list[float]
    probability: list[float]


@dataclass(frozen=True, repr=False)
class Result:
    """Indices, and the inputs that gave them. docs/python.md describes each field."""

    scenario: Scenario
    system_name: str
    assumptions: tuple[str, ...]
    version: str
    peak_mw: float
    hours_per_year: int
    years: int
    cov: float | None
    converged: bool | None
    notes: tuple[str, ...]
    system: Indices
    delivery_points: Places[int]
    groups: Places[str]
    branches: Places[str]
    contingencies: Places[str]
    outages: Places[str]
    worst_events: Entries[Event]
    areas: Places[int] = field(default_factory=Places)
    wind_models: tuple[WindModel, ...] = ()
    searches: tuple[Search, ...] = ()
    beside: Mapping[str, Companion] = field(default_factory=dict)
    failures: Places[str] = field(default_factory=Places)
    worst_disturbances: Entries[Disturbance] = field(default_factory=Entries)
    timing: Timing | None = None
    _system: System | None = field(default=None, compare=False)
    _log: InterruptionLog | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, kind in _KINDS.items():
            if not isinstance(table := getattr(self, name), kind):
                object.__setattr__(self, name, kind(table))

    def __repr__(self) -> str:
        return f"<Result of {self.scenario.name!r}, {self.years:,} years: {self.system['EENS']}>"

    def interruptions(
        self, first_year: int = 1, last_year: int | None = None
    ) -> Stream[Interruption]:
        """Those of every delivery point in these years, in order of time."""
        if self._log is None:
            why = why_no_log(self.scenario.study, self.version) or "this copy has indices only."
            raise InputError(f'"{self.scenario.name}" has no log of interruptions: {why}')
        end = self.years if last_year is None else min(last_year, self.years)
        return Stream(Interruption, self._log.read(range(first_year - 1, end)))

    def followed_by(self, more: FollowUp) -> "Result":
        system, notes = Indices({**self.system, **more.system}), self.notes + more.notes
        return replace(self, system=system, notes=notes, searches=more.searches, beside=more.beside)

    def slimmed(self) -> "Result":
        """Small enough to keep many of: points and components lose their years."""

        def copied(estimates: Mapping[str, Estimate], years: bool) -> Indices:
            return Indices((key, detached(e, years=years)) for key, e in estimates.items())

        tables: dict[str, Any] = {
            table: {
                name: copied(row, table in ("areas", "groups"))
                for name, row in getattr(self, table).items()
            }
            for table in TABLES
        }
        dropped: dict[str, Any] = dict.fromkeys(("timing", "_system", "_log"))
        return replace(self, system=copied(self.system, True), **dropped, **tables)


def require_years(result: Result) -> None:
    if result.scenario.study.method != "sequential":
        raise InputError(
            f'"{result.scenario.name}" has no single years: {why_no_years(result.scenario.study)}'
        )


def why_no_years(study: Study) -> str:
    return (
        f"{study.method.replace('-', ' ')} gives means only. Rewards and penalties depend on how "
        "good and bad years are spread, which only sequential simulation shows."
    )


def locations(result: Result) -> list[tuple[str, Mapping[str, Estimate]]]:
    tables: dict[str, Mapping[Any, Mapping[str, Estimate]]] = {
        "bus": result.delivery_points,
        "area": result.areas,
        "group": result.groups,
        "branch": result.branches,
        "contingency": result.contingencies,
        "outage": result.outages,
        "failure": result.failures,
    }
    rows = [(f"{kind} {name}", e) for kind, table in tables.items() for name, e in table.items()]
    return [("system", result.system), *rows]


def worst_points(result: Result, most: int) -> dict[int, Mapping[str, Estimate]]:
    """The delivery points that lose most energy, in the system's order."""
    points = result.delivery_points
    kept = set(sorted(points, key=lambda bus: -(points[bus]["EENS"].mean or 0.0))[:most])
    return {bus: estimates for bus, estimates in points.items() if bus in kept}
