"""The one way kernels are compiled, so that all are cached on disk and release the interpreter lock."""

import tempfile
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
# numba compiles a callee again for each width of integer that it is given, and for each literal.
widen = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile a function with numba on first use. numba keeps its cache beside the source or in the home folder."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither place can be written to, as on some hosts.
        if numba.config.CACHE_DIR:
            return cast(Function, numba.njit(**options)(function))
        numba.config.CACHE_DIR = tempfile.mkdtemp(prefix="odmts-kernels-")
        return kernel(function)


def inner_kernel(function: Function) -> Function:
    """A function that only kernels of the same file call, and that makes no array.

    It compiles sooner with no Python entry point, and runs faster without counting references to its arguments.
    The cache notices changes only to a kernel's own file, so its callees must live there.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
