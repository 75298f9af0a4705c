"""Which of several equally good plans wins, and the local search with which `default` finds it."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np

from evosched.encodings import urgency_of
from evosched.encodings.rcpsp import TwoWayList
from evosched.model.project import timing_of
from evosched.operators import Toolkit
from evosched.problems import SearchOver, users_scores

_CHOICES = ("activity-list", "modes", "pieces", "delays", "reserves")
_NEIGHBOURS = 8  # of the plan in hand, tried at a time
_ROUNDS = 30  # of neighbours for each gene, if the budget allows
_SHARE_FOR_PRIORITIES, _SHARE_FOR_OTHERS = 0.04, 0.15  # of the budget


class TieBreaks:
    """In this order: urgent tasks first, the fewest splits, the fewest handovers, and the nearest to the baseline.

    `share` is how much of a budget they deserve, and 0 if the instance has none of them.
    """

    def __init__(self, problem: Any) -> None:
        self._problem, layout = problem, problem.encoding.layout
        timing, tasks = timing_of(layout.project), problem.instance.network.tasks
        self._urgency = urgency_of(timing.priority)
        self._dated = np.array(list(timing.baselines), int)
        self._baseline = np.array(
            [timing.project_time.leave(round(at * timing.scale)) for at in timing.baselines.values()]
        )
        self._tasks, self._kept = len(tasks), np.zeros((0, 2), int)
        if layout.modes:  # by task, the genes of the modes in which it stays with those who had it
            told = [(task, one.baseline_mode, one.baseline_team) for task, one in enumerate(tasks)]
            genes = [
                (layout.lists.size + task, gene)
                for task, name, team in told
                for gene, mode in enumerate(timing.modes[task][at] for at in layout.modes.modes[task])
                if (name or team) and name in (None, mode.id) and team in (None, mode.team)
            ]
            self._kept = np.array(genes, int).reshape(-1, 2)
        self._passes = 1
        self._leeway = 2 * float(np.mean(problem.instance.durations))
        others = layout.pieces or len(self._kept) or len(self._dated)
        self.share = _SHARE_FOR_OTHERS if others else _SHARE_FOR_PRIORITIES * self._urgency.any()

    def after(self, search: Callable[[], None], toolkit: Toolkit, seed: int) -> None:
        """Run a search on most of the budget, and break ties with the rest."""
        tracker = self._problem.tracker
        breaks_ties = self.share and self._problem.n_obj == 1
        with tracker.ending_at(1 - self.share) if breaks_ties else nullcontext():
            tracker.check()  # a plan to start from may meet the bound already
            search()
        if breaks_ties:
            self._improve(toolkit, np.random.default_rng([seed, 1]))

    def ranks(self, genomes: np.ndarray) -> np.ndarray:
        """For each forward list, its scores and then its tie-breaks. Each is decoded, and paid for."""
        if self._problem.tracker.left < self._passes * len(genomes):  # a user's operator has spent the rest
            raise SearchOver
        scores, starts, finishes = self._problem.encoding._timed(genomes)
        self._problem.tracker.charge(self._passes * len(genomes))
        splits = (finishes > starts)[:, self._tasks :].sum(axis=1)
        kept = (genomes[:, self._kept[:, 0]] == self._kept[:, 1]).sum(axis=1)
        moved = np.abs(starts[:, self._dated] - self._baseline).sum(axis=1)
        return np.column_stack([scores, (starts @ self._urgency).round(3), splits, -kept, moved])

    def _improve(self, toolkit: Toolkit, rng: np.random.Generator) -> None:
        """Move from the best plan so far to any neighbour that is no worse, and keep the best that turns up.

        At first a neighbour may lie a little further from the baseline, since that distance has many local optima.
        """
        problem, tracker = self._problem, self._problem.tracker
        if not tracker.archive.feasible or tracker.left < 5 + 2 * _NEIGHBOURS:
            return
        genome, scores = tracker.archive.genomes[:1].copy(), tracker.archive.scores[:1]
        tracker.charge(problem.encoding._make_forward(genome))
        self._wait_for_baseline(genome)
        tracker.prefer(genome, scores)
        rank = least = self.ranks(genome)[0].tolist()
        rounds, began = _ROUNDS * problem.space.size, min(tracker.share, 0.999)
        if tracker.budget.generations:  # these are all spent, so the share is taken of the schedules that they took
            rounds = min(rounds, math.ceil(self.share * tracker.spent / (self._passes * _NEIGHBOURS)))
        for done in range(rounds):
            if tracker.left <= 2 * _NEIGHBOURS or not tracker.has_time:
                break
            progress = max(done / rounds, (tracker.share - began) / (1 - began))
            allowed = [*rank[:-1], rank[-1] + self._leeway * max(0.7 - progress, 0) * rng.exponential()]
            neighbours = toolkit.mend(self._neighbours(toolkit, genome, rng), rng)
            if (
                isinstance(problem.encoding, TwoWayList) and problem.encoding.layout.levels
            ):  # only a forward list shows its starts
                neighbours[:, -1] = 0
            ranks = self.ranks(neighbours).tolist()
            # A neighbour with just the same figures is mostly the same schedule, and would hide every other move.
            best = min(range(_NEIGHBOURS), key=lambda row: (ranks[row] > allowed, ranks[row] == rank, ranks[row]))
            if ranks[best] <= allowed:
                found = self._scores_of(neighbours[best : best + 1], ranks[best])
                if problem.plain or found.tolist() <= scores.tolist():
                    genome, rank, scores = neighbours[best : best + 1], ranks[best], found
                    if rank < least:
                        tracker.prefer(genome, scores)
                        least = rank

    def _wait_for_baseline(self, genome: np.ndarray) -> None:
        """If some task starts before its baseline, let the decoder hold such tasks back where that costs nothing.

        A project with nothing to level keeps the plain critical-path dates.
        """
        problem = self._problem
        if (
            len(self._dated)
            and problem.plain
            and isinstance(problem.encoding, TwoWayList)
            and problem.encoding.layout.levels
        ):
            problem.tracker.charge(1)
            if (problem.encoding._timed(genome)[1][0, self._dated] < self._baseline).any():
                problem.encoding._hold_to_baseline()
                self._passes = 2

    def _scores_of(self, genome: np.ndarray, rank: list[float]) -> np.ndarray:
        """A user's own objective and rules have the last word."""
        if self._problem.plain:
            return np.array([min(rank[:2], self._problem.tracker.archive.scores[0].tolist())])  # a rank is rounded
        return np.array([users_scores(self._problem, genome[0], rank[0])])

    def _neighbours(self, toolkit: Toolkit, genome: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Mutants, of which most differ in one kind of gene alone, since few changes leave a good plan as good."""
        mutants = toolkit.mutate(np.repeat(genome, _NEIGHBOURS, axis=0), rng)
        segments = [genes for space, genes in getattr(toolkit.problem.space, "segments", ()) if space.kind in _CHOICES]
        for mutant in mutants[2:] if len(segments) > 1 else ():
            for other in rng.permutation(len(segments))[1:]:
                mutant[segments[other]] = genome[0, segments[other]]
        return mutants
