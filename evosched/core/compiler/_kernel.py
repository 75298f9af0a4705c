"""Kernels that Python calls, and loops that apply a kernel to each genome of a batch."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba

from evosched.core.compiler._cache import KernelCache
from evosched.core.compiler._interpreted import INTERPRETED, interpreted
from evosched.core.compiler._pipeline import Pipeline


class Compiled(NamedTuple):
    """A kernel and its first argument, for a compiled loop to call once for each genome."""

    function: Any
    data: Any


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, cache on disk, and run without the GIL."""
    return _cached(function)


def inner(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing and returns no array, and so runs without reference counts."""
    return _cached(function, _nrt=False)


def bind_kernels(loop: Any, kernels: Sequence[tuple[Compiled, Any, tuple[Any, ...]]], *rest: Any) -> Any:
    """Compile `loop(function, data, function, data, ..., *rest)` to call each of `kernels` by its address.

    The loop's cache then holds no copy of them, and one compiled loop serves many. Each kernel comes with an example
    of its result and of its other arguments, and `rest` are examples too.
    """
    if INTERPRETED:
        return loop
    kinds = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaExperimentalFeatureWarning)
        for compiled, result, arguments in kernels:
            signature = numba.typeof(result)(*map(numba.typeof, (compiled.data, *arguments)))
            kinds += [numba.types.FunctionType(signature), signature.args[0]]
    return loop.compile((*kinds, *map(numba.typeof, rest)))


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    if INTERPRETED:
        return interpreted(function, outermost=True)
    options |= {"nogil": True, "error_model": "numpy"}
    dispatcher = numba.njit(pipeline_class=Pipeline, **options)(function)
    dispatcher._cache = KernelCache(function, options)
    return dispatcher


@cache
def mutating_rows(move: Any) -> Any:
    """A kernel that gives each row of a batch the move `(data, genome, stream) -> key`, with `tries` to change it."""

    def mutate(data: Any, genomes: Any, stream: Any, tries: int) -> None:
        for row in range(len(genomes)):
            for _ in range(tries):
                if move(data, genomes[row], stream):
                    break

    return _wrapping(mutate, move)


@cache
def scoring_rows(score: Any) -> Any:
    """A kernel that fills each row of `scores` with the figures that `score(data, genome)` returns."""

    def measure(data: Any, genomes: Any, scores: Any) -> None:
        for row in range(len(genomes)):
            for column, figure in enumerate(score(data, genomes[row])):
                scores[row, column] = figure

    return _wrapping(measure, score)


def _wrapping(loop: Any, body: Any) -> Any:
    """Name the loop after its body, for messages and for the cache's file names."""
    loop.__module__, loop.__name__ = body.__module__, f"{loop.__name__}_{body.__name__}"
    loop.__qualname__ = loop.__name__
    return inner(loop)
