"""First lists from a beam search that learns a price for each task."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import BeamPass, widest_beam
from evosched.encodings import ListSpace, PackedProject
from evosched.model import InputError
from evosched.operators._base import Sampling
from evosched.operators._toolkit import Toolkit
from evosched.operators.rcpsp._usual import usual_list_operators
from evosched.problems import SchedulingProblem, expected_schedules, split_batch

# The numbers in this module were chosen by trials on J120 and RG300. The results change little around them.
_GROWTH = 10  # what the last round costs, in first rounds
_OVERRUN = 1.25  # of its share, at which a round is given up
_MICROSECONDS = 0.08  # for one task, at most, however long the project. A serial pass takes longer
_TRIAL = 0.2  # the part of its share after which the search ends if ordinary samples are as good


class Beam(Sampling):
    """The best lists of a beam search, and the usual samples for the rest.

    The search builds schedules period by period, and keeps those that have done the most work at the tasks' prices.
    It runs in rounds of a forward and a backward pass, which learn the prices, and its beam widens from round to
    round. Each task that it tries, and each period of each partial schedule, counts as 1/n of a schedule.
    """

    name = "beam"
    fits = ("two-way-list",)
    share: Annotated[float, Field(gt=0, le=1, description="The share of the budget that it takes.")] = 0.5
    schedules: Annotated[
        int | None,
        Field(ge=1, description="What it takes instead. Unset and with no budget: that share of 50,000."),
    ] = None

    def model_post_init(self, context: Any) -> None:
        if self.schedules and self.share != type(self).model_fields["share"].default:
            raise InputError("give a share or schedules, not both", ("share",))

    def refusal(self, problem: SchedulingProblem) -> str | None:
        return "it cannot choose pieces" if problem.encoding.layout.pieces else None  # type: ignore[attr-defined]

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        usual, archive = usual_list_operators(problem.encoding), problem.tracker.archive
        toolkit = Toolkit(problem, usual["sampling"], repair=usual["move_repair"])
        samples = toolkit.repair(toolkit.sample(count, rng), rng)
        model = archive.genomes[0] if archive.feasible else samples[0]  # whose modes the search keeps
        found, scores, ordinary = [], [], []
        for number, (progress, pair) in enumerate(self._rounds(problem, model, count, rng)):
            found += [*pair]
            scores += problem.measure(pair).tolist()
            ordinary += problem.measure(samples[number % count][None]).tolist()
            if progress > _TRIAL and number > 1 and min(ordinary) <= min(scores):
                break  # what the search leaves out, such as calendars, matters too much here
        # The first sample has any baseline's order, and the last are any plans to start from.
        for place, row in enumerate(sorted(range(len(found)), key=scores.__getitem__)[: count // 2], 1):
            samples[place] = found[row]
        return samples

    def _allowance(self, problem: SchedulingProblem, population: int) -> tuple[float, bool]:
        """About how many schedules it may spend, and whether it is the clock that limits them."""
        budget, expected = problem.tracker.budget, expected_schedules(problem)
        if self.schedules:
            return self.schedules, False
        bred = population * (1 + (budget.generations or math.inf))
        timed = budget.seconds is not None and expected < min(budget.schedules or math.inf, bred)
        if timed and budget.seconds:
            expected = max(expected, budget.seconds * problem.workers * 1e6 / (_MICROSECONDS * problem.space.size))
        return self.share * min(expected, bred), timed

    def _rounds(
        self, problem: Any, model: np.ndarray, population: int, rng: np.random.Generator
    ) -> Iterator[tuple[float, np.ndarray]]:
        """After each round: how much of the share is gone, and the genomes of both passes."""
        layout, tracker = problem.encoding.layout, problem.tracker
        packed = PackedProject(layout.project, layout.modes_of(model))
        prices, salt = _Prices(packed, layout.lists), rng.integers(2**40, size=len(packed.directions[0].duration))
        (schedules, timed), began = self._allowance(problem, population), (tracker.share, tracker.spent)

        def gone() -> float:
            return float((tracker.share - began[0]) / self.share if timed else (tracker.spent - began[1]) / schedules)

        # A larger budget goes mostly into width: 1,000 schedules buy about 7 rounds, and a million 27.
        rounds, widest = 1.7 * schedules**0.2, min(map(widest_beam, packed.directions))
        width, progress, cost = min(1 + schedules**0.5 / 100, widest), 0.0, 0.0
        while progress + cost < 1:
            tries = int(8 + 5 * width**0.5)
            passes = [
                BeamPass(packing, prices.of_pass(bool(backward)), int(width), tries, salt)
                for backward, packing in enumerate(packed.directions)
            ]
            allowed = min(tracker.left - 4, math.inf if timed else (_OVERRUN - progress) * schedules)
            if not _completed(problem, passes, allowed, packed.tasks, lambda: gone() < _OVERRUN):
                return
            starts = np.array([one.starts[: packed.tasks] for one in passes])
            starts[1] = passes[1].makespan - starts[1] - packed.duration
            prices.learn((starts + packed.duration / 2) / [[max(one.makespan, 1)] for one in passes], progress)
            pair = np.tile(model, (2, 1))
            pair[:, : packed.tasks], pair[:, -1] = layout.lists.by_priority(np.where(packed.duration, starts, -1)), 0
            yield gone(), pair
            cost, progress = gone() - progress, gone()
            # The costs of the rounds are to form a geometric series that fills the share.
            wanted = (progress + 1 / (_GROWTH - 1)) * math.log(_GROWTH) / rounds
            width = min(max(width * min(wanted / max(cost, 1e-9), 3) ** 0.7, 1), widest)


class _Prices:
    """What a period of each task is worth to the beam. They begin at its use of the busiest resources.

    A task that is later in the forward pass than in the backward one was put off by both, so its price rises. One that
    both passes took early gets cheaper. Steps are scaled by each task's recent ones, as in RMSProp.
    """

    def __init__(self, packed: PackedProject, lists: ListSpace) -> None:
        busiest = max(packed.loads.max(initial=0), 1)
        use = packed.shares @ (packed.loads / busiest) ** 3
        # A small price for any task, so that one without demands has a price to learn from.
        self._logarithms = np.log(use + max(0.03 * use @ packed.duration / busiest, 1e-9))
        self._times = np.array([lists.earliest_start, lists.latest_finish]) / max(lists.latest_finish.max(), 1)
        self._squares = np.zeros(packed.tasks)
        self._discount = max(1.4, packed.depth / 12)  # from the project's start to its end, as a logarithm

    def of_pass(self, backward: bool) -> np.ndarray:
        """A task is worth less the later the opposite pass has it, so that what is urgent goes first."""
        logarithms = self._logarithms + self._discount * (self._times[0] if backward else -self._times[1])
        return np.asarray(np.exp((logarithms - logarithms.max()).clip(-600)))

    def learn(self, times: np.ndarray, progress: float) -> None:
        """`times` has a row for each pass, with the middle of each task as a share of the makespan.

        The times and their squared delays are running means, and the steps shrink as `progress` goes to 1.
        """
        first = not self._squares.any()
        self._times += (1 if first else 0.7) * (times - self._times)
        delay = self._times[0] - self._times[1]
        self._squares += (1 if first else 0.3) * (delay**2 - self._squares)
        usual_delay = np.sqrt(self._squares + 0.1 * self._squares.mean() + 1e-12)
        self._logarithms += 0.1 * (1 - 0.8 * progress) * delay / usual_delay


def _completed(problem: Any, passes: list[BeamPass], schedules: float, tasks: int, in_time: Callable[[], bool]) -> bool:
    """Run both passes, side by side if there are workers for it, and pay. False if time or the `schedules` run out."""
    tracker = problem.tracker

    def run(rows: slice) -> tuple[np.ndarray, float]:
        for one in passes[rows]:
            while tracker.has_time and in_time() and one.advance(schedules * tasks / 2):
                tracker.report_progress()
        return np.zeros(0), 0

    try:
        split_batch(run, slice(0, 2), min(problem.workers, 2))
    finally:
        tracker.charge(sum(one.work for one in passes) / tasks)
    return all(one.done for one in passes)
