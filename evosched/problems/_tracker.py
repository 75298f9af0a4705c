"""The budget of one search, and the count of what it has spent and found."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, get_ident
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core.compiler import search_clock
from evosched.model import Record
from evosched.problems._archive import Archive, excess_lateness

_IDLE_GENERATIONS = 1000  # so many in a row without a decode, and a search has nothing left to try
_RECORDING = Lock()  # not the tracker's own, which must stay fit to pickle


class Budget(Record):
    """A search ends at the first limit that it reaches."""

    schedules: Annotated[int | None, Field(ge=1, description="Decodes, every pass counted.")] = None
    seconds: Annotated[float | None, Field(gt=0, description="Search time.")] = None
    generations: Annotated[int | None, Field(ge=1, description="Generations after the first population.")] = None

    @property
    def limited(self) -> bool:
        """Whether any limit is set."""
        return any(limit is not None for limit in (self.schedules, self.seconds, self.generations))


class SearchOver(Exception):
    """Raised through the framework's loop when the budget is spent, the bound is met or the user interrupts."""


class Tracker:
    """Counts every decode and keeps the best genomes, since the frameworks overshoot and miss repairs."""

    def __init__(
        self,
        budget: Budget | None = None,
        target: float = -math.inf,
        stop: Event | None = None,
        progress: Callable[["Tracker"], None] | None = None,
    ) -> None:
        self.budget = budget or Budget()
        self.target = target  # the score of the first objective at which to stop
        self._reserved, self._reach = 0, 1.0
        self._outer: Tracker | None = None
        self._weight = 1.0
        self.searching = False  # whether a search or an operator is at work, so that `problem.decode` is counted
        self.rates_operators = False  # whether the result is to say how often each improved on its parents
        self.called: dict[str, dict[int, Any]] | None = None  # if a mapping: the operators that ran, by role
        self._stop, self._progress = stop, progress
        self.restart(None)

    def restart(self, run: object) -> None:
        """Forget all that was spent and found. `run` tells one of a framework's runs from the next."""
        self.run, self._spent = run, 0.0
        self.lineage: Any = None  # a toolkit sets it, to be told all scores
        self.forget_genomes()
        self.generations = self._idle = 0
        self._thread = get_ident()  # leads the search: it keeps the clock and reports progress
        self._began: float | None = None
        self._followed: tuple[object, int, int] = (None, 0, 0)  # the last call of `follow`, and `generations` then

    def forget_genomes(self) -> None:
        """Forget what was found, but not what it cost."""
        self.archive = Archive()
        self.convergence: list[tuple[int, float]] = []
        self.fronts: list[tuple[int, np.ndarray]] = []  # the archive's scores, whenever a quarter more is spent

    @property
    def spent(self) -> float:
        """Schedules so far. A partial decode counts as its share."""
        return self._spent

    def charge(self, schedules: float) -> None:
        """Count work that yields no genome to keep. The caller sees to it that so much is `left`."""
        with _RECORDING:
            self._spent += schedules
        if self._outer:
            self._outer.charge(schedules * self._weight)

    @contextmanager
    def reserving(self, schedules: int) -> Iterator[None]:
        """Keep so many schedules out of reach for a while."""
        self._reserved += schedules
        try:
            yield
        finally:
            self._reserved -= schedules

    @contextmanager
    def ending_at(self, share: float) -> Iterator[None]:
        """A stage of the search, for which so much of the budget is all that there is. `SearchOver` ends the stage."""
        self._reach = share
        try:
            with suppress(SearchOver):
                yield
        finally:
            self._reach = 1.0

    def prefer(self, genomes: np.ndarray, scores: np.ndarray) -> None:
        """Keep this one genome as the best unless it is worse: it wins a tie with the one that was."""
        with _RECORDING:
            self._keep(genomes, scores, 0)
            if scores.tolist() == self.archive.scores.tolist():
                self.archive.genomes = genomes.copy()

    @contextmanager
    def counting_decodes(self) -> Iterator[None]:
        """Within this, `problem.decode` is a part of the search and not of its report."""
        before, self.searching = self.searching, True
        try:
            yield
        finally:
            self.searching = before

    def nested(self, budget: Budget, target: float, weight: float = 1) -> "Tracker":
        """A tracker for a search within this one. It is counted here too, and once it has a schedule ends with this.

        `weight` is what one of its schedules counts for here: the share of the tasks that it has.
        """
        inner = Tracker(budget, target, self._stop, lambda inner: self.check() if len(inner.archive.scores) else None)
        inner.called, inner._outer = self.called, self
        inner._weight = weight
        return inner

    def start(self) -> None:
        """Start the clock, unless it runs already. Importing a framework is not search time."""
        if self._began is None:
            self._began = search_clock(self._thread)

    @property
    def seconds(self) -> float:
        return 0.0 if self._began is None else search_clock(self._thread) - self._began

    @property
    def left(self) -> float:
        """Schedules that may still be spent."""
        return math.inf if self.budget.schedules is None else self.budget.schedules - self._reserved - self.spent

    @property
    def share(self) -> float:
        """How much of the budget is gone, from 0 to 1."""
        budget = self.budget
        pairs = ((self.spent, budget.schedules), (self.seconds, budget.seconds), (self.generations, budget.generations))
        return min(1.0, max((used / limit for used, limit in pairs if limit), default=0.0) / self._reach)

    @property
    def interrupted(self) -> bool:
        return self._stop is not None and self._stop.is_set()

    @property
    def has_time(self) -> bool:
        return not self.interrupted and self.seconds < (self.budget.seconds or math.inf) * self._reach

    def affordable(self, rows: int, passes: float = 1) -> int:
        """How many of `rows` genomes the budget still covers, at `passes` schedules each."""
        self.start()
        return rows if passes * rows <= self.left else int(self.left // passes)

    def record(self, genomes: np.ndarray, scores: np.ndarray, spent: float) -> None:
        """Count `spent` schedules that yielded these genomes. Raises `SearchOver` when the search must end."""
        with _RECORDING:
            self._keep(genomes, scores, spent)
        self.charge(spent)
        if self.lineage:
            self.lineage.observe(genomes, scores)
        self._idle = 0 if spent else self._idle
        self.check()

    def _keep(self, genomes: np.ndarray, scores: np.ndarray, spent: float) -> None:
        standing = self.archive.standing
        row = self.archive.add(genomes, scores) if len(scores) else None
        total = math.ceil(self.spent + spent)
        if (
            self.archive.scores.shape[1] > 2
            and self.archive.feasible
            and all(total > 1.25 * at for at, _ in self.fronts[-1:])
        ):
            self.fronts.append((total, self.archive.scores))
        if row is not None and scores[row, 0] <= 0:
            if scores[row, 0] < standing:  # under `keep_due`, the figures of later plans no longer count
                self.convergence = []
            value = float(scores[row, 1])
            if not self.convergence or value < self.convergence[-1][1]:
                self.convergence.append((math.ceil(self.spent + spent * (row + 1) / len(scores)), value))

    def next_generation(self) -> None:
        self.generations += 1
        self._idle += 1
        if self.generations == self.budget.generations or self._idle > _IDLE_GENERATIONS:
            raise SearchOver
        self.check()

    def follow(self, run: object, generation: int) -> None:
        """A framework's own loop is at this generation, from 0. The last one is counted, unless the caller has."""
        last_run, last, counted = self._followed
        if (run, generation) != (last_run, last):
            if last > 0 and counted == self.generations:
                self.next_generation()
            self._followed = run, generation, self.generations

    def follow_pymoo(self, algorithm: Any) -> None:
        """Told of each batch of a pymoo run. With no budget of ours, each run is counted by itself."""
        run = getattr(algorithm, "start_time", None)
        if run is not None and self.budget.limited:
            self.follow(run, algorithm.n_iter - 1)
        elif run not in (None, self.run):
            self.restart(run)

    def report_progress(self) -> None:
        """Only the thread that leads the search does."""
        if self._progress and get_ident() == self._thread:
            self._progress(self)

    def check(self) -> None:
        """Raise `SearchOver` if the search must end. Time alone never ends one that has scored nothing."""
        self.report_progress()
        late = not self.has_time or self.spent >= (self.budget.schedules or math.inf) * self._reach
        solved = any(value <= self.target for _, value in self.convergence[-1:])
        solved = solved and not excess_lateness(self.archive.standing)
        if self.left < 1 or solved or (late and len(self.archive.scores)):
            raise SearchOver
