"""A clock that stands still while kernels are compiled or loaded, so that a time limit buys search."""

import time
from collections.abc import Callable
from typing import Any

from numba.core import event


class _Pauses(event.Listener):
    def __init__(self) -> None:
        self.seconds = self._since = 0.0
        self._depth = 0

    def on_start(self, _: Any) -> None:
        if self._depth == 0:
            self._since = time.perf_counter()
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._since


class _FirstCompile(event.Listener):
    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell: Callable[[], None] | None = tell

    def on_start(self, _: Any) -> None:
        tell, self._tell = self._tell, None
        if tell:
            tell()

    def on_end(self, _: Any) -> None:
        """Only the start is of interest."""


_PAUSES = _Pauses()
event.register("numba:compiler_lock", _PAUSES)


def search_clock() -> float:
    return time.perf_counter() - _PAUSES.seconds


def on_first_compile(tell: Callable[[], None]) -> None:
    """Call `tell` once, when a kernel is first missing from the cache."""
    event.register("numba:compile", _FirstCompile(tell))
