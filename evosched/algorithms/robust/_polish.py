"""A long descent of one plan under a promise, on many more scenarios than a search compares plans by."""

from collections.abc import Iterable, Iterator

import numpy as np

from evosched.algorithms.robust._epsilon_constraint import stretched
from evosched.algorithms.robust._promise import Promise
from evosched.algorithms.robust._shares import steps_within
from evosched.encodings.robust._descent import Descent
from evosched.encodings.robust._general import GENERAL_FIT_PASSES
from evosched.encodings.robust._report import quantile
from evosched.encodings.robust._simulation import FINISH
from evosched.model.robust import RobustInstance
from evosched.model.robust._durations import draw

_MOST_STEPS = 4000
_BATCH = 48  # scenarios in one step
_PRICED_QUANTILE = 0.7  # of the finish: the end of the priced instance, which enough runs pass to show a gradient


class Polisher:
    def __init__(self, promise: Promise) -> None:
        self._promise, self._problem = promise, promise.problem
        self._scenarios = draw(self._problem.instance._work, promise.calibration.runs, promise.rng)
        # A batch should hold a few runs that end late.
        self._batch = min(max(_BATCH, round(2 / (1 - promise.chance))), len(self._scenarios))

    def first(self, share: float) -> Descent:
        """A descent from the surest plan. One that drifts into an order that cannot keep the promise is done again."""
        promise, start = self._promise, self._start()
        possible = promise.calibration.date(promise.seeds[0]) <= promise.due
        descents = [self.polished(start, share)]
        if possible and descents[0].strained:
            descents.append(self.polished(start, share / 2))
        best, work = min(descents, key=lambda descent: descent.pull), self._problem.instance._work
        if possible and best.strained:  # its multiplier says nothing, so other orders are bred at a middling one
            best.pull = float(np.sqrt(work.weights.sum() * work.usual_weight))
        return best

    def _start(self) -> np.ndarray:
        """The surest plan, stretched over the time that it has to spare."""
        promise, problem, surest = self._promise, self._problem, self._promise.seeds[:1]
        spare = max(int(promise.due - promise.calibration.date(surest[0])), 0)
        wider = stretched(problem, surest, surest[0, -1] + spare)
        wider[:, -1] = promise.due
        wider = problem.encoding.scratch().pulled(surest, wider)
        fits = problem.encoding.judge(wider)[0, 0] == 0 and wider[0, -1] == promise.due
        return wider[0] if fits else promise.ending(surest[0], promise.due)

    def priced(self, descent: Descent) -> RobustInstance:
        """The instance with an earlier and dearer end in place of the promise, which few scenarios can judge by."""
        promise, encoding = self._promise, self._problem.encoding
        instance: RobustInstance = self._problem.instance
        bare = descent.plan * np.append(instance._work.means > 0, True)  # with milestones as early as they can be
        plan = encoding.scratch().pulled(descent.plan[None], bare[None])[0]
        finishes = encoding.scratch().runner.run(plan, encoding.scenarios)[:, FINISH]
        last = max(encoding.reporter.last_finish(encoding.scratch(), plan), int(promise.seeds[0, -1]))
        end = min(max(round(quantile(finishes, min(_PRICED_QUANTILE, promise.chance))), last), promise.due)
        price = descent.pull * instance._timing.scale / max(float(np.mean(finishes > end)), 0.1)
        return instance.replace(on_time=None, deadline=instance._timing.periods(end), end_weight=price)

    def drafts(self, first: Descent, bred: Iterable[np.ndarray]) -> list[np.ndarray]:
        """The better plan, polished for the rest of the budget; and the earlier ones, if the promise is tight."""
        promise, calibration, encoding = self._promise, self._promise.calibration, self._problem.encoding
        plan, earlier = first.plan, [promise.ending(promise.seeds[0], promise.due), first.plan]
        for other in (promise.ending(one, promise.due) for one in bred):
            if encoding.judge(other[None])[0, 0] == 0:
                earlier.append(other)
                bare, enough = calibration.squeezed(other, 1), max(promise.due, calibration.date(promise.seeds[0]))
                if any(one is not None and calibration.date(one) <= enough for one in (bare, other)):
                    plan = other
        descent = self.polished(plan, 1, first.pull)
        draft = descent.plan if self._problem.instance._general else descent.times
        doubtful = promise.tight or calibration.date(calibration.settled(draft, promise.due)) > promise.due
        return [draft, *earlier * doubtful]

    def polished(self, plan: np.ndarray, share: float, pull: float = 0) -> Descent:
        """`plan` is feasible, and ends when the promise is due."""
        promise, tracker, encoding = self._promise, self._problem.tracker, self._problem.encoding
        descent = Descent(encoding.scratch(), plan, promise.rng, promise.calibration.aim)
        descent.pull = pull
        cost = self._batch / len(encoding.scenarios)

        def shares() -> Iterator[float]:
            for done in steps_within(tracker, share, _MOST_STEPS, cost + GENERAL_FIT_PASSES):
                passes = descent.passes
                yield done
                tracker.charge(cost + descent.passes - passes)

        descent.run(self._scenarios, self._batch, shares())
        return descent
