"""Sparing the page faults of arrays that are made and freed over and over."""

import ctypes
import os
import platform
from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """Have glibc keep up to 64 MB of freed arrays, which is the most to which it adapts by itself.

    It adapts once it has freed a large block, unless its limits were set, as Dask sets them.
    """
    np.empty(31 * 2**20, np.uint8)
    if "MALLOC_TRIM_THRESHOLD_" in os.environ and platform.libc_ver()[0] == "glibc":
        mallopt, m_trim_threshold, m_mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
        mallopt(m_trim_threshold, 64 * 2**20)
        mallopt(m_mmap_threshold, 32 * 2**20)
