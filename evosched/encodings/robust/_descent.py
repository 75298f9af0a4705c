"""Buffers that lower instability, by stochastic gradient descent on a plan's start times within its flow network.

The simulation gives the gradient at no extra cost (infinitesimal perturbation analysis). In a run where a task starts
late, planning it later would lessen its own delay. In a run where it starts on time, that would add to every delay of
which it is the cause.
"""

from collections.abc import Iterable
from statistics import NormalDist

import numpy as np

from evosched.core import random_below, random_share
from evosched.core.compiler import inlined, inner, routine
from evosched.encodings.robust._flows import FlowNetwork
from evosched.encodings.robust._segments import Simulator
from evosched.encodings.robust._simulation import CAUSE, CAUSED, DELAYED, FINISH, execute
from evosched.encodings.robust._tables import Tables
from evosched.encodings.robust._workspace import Workspace
from evosched.model.robust import GRAIN

_STRIDE = 0.5  # the longest step, in sigmas
_MOMENTUM, _MEMORY = 0.7, 0.9  # of the steps, and of how often each task is late or makes others so
_RISE, _SQUEEZE = 0.1, 0.2  # how fast the multiplier rises and the plan shrinks while the promise is not kept
_REFRESH = 10  # steps of a long descent, after which the flow network is found anew
# The rows of a descent's state, by task. The promise sets the penalty and the shift, and the last two are scratch.
_TIMES, _SPEED, _ACTIVITY, _PENALTY, _SHIFT, _EARLY, _LATE = range(7)


class Descent:
    """The descent of one feasible plan. Its `times` are fractional, and `plan` is their last feasible rounding."""

    def __init__(self, workspace: Workspace, plan: np.ndarray, stream: np.ndarray) -> None:
        self._workspace, self._work, self._stream = workspace, workspace.work, stream
        self.plan, self._rounded, self._state = plan.astype(np.int32), plan.astype(np.int32), np.zeros((7, len(plan)))
        self.times, self.passes, self._steps, self._arcs = self._state[_TIMES], 0, 0, workspace.find_arcs(plan)
        self.times[:] = plan

    def step(self, scenarios: np.ndarray, batch: int, strides: np.ndarray) -> np.ndarray:
        """Take a step of each length, in sigmas, on the next `batch` of the scenarios. Returns the last runs."""
        workspace, runs, sigma = self._workspace, np.empty((batch, 4)), self._work.usual_sigma
        parts = workspace.tables, workspace.network, self._arcs, workspace.runner.simulator
        steps = strides * sigma, self._steps, self._work.usual_weight / batch
        _descend(*parts, self._state, self._rounded, scenarios, runs, *steps, self._stream)
        self._steps += len(strides)
        return runs

    def settle(self) -> None:
        """Update `plan`. Under general rules that takes a repair, and if it fails the last steps are undone."""
        fitted = self._rounded[None].copy()
        if self._workspace.tables.general:
            passes, short = self._workspace.fit(fitted, self._stream)
            self.passes += passes
            if short[0]:
                fitted[0], self.times[:], self._state[_SPEED] = self.plan, self._rounded, 0
            self.times += fitted[0] - self._rounded
        self.plan[:] = self._rounded[:] = fitted[0]


class PromisedDescent(Descent):
    """A descent whose plan must end on time with a `chance`, which it keeps by Lagrangian relaxation.

    The Lagrangian term looks at the runs that finish near the promised quantile, and moves the causes of their finishes
    earlier. Its `multiplier` is the instability that a tick of that quantile is worth, and rises while the quantile is
    late.
    """

    def __init__(self, workspace: Workspace, plan: np.ndarray, stream: np.ndarray, chance: float) -> None:
        super().__init__(workspace, plan, stream)
        self._chance, self.multiplier = chance, 0.0
        self._density = NormalDist().pdf(NormalDist().inv_cdf(min(chance, 0.999)))  # chance for each sigma

    @property
    def strained(self) -> bool:
        """Whether a tick of the promise costs more than half a tick's delay of every task, so it is barely in reach."""
        return self.multiplier > self._work.weights.sum() / 2

    def run(self, scenarios: np.ndarray, batch: int, shares: Iterable[float]) -> None:
        """Take a step on `batch` of the scenarios for each of `shares`, which rise from 0 to 1 as the steps shorten."""
        batches, first = len(scenarios) // batch, int(self._stream[0] >> 32)
        for step, share in enumerate(shares, first):
            runs = self.step(scenarios[step % batches * batch :][:batch], batch, np.array([_STRIDE * (1 - share)]))
            self._update_penalty(runs, 1 - share)
            if self._steps % _REFRESH == 0:
                self.settle()
                self._arcs = self._workspace.find_arcs(self.plan)
        if self._steps % _REFRESH:
            self.settle()

    def _update_penalty(self, runs: np.ndarray, pace: float) -> None:
        """Update the multiplier, and set the term's gradient for the next step.

        The multiplier takes a while to settle. Meanwhile the whole plan is shrunk or stretched towards the promise.
        """
        work, count, end = self._work, len(runs), self.times[-1]
        ranked, rank = runs[np.argsort(runs[:, FINISH])], min(self._chance * (count + 1), count) - 1
        near = np.exp(-0.5 * ((np.arange(count) - rank) / (0.5 + 0.6 * min(count - rank, rank + 1))) ** 2)
        # A closing milestone at the planned end hides how early a run was, so the error goes by the share that is late.
        late, causes = ranked[:, FINISH] > end, ranked[:, CAUSE].astype(np.int64)
        near *= np.where(late | (work.means[causes] > 0), 1, 1e-6)
        error = min(max((late.mean() - 1 + self._chance) / self._density, -2), 2)
        places = np.maximum(self.times[:-1] - work.timing.now, 0) / max(end - work.timing.now, 1)
        if not self.multiplier:  # the gain from stretching the whole plan by a tick is a first estimate
            tally = self._workspace.runner.simulator.tally[:, :-1] / count
            gain = float((work.weights[:-1] * tally[DELAYED] - tally[CAUSED]) @ places)
            self.multiplier = max(gain, work.usual_weight)
        self.multiplier *= np.exp(min(max(_RISE * error * (0.2 + pace), -0.2), 0.2))
        self.multiplier = float(min(max(self.multiplier, work.usual_weight / 100), 3 * work.weights.sum() + 1))
        self._state[_PENALTY, :-1] = np.bincount(causes, near, len(places)) * (self.multiplier / near.sum())
        self._state[_SHIFT, :-1] = _SQUEEZE * error * work.usual_sigma * places * pace


