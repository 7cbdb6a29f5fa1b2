"""Making a long-lived process give back the memory that it frees."""

import ctypes
import platform

# The numbers of glibc's settings, from malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def give_back_large_blocks() -> None:
    """glibc comes to keep freed blocks of up to 32 MB, in a pool for each thread, for good."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 4_000_000)
        mallopt(_TRIM_THRESHOLD, 8_000_000)
