"""Kernels as plain Python, for a debugger or a coverage tool: what runs under `NUMBA_DISABLE_JIT=1`.

Compiled code computes in 64 bits and wraps around in a cast or a store. numpy computes in the width of the operands
and refuses a number that does not fit. So an interpreted kernel gets arrays and casts that follow the compiled rules.
"""

import builtins
from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import Any

import numba
import numpy as np

INTERPRETED = bool(numba.config.DISABLE_JIT)


def in_python(function: Callable[..., Any]) -> Callable[[Any], Any]:
    """A decorator for an intrinsic, which has no Python of its own: `function` runs in its place when interpreted."""
    return lambda intrinsic: function if INTERPRETED else intrinsic


def interpreted(function: Any, outermost: bool) -> Any:
    """The function, with the arithmetic that it would have if it were compiled. Python calls an `outermost` one."""
    names = _Globals(function.__globals__)
    body = FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        if not outermost:
            return body(*map(_widened, arguments))
        with np.errstate(all="ignore"):
            result = body(*map(_argument, arguments))
        return np.asarray(result) if isinstance(result, _Array) else result

    run.py_func = function  # type: ignore[attr-defined]
    return run


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view((np.record, value.dtype) if value.dtype.names else value.dtype, _Array)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_argument, value))
    return _widened(value)


def _widened(value: Any) -> Any:
    return int(value) if isinstance(value, np.integer) and not isinstance(value, np.uint64) else value


def _wrapped(value: Any, dtype: np.dtype) -> Any:
    return np.uint64(int(value) % 2**64).astype(dtype)


class _Array(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _widened(super().__getitem__(index))

    def __iter__(self) -> Any:
        return map(self.__getitem__, range(len(self)))

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            super().__setitem__(index, value)
        except OverflowError:
            super().__setitem__(index, _wrapped(value, self.dtype))


class _Cast:
    """Stands for `np.uint32` and its like, as a function and as a dtype."""

    def __init__(self, kind: type) -> None:
        self.dtype: np.dtype = np.dtype(kind)

    def __call__(self, value: Any) -> Any:
        return _widened(_wrapped(value, self.dtype))


class _Numpy:
    def __getattr__(self, name: str) -> Any:
        value = getattr(np, name)
        vars(self)[name] = _Cast(value) if isinstance(value, type) and issubclass(value, np.integer) else value
        return vars(self)[name]


class _Globals(dict[str, Any]):
    """A module's globals as a kernel sees them. They are read late, since a kernel may call one further down."""

    def __init__(self, module: dict[str, Any]) -> None:
        super().__init__(__builtins__=builtins, np=_Numpy())
        self._module = module

    def __missing__(self, name: str) -> Any:
        return _widened(self._module[name])
