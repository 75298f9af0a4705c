"""Compiled kernels on disk, a file for each, under a hash of all that went into the machine code."""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.core.extending import _Intrinsic
from numba.core.runtime import rtsys
from platformdirs import user_cache_dir

from evosched._files import write_atomically

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "llvmlite"}  # whose versions stand for their code
_CODE_GENERATORS = ("_lowering.py", "_parts.py", "_pipeline.py", "_records.py")


class KernelCache(caching.NullCache):
    """numba's own cache misses an edit to what a kernel calls, and two processes can mix up its numbered files.

    A damaged or missing file is compiled again.
    """

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._function, self._options = function, options

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context).read_bytes()
            if hashlib.sha256(content[32:]).digest() != content[:32]:
                return None
            stored = pickle.loads(content[32:])
        except (OSError, ImportError, AttributeError):  # the last two: it names a class that has moved
            return None
        rtsys.initialize(context)  # all that a kernel needs of `context.refresh()`, which imports half of scipy
        return compiler.CompileResult._rebuild(context, *stored)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            content = serialize.dumps(compiled._reduce())
            with suppress(OSError):  # no folder can be written: compile in each process
                path = self._path(signature, compiled.target_context)
                write_atomically(path, hashlib.sha256(content).digest() + content)

    def _path(self, signature: Any, context: Any) -> Path:
        kinds = tuple(getattr(signature, "args", signature))
        code = code_digest(self._function, *_tuple_classes(kinds)), self._options, signature
        machine = context.codegen().magic_tuple(), numba.config.BOUNDSCHECK
        generators = [_file_digest(str(Path(__file__).with_name(name))) for name in _CODE_GENERATORS]
        key = _digest(repr((code, machine, generators, numba.__version__, np.__version__, sys.version)).encode())
        root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("evosched")
        return Path(root, sys.modules["evosched"].__version__, f"{self._function.__name__}-{key}.kernel")


def code_digest(*roots: Any) -> str:
    """A hash of functions or record classes, of all that they call, and of the values of the constants they read.

    Functions count by their bytecode, so a comment, a docstring or an edit to the rest of a module changes nothing.
    """
    pending = list(roots)
    descriptions: list[Any] = []
    seen: dict[int, tuple[int, Any]] = {}  # holds on to each value, so that no other gets its id
    while pending:
        value = pending.pop()
        if callable(value) and id(value) in seen:
            descriptions.append(seen[id(value)][0])
            continue
        seen[id(value)] = len(descriptions), value
        description, parts = _describe(value)
        descriptions.append((description, len(parts)))
        pending += parts
    return _digest(repr(descriptions).encode())


def _describe(value: Any) -> tuple[Any, list[Any]]:
    """What identifies a value across processes, and the other values that it depends on."""
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | Enum):
        return repr(value), []
    if isinstance(value, np.ndarray):
        return (repr(value.dtype), value.shape, _digest(value.tobytes())), []
    if isinstance(value, tuple | frozenset):
        return "tuple", [type(value), *(value if isinstance(value, tuple) else sorted(value, key=repr))]
    if isinstance(value, CodeType):
        return (value.co_code, value.co_names, value.co_varnames[: value.co_argcount]), list(value.co_consts)
    if isinstance(value, ModuleType):
        return value.__name__, []
    named = value if hasattr(value, "__qualname__") else type(value)
    module = getattr(named, "__module__", None) or "builtins"
    name = f"{module}.{named.__qualname__}"
    if module.partition(".")[0] in _LIBRARIES:
        return name, []
    if hasattr(value, "py_func"):
        return (name, getattr(value, "inline", None)), [value.py_func]
    if isinstance(value, _Intrinsic):  # its module may also register types and operators
        return (name, _file_digest(sys.modules[module].__file__)), [value._defn]
    if isinstance(value, FunctionType):
        code = value.__code__
        bare = code.replace(co_consts=tuple(None if item is value.__doc__ else item for item in code.co_consts))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return name, [bare, value.__defaults__, *cells, *_globals_read(value)]
    if isinstance(value, type):
        members = [member for member in vars(value).values() if isinstance(member, Enum) or hasattr(member, "py_func")]
        return (name, getattr(value, "_fields", ())), members
    return name, []


def _globals_read(function: FunctionType) -> Iterator[Any]:
    """The globals that a function names, and what it names of those that are our own modules."""
    names = dict.fromkeys(_names(function.__code__))
    for value in [function.__globals__[name] for name in names if name in function.__globals__]:
        yield value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
            yield from (vars(value)[name] for name in names if name in vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _tuple_classes(kinds: Any) -> Iterator[type]:
    """The named tuples in a signature, whose types do not tell the names of their fields."""
    for kind in kinds:
        if isinstance(kind, numba.types.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, numba.types.BaseTuple):
            yield from _tuple_classes(kind.types)


@cache
def _file_digest(path: str) -> str:
    return _digest(Path(path).read_bytes()) if os.path.isfile(path) else ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
