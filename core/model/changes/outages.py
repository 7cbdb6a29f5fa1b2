"""Changes to how equipment goes out of service."""

from typing import Literal

from core.model.changes.base import BaseChange, Offer, how_often, require_several
from core.model.changes.draft import Draft, require
from core.model.schema import some_of
from core.model.system import CommonMode, Derating, Maintenance


class AddMaintenance(Maintenance, BaseChange):
    """Takes a unit or branch out every year. It wraps round the year's end."""

    topic = "maintenance"
    offer = Offer("Add maintenance", "Planned maintenance, every year", start={"weeks": 2})
    kind: Literal["add-maintenance"]

    def apply(self, draft: Draft) -> None:
        draft.append(Maintenance(**self.given()))

    def describe(self) -> str:
        return f"Maintain {self.id} for {self.weeks} weeks from week {self.first_week}"

    def short(self) -> str:
        return f"maintenance of {self.id}"

    def where(self) -> str:
        return f" from week {self.first_week}"


class AddDerating(Derating, BaseChange):
    """Adds a partial outage to a unit."""

    topic = "partial outages"
    offer = Offer("Add derated state", "Partial outage of a unit")
    kind: Literal["add-derating"]

    def apply(self, draft: Draft) -> None:
        most = draft.units[self.id].capacity_mw
        remedy = f"use at most the unit's capacity, {most:g} MW"
        require(self.lost_mw <= most, "lost_mw", self.lost_mw, remedy)
        draft.append(Derating(**self.given()))

    def describe(self) -> str:
        often = how_often(self.failures_per_year, self.repair_hours)
        return f"{self.id} loses {self.lost_mw:g} MW {often}"

    def short(self) -> str:
        return f"{self.lost_mw:,g} MW derating of {self.id}"


class AddCommonMode(CommonMode, BaseChange):
    """Adds one cause that takes several units or branches out together."""

    topic = "common-mode outages"
    offer = Offer("Add common-mode outage", "Equipment that fails together")
    kind: Literal["add-common-mode"]

    def check(self, draft: Draft) -> None:
        require_several(self.ids)

    def apply(self, draft: Draft) -> None:
        draft.append(CommonMode(**self.given()))

    def describe(self) -> str:
        often = how_often(self.failures_per_year, self.repair_hours)
        return f"{' and '.join(self.ids)} fail together {often}"

    def short(self) -> str:
        return f"{some_of(self.ids)} failing together"
