"""How kernels are compiled and cached."""

import hashlib
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba
from platformdirs import user_cache_dir

_digests: dict[str, str] = {}


class Compiled(NamedTuple):
    """A kernel and its first argument, for a compiled loop to call once for each genome."""

    function: Any
    data: Any


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, cache on disk, and run without the GIL."""
    return _cached(numba.njit(nogil=True, error_model="numpy")(function))


def inner(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing and returns no array, and so runs without reference counts."""
    return _cached(numba.njit(nogil=True, error_model="numpy", _nrt=False)(function))


def inlined(function: Callable[..., Any]) -> Any:
    """A few lines of an `inner` kernel's hot loop, compiled into each caller."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)


def function_type(compiled: Compiled, returns: Any, *arguments: Any) -> Any:
    """The type under which a loop takes a kernel by address, so that the loop's cache holds no copy of it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaExperimentalFeatureWarning)
        return numba.types.FunctionType(returns(*map(numba.typeof, (compiled.data, *arguments))))


def _cached(dispatcher: Any) -> Any:
    """numba notices an edit to a kernel's own file only, so the folder's name covers the files it calls."""
    if numba.config.DISABLE_JIT:
        return dispatcher
    users_choice = numba.config.CACHE_DIR
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("evosched")
    numba.config.CACHE_DIR = str(Path(root, _digest(dispatcher.py_func.__module__)))
    with suppress(RuntimeError):  # no folder can be written: compile in each process
        dispatcher.enable_caching()
    numba.config.CACHE_DIR = users_choice
    return dispatcher


def _digest(name: str) -> str:
    """A hash of a module's source, and of the modules whose kernels and tables it imports."""
    if name not in _digests:
        _digests[name] = ""
        module = sys.modules[name]
        homes = {value.__module__ for value in vars(module).values() if _is_compiled_part(value)}
        called = "".join(_digest(home) for home in sorted(homes) if home.startswith("evosched."))
        _digests[name] = hashlib.sha256(_source(module) + called.encode()).hexdigest()[:16]
    return _digests[name]


def _is_compiled_part(value: Any) -> bool:
    if isinstance(value, type):
        return issubclass(value, tuple)
    return type(value).__module__.startswith("numba.core") and hasattr(value, "__module__")


def _source(module: Any) -> bytes:
    try:
        return Path(module.__file__).read_bytes()
    except (AttributeError, OSError, TypeError):
        return b""
