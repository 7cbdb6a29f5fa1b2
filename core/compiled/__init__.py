"""How kernels are compiled.

Kernels allocate nothing and run without numba's reference counting (`_nrt=False`). Its atomic
counters cost more than the arithmetic in short kernels, and threads fight over them. So every
array, scratch space included, is made in Python and passed in. Fast-math stays off, so that the
compiler cannot reorder sums.

`linking` and `references` extend numba from the inside, which is why its version is held fixed.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from core.compiled.cache import AnyInstall, cache_folder
from core.compiled.linking import LinkOnlyCompiler

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "pipeline_class": LinkOnlyCompiler}


def kernel(function: F) -> F:
    """Compile `function` into the kernels that call it. From Python it runs as plain Python."""
    # Left unset, it is inherited from an inlined caller, and everything becomes one huge function.
    return cast(F, register_jitable(forceinline=False, **_INNER)(function))


def inlined(function: F) -> F:
    """Like `kernel`, for a function so short that a call would cost more than it."""
    return cast(F, register_jitable(forceinline=True, **_INNER)(function))


def entry_point(function: F) -> F:
    """Compile a kernel that Python calls. It releases the GIL and is cached on disk."""
    config: Any = numba.config
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    # numba reads these once, here, so the caller's own numba code is not redirected.
    config.CACHE_DIR = str(cache_folder(function.__module__))
    config.CACHE_LOCATOR_CLASSES = f"{AnyInstall.__module__}.{AnyInstall.__name__}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous
