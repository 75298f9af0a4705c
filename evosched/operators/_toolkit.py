"""Operators fitted to one problem: the one path by which every driver calls them."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from evosched.core.compiler import Compiled
from evosched.model import InputError
from evosched.operators._base import Improvement, Mutation, Operator
from evosched.operators._external import External
from evosched.operators._fitting import Step, fit, flattened
from evosched.operators._general import UniformSampling
from evosched.operators._learning import Birth, Lineage
from evosched.operators._niches import NicheReplacement, Niches
from evosched.operators._registry import ROLES
from evosched.operators._selection import Replacement
from evosched.problems import InnerProblem, SchedulingProblem

_REHEARSED = 20  # genomes


class Toolkit:
    """An operator for each role. But for the selection and the survival, each may be several, applied in turn."""

    def __init__(
        self,
        problem: SchedulingProblem,
        sampling: Any = (),
        crossover: Any = (),
        mutation: Any = (),
        repair: Any = (),
        selection: Any = (),
        survival: Any = (),
    ) -> None:
        self.problem = problem
        self._sampling = fit(problem, "sampling", sampling)
        if not self._sampling or self._sampling[0].genes is not None:
            self._sampling.insert(0, Step(UniformSampling(), problem, None))
        self._crossover = fit(problem, "crossover", crossover)
        self._mutation = fit(problem, "mutation", mutation)
        self._repair = fit(problem, "repair", repair)
        self._selection = fit(problem, "selection", selection)
        self._survival = fit(problem, "survival", survival)
        self.selects, self.survives = bool(self._selection), bool(self._survival)
        self.keeps_apart = self.survives and isinstance(self._survival[0].operator, Niches)  # so copies die out
        self.learns = any(step.options or step.operator.learns for step in self._crossover + self._mutation)
        self._restores = bool(self._repair) and _restores_order(self._repair[0].operator)

    @property
    def operators(self) -> dict[str, list[Operator]]:
        """What serves in each role."""
        steps = self._sampling, self._crossover, self._mutation, self._repair, self._selection, self._survival
        return {role: [step.operator for step in flattened(own)] for role, own in zip(ROLES, steps, strict=True)}

    @property
    def external(self) -> list[External]:
        """The operators that are a user's or a framework's."""
        return [one for operators in self.operators.values() for one in operators if isinstance(one, External)]

    @property
    def shows_users_whole_genomes(self) -> bool:
        """Whether some user's operator makes or changes whole genomes, and not only a part of them."""
        steps = flattened(self._sampling + self._crossover + self._mutation + self._repair)
        return any(step.genes is None and isinstance(step.operator, External) for step in steps)

    def rehearse(self, users_too: bool) -> None:
        """Try stock operators on a few genomes, since only that shows whether they fit the encoding."""
        external = self.external
        stock = [operator.stock for operator in external]
        if (users_too and (external or not self.problem.plain)) or (stock and all(stock) and self.problem.plain):
            rng = np.random.default_rng(0)
            parents, scores = self.finish(self.sample(_REHEARSED, rng), rng)
            for step in self._selection + self._survival:
                step.operator(self.problem, parents, scores, _REHEARSED // 5, rng)
            self.finish(self.mutate(self.cross(parents, parents[::-1].copy(), rng), rng), rng)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        self.problem.tracker.start()
        self._lineage()  # from now on, so that it knows the first parents
        genomes = np.empty(0)
        for step in self._sampling:
            genomes = self._merged(step, genomes, step.operator(step.target, count, rng))
        if starts := self.problem.starts[:count]:
            genomes[count - len(starts) :], self.problem.starts = starts, []
        return genomes

    def cross(self, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        lineage = self._lineage()
        births = lineage.of_parents(mothers, fathers) if lineage else []
        children = self._vary(self._crossover, mothers, fathers, births, rng) if self._crossover else mothers.copy()
        return self._traced(children, births)

    def mutate(self, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        births = self._births_of(genomes)
        return self._traced(self._vary(self._mutation, genomes, None, births, rng), births)

    def repair(self, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        births = self._births_of(genomes)
        for step in self._repair:
            genomes = self._repaired(step, genomes, rng)
        return self._traced(genomes, births, final=True)

    def mend(self, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Only those repairs that a genome may need to be valid: a user's, and any that restore its order."""
        for step in self._repair:
            if _restores_order(step.operator):
                genomes = self._repaired(step, genomes, rng)
        return genomes

    def finish(self, genomes: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Repair and score a batch that the caller gives up, without the checks that a framework's batch needs."""
        births = self._births_of(genomes)
        genomes, scores = self._scored(genomes, rng)
        return self._traced(genomes, births, final=True), scores

    def _scored(self, genomes: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        score, scores = self.problem.measure, None
        scored = genomes  # as they were when `scores` were paid for
        for step in self._repair:
            if isinstance(step.operator, Improvement) and step.genes is None:
                self._note(step)
                scored, scores = genomes, step.operator.improve(self.problem, genomes, rng)
            else:
                genomes = self._repaired(step, genomes, rng)
                if isinstance(getattr(step.operator, "function", step.operator), Improvement):
                    score = self.problem.score  # which finds the scores that the repair has left there
        if scores is None:
            return genomes, score(genomes)
        if genomes is not scored and (changed := (genomes != scored).any(axis=1)).any():
            scores[changed] = score(genomes[changed])
        return genomes, scores

    def select(self, genomes: np.ndarray, scores: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """The rows of `count` parents."""
        self._note(self._selection[0])
        return self._selection[0].operator(self.problem, genomes, scores, count, rng)

    def replacement(self) -> Replacement:
        """The survival, ready for a new search."""
        survival = self._survival[0].operator
        self._note(self._survival[0])
        return (
            NicheReplacement(self.problem, survival)
            if isinstance(survival, Niches)
            else Replacement(self.problem, survival)
        )

    def mover(self) -> Compiled | None:
        """The mutation as a kernel, if it is one compiled operator on the whole genome."""
        if self._lineage() or len(self._mutation) != 1 or self._mutation[0].genes is not None:
            return None
        operator = self._mutation[0].operator
        self._note(self._mutation[0])
        return operator.mover(self.problem) if isinstance(operator, Mutation) else None

    def scorer(self) -> Compiled | None:
        """`finish` for one genome as a kernel, if the decoder or the only repair has one."""
        if not self.problem.plain or len(self._repair) > 1:
            return None
        for step in self._repair:
            self._note(step)
            whole = step.genes is None
            return step.operator.scorer(self.problem) if whole and isinstance(step.operator, Improvement) else None
        return self.problem.encoding.scorer()

    def _note(self, step: Step) -> None:
        if (called := self.problem.tracker.called) is not None:
            called.setdefault(step.operator.role, {})[id(step.operator)] = step.operator

    def _lineage(self) -> Lineage | None:
        """This run's, if an operator learns or the run is to report on its operators."""
        tracker = self.problem.tracker
        if tracker.lineage is None and (self.learns or tracker.rates_operators):
            tracker.lineage = Lineage(self.problem)
        return cast(Lineage | None, tracker.lineage)

    def _births_of(self, genomes: np.ndarray) -> list[Birth]:
        """Where these genomes came from, if the run keeps a lineage."""
        lineage = self._lineage()
        return lineage.take(genomes) if lineage else []

    def _traced(self, genomes: np.ndarray, births: list[Birth], final: bool = False) -> np.ndarray:
        """Tell any lineage what these births have become. They are `final` if no further operator changes them."""
        if lineage := self._lineage():
            lineage.expect(genomes, births, final)
        return genomes

    def _vary(
        self, steps: Sequence[Step], genomes: np.ndarray, fathers: Any, births: list[Birth], rng: np.random.Generator
    ) -> np.ndarray:
        """Cross, or with no `fathers` mutate. Each step is noted in the `births`, if there are any."""
        lineage = self.problem.tracker.lineage
        for step in steps:
            operator: Any = step.operator
            if births:
                lineage.tally(operator)
            if step.options:
                chosen = lineage.choose(operator, [option[0].operator for option in step.options], len(genomes), rng)
                returned = genomes.copy()
                for number in np.unique(chosen):
                    rows = np.flatnonzero(chosen == number)
                    partners, own = None if fathers is None else fathers[rows], [births[row] for row in rows]
                    returned[rows] = self._vary(step.options[number], genomes[rows], partners, own, rng)
            else:
                parents = [step.cut(genomes)] if fathers is None else [step.cut(genomes), step.cut(fathers)]
                told = {"scores": lineage.parent_scores(births, by_side=fathers is not None)} if operator.learns else {}
                returned = operator(step.target, *parents, rng, **told)
            for birth, child in zip(births, returned.copy(), strict=True) if births else ():
                birth.operators.append((operator, child))
            genomes = self._merged(step, genomes, returned)
        return genomes

    def _repaired(self, step: Step, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        spent = self.problem.tracker.spent
        repaired = self._merged(step, genomes, step.operator(step.target, step.cut(genomes), rng))
        if isinstance(step.target, InnerProblem):
            # It must get just the schedule that it has seen or made, which is that of the inner genome alone.
            touched = (repaired != genomes).any(axis=1) | (self.problem.tracker.spent > spent)
            repaired[touched, step.target.space.size :] = 0
        return repaired

    def _merged(self, step: Step, genomes: np.ndarray, returned: np.ndarray) -> np.ndarray:
        operator = step.operator
        self._note(step)
        unrepaired = operator.role == "repair" or not self._restores
        if isinstance(operator, External) and unrepaired and (disorder := step.target.space.disorder(returned)):
            raise operator.error(disorder)
        if step.genes is None:
            return returned
        genomes = genomes.copy()
        genomes[:, step.genes] = returned
        return genomes


def well_formed(problem: Any, batch: Any) -> np.ndarray:
    """A framework's batch as our operators take it. A stock operator may have been at it."""
    genomes = np.asarray(batch)
    if fault := problem.space.fault(genomes):
        raise InputError(f"a genome is broken: {fault}")
    return np.ascontiguousarray(genomes, problem.space.dtype)


def _restores_order(operator: Operator) -> bool:
    """A user's repair is given the chance: what it returns is checked."""
    return isinstance(operator, External) or getattr(operator, "restores_order", False)
