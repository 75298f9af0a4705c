"""The one loop behind annealing, hill climbing, tabu search and multi-start.

It runs compiled when the move and the decoder are kernels, and as plain Python otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.core._annealing import accepts
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner

CURRENT, TRIAL, CHOSEN, BEST = range(4)  # rows of Walk.genomes and Walk.scores
FAILURES, BLOCKED, TRIED, CHOSEN_KEY, TABU_NEXT, STARTS_USED, RISES = range(7)  # cells of Walk.counts
NEVER = 2**62
_MOST_BLOCKED = 100  # so many void or tabu moves in a row, and the walk starts anew


class Rules(NamedTuple):
    temperature: float = 0.0  # infinite: take a worse neighbour always
    sideways: bool = True  # take a neighbour that is just as good
    candidates: int = 1  # neighbours to look at before taking the best of them
    patience: int = NEVER  # refused neighbours in a row before a restart


class Walk(NamedTuple):
    genomes: np.ndarray
    scores: np.ndarray  # violation and cost
    counts: np.ndarray
    tabu: np.ndarray  # the keys of moves that would undo recent ones
    total_rise: np.ndarray  # one cell: the sum of cost rises seen, from which annealing fits its temperature
    stream: np.ndarray


def new_walk(size: int, dtype: Any, tenure: int, stream: np.ndarray) -> Walk:
    counts = np.zeros(7, np.int64)
    counts[FAILURES] = NEVER
    return Walk(
        np.zeros((4, size), dtype), np.full((4, 2), np.inf), counts, np.zeros(tenure, np.int64), np.zeros(1), stream
    )


@inner
def take_steps(
    move: Any, move_data: Any, score: Any, score_data: Any, rules: Rules, walk: Walk, starts: np.ndarray, steps: int
) -> int:
    """Decode up to `steps` genomes and return how many. Returns early when it needs more `starts`."""
    counts, trial = walk.counts, walk.genomes[TRIAL]
    spent = 0
    while spent < steps:
        restart = counts[FAILURES] >= rules.patience or counts[BLOCKED] >= _MOST_BLOCKED
        if restart and counts[STARTS_USED] == len(starts):
            break
        _begin_trial(walk, starts, restart)
        key = 0 if restart else move(move_data, trial, walk.stream)
        if restart or key != 0:
            violation, cost = score(score_data, trial)
            spent += 1
            _weigh(rules, walk, restart, key, violation, cost)
        else:
            counts[BLOCKED] += 1
    return spent


@inner
def _begin_trial(walk: Walk, starts: np.ndarray, restart: bool) -> None:
    copy_into(starts[walk.counts[STARTS_USED]] if restart else walk.genomes[CURRENT], walk.genomes[TRIAL])


@inner
def _weigh(rules: Rules, walk: Walk, restart: bool, key: int, violation: float, cost: float) -> None:
    counts = walk.counts
    walk.scores[TRIAL, 0], walk.scores[TRIAL, 1] = violation, cost
    record = _better(walk, TRIAL, BEST)
    if record:
        _assign(walk, TRIAL, BEST)
    if restart:
        _assign(walk, TRIAL, CURRENT)
        counts[STARTS_USED] += 1
        counts[FAILURES] = counts[BLOCKED] = counts[TRIED] = 0
        for slot in range(len(walk.tabu)):
            walk.tabu[slot] = 0
    elif _is_tabu(walk, key) and not record:
        counts[BLOCKED] += 1
    else:
        if counts[TRIED] == 0 or _better(walk, TRIAL, CHOSEN):
            _assign(walk, TRIAL, CHOSEN)
            counts[CHOSEN_KEY] = key
        counts[BLOCKED] = 0
        counts[TRIED] = (counts[TRIED] + 1) % rules.candidates
        if counts[TRIED] == 0:
            _decide(rules, walk)


@inlined
def _decide(rules: Rules, walk: Walk) -> None:
    """Step to the chosen neighbour, or stay. Less violation always wins, and more never does."""
    counts, scores = walk.counts, walk.scores
    improved = accepted = _better(walk, CHOSEN, CURRENT)
    if not improved and scores[CHOSEN, 0] == scores[CURRENT, 0]:
        rise = scores[CHOSEN, 1] - scores[CURRENT, 1]
        accepted = rules.sideways
        if rise > 0:
            walk.total_rise[0] += rise
            counts[RISES] += 1
            accepted = accepts(rise, rules.temperature, walk.stream)
    counts[FAILURES] = 0 if improved else counts[FAILURES] + 1
    if accepted:
        _assign(walk, CHOSEN, CURRENT)
        if len(walk.tabu):
            walk.tabu[counts[TABU_NEXT] % len(walk.tabu)] = -counts[CHOSEN_KEY]
            counts[TABU_NEXT] += 1


@inlined
def _is_tabu(walk: Walk, key: int) -> bool:
    found = False
    for banned in walk.tabu:
        found |= banned == key
    return found


@inlined
def _better(walk: Walk, one: int, other: int) -> bool:
    scores = walk.scores
    if scores[one, 0] != scores[other, 0]:
        return bool(scores[one, 0] < scores[other, 0])
    return bool(scores[one, 1] < scores[other, 1])


@inlined
def _assign(walk: Walk, source: int, target: int) -> None:
    copy_into(walk.genomes[source], walk.genomes[target])
    walk.scores[target, 0], walk.scores[target, 1] = walk.scores[source, 0], walk.scores[source, 1]
