"""How kernels are compiled and cached.

Kernels allocate nothing and run without numba's reference counting (`_nrt=False`). Its atomic
counters cost more than the arithmetic in short kernels, and threads fight over them. So every
array, scratch space included, is made in Python and passed in. Fast-math stays off, so that the
compiler cannot reorder sums.

`linking` and `references` extend numba from the inside, which is why its version is held fixed.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import register_jitable

from core.compiled.linking import LinkOnlyCompiler

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "pipeline_class": LinkOnlyCompiler}
_ENGINE_FOLDERS = ("compiled", "sampling", "network", "simulation")
_DYNAMICS_FOLDERS = ("compiled", "network", "dynamics")
# These files, and those directly in these folders, call kernels, and no kernel reads them.
_CALLING_FOLDERS = ("simulation", "methods")
_CALLERS = ("assessment", "commitment", "operating_point", "plant", "redispatch", "steady_state")


def kernel(function: F) -> F:
    """Compile `function` into the kernels that call it. From Python it runs as plain Python."""
    # Left unset, it is inherited from an inlined caller, and everything becomes one huge function.
    return cast(F, register_jitable(forceinline=False, **_INNER)(function))


def inlined(function: F) -> F:
    """Like `kernel`, for a function so short that a call would cost more than it."""
    return cast(F, register_jitable(forceinline=True, **_INNER)(function))


class _AnyInstall(UserProvidedCacheLocator):  # type: ignore[misc]
    """numba keeps a cache for each path, but the same sources compile alike wherever they are."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return Path(py_file).parent.name


def entry_point(function: F) -> F:
    """Compile a kernel that Python calls. It releases the GIL and is cached on disk."""
    config: Any = numba.config
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    # numba reads these once, here, so the caller's own numba code is not redirected.
    config.CACHE_DIR = str(_cache_folder(function.__module__))
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_AnyInstall.__name__}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether an entry point can be loaded without compiling it."""
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    return any(_cache_folder(function.__module__).rglob(f"*.{function.__name__}-*.{python}*.nbc"))


@cache
def _cache_folder(module: str) -> Path:
    """A folder named for all kernel sources: numba misses edits to the files a kernel calls."""
    digest = hashlib.sha256()
    for folder in _DYNAMICS_FOLDERS if module.startswith("core.dynamics") else _ENGINE_FOLDERS:
        for source in sorted((Path(__file__).parents[1] / folder).rglob("*.py")):
            if source.parent.name not in _CALLING_FOLDERS and source.stem not in _CALLERS:
                digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("gridwell")
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"
