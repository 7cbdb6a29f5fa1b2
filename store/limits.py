"""How much one request or one organisation may ask of the service."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from core.model.scenario import MOST_YEARS, Scenario
from core.model.schema import ScenarioError, not_allowed
from core.model.system import System
from store.errors import QueueFullError
from store.tables import UNFINISHED, Organisation, Run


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

    def admit(self, session: Session, runs: Sequence[Run]) -> None:
        """Add all these runs to the queue, or none of them."""
        person = session.info["person"]
        owner = person and person.organisation_id
        if owner:
            # So that two requests cannot both take the last place.
            session.get(Organisation, owner, with_for_update={"key_share": True})
        waiting = Run.organisation_id == owner, Run.status.in_(UNFINISHED), Run.parent_id.is_(None)
        queued = session.execute(select(func.count(Run.id)).where(*waiting)).scalar_one()
        session.add_all(runs)
        # A person who may not run anything is told that first.
        session.flush()
        if queued + len(runs) > self.queued_runs:
            raise QueueFullError(
                f"At most {self.queued_runs:,} runs can be queued or running for one organisation. "
                f"There are {queued:,}, so {len(runs):,} more would not fit. Wait, or cancel some."
            )


DEFAULT_LIMITS = Limits()
