"""Threads for one search, on parts of a batch or on whole generations. Kernels release the GIL, so they suffice."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from threading import get_ident
from typing import Any

import numpy as np

from evosched.core.compiler import on_clock_of

# Takes some rows of a batch, which it may change in place. Returns their scores and the schedules it spent.
Work = Callable[[slice], tuple[np.ndarray, float]]


@cache
def _pool(threads: int, _process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a fork inherits the pool but not its threads."""
    return ThreadPoolExecutor(threads, "evosched")


def _hand_over(threads: int, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
    return _pool(threads - 1, os.getpid()).submit(on_clock_of, get_ident(), function, argument)


def split_batch(work: Work, rows: slice, threads: int) -> tuple[np.ndarray, float]:
    """Give each thread its share of the rows. The result does not depend on their timing."""
    cuts = [rows.start + (rows.stop - rows.start) * part // threads for part in range(threads + 1)]
    own, *others = map(slice, cuts, cuts[1:])
    futures = [_hand_over(threads, work, part) for part in others]
    scores, spent = zip(work(own), *(future.result() for future in futures), strict=True)
    return np.concatenate(scores), sum(spent)


def share_rounds(play: Callable[[int], None], rounds: int, threads: int) -> None:
    """Call `play(thread)` so many times, each on the first thread that is free. An exception ends all of them."""
    waiting = list(range(rounds))

    def take_rounds(thread: int) -> None:
        try:
            while waiting:
                del waiting[-1:]
                play(thread)
        finally:
            waiting.clear()

    futures = [_hand_over(threads, take_rounds, thread) for thread in range(1, threads)]
    try:
        take_rounds(0)
    finally:
        started = [future for future in futures if not future.cancel()]
        wait(started)
    for future in started:
        future.result()