@inner
def _descend(
    tables: Tables,
    network: FlowNetwork,
    arcs: int,
    simulator: Simulator,
    state: np.ndarray,
    starts: np.ndarray,
    scenarios: np.ndarray,
    runs: np.ndarray,
    strides: np.ndarray,
    done: int,
    floor: float,
    stream: np.ndarray,
) -> None:
    """Take a step with momentum for each of `strides`, and round the times into `starts`.

    A task's step is divided by its activity, which is how often it is late or makes others late, plus the `floor`.
    """
    times, speed, activity, tally = state[_TIMES], state[_SPEED], state[_ACTIVITY], simulator.tally
    batch, tasks = len(runs), len(starts) - 1
    batches = len(scenarios) // batch
    first = random_below(stream, batches)
    for step in range(len(strides)):
        execute(simulator, starts, starts, scenarios[(first + step) % batches * batch :][:batch], runs, runs[:0])
        memory, usual = min((done + step) / (done + step + 1), _MEMORY), 0.0
        for task in range(tasks):
            saved = simulator.weight[task] * tally[DELAYED, task] / batch
            added = tally[CAUSED, task] / batch + state[_PENALTY, task]
            activity[task] = memory * activity[task] + (1 - memory) * (saved + added)
            speed[task] = _MOMENTUM * speed[task] + saved - added
            usual += activity[task] / tasks
        for task in range(tasks):
            times[task] += speed[task] / (activity[task] + 0.5 * usual + floor) * strides[step] - state[_SHIFT, task]
        _project(tables, network, arcs, state)
        # One offset for all, so that every whole gap between two starts is kept.
        offset = 0.5 if 0 < step == len(strides) - 1 else 0.01 + 0.98 * random_share(stream)
        for task in range(tasks):
            starts[task] = int(times[task] + offset)


@inlined
def _project(tables: Tables, network: FlowNetwork, arcs: int, state: np.ndarray) -> None:
    """Make the times keep the network, with no bias to either side.

    Pushing tasks later and then earlier gives feasible times, and so does the reverse. The result is their mean.
    """
    times, early, late = state[_TIMES], state[_EARLY], state[_LATE]
    for task in range(len(times)):
        early[task] = late[task] = np.floor(times[task] * GRAIN) / GRAIN  # exact in binary, as the gaps must be
    _press_later(tables, network, arcs, late)
    _press_earlier(tables, network, arcs, late)
    _press_earlier(tables, network, arcs, early)
    _press_later(tables, network, arcs, early)
    for task in range(len(times) - 1):
        times[task] = np.floor((early[task] + late[task]) * (GRAIN / 2)) / GRAIN


@routine
def _press_later(tables: Tables, network: FlowNetwork, arcs: int, times: np.ndarray) -> None:
    """Move times later until all arcs hold. One sweep is enough, unless general links point back in time."""
    for task in range(len(times)):
        times[task] = max(times[task], tables.earliest[task])
    again = True
    while again:
        again = False
        for arc in range(arcs):
            time = times[network.before[arc]] + network.gap[arc]
            again |= tables.general and time > times[network.after[arc]]
            times[network.after[arc]] = max(times[network.after[arc]], time)


@routine
def _press_earlier(tables: Tables, network: FlowNetwork, arcs: int, times: np.ndarray) -> None:
    for task in range(len(times)):
        times[task] = min(times[task], network.latest[task])
    again = True
    while again:
        again = False
        for arc in range(arcs - 1, -1, -1):
            time = times[network.after[arc]] - network.gap[arc]
            again |= tables.general and time < times[network.before[arc]]
            times[network.before[arc]] = min(times[network.before[arc]], time)
