"""Settings from the environment."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import platformdirs


class SetupError(Exception):
    """A service cannot start with the settings it was given. The message says why."""


@dataclass(frozen=True)
class Settings:
    database_url: str
    broker_url: str
    trusted_proxy: str | None
    log_level: str

    @property
    def embedded(self) -> bool:
        """Whether the worker must run inside the server, since no other could reach the broker."""
        return self.broker_url.startswith("memory:")


def read_settings() -> Settings:
    level = os.environ.get("GRIDWELL_LOG_LEVEL") or "info"
    if level.lower() not in ("debug", "info", "warning", "error"):
        raise SetupError(
            f"GRIDWELL_LOG_LEVEL={level} is not allowed: use debug, info, warning or error."
        )
    return Settings(
        database_url=os.environ.get("GRIDWELL_DATABASE_URL") or _default_database(),
        broker_url=os.environ.get("GRIDWELL_BROKER_URL") or "memory://localhost",
        trusted_proxy=os.environ.get("GRIDWELL_TRUSTED_PROXY") or None,
        log_level=level.upper(),
    )


def _default_database() -> str:
    with suppress(RuntimeError):
        # Where there is no home folder, platformdirs raises this or leaves a "~" in the path.
        if (folder := platformdirs.user_data_path("gridwell")).is_absolute():
            return f"sqlite:///{folder / 'gridwell.db'}"
    raise SetupError(
        "there is no home folder to keep the library in. Set GRIDWELL_DATABASE_URL, as "
        "sqlite:////FOLDER/gridwell.db"
    )


def read_limits(names: Iterable[str]) -> dict[str, int]:
    """Those of the service's limits that a GRIDWELL_MAX_… variable sets."""
    limits = {}
    for name in names:
        variable = f"GRIDWELL_MAX_{name.upper()}"
        if text := os.environ.get(variable):
            if not (text.isdecimal() and int(text) > 0):
                raise SetupError(f"{variable}={text} is not allowed: use a whole number above 0.")
            limits[name] = int(text)
    return limits
