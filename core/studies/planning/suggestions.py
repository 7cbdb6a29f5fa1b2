"""Where to reinforce: second circuits that a run's own figures point to (Wangdee, 9.5.2)."""

from collections.abc import Mapping
from itertools import chain, zip_longest

from core.indices.estimate import Estimate
from core.indices.result import Result
from core.model.changes import AddBranch
from core.model.system import Branch, System
from core.studies.planning.plan import Economics, Project


def suggest(
    system: System, economics: Economics, adequacy: Result, security: Result | None, count: int
) -> list[tuple[Project, str]]:
    """With the reasons for each. The kinds of evidence take turns, each with its worst first."""
    branches = {branch.id: branch for branch in system.branches}
    evidence = [
        _ranked(adequacy.branches, "BINDING_HOURS", "limits supply for {} h a year"),
        _ranked(
            security.contingencies if security else {},
            "MARGINAL_HOURS",
            "its loss would cut load in {} h a year",
        ),
        _ranked(
            adequacy.branches, "OVERLOAD_HOURS", "overloaded before redispatch for {} h a year"
        ),
        _ranked(adequacy.outages, "EENS_AVOIDABLE", "its outages cost {} MWh a year"),
        _feeding_weak_points(system, adequacy, security),
    ]
    evidence = [[entry for entry in kind if entry[0] in branches] for kind in evidence]
    chosen: dict[frozenset[int], Branch] = {}
    for name, _ in filter(None, chain.from_iterable(zip_longest(*evidence))):
        chosen.setdefault(
            frozenset((branches[name].from_bus, branches[name].to_bus)), branches[name]
        )
    return [
        (
            _second_circuit(system, economics, branch),
            "; ".join(why for kind in evidence for name, why in kind if name == branch.id)
            .capitalize()
            .replace("mwh", "MWh"),
        )
        for branch in list(chosen.values())[:count]
    ]


def _ranked(
    rows: Mapping[str, Mapping[str, Estimate]], key: str, words: str
) -> list[tuple[str, str]]:
    """Those that stand clear of their noise."""
    clear = {
        name: row[key].mean or 0.0
        for name, row in rows.items()
        if key in row and (row[key].mean or 0.0) > 2 * (row[key].std_error or 0.0)
    }
    return [
        (name, words.format(_rounded(clear[name])))
        for name in sorted(clear, key=lambda name: -clear[name])
    ]


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _feeding_weak_points(
    system: System, adequacy: Result, security: Result | None
) -> list[tuple[str, str]]:
    """The weakest branch at each of the three points that most often leave the healthy state."""
    key, words = ("F_HEALTHY", "most insecure") if security else ("EDLC", "most often curtailed")
    points = (security or adequacy).delivery_points
    worst = sorted(points, key=lambda bus: -(points[bus][key].mean or 0.0))[:3]
    found = []
    for bus in (bus for bus in worst if points[bus][key].mean):
        feeding = [b for b in system.branches if bus in (b.from_bus, b.to_bus)]
        if weakest := max(feeding, key=lambda branch: abs(branch.x_pu), default=None):
            found.append((weakest.id, f"the weakest feed of bus {bus}, one of the {words}"))
    return found


def _second_circuit(system: System, economics: Economics, branch: Branch) -> Project:
    kv = [system.buses[system.bus_positions[end]].kv for end in (branch.from_bus, branch.to_bus)]
    per_km = economics.high_voltage_cost_per_km if max(kv) >= 200 else economics.line_cost_per_km
    line = kv[0] == kv[1] and branch.length_km > 0
    return Project(
        name=f"Another {branch.id[:30]} ({branch.from_bus}–{branch.to_bus})"[:60],
        cost=per_km * branch.length_km if line else economics.transformer_cost,
        changes=[AddBranch(kind="add-branch", like=branch.id)],
    )
