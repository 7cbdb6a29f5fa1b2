"""What further runs add to a result: capacity credits, and other models to set beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.indices.estimate import Estimate


@dataclass(frozen=True)
class Search:
    """The trials of one search for the megawatts at which an index meets a target."""

    title: str
    varies: str
    index: str
    target: float
    answer_mw: float | None
    mw: list[float]
    mean: list[float]
    std_error: list[float | None]


@dataclass(frozen=True)
class Companion:
    """The same scenario under another model, with means only."""

    assumptions: tuple[str, ...]
    system: Mapping[str, Estimate]
    delivery_points: Mapping[int, Mapping[str, Estimate]]
    areas: Mapping[int, Mapping[str, Estimate]]


@dataclass(frozen=True)
class FollowUp:
    system: Mapping[str, Estimate] = field(default_factory=dict)
    searches: tuple[Search, ...] = ()
    beside: Mapping[str, Companion] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __or__(self, other: "FollowUp") -> "FollowUp":
        return FollowUp(
            {**self.system, **other.system},
            self.searches + other.searches,
            {**self.beside, **other.beside},
            self.notes + other.notes,
        )
