"""Changes to the network, and taking equipment out of it."""

from typing import Annotated, Literal

from core.model.changes.base import Addition, BaseChange, Offer
from core.model.changes.draft import Draft, require
from core.model.figures import percent
from core.model.keys import BRANCH, BUS, EQUIPMENT, About
from core.model.quantities import (
    Absorbed,
    BusId,
    Degrees,
    Factor,
    Id,
    Kilometres,
    Megavars,
    PerUnit,
    Rating,
    Reactance,
    Supplied,
    Tap,
)
from core.model.schema import some_of, validate
from core.model.system import Branch, Compensator

_ANY_BRANCH = BRANCH._replace(even_removed=True)
_REMOVABLE = EQUIPMENT._replace(tables=(*EQUIPMENT.tables, "farms"))


class AddBranch(Addition):
    """Copies the branch `like`, with any other key overridden."""

    asset = "the new line"
    topic = "new lines"
    offer = Offer(
        "Add line", "New line or transformer", ("like", "count"), empty="As the original", project=1
    )
    like: Annotated[Id | None, About("A copy of", among=_ANY_BRANCH, empty="Choose")] = None
    kind: Literal["add-branch"]
    from_bus: Annotated[int | None, About("From bus", among=BUS)] = None
    to_bus: Annotated[int | None, About("To bus", among=BUS)] = None
    r_pu: Annotated[PerUnit | None, About("Resistance (pu)")] = None
    x_pu: Reactance | None = None
    b_pu: Annotated[PerUnit | None, About("Charging (pu)")] = None
    tap: Tap | None = None
    shift_deg: Annotated[Degrees | None, About("Phase shift (°)")] = None
    continuous_mva: Annotated[Rating | None, About("Continuous (MVA)")] = None
    emergency_mva: Annotated[Rating | None, About("Emergency (MVA)")] = None
    length_km: Kilometres | None = None

    def apply(self, draft: Draft) -> None:
        original = draft.known(_ANY_BRANCH)[self.like].model_dump() if self.like else {}
        self.add(draft, Branch, draft.branches, original)

    def describe(self) -> str:
        return self.in_words("branch", "branches")

    def short(self) -> str:
        if self.from_bus is not None and self.to_bus is not None:
            return f"{self.copies('line', 'lines')} {self.from_bus}–{self.to_bus}"
        if self.count == 1 and not self.given("like", "count", "id"):
            return f"second {self.like}"
        return f"{self.copies('line', 'lines')} like {self.like}"


class AddCompensator(Compensator, BaseChange):
    """Adds a [FACTS device](model.md#series-compensation) that sets these branches' reactance, up
    or down by the share `reach`."""

    asset = "the series compensation"
    topic = "series compensation"
    offer = Offer("Add FACTS", "Series compensation (FACTS), set together", project=3)
    kind: Literal["add-series-compensation"]

    def check(self, draft: Draft) -> None:
        named = [*self.ids, *(name for other in draft.rows["compensators"] for name in other.ids)]
        free = bool(self.ids) and len(set(named)) == len(named)
        require(free, "ids", self.ids, "name branches that have none")

    def apply(self, draft: Draft) -> None:
        draft.append(Compensator(**self.given()))

    def describe(self) -> str:
        return f"Control the reactance of {' and '.join(self.ids)} by ±{percent(self.reach)}"

    def short(self) -> str:
        return f"FACTS on {some_of(self.ids)}"


class ScaleRating(BaseChange):
    """Multiplies both ratings of a branch."""

    asset = "the change of rating"
    topic = "line ratings"
    offer = Offer("Change rating", "Changed rating", start={"factor": 1.5}, project=2)
    kind: Literal["scale-rating"]
    id: Annotated[Id, About("Equipment", among=BRANCH)]
    factor: Factor

    def apply(self, draft: Draft) -> None:
        fields = draft.branches[self.id].model_dump()
        for rating in ("continuous_mva", "emergency_mva"):
            fields[rating] = fields[rating] and fields[rating] * self.factor
        draft.branches[self.id] = validate(Branch, fields)

    def describe(self) -> str:
        return f"Scale the ratings of {self.id} by {self.factor:g}"

    def short(self) -> str:
        return f"{self.id} at {percent(self.factor)} rating"


class Remove(BaseChange):
    """Removes a unit, store, wind farm, branch or DC link, with its deratings, maintenance and
    purchases."""

    topic = "removing equipment"
    offer = Offer("Remove equipment", "Removed equipment", project=9)
    kind: Literal["remove"]
    id: Annotated[Id, About("Equipment", among=_REMOVABLE)]

    def check(self, draft: Draft) -> None:
        if self.id not in draft.farms:
            draft.look_up(EQUIPMENT, "id", self.id)

    def apply(self, draft: Draft) -> None:
        draft.remove(self.id)

    def describe(self) -> str:
        return f"Remove {self.id}"

    def short(self) -> str:
        return f"{self.id} removed"


class AddReactive(BaseChange):
    """Adds a controllable reactive range, a fixed shunt, or both. A capacitor is positive."""

    asset = "the reactive support"
    topic = "reactive support"
    offer = Offer("Add reactive support", "Reactive support (AC only)", project=4)
    kind: Literal["add-reactive"]
    bus: BusId
    q_min_mvar: Absorbed = 0.0
    q_max_mvar: Supplied = 0.0
    shunt_mvar: Annotated[Megavars, About("Fixed shunt (Mvar)")] = 0.0

    def apply(self, draft: Draft) -> None:
        bus = draft.buses[self.bus]
        sums = {key: getattr(bus, key) + mvar for key, mvar in self.given("bus").items()}
        draft.buses[bus.id] = bus.model_copy(update=sums)

    def describe(self) -> str:
        return (
            f"Add {self.q_min_mvar:g} to {self.q_max_mvar:g} Mvar of reactive range and a "
            f"{self.shunt_mvar:g} Mvar shunt at bus {self.bus}"
        )

    def short(self) -> str:
        return "reactive support"


class SetTap(BaseChange):
    """Sets the ratio at a branch's `from_bus`."""

    topic = "transformer taps"
    offer = Offer("Set tap", "Transformer tap", start={"tap": 1})
    kind: Literal["set-tap"]
    id: Annotated[Id, About("Equipment", among=BRANCH)]
    tap: Tap

    def apply(self, draft: Draft) -> None:
        draft.branches[self.id] = draft.branches[self.id].model_copy(update={"tap": self.tap})

    def describe(self) -> str:
        return f"Set the tap of {self.id} to {self.tap:g}"

    def short(self) -> str:
        return f"tap {self.tap:g} on {self.id}"
