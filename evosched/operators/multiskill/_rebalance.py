"""Trading work between workers by their total loads, with no regard to times: a generalised assignment problem."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import anneal, random_below, random_share, streams
from evosched.core.compiler import inlined, inner, kernel
from evosched.model import Share
from evosched.operators._base import Mutation
from evosched.operators.multiskill._moves import flip, prefers

_COOLING = 0.02
_STEP_MICROSECONDS = 0.03  # on the scale of an encoding's `microseconds`


class _Workloads(NamedTuple):
    """A post is one worker's place in a need. The arrays from `need` on are scratch."""

    width: int
    preferences: int  # the place of the first such gene
    waits: int
    tasks: int
    duration: np.ndarray  # each need's
    mode: np.ndarray  # see `Workforce.mode_genes`
    first: np.ndarray  # need n's qualified workers are `qualified[first[n] : first[n + 1]]`
    qualified: np.ndarray
    pool: np.ndarray  # the same as rows of genes
    rate: np.ndarray  # as a share of the highest
    need: np.ndarray  # each post's
    worker: np.ndarray  # each post's
    load: np.ndarray  # each worker's


class Rebalance(Mutation):
    """Hand work to cheaper workers under a limit on each one's load, drawn near the present peak. All tasks then wait.

    It looks at no times, and is charged the share of a schedule that its steps take. It acts only if wages count.
    """

    name = "rebalance"
    fits = ("staffed-list",)
    chance: Annotated[Share, Field(description="The chance that a genome is changed.")] = 0.5
    steps: Annotated[int, Field(ge=1, le=10**6, description="The most hand-overs to try.")] = 10_000

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        encoding = problem.encoding
        if "cost" not in encoding.objectives or not problem.instance.priced or not encoding.workforce.needs:
            return genomes.copy()
        workforce, tables = encoding.workforce, encoding.workforce.tables
        need, worker = np.zeros((2, len(tables.owner) + tables.headcount.sum()), np.int64)
        work = _Workloads(
            *(encoding.width, encoding.preferences.start, encoding.waits.start, len(problem.instance.network)),
            *(tables.work, workforce.mode_genes, workforce.qualified[0], workforce.qualified[1]),
            *(tables.pool.view(np.int32).reshape(len(tables.pool), -1), tables.rate / tables.rate.max()),
            *(need, worker, np.zeros(len(tables.rate), np.int64)),
        )
        mutants, tracker, price = genomes.copy(), problem.tracker, _STEP_MICROSECONDS / encoding.microseconds
        allowed = min(max(tracker.left - 1, 0) / price, 2.0**62)
        steps = _rebalance_all(work, mutants, self.chance, self.steps, int(allowed), streams(rng))
        tracker.charge(steps * price)
        tracker.check()
        return mutants


@kernel
def _rebalance_all(
    work: _Workloads, genomes: np.ndarray, chance: float, most: int, allowed: int, stream: np.ndarray
) -> int:
    """Returns the steps taken, which are no more than are `allowed`."""
    taken = 0
    for genome in genomes:
        if random_share(stream) < chance and taken < allowed:
            steps = min(int(most ** (0.25 + 0.75 * random_share(stream))), allowed - taken)
            _rebalance(work, genome, steps, stream)
            taken += steps
            for gene in range(work.waits, work.waits + work.tasks):
                genome[gene] = 1
    return taken


@inner
def _rebalance(work: _Workloads, genome: np.ndarray, steps: int, stream: np.ndarray) -> None:
    """A short annealing run over hand-overs and swaps. A period above the limit costs more than any saving."""
    genes = genome[work.preferences :]
    posts = _read_posts(work, genome, genes)
    peak = total = 0
    for load in work.load:
        peak, total = max(peak, load), total + load
    usual = total / max(posts, 1)
    limit = peak + int((2 * usual + 1) ** random_share(stream)) * (random_below(stream, 3) - 1)
    first = 0.1 * usual * random_share(stream) ** 2
    anneal(_propose, _settle, (work, genes, posts, limit), first, _COOLING, steps if posts else 0, stream)


@inlined
def _propose(state: Any, allowance: float, _progress: float, stream: np.ndarray) -> tuple[float, Any]:
    work, genes, posts, limit = state
    post, other = random_below(stream, posts), random_below(stream, posts)
    need, giver, taker = work.need[post], work.worker[post], work.worker[other]
    swap = prefers(work.pool[need], taker) and prefers(work.pool[work.need[other]], giver)
    swap = swap and random_below(stream, 4) > 0
    if not swap:
        taker = work.qualified[work.first[need] + random_below(stream, work.first[need + 1] - work.first[need])]
    moved = work.duration[need] - swap * work.duration[work.need[other]]
    rise = moved * (work.rate[taker] - work.rate[giver])
    rise += _overload(work.load[taker], moved, limit) + _overload(work.load[giver], -moved, limit)
    if rise <= allowance and (
        _serves(work, genes, need, taker) or (swap and _serves(work, genes, work.need[other], giver))
    ):
        rise = math.inf
    return rise, (post, taker, other if swap else -1, giver)


@inlined
def _settle(state: Any, move: Any, accepted: bool) -> None:
    post, taker, other, giver = move
    if accepted:
        _hand_over(state[0], state[1], post, taker)
        if other >= 0:
            _hand_over(state[0], state[1], other, giver)


@inlined
def _overload(load: int, added: int, limit: int) -> int:
    return max(load + added - limit, 0) - max(load - limit, 0)


@inlined
def _read_posts(work: _Workloads, genome: np.ndarray, genes: np.ndarray) -> int:
    for worker in range(len(work.load)):
        work.load[worker] = 0
    posts = 0
    for need in range(len(work.duration)):
        if work.mode[need, 0] and genome[work.mode[need, 0]] != work.mode[need, 1]:
            continue
        for worker in work.qualified[work.first[need] : work.first[need + 1]]:
            if prefers(genes[need * work.width :], worker) and posts < len(work.need):
                work.need[posts], work.worker[posts] = need, worker
                work.load[worker] += work.duration[need]
                posts += 1
    return posts


@inlined
def _serves(work: _Workloads, genes: np.ndarray, need: int, worker: int) -> bool:
    """Whether the need's task prefers the worker already, for this need or another."""
    found = False
    for sibling in range(work.mode[need, 2], work.mode[need, 3]):
        found |= prefers(genes[sibling * work.width :], worker)
    return found


@inlined
def _hand_over(work: _Workloads, genes: np.ndarray, post: int, taker: int) -> None:
    need, giver = work.need[post], work.worker[post]
    flip(genes[need * work.width :], giver)
    flip(genes[need * work.width :], taker)
    work.load[giver] -= work.duration[need]
    work.load[taker] += work.duration[need]
    work.worker[post] = taker
