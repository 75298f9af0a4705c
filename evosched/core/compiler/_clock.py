"""A clock that stands still while kernels are compiled or loaded, so that a time limit buys search."""

import time
from collections import defaultdict
from collections.abc import Callable
from threading import Lock, get_ident
from typing import Any, NamedTuple

from numba.core import event


class _Pause(NamedTuple):
    seconds: float = 0.0  # of the pauses that are over
    since: float = 0.0
    depth: int = 0


class _Pauses(event.Listener):
    """For each thread that leads a search, since compiling for one search does not hold up another."""

    def __init__(self) -> None:
        self.of: defaultdict[int, _Pause] = defaultdict(_Pause)
        self.leaders: dict[int, int] = {}  # of the threads that work for another
        self._changing = Lock()

    def on_start(self, _: Any) -> None:
        with self._changing:
            leader = self.leaders.get(get_ident(), get_ident())
            seconds, since, depth = self.of[leader]
            self.of[leader] = _Pause(seconds, since if depth else time.perf_counter(), depth + 1)

    def on_end(self, _: Any) -> None:
        with self._changing:
            leader = self.leaders.get(get_ident(), get_ident())
            seconds, since, depth = self.of[leader]
            self.of[leader] = _Pause(seconds + (time.perf_counter() - since) * (depth == 1), since, max(depth - 1, 0))


class _Compiles(event.Listener):
    def __init__(self, tell: Callable[[int, str], None]) -> None:
        self._tell, self._count = tell, 0

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if function.__module__.startswith("evosched."):
            self._count += 1
            self._tell(self._count, function.__name__)

    def on_end(self, _: Any) -> None:
        """Only the start is of interest."""


_PAUSES = _Pauses()
event.register("numba:compiler_lock", _PAUSES)


def search_clock(thread: int) -> float:
    """The time as the thread that leads a search has it."""
    seconds, since, depth = _PAUSES.of[thread]
    return (since if depth else time.perf_counter()) - seconds


def on_clock_of(leader: int, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function for another thread's search, whose clock stops while this thread compiles."""
    _PAUSES.leaders[get_ident()] = leader
    try:
        return function(*arguments)
    finally:
        del _PAUSES.leaders[get_ident()]


def on_compile(tell: Callable[[int, str], None]) -> Callable[[], None]:
    """Call `tell` with the count and the name of each kernel that is missing from the cache. Returns what ends that."""
    listener = _Compiles(tell)
    event.register("numba:compile", listener)
    return lambda: event.unregister("numba:compile", listener)
