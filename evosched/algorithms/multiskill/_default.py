"""`default` for `multiskill`, and each encoding's usual operators."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Recipe
from evosched.algorithms._memetic import REPLACEMENTS, Memetic, Replacement, start_from_simpler
from evosched.algorithms._ties import TieBreaks
from evosched.encodings import without_splits
from evosched.operators import Toolkit
from evosched.operators.multiskill import HandBack
from evosched.problems import SchedulingProblem

_SHARE_FOR_HANDOVERS = 0.15  # of the budget


class Default(Memetic):
    """A GA with justification. For a front it first finds the shortest plan, and NSGA-II goes on from there."""

    _children_per_square = 8.0
    _breaks_ties = True

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        encoding: Any = problem.encoding
        if encoding.name != "staffed-list" or encoding.options.decoder != "serial":
            problem.tracker.check()
            return super().search(problem, seed)
        _CrewTieBreaks(problem).after(lambda: self._evolve(problem, seed), self.toolkit(problem), seed)

    def _evolve(self, problem: SchedulingProblem, seed: int) -> None:
        encoding: Any = problem.encoding
        if problem.n_obj > 1:
            if problem.plain and "makespan" in encoding.objectives:  # its best weights are not those for cost
                start_from_simpler(self, problem, problem.instance, "makespan", seed)
            return self._nsga2(problem, 100, crossover_rate=0.2).search(problem, seed)
        if problem.plain and encoding.layout.pieces and self.sampling is None:
            start_from_simpler(self, problem, without_splits(encoding.instance), encoding.objectives[0], seed)
        super().search(problem, seed)


class _CrewTieBreaks(TieBreaks):
    """Counts a handover too for each worker who has lost a task that the baseline gave them."""

    def __init__(self, problem: Any) -> None:
        super().__init__(problem)
        self._has_staff = problem.encoding.baseline_preferences is not None
        self.share = max(self.share, _SHARE_FOR_HANDOVERS * self._has_staff)

    def ranks(self, genomes: np.ndarray) -> np.ndarray:
        if not self._has_staff:
            return super().ranks(genomes)
        rows = []
        for genome in genomes:
            rows.append(super().ranks(genome[None])[0])
            rows[-1][-2] += self._problem.encoding.handovers_in_hand()
        return np.array(rows)

    def _neighbours(self, toolkit: Toolkit, genome: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        neighbours = super()._neighbours(toolkit, genome, rng)
        if self._has_staff:
            neighbours[::2] = genome
            neighbours = HandBack(chance=0.9)(self._problem, neighbours, rng)
        return neighbours


def _staffed_recipe(problem: SchedulingProblem) -> Recipe:
    """Justification pushes tasks together, so it is left out where they are delayed on purpose."""
    encoding: Any = problem.encoding
    kinds, cyclic = encoding.segment_kinds, encoding.lists.has_cycles
    sampling, mending = ["plain-crews", "whole-cycles" if cyclic else "latest-finish"], []
    moves = ["staffed-move", *["move-cycle"] * cyclic]
    if "modes" in kinds:
        sampling, moves, mending = [*sampling, "priced-modes"], [*moves, "mode-change"], ["keep-budgets"]
    moves += [
        move for kind, move in (("pieces", "recut"), ("delays", "delay"), ("reserves", "reserve")) if kind in kinds
    ]
    repair = mending + ["justify"] * ("delays" not in kinds)
    return Recipe(sampling, "stretch", ["rebalance", *moves], repair, move=moves, move_repair=mending)


RECIPES = {
    "staffed-list": _staffed_recipe,
    "priority-key": Recipe("priority-rules", "gene-uniform", {"use": "gene-reset", "count": 2}),
}
