"""Where compiled kernels are kept."""

import atexit
import hashlib
import logging
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import UserProvidedCacheLocator
from numba.core.codegen import get_host_cpu_features

log = logging.getLogger(__name__)

_ENGINE_FOLDERS = ("compiled", "sampling", "network", "simulation")
_DYNAMICS_FOLDERS = ("compiled", "network", "dynamics")
# These files, and those directly in these folders, call kernels, and no kernel reads them.
_CALLING_FOLDERS = ("simulation", "methods")
_CALLERS = ("assessment", "commitment", "operating_point", "plant", "redispatch", "steady_state")
_SETTING = "NUMBA_CACHE_DIR"


class AnyInstall(UserProvidedCacheLocator):  # type: ignore[misc]
    """numba keeps a cache for each path, but the same sources compile alike wherever they are."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether an entry point can be loaded without compiling it."""
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    found = any(cache_folder(function.__module__).rglob(f"*.{function.__name__}-*.{python}*.nbc"))
    if not found:
        _warn_if_not_kept()
    return found


@cache
def cache_folder(module: str) -> Path:
    """A folder named for all kernel sources: numba misses edits to the files a kernel calls."""
    # And for the processor, or another's kernels would be taken for compiled ones.
    config: Any = numba.config
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    digest = hashlib.sha256(f"{config.CPU_NAME or get_host_cpu_name()} {features}".encode())
    for folder in _DYNAMICS_FOLDERS if module.startswith("core.dynamics") else _ENGINE_FOLDERS:
        for source in sorted((Path(__file__).parents[1] / folder).rglob("*.py")):
            if source.parent.name not in _CALLING_FOLDERS and source.stem not in _CALLERS:
                digest.update(source.read_bytes())
    name, (wanted, usable) = f"kernels-{digest.hexdigest()[:16]}", _roots()
    if usable != wanted:
        # A read-only image may hold the kernels already.
        with suppress(OSError):
            shutil.copytree(wanted / name, usable / name)
    return usable / name


@cache
def _roots() -> tuple[Path, Path]:
    """The folder that was asked for, and the one that is used. numba must be able to write."""
    wanted = Path(os.environ.get(_SETTING) or platformdirs.user_cache_dir("gridwell"))
    try:
        wanted.mkdir(parents=True, exist_ok=True)
        # Not `tempfile`, which on Windows goes on trying other names when it is refused.
        (probe := wanted / f"probe-{secrets.token_hex(8)}").touch()
        probe.unlink()
    except OSError:
        # In the environment, so that a process which compiles for this one uses it too.
        os.environ[_SETTING] = temporary = tempfile.mkdtemp(prefix="gridwell-")
        atexit.register(shutil.rmtree, temporary, ignore_errors=True)
        return wanted, Path(temporary)
    return wanted, wanted


@cache
def _warn_if_not_kept() -> None:
    wanted, usable = _roots()
    if usable != wanted:
        log.warning(
            "%s cannot be written, so the engine is compiled at every start. Set %s to a folder "
            "that can.",
            wanted,
            _SETTING,
        )
