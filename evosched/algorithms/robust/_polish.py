"""A long gradient descent of one plan under a promise, on many more scenarios than a search compares plans by."""

from collections.abc import Iterable, Iterator

import numpy as np

from evosched.algorithms.robust._promise import Promise
from evosched.algorithms.robust._subsearches import steps_within, stretched, with_end
from evosched.core import streams
from evosched.encodings.robust import FINISH, FIT_PASSES, PromisedDescent, quantile
from evosched.model.robust import RobustInstance, independent

_MOST_STEPS = 4000
_BATCH = 48  # scenarios in one step
_PRICED_QUANTILE = 0.7  # of the finish: the end of the priced instance, which enough runs pass to show a gradient


class Polisher:
    """The gradient descents with which `default` begins and ends its search under a promise."""

    def __init__(self, promise: Promise) -> None:
        self._promise, self._problem, work = promise, promise.problem, promise.work
        self._scenarios = independent(work, promise.calibration.runs, promise.rng).durations(work)
        # A batch should hold a few runs that end late.
        self._batch = min(max(_BATCH, round(2 / (1 - promise.chance))), len(self._scenarios))

    def first(self, share: float) -> PromisedDescent:
        """Descend from the safest plan. If that drifts into an order that can hardly keep the promise, try again."""
        promise, start = self._promise, self._start()
        possible = promise.calibration.date(promise.short_plans[0]) <= promise.due
        descents = [self.polished(start, share)]
        if possible and descents[0].strained:
            descents.append(self.polished(start, share / 2))
        best, work = min(descents, key=lambda descent: descent.multiplier), promise.work
        if possible and best.strained:  # its multiplier says nothing, so other orders are bred at a middling one
            best.multiplier = float(np.sqrt(work.weights.sum() * work.usual_weight))
        return best

    def _start(self) -> np.ndarray:
        """Return the safest plan, stretched over the time that it has to spare."""
        promise, problem, safest = self._promise, self._problem, self._promise.short_plans[:1]
        spare = max(int(promise.due - promise.calibration.date(safest[0])), 0)
        wider = stretched(problem, safest, safest[0, -1] + spare)
        wider[:, -1] = promise.due
        (plan,) = problem.encoding.scratch().placed_in_order(safest, wider)
        fits = problem.encoding.scratch().is_feasible(plan) and plan[-1] == promise.due
        return plan if fits else with_end(safest[0], promise.due)

    def priced(self, descent: PromisedDescent) -> RobustInstance:
        """Return the instance with a price on a late end in place of the promise.

        A search's few scenarios can judge by that price, but not by a high quantile. The end is earlier than the
        promised date, so that enough runs pass it, and its weight follows from the descent's multiplier.
        """
        promise, encoding, work = self._promise, self._problem.encoding, self._promise.work
        instance: RobustInstance = self._problem.instance
        bare = descent.plan * np.append(work.durations > 0, True)  # with milestones as early as they can be
        plan = encoding.scratch().placed_in_order(descent.plan[None], bare[None])[0]
        finishes = encoding.trial().run(plan, encoding.scenarios)[:, FINISH]
        last = int(encoding.scratch().buffers(plan)[0, work.durations > 0].max(initial=promise.short_plans[0, -1]))
        end = min(max(round(quantile(finishes, min(_PRICED_QUANTILE, promise.chance))), last), promise.due)
        price = descent.multiplier * work.timing.scale / max(float(np.mean(finishes > end)), 0.1)
        return instance.replace(on_time=None, deadline=work.timing.periods(end), end_weight=price)

    def drafts(self, first: PromisedDescent, bred: Iterable[np.ndarray]) -> list[np.ndarray]:
        """Polish the first plan, or a `bred` one that can keep the promise, for the rest of the budget.

        If the result may not keep the promise, the plans from before are drafts too.
        """
        promise, calibration, encoding = self._promise, self._promise.calibration, self._problem.encoding
        plan, earlier = first.plan, [with_end(promise.short_plans[0], promise.due), first.plan]
        for other in (with_end(one, promise.due) for one in bred):
            if encoding.scratch().is_feasible(other):
                earlier.append(other)
                bare, enough = (
                    calibration.squeezed(other, 1),
                    max(promise.due, calibration.date(promise.short_plans[0])),
                )
                if any(one is not None and calibration.date(one) <= enough for one in (bare, other)):
                    plan = other
        descent = self.polished(plan, 1, first.multiplier)
        draft = descent.plan if promise.work.general else descent.times
        doubtful = promise.tight or calibration.date(calibration.settled(draft, promise.due)) > promise.due
        return [draft, *earlier * doubtful]

    def polished(self, plan: np.ndarray, share: float, multiplier: float = 0) -> PromisedDescent:
        """Descend for a share of the budget, from a feasible plan that ends when the promise is due."""
        promise, tracker, encoding = self._promise, self._problem.tracker, self._problem.encoding
        descent = PromisedDescent(encoding.scratch(), plan, streams(promise.rng), promise.calibration.aim)
        descent.multiplier = multiplier
        cost = self._batch / len(encoding.scenarios)

        def shares() -> Iterator[float]:
            for done in steps_within(tracker, share, _MOST_STEPS, cost + 2 * FIT_PASSES):
                yield done
                tracker.charge(cost + descent.passes)
                descent.passes = 0

        descent.run(self._scenarios, self._batch, shares())
        tracker.charge(descent.passes)
        return descent
