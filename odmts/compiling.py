"""The one way kernels are compiled, so that all are cached on disk and release the interpreter lock."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with numba on first use. numba keeps its cache beside the source or in the home folder."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither place can be written to, as on some hosts.
        if numba.config.CACHE_DIR:
            return cast(Function, numba.njit(**options)(function))
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(Path(tempfile.mkdtemp(prefix="odmts-kernels-")))
        return kernel(function)
