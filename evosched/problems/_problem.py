"""An instance, an encoding and objectives, as a pymoo `Problem` that DEAP can use too."""

import math
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from pymoo.core.problem import Problem

from evosched.encodings import Encoding
from evosched.model import (
    CheckerError,
    InputError,
    Instance,
    Schedule,
    listing,
    problem_kind,
    quote,
    usual_objectives,
)
from evosched.problems._encodings import (
    EncodingSpec,
    build_encoding,
    decoded,
    encoding_class,
    is_users,
    measured,
    usual_encoding,
)
from evosched.problems._objectives import ObjectiveSpec, resolve_objectives
from evosched.problems._pymoo_values import report_to_pymoo
from evosched.problems._threads import Work, split_batch
from evosched.problems._tracker import SearchOver, Tracker
from evosched.problems._user_functions import (
    Constraint,
    ConstraintSpec,
    figures_read,
    judged,
    resolve_constraints,
    users_scores,
)

_CHUNK_MICROSECONDS = 5000  # the work between two looks at the clock
_THREAD_MICROSECONDS = 150  # less work than this is not worth handing to a thread
_REMEMBERED_BYTES = 2**28
_USERS_CHUNK = 16  # genomes that are worked on together, where a user's function then scores each


class SchedulingProblem(Problem):
    """An instance of any problem, for pymoo, DEAP and our own searches.

    Args:
        instance: What to schedule.
        objectives: Names, `Objective`s or functions of an instance and a schedule. Unset: the problem's first.
        encoding: A name, a `module:Name` or a subclass of `Encoding`. Unset: the problem's usual one.
        workers: Threads that share a batch.
        constraints: Your own rules, as `constrain` takes them.
        **options: The encoding's options, such as `decoder`.

    Raises:
        InputError: A part is unknown, or does not fit the instance.
    """

    problem_name: ClassVar[str | None] = None
    shows_inner = False  # whether a user's operator gets the genomes of `encoding.inner`, if it fits those

    def __init__(
        self,
        instance: Instance,
        objectives: ObjectiveSpec | Sequence[ObjectiveSpec] | None = None,
        *,
        encoding: EncodingSpec = None,
        workers: int = 1,
        constraints: ConstraintSpec | Sequence[ConstraintSpec] | None = None,
        _for_algorithm: bool = False,
        **options: Any,
    ) -> None:
        if self.problem_name not in (None, instance.problem):
            raise InputError(f"{type(self).__name__} needs a {self.problem_name} instance, not {instance.problem}")
        if not isinstance(workers, int | np.integer) or workers < 1:
            raise InputError(f"workers must be a whole number from 1, not {quote(workers)}", ("workers",))
        self.instance, self.workers = instance, workers
        self.kind = problem_kind(instance.problem)
        self.objectives = resolve_objectives(self.kind, objectives or usual_objectives(instance))
        functions = [objective.function for objective in self.objectives if objective.function]
        built_in = [objective.name for objective in self.objectives if objective.function is None]
        figures = [*dict.fromkeys(built_in + figures_read(self.kind, functions))] or [*self.kind.goals][:1]
        self.plain = not functions  # no objective or constraint of the user's: the encoding scores alone
        self.constraints: tuple[Constraint, ...] = ()
        if encoding is None:
            chosen, self.shows_inner = usual_encoding(instance, figures, _for_algorithm), _for_algorithm
        else:
            chosen = encoding_class(instance.problem, encoding)
        self.encoding = build_encoding(chosen, instance, figures, options)
        self.space = self.encoding.space
        self.tracker = Tracker()
        self.starts: list[np.ndarray] = []  # genomes of known plans, which the next sampling begins with
        self.rng = np.random.default_rng(0)  # for noisy objectives; `solve` seeds it
        self._known: dict[bytes, np.ndarray] = {}
        self._lateness_weights: np.ndarray | None = None
        super().__init__(
            n_var=self.space.size,
            n_obj=len(self.objectives),
            n_ieq_constr=int(self.encoding.constrained),
            xl=self.space.lower,
            xu=self.space.upper,
            vtype=float if self.space.dtype.kind == "f" else int,
            requires_kwargs=True,
        )
        self.constrain(constraints)

    @cached_property
    def bound(self) -> float | None:
        """A value of the first objective that no schedule can beat."""
        return self.kind.bound(self.objectives[0].name, self.instance)

    @property
    def threaded(self) -> bool:
        """Whether threads may score at once. A user's plain Python gains nothing from them, and may not bear them."""
        return self.plain and type(self.encoding).measure is not Encoding.measure

    def constrain(self, constraints: ConstraintSpec | Sequence[ConstraintSpec] | None) -> None:
        """Add rules of your own, before any search.

        Args:
            constraints: Functions of an instance and a schedule, or their `module:name`s. Each returns by how much
                the schedule breaks its rule, and 0 or less if it keeps it.

        Raises:
            InputError: One is unknown, or is not a function.
        """
        added = resolve_constraints(constraints)
        for name in figures_read(self.kind, [rule.function for rule in added]):
            if name not in self.encoding.objectives:
                cause = f"a constraint reads {name}, but only an objective's 'reads' makes the decoder steer by it"
                warnings.warn(cause, stacklevel=2)
        self.constraints += added
        if self.constraints:
            self.plain, self.n_ieq_constr = False, 1

    def decode(self, genome: Any) -> Schedule:
        """A genome's schedule, passed by the checker.

        Args:
            genome: One genome, such as pymoo's `X` or a DEAP individual. During a search it counts as a schedule.

        Returns:
            The schedule, with the value of each objective.

        Raises:
            InputError: The genome is broken, or its schedule is infeasible.
        """
        schedule, violations = self.examine(genome)
        if violations:
            raise InputError(f"the genome's schedule is infeasible: {listing(violations, 3, '; ')}")
        return schedule

    def examine(self, genome: Any) -> tuple[Schedule, list[str]]:
        """`decode`, for a genome that may be infeasible.

        Args:
            genome: One genome.

        Returns:
            Its schedule, and all that the checker and your own constraints hold against it.

        Raises:
            InputError: The genome is broken, or a user's decoder is at fault.
            CheckerError: A decoder of ours is at fault.
        """
        genomes = self.sound(np.atleast_2d(genome))
        if len(genomes) != 1:
            raise InputError(f"decode takes one genome, not {len(genomes)}")
        if self.tracker.searching:
            self.measure(genomes)
        schedule, violations, broken = judged(self, decoded(self.encoding, genomes[0]))
        if violations and not self.encoding.constrained:
            cause = f"the {self.encoding.name} decoder is at fault: {listing(violations, 3, '; ')}"
            if is_users(type(self.encoding)):
                raise InputError(f"{cause}. If it may break rules, set constrained = True", ("encoding",))
            raise CheckerError(cause)
        return schedule, violations + broken

    def sound(self, genomes: Any) -> np.ndarray:
        """A copy of the batch as kernels take it. They trust their input, so a broken genome is refused here.

        Args:
            genomes: One in each row.

        Returns:
            The copy, contiguous and of the space's type.

        Raises:
            InputError: A genome is broken.
        """
        genomes = np.asarray(genomes)
        fault = self.space.fault(genomes)
        if fault is None:
            genomes = np.array(genomes, self.space.dtype, order="C")
            fault = self.space.disorder(genomes)
        if fault is not None:
            raise InputError(f"a genome is broken: {fault}")
        return np.asarray(genomes)

    def score(self, genomes: Any) -> np.ndarray:
        """For each genome, its violation and then its objectives, negated where they are maximised.

        Under `keep_due` a feasible genome's first score is from -1 to 0, and rises with its tardiness.

        Args:
            genomes: One in each row. Each counts as a schedule, unless a repair has just scored it.

        Returns:
            A row of scores for each genome.

        Raises:
            InputError: A genome is broken.
        """
        genomes = self.sound(genomes)
        if not self._known:
            return self.measure(genomes)
        known = [self._known.get(genome.tobytes()) for genome in genomes]
        fresh = iter(self.measure(genomes[[scores is None for scores in known]]))
        return np.array([next(fresh) if scores is None else scores for scores in known])

    def remember(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        """Keep scores that a repair has paid for, so that the framework's evaluation need not decode again.

        Args:
            genomes: Sound genomes.
            scores: Theirs, as `score` gives them.
        """
        if len(self._known) > min(20_000, _REMEMBERED_BYTES // (self.space.size * self.space.dtype.itemsize)):
            self._known.clear()
        self._known.update(zip(map(np.ndarray.tobytes, genomes), scores.copy(), strict=True))

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        """`score` for genomes known to be sound.

        Args:
            genomes: As `sound` returns them.

        Returns:
            A row of scores for each genome.
        """
        passes = self.encoding.passes(genomes, not self.plain)
        if passes is None:
            return self.spend(genomes, lambda rows: (measured(self.encoding, genomes[rows]), rows.stop - rows.start))
        paid = genomes[: np.searchsorted(passes.cumsum(), self.tracker.left, "right")]
        scores = self.spend(paid, lambda rows: (measured(self.encoding, genomes[rows]), int(passes[rows].sum())))
        if len(paid) < len(genomes):
            raise SearchOver
        return scores

    def spend(self, genomes: np.ndarray, work: Work, passes: float = 1) -> np.ndarray:
        """Do `work` on a batch within the budget, a chunk at a time and on all workers.

        Args:
            genomes: Sound genomes, which `work` may change in place.
            work: Takes a slice of the rows, and returns their scores and the schedules that it spent.
            passes: The most that a row may cost. Rows that the budget no longer covers at that price are only decoded.

        Returns:
            A row of scores for each genome.
        """
        row_cost, workers = self.encoding.microseconds * passes, self.workers if self.threaded else 1
        chunk = max(1, int(_CHUNK_MICROSECONDS / row_cost)) * workers
        chunk = chunk if self.plain else min(chunk, _USERS_CHUNK)
        scores = np.empty((len(genomes), 1 + len(self.objectives)))
        done = 0
        while done < len(genomes):
            count = self.tracker.affordable(min(chunk, len(genomes) - done), passes)
            if count == 0:
                if passes <= 1:
                    raise SearchOver
                scores[done:] = self.measure(genomes[done:])
                break
            rows = slice(done, done + count)
            threads = max(1, min(workers, count, int(count * row_cost / _THREAD_MICROSECONDS)))
            found, spent = work(rows) if threads == 1 else split_batch(work, rows, threads)
            if self.plain:
                scores[rows] = found
                self.tracker.record(self._whole(genomes[rows]), found, spent)
            else:
                self._score_by_user(genomes[rows], found[:, 0], scores[rows], spent)
            done += count
        return scores

    def _whole(self, genomes: np.ndarray) -> np.ndarray:
        return genomes

    def _score_by_user(self, genomes: np.ndarray, standings: np.ndarray, scores: np.ndarray, spent: float) -> None:
        """Fill in the scores one by one, since a user's function may be slow and the search must end on time."""
        unpaid = spent
        try:
            for row, standing in enumerate(standings):
                scores[row] = users_scores(self, genomes[row], standing)
                cost = unpaid // (len(genomes) - row) if row + 1 < len(genomes) else unpaid
                unpaid -= cost
                self.tracker.record(self._whole(genomes[row : row + 1]), scores[row : row + 1], cost)
        finally:
            self.tracker.charge(unpaid)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.tracker.follow_pymoo(kwargs.get("algorithm"))
        report_to_pymoo(self, self.score(x), out)


def expected_schedules(problem: SchedulingProblem) -> float:
    """About how many decodes the budget will buy."""
    budget = problem.tracker.budget
    in_time = (budget.seconds or math.inf) * problem.workers * 1e6 / problem.encoding.microseconds
    expected = min(budget.schedules or math.inf, in_time)
    return expected if expected < math.inf else 50_000


class InnerProblem(SchedulingProblem):
    """A problem as its `encoding.inner` sees it. All that it spends and finds goes to the whole problem."""

    def __init__(self, whole: SchedulingProblem) -> None:
        assert whole.encoding.inner
        self.__dict__ = vars(whole) | {"_outer": whole}
        self.encoding, self.space = whole.encoding.inner, whole.encoding.inner.space
        self.n_var, self.xl, self.xu = self.space.size, self.space.lower, self.space.upper

    @property
    def tracker(self) -> Any:  # type: ignore[override]
        return self._outer.tracker

    def score(self, genomes: Any) -> np.ndarray:
        return np.asarray(self._outer.score(self._whole(self.sound(genomes))))

    def remember(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        self._outer.remember(self._whole(genomes), scores)

    def _whole(self, genomes: np.ndarray) -> np.ndarray:
        return np.pad(genomes, ((0, 0), (0, self._outer.space.size - self.space.size)))
