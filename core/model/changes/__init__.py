"""The changes that a scenario makes to its system. Each kind is one class in these modules."""

from collections.abc import Iterable
from inspect import isabstract
from typing import TYPE_CHECKING, Annotated, Union

from pydantic import Field

from core.model.changes import network, outages, supply, wind
from core.model.changes.base import BaseChange
from core.model.changes.network import AddBranch, Remove
from core.model.changes.wind import MoveWind

__all__ = ["KINDS", "AddBranch", "Change", "MoveWind", "Remove", "describe_changes"]

# In the order of the form's buttons.
KINDS: dict[str, type[BaseChange]] = {
    kind.name(): kind
    for module in (wind, supply, network, outages)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, BaseChange) and not isabstract(kind)
}

if TYPE_CHECKING:
    Change = BaseChange
else:
    Change = Annotated[Union[*KINDS.values()], Field(discriminator="kind")]


def describe_changes(changes: Iterable[Change]) -> str:
    return "; ".join(change.describe() for change in changes)
