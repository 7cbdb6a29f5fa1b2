"""Settings from the environment."""

import os
from dataclasses import dataclass

import platformdirs


class SetupError(Exception):
    """A service cannot start with the settings it was given. The message says why."""


@dataclass(frozen=True)
class Settings:
    database_url: str
    broker_url: str

    @property
    def embedded(self) -> bool:
        """Whether the worker must run inside the server, since no other could reach the broker."""
        return self.broker_url.startswith("memory:")


def read_settings() -> Settings:
    default_file = platformdirs.user_data_path("gridwell") / "gridwell.db"
    return Settings(
        database_url=os.environ.get("GRIDWELL_DATABASE_URL") or f"sqlite:///{default_file}",
        broker_url=os.environ.get("GRIDWELL_BROKER_URL") or "memory://localhost",
    )
