"""What the API takes and gives. The OpenAPI document is made from these."""

from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, Field

from core.model.schema import Strict
from store.tables import Run, Status


class RunState(BaseModel):
    """A run, without its result."""

    id: int
    name: str
    status: Status
    error: str | None = Field(description="Why it failed.")
    years_done: int
    years: int = Field(
        description="The years asked for. With a target accuracy it may stop sooner."
    )
    author: str | None
    published: bool
    archived: bool
    created_at: datetime
    finished_at: datetime | None

    @classmethod
    def of(cls, run: Run) -> "RunState":
        stored = {name: getattr(run, name) for name in RunState.model_fields.keys() - {"years"}}
        zoned = {k: v.replace(tzinfo=UTC) for k, v in stored.items() if isinstance(v, datetime)}
        return cls.model_validate(stored | zoned | {"years": run.scenario.study.length})


class RunWithResult(RunState):
    result: dict[str, Any] | None = Field(
        default=None,
        description="What `gridwell run --format json` prints. Null unless the status is `done`.",
    )


class RunList(BaseModel):
    runs: list[RunState]
    next: str | None = Field(description="The path of the following page, if there is one.")


class RunChange(Strict):
    """What is left out stays as it is."""

    published: bool | None = None
    archived: bool | None = None


class Refusal(BaseModel):
    error: str = Field(description="The cause, in words that can be shown to a user.")
