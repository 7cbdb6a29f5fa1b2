"""The changes that a scenario makes to its system, and how they are applied."""

from collections.abc import Sequence
from itertools import count
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from core.model.schema import MISSING, Problem, ScenarioError, Strict, not_allowed, one_of, validate
from core.model.system import (
    Branch,
    FailureRate,
    Id,
    Kilometres,
    Megawatts,
    PerUnit,
    Rating,
    Reactance,
    RepairHours,
    System,
    Unit,
    WindFarm,
    WindFarmDesign,
)

MOST_TURBINES = 10_000
C = TypeVar("C", Unit, Branch)


class _Addition(Strict):
    like: Id | None = None
    count: Annotated[int, Field(ge=1, le=100)] = 1
    id: Id | None = None
    failures_per_year: FailureRate | None = None
    repair_hours: RepairHours | None = None


class AddUnit(_Addition):
    """Copies of the unit `like`, with any field overridden; or a unit given in full."""

    kind: Literal["add-unit"]
    bus: int | None = None
    capacity_mw: Megawatts | None = None


class AddBranch(_Addition):
    """Copies of the branch `like`, with any field overridden; or a branch given in full."""

    kind: Literal["add-branch"]
    from_bus: int | None = None
    to_bus: int | None = None
    r_pu: PerUnit | None = None
    x_pu: Reactance | None = None
    b_pu: PerUnit | None = None
    continuous_mva: Rating | None = None
    emergency_mva: Rating | None = None
    length_km: Kilometres | None = None


class AddWind(WindFarmDesign):
    """A wind farm."""

    kind: Literal["add-wind"]
    id: Id | None = None


class ScaleRating(Strict):
    """Multiply both ratings of a branch."""

    kind: Literal["scale-rating"]
    id: Id
    factor: Annotated[float, Field(gt=0, le=100)]


class Remove(Strict):
    """Take a unit or a branch out of the system."""

    kind: Literal["remove"]
    id: Id


Change = Annotated[
    AddUnit | AddBranch | AddWind | ScaleRating | Remove, Field(discriminator="kind")
]


def apply_changes(system: System, changes: Sequence[Change]) -> System:
    """The system after each change in turn."""
    draft = _Draft(system)
    for position, change in enumerate(changes):
        try:
            draft.apply(change)
        except ScenarioError as error:
            placed = (
                Problem(("changes", position, *problem.location), problem.fault, problem.remedy)
                for problem in error.problems
                if isinstance(problem, Problem)
            )
            raise ScenarioError(*placed) from None
    return system.model_copy(
        update={
            "units": list(draft.units.values()),
            "branches": list(draft.branches.values()),
            "wind_farms": list(draft.farms.values()),
        }
    )


def _require(holds: bool, key: str, value: object, remedy: str) -> None:
    if not holds:
        raise ScenarioError(not_allowed((key,), value, remedy))


class _Draft:
    """A system while it is being changed."""

    def __init__(self, system: System) -> None:
        self.buses = list(system.bus_positions)
        self.units = {unit.id: unit for unit in system.units}
        self.branches = {branch.id: branch for branch in system.branches}
        self.farms = {farm.id: farm for farm in system.wind_farms}
        # A removed component can still be copied, and its id stays taken.
        self.removed: dict[str, Unit | Branch] = {}

    def apply(self, change: Change) -> None:
        match change:
            case AddUnit():
                self._add(change, Unit, self.units)
            case AddBranch():
                self._add(change, Branch, self.branches)
            case AddWind():
                self._add_wind(change)
            case ScaleRating():
                self._scale_rating(change)
            case Remove():
                present = [*self.units, *self.branches]
                remedy = f"use a unit or branch of the system: {one_of(present, most=100)}"
                _require(change.id in present, "id", change.id, remedy)
                table = self.units if change.id in self.units else self.branches
                self.removed[change.id] = table.pop(change.id)

    def _add(self, change: _Addition, model: type[C], present: dict[str, C]) -> None:
        fields = change.model_dump(exclude={"kind", "like", "count", "id"}, exclude_none=True)
        noun = model.__name__.lower()
        if change.like is not None:
            known = present | {i: c for i, c in self.removed.items() if isinstance(c, model)}
            remedy = f"use a {noun} of the system: {one_of(known)}"
            _require(change.like in known, "like", change.like, remedy)
            fields = known[change.like].model_dump() | fields
        elif not fields:
            remedy = f"name the {noun} to copy: {one_of(present)}"
            raise ScenarioError(Problem(("like",), MISSING, remedy))
        self._check_buses(fields)
        for _ in range(change.count):
            stem = f"{change.id or change.like or noun}+"
            new_id = self._new_id(change.id if change.count == 1 else None, stem)
            present[new_id] = validate(model, fields | {"id": new_id})

    def _add_wind(self, change: AddWind) -> None:
        fields = change.model_dump(exclude={"kind", "id"})
        self._check_buses(fields)
        rated = change.rated_kmh
        remedy = f"use a speed below rated_kmh ({rated:g})"
        _require(change.cut_in_kmh < rated, "cut_in_kmh", change.cut_in_kmh, remedy)
        remedy = f"use a speed above rated_kmh ({rated:g})"
        _require(change.cut_out_kmh > rated, "cut_out_kmh", change.cut_out_kmh, remedy)
        fits = change.capacity_mw <= MOST_TURBINES * change.turbine_mw
        remedy = f"use at most {MOST_TURBINES:,} turbines of turbine_mw ({change.turbine_mw:g})"
        _require(fits, "capacity_mw", change.capacity_mw, remedy)
        new_id = self._new_id(change.id, "W")
        self.farms[new_id] = WindFarm(id=new_id, **fields)

    def _scale_rating(self, change: ScaleRating) -> None:
        remedy = f"use a branch of the system: {one_of(self.branches)}"
        _require(change.id in self.branches, "id", change.id, remedy)
        fields = self.branches[change.id].model_dump()
        for rating in ("continuous_mva", "emergency_mva"):
            fields[rating] *= change.factor
        self.branches[change.id] = validate(Branch, fields)

    def _check_buses(self, fields: dict[str, Any]) -> None:
        for key in ("bus", "from_bus", "to_bus"):
            if key in fields:
                remedy = f"use a bus of the system: {one_of(self.buses)}"
                _require(fields[key] in self.buses, key, fields[key], remedy)
        if "to_bus" in fields:
            distinct = fields["to_bus"] != fields.get("from_bus")
            _require(distinct, "to_bus", fields["to_bus"], "use a bus other than from_bus")

    def _new_id(self, wanted: str | None, stem: str) -> str:
        """Ids key the random streams, so the same addition gets the same id in every scenario."""
        taken = {*self.units, *self.branches, *self.farms, *self.removed}
        if wanted is not None:
            _require(wanted not in taken, "id", wanted, "use an id that no other component has")
            return wanted
        return next(name for n in count(1) if (name := f"{stem}{n}") not in taken)
