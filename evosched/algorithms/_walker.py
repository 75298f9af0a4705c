"""The single-solution searches as pymoo algorithms. One pymoo step is many moves."""

import zlib
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from evosched.algorithms._walk import BEST, CURRENT, STARTS_USED, Rules, Walk, new_walk, take_python_steps, take_steps
from evosched.core import streams
from evosched.core.compiler import Compiled, bind_kernels
from evosched.operators import Toolkit
from evosched.problems import SchedulingProblem, pymoo_values

_STEP_MICROSECONDS = 2000
_MOST_STARTS = 256


class _Stepping(Algorithm):
    """Its population is the best genome so far."""

    def __init__(self, toolkit_for: Callable[[SchedulingProblem], Toolkit]) -> None:
        super().__init__()
        self._toolkit_for = toolkit_for

    def _setup(self, problem: SchedulingProblem, **_: Any) -> None:
        self._toolkit = self._toolkit_for(problem)
        steps = _STEP_MICROSECONDS / problem.encoding.microseconds
        self._steps = int(max(1, min(steps, (problem.tracker.budget.schedules or np.inf) / 200)))
        self._best = [np.inf]

    def _initialize_advance(self, infills: Any = None, **_: Any) -> None:
        self._advance()

    def _advance(self, infills: Any = None, **_: Any) -> None:
        self.problem.tracker.follow_pymoo(self)
        before = self.problem.tracker.spent
        genome, scores = self._step()
        self.evaluator.n_eval += round(self.problem.tracker.spent - before)
        if scores.tolist() < self._best:
            self._best = scores.tolist()
            values, violations = pymoo_values(self.problem, scores[None].copy())
            self.pop = Population.new(X=genome[None].copy(), F=values, G=violations)
            self.opt = self.pop

    def _set_optimum(self) -> None:
        """`_advance` keeps it."""

    def _step(self) -> tuple[np.ndarray, np.ndarray]:
        raise NotImplementedError


class Sampler(_Stepping):
    def _step(self) -> tuple[np.ndarray, np.ndarray]:
        genomes, scores = self._toolkit.finish(self._toolkit.sample(self._steps, self.random_state), self.random_state)
        best = np.lexsort(scores.T[::-1])[0]
        return genomes[best], scores[best]


class Walker(_Stepping):
    """`rules` gives the walk's rules from the walk so far and the share of the budget that is gone."""

    def __init__(self, toolkit_for: Any, rules: Callable[[Walk, float], Rules], tenure: int = 0) -> None:
        super().__init__(toolkit_for)
        self._rules, self._tenure = rules, tenure

    def _setup(self, problem: SchedulingProblem, **_: Any) -> None:
        super()._setup(problem)
        self._walk = new_walk(problem.space.size, problem.space.dtype, self._tenure, streams(self.random_state))
        self._starts = self._walk.genomes[:0]

    def __getstate__(self) -> dict[str, Any]:
        """Compiled code holds addresses in this process, so a checkpoint leaves it out."""
        return {name: value for name, value in vars(self).items() if name != "_compiled"}

    @cached_property
    def _compiled(self) -> Callable[..., int] | None:
        mover = self._toolkit.mover()
        scorer = self._toolkit.scorer() if mover else None
        return self._compile(mover, scorer) if mover and scorer else None

    def _compile(self, mover: Compiled, scorer: Compiled) -> Callable[..., int]:
        walk, genome = self._walk, self._walk.genomes[0]
        kernels = (mover, 0, (genome, walk.stream)), (scorer, (0.0, 0.0), (genome,))
        loop = bind_kernels(take_steps, kernels, Rules(), walk, walk.genomes, 0)
        # A mover's data may keep a state. Each step gets it anew, so a run goes on alike from a checkpoint.
        return lambda *arguments: int(loop(*cast(Compiled, self._toolkit.mover()), *scorer, *arguments))

    def _step(self) -> tuple[np.ndarray, np.ndarray]:
        walk, tracker, compiled = self._walk, self.problem.tracker, self._compiled
        if walk.counts[STARTS_USED] == len(self._starts):
            count = min(2 * len(self._starts) or 1, _MOST_STARTS, self._steps)
            self._starts, walk.counts[STARTS_USED] = self._toolkit.sample(count, self.random_state), 0
        rules = self._rules(walk, max(tracker.share, self.termination.perc))
        if compiled:
            spent = compiled(rules, walk, self._starts, tracker.affordable(self._steps))
            tracker.record(walk.genomes[BEST:], walk.scores[BEST:], spent)
        else:
            take_python_steps(self._move, self._score, rules, walk, self._starts, self._steps)
        return walk.genomes[BEST], walk.scores[BEST]

    def _move(self, _data: None, genome: np.ndarray, _stream: np.ndarray) -> int:
        """With no kernel to name the move, its key is the change in the genome's checksum."""
        before = zlib.crc32(genome.data)
        genome[:] = self._toolkit.mutate(genome[None], self.random_state)[0]
        key, lineage = zlib.crc32(genome.data) - before, self.problem.tracker.lineage
        if lineage and key == 0:  # such a move is not scored, but it counts against its operator
            lineage.observe(genome[None], self._walk.scores[CURRENT][None])
        return key

    def _score(self, _data: None, genome: np.ndarray) -> tuple[float, float]:
        genomes, scores = self._toolkit.finish(genome[None], self.random_state)
        genome[:] = genomes[0]
        return scores[0, 0], scores[0, 1]
