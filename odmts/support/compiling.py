"""The one way kernels are compiled, so that all are cached on disk and release the interpreter lock."""

import hashlib
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
# numba compiles a callee again for each width of integer that it is given, and for each literal.
widen = cast(Callable[[Any], int], np.int64)
_INNER_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
_compiled_modules: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile a function with numba on first use. numba keeps its cache beside the source or in the home folder.

    That cache notices changes only to the kernel's own file, and not whether indices are checked. So the name under
    which it is kept gets a digest of both.
    """
    _compiled_modules.add(function.__module__)
    sources = b"".join(_source(module) for module in sorted(_imports(function.__module__)))
    digest = hashlib.sha256(sources + bytes([bool(numba.config.BOUNDSCHECK)])).hexdigest()
    function.__qualname__ = f"{function.__name__}_{digest[:12]}"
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
    """A function that only kernels call, and that makes no array.

    It compiles sooner with no Python entry point, and runs faster without counting references to its arguments.
    """
    _compiled_modules.add(function.__module__)
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


def unordered_kernel(function: Function) -> Function:
    """An inner kernel that may take its numbers in any order, and so several at once. None may be inf or NaN."""
    _compiled_modules.add(function.__module__)
    return cast(Function, numba.njit(**_INNER_OPTIONS, fastmath=True)(function))


def formula(function: Function) -> Function:
    """Arithmetic that Python calls with arrays, and kernels with numbers."""
    _compiled_modules.add(function.__module__)
    return cast(Function, register_jitable(**_INNER_OPTIONS)(function))


def _imports(module: str) -> set[str]:
    """The modules of its own package that a module imports from, and those that compiled ones among them do."""
    package = module.partition(".")[0]
    direct = set(re.findall(rf"^from ({package}\.[\w.]+) import", _source(module).decode(), re.MULTILINE))
    return direct.union(*(_imports(each) for each in direct & _compiled_modules))


def _source(module: str) -> bytes:
    return Path(str(sys.modules[module].__file__)).read_bytes()
