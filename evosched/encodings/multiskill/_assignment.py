"""Matching the free workers to the needs of tasks that start together. Hu and others, sections 2.1 and 2.3."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inner, routine
from evosched.core.compiler.worker_sets import first, get, nobody, only, put, size, toggle


class Matching(NamedTuple):
    """The first `count` entries of `needs` are the needs in hand; `heads`, `allowed` and `crew` are by need."""

    heads: np.ndarray
    allowed: np.ndarray
    crew: np.ndarray
    needs: np.ndarray
    queue: np.ndarray
    taker: np.ndarray  # for each need, the one to which it would hand a worker


def new_matching(heads: np.ndarray, allowed: np.ndarray, crew: np.ndarray) -> Matching:
    return Matching(heads, allowed, crew, *np.zeros((3, len(heads)), np.int64))


@routine
def hire(matching: Matching, count: int, idle: Any) -> Any:
    """Fill one more post from `idle` along an augmenting path. Returns who was hired, or nobody."""
    reached = 0
    for need in matching.needs[:count]:
        short = size(get(matching.crew, need)) < matching.heads[need]
        matching.taker[need], matching.queue[reached] = need if short else -1, need
        reached += short
    done = 0
    while done < reached:
        need = matching.queue[done]
        done += 1
        worker = hired = first(get(matching.allowed, need) & idle)
        if hired:
            while matching.taker[need] != need:
                gift = first(get(matching.crew, need) & get(matching.allowed, matching.taker[need]))
                toggle(matching.crew, need, worker ^ gift)
                need, worker = matching.taker[need], gift
            toggle(matching.crew, need, worker)
            return hired
        for giver in matching.needs[:count]:
            if matching.taker[giver] < 0 and get(matching.crew, giver) & get(matching.allowed, need):
                matching.taker[giver], matching.queue[reached] = need, giver
                reached += 1
    return nobody(matching.crew)


@inner
def assign_lightest(matching: Matching, count: int, ranked: np.ndarray) -> None:
    """The 0-1 program (14) to (19), solved exactly. `ranked` holds the free workers, lightest first.

    The sets of workers who can all be given posts form a matroid, so taking each in turn if possible is optimal.
    """
    posts = 0
    for need in matching.needs[:count]:
        put(matching.crew, need, nobody(matching.crew))
        posts += matching.heads[need]
    for worker in ranked:
        if posts and hire(matching, count, only(matching.crew, worker)):
            posts -= 1
