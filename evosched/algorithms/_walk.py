"""Annealing, hill climbing, tabu search and multi-start, as rules for the annealing loop.

They run compiled when the move and the decoder are kernels, and as plain Python otherwise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evosched.core import STOP, anneal, copy_into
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
    state = walk, rules, starts, move, move_data, score, score_data
    return int(anneal(_propose, _settle, state, rules.temperature, 1.0, steps, walk.stream))


def take_python_steps(move: Any, score: Any, rules: Rules, walk: Walk, starts: np.ndarray, steps: int) -> int:
    """`take_steps` for a move and a score that are Python functions."""
    state = walk, rules, starts, move, None, score, None
    return int(anneal.py_func(_propose.py_func, _settle.py_func, state, rules.temperature, 1.0, steps, walk.stream))


@inlined
def _propose(state: Any, _allowance: float, _progress: float, stream: np.ndarray) -> tuple[float, int]:
    walk, rules, starts, move, move_data, score, score_data = state
    counts, trial, key = walk.counts, walk.genomes[TRIAL], 0
    while key == 0:
        restart = counts[FAILURES] >= rules.patience or counts[BLOCKED] >= _MOST_BLOCKED
        if restart and counts[STARTS_USED] == len(starts):
            return STOP, 0
        _begin_trial(walk, starts, restart)
        if restart:
            break
        key = move(move_data, trial, stream)
        counts[BLOCKED] += key == 0
    violation, cost = score(score_data, trial)
    return _weigh(rules, walk, key, violation, cost), counts[CHOSEN_KEY]


@inlined
def _settle(state: Any, key: int, accepted: bool) -> None:
    if accepted:
        _step_to_chosen(state[0], key)


@inner
def _begin_trial(walk: Walk, starts: np.ndarray, restart: bool) -> None:
    copy_into(starts[walk.counts[STARTS_USED]] if restart else walk.genomes[CURRENT], walk.genomes[TRIAL])


@inner
def _weigh(rules: Rules, walk: Walk, key: int, violation: float, cost: float) -> float:
    """The rise from the current genome to the chosen one, or infinity until one is chosen. Key 0 is a restart."""
    counts = walk.counts
    walk.scores[TRIAL, 0], walk.scores[TRIAL, 1] = violation, cost
    record = _better(walk, TRIAL, BEST)
    if record:
        _assign(walk, TRIAL, BEST)
    if key == 0:
        _assign(walk, TRIAL, CHOSEN)
        counts[STARTS_USED] += 1
        counts[FAILURES] = counts[BLOCKED] = counts[TRIED] = counts[CHOSEN_KEY] = 0
        for slot in range(len(walk.tabu)):
            walk.tabu[slot] = 0
        return -math.inf
    if _is_tabu(walk, key) and not record:
        counts[BLOCKED] += 1
        return math.inf
    if counts[TRIED] == 0 or _better(walk, TRIAL, CHOSEN):
        _assign(walk, TRIAL, CHOSEN)
        counts[CHOSEN_KEY] = key
    counts[BLOCKED] = 0
    counts[TRIED] = (counts[TRIED] + 1) % rules.candidates
    return math.inf if counts[TRIED] else _rise(rules, walk)


@inlined
def _rise(rules: Rules, walk: Walk) -> float:
    """Less violation always wins, and more never does."""
    counts, scores = walk.counts, walk.scores
    if _better(walk, CHOSEN, CURRENT):
        counts[FAILURES] = 0
        return -math.inf
    counts[FAILURES] += 1
    rise = float(scores[CHOSEN, 1] - scores[CURRENT, 1])
    if scores[CHOSEN, 0] != scores[CURRENT, 0] or not (rise or rules.sideways):
        return math.inf
    walk.total_rise[0] += rise
    counts[RISES] += rise > 0
    return rise


@inner
def _step_to_chosen(walk: Walk, key: int) -> None:
    _assign(walk, CHOSEN, CURRENT)
    if len(walk.tabu):
        walk.tabu[walk.counts[TABU_NEXT] % len(walk.tabu)] = -key
        walk.counts[TABU_NEXT] += 1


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
