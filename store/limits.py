"""How much one request or one organisation may ask of the service."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from core.model.scenario import MOST_YEARS, Scenario
from core.model.schema import ScenarioError, not_allowed
from core.model.system import System
from store.errors import QueueFullError
from store.tables import UNFINISHED, Organisation, Parent, Run, SavedPlan


@dataclass(frozen=True)
class Limits:
    """Each can be set by an environment variable, such as GRIDWELL_MAX_YEARS for `years`."""

    upload_mb: int = 50
    years: int = MOST_YEARS
    buses: int = 5_000
    components: int = 20_000
    queued_runs: int = 200

    @property
    def request_bytes(self) -> int:
        """A browser sends an upload as base 64, with the rest of its page's state."""
        return self.upload_mb * 1_000_000 * 4 // 3 + 100_000

    def check_years(self, scenario: Scenario) -> None:
        if scenario.study.length > self.years:
            remedy = f"this service simulates at most {self.years:,} years in a run"
            raise ScenarioError(not_allowed(("study", "years"), scenario.study.years, remedy))

    def check_size(self, system: System) -> None:
        components = len(system.equipment) + len(system.wind_farms)
        for count, most, noun in (
            (len(system.buses), self.buses, "buses"),
            (components, self.components, "units, branches and wind farms"),
        ):
            if count > most:
                raise ScenarioError(
                    f"The system has {count:,} {noun}, and this service takes at most {most:,}."
                )

    def admit(self, session: Session, runs: Sequence[Parent]) -> None:
        """Add all these runs to the queue, or none of them."""
        person = session.info["person"]
        owner = person and person.organisation_id
        if owner:
            # So that two requests cannot both take the last place.
            session.get(Organisation, owner, with_for_update={"key_share": True})
        queued = 0
        kinds: tuple[Any, ...] = (Run, SavedPlan)
        for kind in kinds:
            waiting = select(func.count(kind.id)).where(
                kind.organisation_id == owner, kind.status.in_(UNFINISHED)
            )
            # A trial takes no place of its own.
            waiting = waiting.filter_by(parent_id=None, plan_id=None) if kind is Run else waiting
            queued += session.execute(waiting).scalar_one()
        session.add_all(runs)
        # A person who may not run anything is told that first.
        session.flush()
        if queued + len(runs) > self.queued_runs:
            raise QueueFullError(
                f"At most {self.queued_runs:,} runs can be queued or running for one organisation. "
                f"There are {queued:,}, so {len(runs):,} more would not fit. Wait, or cancel some."
            )


DEFAULT_LIMITS = Limits()
