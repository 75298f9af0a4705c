"""A long descent of one plan under a promise, on many more scenarios than a search compares plans by."""

from collections.abc import Iterable, Iterator

import numpy as np

from evosched.algorithms.robust._promise import Promise
from evosched.algorithms.robust._subsearches import steps_within, stretched
from evosched.core import streams
from evosched.encodings.robust import FINISH, FIT_PASSES, PromisedDescent, quantile
from evosched.model.project import timing_of
from evosched.model.robust import RobustInstance, independent

_MOST_STEPS = 4000
_BATCH = 48  # scenarios in one step
_PRICED_QUANTILE = 0.7  # of the finish: the end of the priced instance, which enough runs pass to show a gradient


class Polisher:
    """The gradient descents with which `default` begins and ends its search under a promise."""

    def __init__(self, promise: Promise) -> None:
        self._promise, self._problem = promise, promise.problem
        work = self._problem.instance._work
        self._scenarios = independent(work, promise.calibration.runs, promise.rng).durations(work)
        # A batch should hold a few runs that end late.
        self._batch = min(max(_BATCH, round(2 / (1 - promise.chance))), len(self._scenarios))

    def first(self, share: float) -> PromisedDescent:
        """A descent from the surest plan. One that drifts into an order that cannot keep the promise is done again."""
        promise, start = self._promise, self._start()
        possible = promise.calibration.date(promise.seeds[0]) <= promise.due
        descents = [self.polished(start, share)]
        if possible and descents[0].strained:
            descents.append(self.polished(start, share / 2))
        best, work = min(descents, key=lambda descent: descent.multiplier), self._problem.instance._work
        if possible and best.strained:  # its multiplier says nothing, so other orders are bred at a middling one
            best.multiplier = float(np.sqrt(work.weights.sum() * work.usual_weight))
        return best

    def _start(self) -> np.ndarray:
        """The surest plan, stretched over the time that it has to spare."""
        promise, problem, surest = self._promise, self._problem, self._promise.seeds[:1]
        spare = max(int(promise.due - promise.calibration.date(surest[0])), 0)
        wider = stretched(problem, surest, surest[0, -1] + spare)
        wider[:, -1] = promise.due
        wider = problem.encoding.scratch().placed_in_order(surest, wider)
        fits = problem.encoding.judge(wider)[0, 0] == 0 and wider[0, -1] == promise.due
        return wider[0] if fits else promise.ending(surest[0], promise.due)

    def priced(self, descent: PromisedDescent) -> RobustInstance:
        """The instance with an earlier and dearer end in place of the promise, which few scenarios can judge by."""
        promise, encoding = self._promise, self._problem.encoding
        instance: RobustInstance = self._problem.instance
        bare = descent.plan * np.append(instance._work.durations > 0, True)  # with milestones as early as they can be
        plan = encoding.scratch().placed_in_order(descent.plan[None], bare[None])[0]
        finishes = encoding.trial().run(plan, encoding.scenarios)[:, FINISH]
        last = int(encoding.scratch().buffers(plan)[0, instance._work.durations > 0].max(initial=promise.seeds[0, -1]))
        end = min(max(round(quantile(finishes, min(_PRICED_QUANTILE, promise.chance))), last), promise.due)
        price = descent.multiplier * timing_of(instance).scale / max(float(np.mean(finishes > end)), 0.1)
        return instance.replace(on_time=None, deadline=timing_of(instance).periods(end), end_weight=price)

    def drafts(self, first: PromisedDescent, bred: Iterable[np.ndarray]) -> list[np.ndarray]:
        """The better plan, polished for the rest of the budget; and the earlier ones, if the promise is tight."""
        promise, calibration, encoding = self._promise, self._promise.calibration, self._problem.encoding
        plan, earlier = first.plan, [promise.ending(promise.seeds[0], promise.due), first.plan]
        for other in (promise.ending(one, promise.due) for one in bred):
            if encoding.judge(other[None])[0, 0] == 0:
                earlier.append(other)
                bare, enough = calibration.squeezed(other, 1), max(promise.due, calibration.date(promise.seeds[0]))
                if any(one is not None and calibration.date(one) <= enough for one in (bare, other)):
                    plan = other
        descent = self.polished(plan, 1, first.multiplier)
        draft = descent.plan if self._problem.instance._work.general else descent.times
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
