"""One annealing chain on dispatch genomes. Unlike the shared walk, it may trade lateness against cost."""

import math

import numpy as np

from evosched.encodings._kernel import inlined, inner
from evosched.encodings._random import random_share
from evosched.encodings.staffing._dispatcher import dispatch
from evosched.encodings.staffing._hiring import Office
from evosched.encodings.staffing._tables import fields
from evosched.operators.staffing._moves import Choices, restaff

CURRENT, TRIAL, BEST = range(3)  # rows of a chain's genomes and scores
VIOLATION, COST, DURATION, LATENESS = range(4)  # columns of its scores; lateness includes the violation

# `target` is the period to finish by, and `fine` what each period of lateness counts for.
TERMS = fields("target", "temperature fine")


@inner
def anneal(
    office: Office,
    choices: Choices,
    terms: np.ndarray,
    genomes: np.ndarray,
    scores: np.ndarray,
    stream: np.ndarray,
    steps: int,
    offered: bool,
) -> None:
    """Decode `steps` genomes. If `offered`, the first is the one in the TRIAL row, taken only if it is better."""
    fine, temperature = terms[0].fine, terms[0].temperature
    for step in range(steps):
        allowance = 0.0
        if step or not offered:
            allowance = -temperature * math.log1p(-random_share(stream))
            _neighbour(choices, genomes, stream)
        _score(office, genomes[TRIAL], terms[0].target, scores[TRIAL])
        if _beats(scores[TRIAL], scores[BEST]):
            _assign(genomes, scores, TRIAL, BEST)
        if _energy(scores[TRIAL], fine) <= _energy(scores[CURRENT], fine) + allowance:
            _assign(genomes, scores, TRIAL, CURRENT)


@inlined
def _neighbour(choices: Choices, genomes: np.ndarray, stream: np.ndarray) -> None:
    for gene in range(genomes.shape[1]):
        genomes[TRIAL, gene] = genomes[CURRENT, gene]
    changes = 1 + (random_share(stream) < 0.3)
    for _attempt in range(20):
        changes -= restaff(choices, genomes[TRIAL], stream) != 0
        if changes == 0:
            break


@inlined
def _score(office: Office, genome: np.ndarray, target: int, out: np.ndarray) -> None:
    out[VIOLATION], out[COST], out[DURATION] = dispatch(office, genome)
    overrun = 0
    for task in range(len(office.state.progress)):
        overrun += max(office.state.progress[task].finish - target, 0)
    out[LATENESS] = out[VIOLATION] + overrun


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
    for gene in range(genomes.shape[1]):
        genomes[target, gene] = genomes[source, gene]
    for column in range(scores.shape[1]):
        scores[target, column] = scores[source, column]
