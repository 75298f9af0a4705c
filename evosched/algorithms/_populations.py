"""Populations for the fused loop, as plain arrays: who mates, and whom a child replaces."""

from threading import Lock

import numpy as np

from evosched.core.compiler import kernel
from evosched.operators._niches import Members, no_worse, replace_member
from evosched.operators._toolkit import Toolkit
from evosched.problems import SchedulingProblem


class Population:
    concurrent = False  # whether several threads may breed from it at once

    def __init__(self, problem: SchedulingProblem, genomes: np.ndarray, scores: np.ndarray) -> None:
        self.problem, self.genomes, self.scores = problem, genomes, scores

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The mothers and fathers of one round."""
        raise NotImplementedError

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        """Let the children of the last `parents` compete for places."""
        raise NotImplementedError


class Families(Population):
    """Deterministic crowding: a child competes with its more similar parent."""

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        self._partners = rng.permutation(len(self.genomes))
        self._fathers = self.genomes[self._partners]
        return self.genomes, self._fathers

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        distances = self.problem.space.distances
        like_father = distances(children, self._fathers) < distances(children, self.genomes)
        rivals = np.where(like_father, self._partners, np.arange(len(children)))
        nothing = np.empty((len(children), 0), np.uint8)
        _challenge(Members(self.genomes, self.scores, nothing), Members(children, scores, nothing), rivals)


class Selected(Population):
    """Members under a toolkit's selection and survival."""

    def __init__(self, toolkit: Toolkit, genomes: np.ndarray, scores: np.ndarray, rng: np.random.Generator) -> None:
        super().__init__(toolkit.problem, genomes, scores)
        self._toolkit, self._rng, self._contest = toolkit, rng, toolkit.contest()
        self._size, self._changing, self.concurrent = len(genomes), Lock(), self._contest.concurrent
        self._children = max(int(self._size * self._contest.children), min(self._size, 4))

    def parents(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        with self._changing:
            chosen = self.genomes.take(self._toolkit.select(self.genomes, self.scores, 2 * self._children, rng), axis=0)
        return chosen[: self._children], chosen[self._children :]

    def admit(self, children: np.ndarray, scores: np.ndarray) -> None:
        with self._changing:
            self.genomes, self.scores = self._contest.admit(
                (self.genomes, self.scores), (children, scores), self._size, self.problem.tracker.share, self._rng
            )


@kernel
def _challenge(members: Members, children: Members, rivals: np.ndarray) -> None:
    for child, rival in enumerate(rivals):
        if no_worse(children, child, members, rival):
            replace_member(children, child, members, rival)
