"""The `[credit]` table."""

from typing import Annotated, Literal

from pydantic import Field

from core.model.keys import About
from core.model.options.table import Table
from core.model.quantities import Id


class Credit(Table):
    """Asks how much more load can be carried because of some equipment, or of an area's ties."""

    panel = "credit"
    # fmt: off
    of: Annotated[list[Id] | None, Field(max_length=1000), About(
        "Equipment to value", empty="All that is added", line="Credit",
        doc="The ids to value together. By default, every unit, store and wind farm that the "
        "changes add. They may be the system's own, or branches.",
    )] = None
    interconnection: Annotated[bool, About(
        "An area's interconnection", line="Credit",
        doc="Value the [area's ties](areas.md#interconnection-benefit) instead of equipment.",
    )] = False
    index: Annotated[Literal["LOLE", "LOLF", "EENS"], About("Risk to hold", choices={
        "LOLE": "Hours of curtailment (LOLE)", "LOLF": "Curtailments (LOLF)",
        "EENS": "Energy not supplied (EENS)",
    }, doc="LOLE is `EDLC`. LOLF is `EFLC`, and is sequential only.", line="Credit")] = "LOLE"
    area: Annotated[int | None, About(
        "In area", "This area's risk is held, and only its load grows.",
        empty="The whole system", line="Credit",
    )] = None
    risk: Annotated[float | None, Field(gt=0, le=1e12), About(
        "Level to hold", "In h, times or MWh a year.", "A level to hold, in the index's unit.",
        empty="Its level without them", line="Credit",
    )] = None
    # fmt: on

    def describe(self) -> str:
        what = f"area {self.area}'s ties" if self.interconnection else ", ".join(self.of or ())
        whose = "the system's" if self.area is None else f"area {self.area}'s"
        level = f"at {self.risk:g}" if self.risk else "at its level without them"
        return f"The worth of {what}, with {whose} {self.index} held {level}"

    def sentences(self) -> dict[str, str]:
        return {"Credit": self.describe()}
