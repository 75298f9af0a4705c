"""Matching idle workers to needs inside kernels. Hu, Cui, Zhang and Hu, sections 2.1 and 2.3."""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner, routine
from evosched.core.compiler.worker_sets import first, first_few, get, nobody, only, put, size, toggle

Needs = range | np.ndarray  # their numbers


class Matching(NamedTuple):
    """Who meets each need. All arrays are by need, and all but `headcount` and the scratch hold sets of workers."""

    headcount: np.ndarray
    preferred: np.ndarray
    allowed: np.ndarray  # those who qualify, or the crew that the need's task waits for
    crew: np.ndarray
    queue: np.ndarray  # scratch
    taker: np.ndarray  # scratch: the need to which this one would hand a worker, and -1 outside a search

    @classmethod
    def of(cls, headcount: np.ndarray, qualified: np.ndarray) -> "Matching":
        preferred, crew = np.zeros((2, len(qualified)), qualified.dtype)
        scratch = np.zeros(len(qualified), np.uint32), np.full(len(qualified), -1, np.int32)
        return cls(headcount, preferred, qualified.copy(), crew, *scratch)


@inlined
def fill(matching: Matching, needs: Needs, busy: Any) -> tuple[Any, int]:
    """Give each need its preferred workers, then the lightest. Returns who is taken, and how many are still missing."""
    team, missing = nobody(matching.crew), 0
    for need in needs:
        crew = get(matching.preferred, need) & get(matching.allowed, need) & ~(busy | team)
        if size(crew) > matching.headcount[need]:
            crew = first_few(crew, matching.headcount[need])
        put(matching.crew, need, crew)
        team |= crew
    for need in needs:
        wanted = matching.headcount[need] - size(get(matching.crew, need))
        hired = first_few(get(matching.allowed, need) & ~(busy | team), wanted)
        toggle(matching.crew, need, hired)
        team |= hired
        missing += wanted - size(hired)
    return team, missing


@inlined
def is_short(matching: Matching, needs: Needs, busy: Any) -> bool:
    """Whether some need, even alone, has too few workers who are not busy."""
    short = False
    for need in needs:
        short |= size(get(matching.allowed, need) & ~busy) < matching.headcount[need]
    return short


@routine
def match(matching: Matching, needs: Needs, busy: Any) -> tuple[Any, bool]:
    """Staff the needs without the busy workers. Returns the team, and whether it is complete."""
    if is_short(matching, needs, busy):
        return busy, False
    team, missing = fill(matching, needs, busy)
    for _ in range(missing):
        hired = augment(matching, needs, ~(busy | team))
        if not hired:
            return team, False
        team |= hired
    return team, True


@routine
def augment(matching: Matching, needs: Needs, idle: Any) -> Any:
    """Fill one more post from `idle` along an augmenting path. Returns who was hired, or nobody."""
    done = reached = 0
    hired = nobody(matching.crew)
    for need in needs:
        if size(get(matching.crew, need)) < matching.headcount[need]:
            matching.taker[need] = matching.queue[reached] = need
            reached += 1
    while done < reached:
        need = np.int64(matching.queue[done])
        done += 1
        joining = hired = first(get(matching.allowed, need) & idle)
        if hired:
            while matching.taker[need] != need:
                leaving = first(get(matching.crew, need) & get(matching.allowed, matching.taker[need]))
                toggle(matching.crew, need, joining ^ leaving)
                need, joining = np.int64(matching.taker[need]), leaving
            toggle(matching.crew, need, joining)
            break
        for giver in needs:
            if matching.taker[giver] < 0 and get(matching.crew, giver) & get(matching.allowed, need):
                matching.taker[giver], matching.queue[reached] = need, giver
                reached += 1
    for need in needs:
        matching.taker[need] = -1
    return hired


@inner
def assign_lightest(matching: Matching, needs: Needs, ranked: np.ndarray) -> None:
    """Solve the paper's 0-1 program (14) to (19) exactly. `ranked` holds the free workers, lightest first.

    The sets of workers who can all be given posts form a matroid, so taking each in turn if possible is optimal.
    """
    posts = 0
    for need in needs:
        put(matching.crew, need, nobody(matching.crew))
        posts += matching.headcount[need]
    for worker in ranked:
        if posts and augment(matching, needs, only(matching.crew, worker)):
            posts -= 1
