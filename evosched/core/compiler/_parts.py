"""Parts of kernels, optimised only inside the kernel that calls them.

numba optimises a function and turns it into machine code once for itself, again in its caller, and again for each
width of whole number that it is called with. For kernels as deep as these, that is most of the time to compile.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import compiler
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from evosched.core.compiler._interpreted import INTERPRETED, interpreted
from evosched.core.compiler._pipeline import PartLibrary, Pipeline

types: Any = numba.core.types


def inlined(function: Callable[..., Any]) -> Any:
    """Compiled into each caller. It allocates nothing, and takes every whole number but a uint64 as an int64."""
    return _deferred(function, inline="always")


def routine(function: Callable[..., Any]) -> Any:
    """An `inlined` function that is too long to be copied into each caller, unless the optimiser sees a gain."""
    return _deferred(function, inline="perhaps")


def outlined(function: Callable[..., Any]) -> Any:
    """A `routine` that is never copied. It suits a loop over all tasks, since each copy would be vectorised anew."""
    return _deferred(function, inline="never")


def _deferred(function: Callable[..., Any], inline: str) -> Any:
    if INTERPRETED:
        return interpreted(function, outermost=False)
    lowered = cache(lambda kinds: _lower(function, kinds, inline))

    def resolve(arguments: tuple[Any, ...]) -> tuple[Any, Any]:
        """The signature for these types of argument, and what emits the call."""
        compiled = lowered(tuple(map(_widened, arguments)))

        def emit(context: Any, builder: Any, values: Any) -> Any:
            context.add_linking_libs([compiled.library])
            return context.call_internal(builder, compiled.fndesc, compiled.signature, values)

        return compiled.signature, emit

    def call(_typing: Any, *arguments: Any) -> Any:
        signature, emit = resolve(arguments)

        def generate(context: Any, builder: Any, _signature: Any, packed: Any) -> Any:
            return emit(
                context, builder, [builder.extract_value(packed[0], number) for number in range(len(arguments))]
            )

        return signature.return_type(types.StarArgTuple.from_types(signature.args)), generate

    call.__name__, call.__module__, call.__doc__ = function.__name__, function.__module__, function.__doc__
    call.__qualname__ = function.__qualname__
    deferred = intrinsic(call)
    deferred.py_func, deferred.inline = function, inline  # for the cache's key
    deferred.resolve = resolve  # for a call as a record's method
    return deferred


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else types.unliteral(kind)


def _lower(function: Callable[..., Any], kinds: tuple[Any, ...], inline: str) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline == "always"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = PartLibrary(target.codegen(), function.__name__)
    compiled = compiler.compile_extra(
        typing, target, function, kinds, None, flags, {}, library=library, pipeline_class=Pipeline
    )
    if inline == "never":
        library.get_function(compiled.fndesc.llvm_func_name).add_function_attribute("noinline")
    return compiled
