"""What a file's sigmas, three-point estimates and shared risks come to, in ticks and by task number."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evosched.model._errors import InputError, owned_by, quote, unknown
from evosched.model.project import ProjectInstance, measure_of
from evosched.model.project._scale import Scale
from evosched.model.robust._dates import scale_of
from evosched.model.robust._durations import Estimates
from evosched.model.robust._entries import TASK_KEYS, SharedRisk


class RiskEffect(NamedTuple):
    """When it strikes, the `slowed` tasks take `factor` times as long, and then each of `delayed` `adds` ticks more.

    In `delayed`, the number after the last task's stands for the project's end.
    """

    name: str
    chance: float
    factor: float
    slowed: list[int]
    adds: float
    delayed: list[int]
    cost: float


class Estimator:
    """Reads the uncertainty of an instance whose tasks are `planned` to take so many ticks in all."""

    def __init__(self, instance: ProjectInstance, planned: np.ndarray) -> None:
        self._instance, self._network, self._timing = instance, instance.network, instance._timing
        self._planned = planned

    def estimates(self, share: float | None) -> Estimates:
        """Return the estimates for the work that is left. A `share` of each duration replaces the tasks' own."""
        planned = self._planned
        if share is None:
            found = self._own_estimates()
        else:
            found = Estimates(planned.copy(), (share * planned).round(12), *np.full((2, len(planned)), np.nan))
        for task, progress in self._timing.started.items():
            left = sum(end - begin for begin, end in progress.stretches)
            part = 0 if self._is_done(task) else left / max(planned[task], 1)
            found.means[task] = max(left + (found.means[task] - planned[task]) * part, 0)
            found.sigmas[task] *= part
            found.low[task] = found.high[task] = np.nan
        return found

    def effect(self, risk: SharedRisk, number: int) -> RiskEffect:
        """Return what a risk does. Finished work is safe from it, so one whose tasks have all finished has passed."""
        size = len(self._planned)
        with owned_by(f"risk {risk.id or number + 1}", ("risks", number)):
            named = [self._timing.outline.members[entry] for entry in dict.fromkeys(self._entries_named(risk.tasks))]
            groups = [[task for task in group if not self._is_done(task)] for group in named or [[*range(size)]]]
            slowed, adds, delayed = sorted({task for group in groups for task in group}), 0.0, []
            if risk.adds is not None and slowed:
                finishes = self._instance._earliest_finishes
                last = [max(group, key=lambda task: (finishes[task], task)) for group in groups if group]
                delayed = last if risk.tasks else [size]
                for task in delayed:
                    self._require_same_time(risk.adds, task)
                adds = self._scale.seconds(risk.adds)[0] / self._timing.tick
        name = risk.name or risk.id or f"risk {number + 1}"
        return RiskEffect(name, risk.chance, risk.factor or 1, slowed, adds, delayed, (risk.cost or 0) * bool(slowed))

    @cached_property
    def _scale(self) -> Scale:
        return scale_of(self._instance)

    def _is_done(self, task: int) -> bool:
        progress = self._timing.started.get(task)
        return progress is not None and (not progress.stretches or self._network.tasks[task].finished is not None)

    def _own_estimates(self) -> Estimates:
        planned, scale = self._planned, self._timing.scale
        rows = [[self._periods(task, key) for key in TASK_KEYS] for task in range(len(planned))]
        sigmas, low, likely, high = np.array(rows, float).T * scale
        middle = np.where(np.isnan(likely), planned, likely)
        for task in np.flatnonzero((low > middle + 1e-6) | (middle > high + 1e-6)).tolist():
            key = "duration" if np.isnan(likely[task]) else "likely"
            cause = f"must lie from optimistic {low[task] / scale:g} to pessimistic {high[task] / scale:g}"
            raise self._network.error(task, f"{key} {middle[task] / scale:g} {cause}")
        means = np.where(np.isnan(likely), planned, (low + 4 * likely + high) / 6)
        return Estimates(means, np.where(sigmas > 0, sigmas, np.nan_to_num(high - low) / 6), low, high)

    def _periods(self, task: int, key: str) -> float | None:
        length = getattr(self._network.tasks[task], key, None)
        if not isinstance(length, str):
            return length
        with owned_by(self._network.label(task), (*self._network.paths[task], key)):
            return self._scale.seconds(length, self._planned[task] * self._timing.tick)[0] / self._scale.period

    def _entries_named(self, names: Sequence[str]) -> Iterator[int]:
        """Yield the tasks and summaries that have these ids. An id without its project stands for it in each one."""
        known: dict[str, list[int]] = {}
        for (project, name), entry in self._timing.outline.entries.index.items():
            for spelling in (name, f"{project}:{name}") if project else (name,):
                known.setdefault(spelling, []).append(entry)
        for name in names:
            if name not in known:
                raise InputError(unknown("task", name, known), ("tasks",))
            yield from known[name]

    def _require_same_time(self, length: float | str, task: int) -> None:
        """Added time counts in its task's own calendar, so elapsed and working time cannot be mixed."""
        entry = self._network.tasks[task] if task < len(self._planned) else None
        durations = [mode.duration for mode in entry.modes or [entry]] if entry else [0]
        elapsed = measure_of(length).elapsed
        if any(measure_of(duration or 0).elapsed != elapsed for duration in durations):
            owner = self._network.label(task) if entry else "the project"
            wanted = "working time, such as 10 days" if elapsed else "elapsed time, such as 10 edays"
            raise InputError(f"it adds {quote(length)}, but {owner} counts {wanted}", ("adds",))
