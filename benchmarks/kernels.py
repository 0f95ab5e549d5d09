# SPDX-License-Identifier: GPL-3.0-or-later
"""Calling the functions of kernels.cc."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .builds import ROOT, output_of


@functools.cache
def library() -> ctypes.CDLL:
    output_of("ninja", "-C", ROOT / "build", "ura-bench")
    return ctypes.CDLL(str(ROOT / "build/benchmarks/libura-bench.so"))


def kernel(name: str, *arguments: Any) -> Callable[[], float]:
    """A call with these arrays, whole numbers and doubles. Its result is read as a float."""

    def converted(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.ctypes.data_as(ctypes.c_void_p)
        return ctypes.c_double(value) if isinstance(value, float) else value

    function = getattr(library(), name)
    function.restype = ctypes.c_float
    return functools.partial(function, *map(converted, arguments))
