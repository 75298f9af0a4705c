"""One annealing chain on dispatch genomes. Unlike the shared walk, it may trade lateness against cost."""

import numpy as np

from evosched.core._annealing import tolerated_rise
from evosched.core._random import random_share
from evosched.core._sorting import copy_into
from evosched.core.compiler import inlined, inner
from evosched.encodings.staffing._dispatcher import dispatch
from evosched.encodings.staffing._hiring import Dispatcher
from evosched.encodings.staffing._tables import fields
from evosched.operators.staffing._edits import Choices
from evosched.operators.staffing._moves import restaff
from evosched.operators.staffing._policies import apply_policy, draw_policy, vary_policy

CURRENT, TRIAL, BEST = range(3)  # rows of a chain's genomes and scores
VIOLATION, COST, DURATION, LATENESS = range(4)  # columns of its scores; lateness includes the violation
DRAW, VARY, RESTAFF = range(3)  # stages, whose neighbours are: any policy, a similar one, a changed task or course
_ATTEMPTS = 20  # at a change that changes something

# `target` is the period to finish by, and `fine` what each period of lateness counts for.
TERMS = fields("target stage", "temperature fine")


@inner
def anneal(
    dispatcher: Dispatcher,
    choices: Choices,
    terms: np.ndarray,
    genomes: np.ndarray,
    scores: np.ndarray,
    stream: np.ndarray,
    scratch: np.ndarray,
    steps: int,
    offered: bool,
) -> None:
    """Decode `steps` genomes. If `offered`, the first is the one in the TRIAL row, taken only if it is better."""
    fine, temperature, stage, target = terms[0].fine, terms[0].temperature, terms[0].stage, terms[0].target
    trial = genomes[TRIAL]
    for step in range(steps):
        allowance = 0.0
        if step or not offered:
            allowance = tolerated_rise(temperature, stream)
            _assign(genomes, scores, CURRENT, TRIAL)
            changes = 1 + (stage != DRAW and random_share(stream) < 0.3)
            for _attempt in range(_ATTEMPTS):
                if stage == DRAW:
                    draw_policy(choices, trial, stream)
                elif stage == VARY:
                    vary_policy(choices, trial, stream)
                changes -= stage != RESTAFF or restaff(choices, trial, stream) != 0
                if changes == 0:
                    break
            if stage != RESTAFF:
                apply_policy(choices, trial, target, scratch)
        scores[TRIAL, VIOLATION], scores[TRIAL, COST], scores[TRIAL, DURATION] = dispatch(dispatcher, trial)
        scores[TRIAL, LATENESS] = scores[TRIAL, VIOLATION] + _overrun(dispatcher.state.progress, target)
        if _beats(scores[TRIAL], scores[BEST]):
            _assign(genomes, scores, TRIAL, BEST)
        if _energy(scores[TRIAL], fine) <= _energy(scores[CURRENT], fine) + allowance:
            _assign(genomes, scores, TRIAL, CURRENT)


@inlined
def _overrun(progress: np.ndarray, target: int) -> int:
    """Summed over all tasks, so that a change counts before the very last task has moved."""
    total = 0
    for task in range(len(progress)):
        total += max(progress[task].finish - target, 0)
    return total


@inlined
def _energy(score: np.ndarray, fine: float) -> float:
    return float(score[COST] + fine * score[LATENESS])


@inlined
def _beats(score: np.ndarray, other: np.ndarray) -> bool:
    for column in (VIOLATION, LATENESS, COST):
        if score[column] != other[column]:
            return bool(score[column] < other[column])
    return bool(score[DURATION] < other[DURATION])


@inlined
def _assign(genomes: np.ndarray, scores: np.ndarray, source: int, target: int) -> None:
    copy_into(genomes[source], genomes[target])
    copy_into(scores[source], scores[target])
