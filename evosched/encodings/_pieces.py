"""Split tasks, reduced to what the core has: each piece is a task of the list, and a gene says how long it is.

This is the reduction of Ballestin, Valls and Quintanilla, "Pre-emption in resource-constrained project scheduling".
A task keeps its number for its first piece, which always has work. Later pieces follow the last task, and may be empty.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from evosched.core import UNPLACED, Direction
from evosched.core.compiler import inlined
from evosched.encodings._space import Space
from evosched.model import Feature
from evosched.model.project import ALWAYS, FAR, Arc, ExecutionMode, ProjectInstance, Timing, timing_of, with_timing

_NO_WORK = ExecutionMode(None, 0, {}, {}, 0.0, ALWAYS)
_SLACK = UNPLACED // 2  # the lag of an arc that asks nothing


class PieceSpace(Space):
    """A gene for each later piece: its ticks of work. It stays empty if it or the first piece would be too short.

    `project` is the instance with a task for each piece, as far as the core reads it.
    """

    kind = "pieces"

    def __init__(self, instance: ProjectInstance, delays: bool) -> None:
        timing, self.first_task = timing_of(instance), len(instance.network)
        self.owner, self.entries = list(range(self.first_task)), {}
        for task, limits in sorted(timing.splits.items()):
            most = min(limits.pieces, max(mode.duration for mode in timing.modes[task]) // limits.shortest)
            self.entries[task] = [task, *range(len(self.owner), len(self.owner) + most - 1)]
            self.owner += [task] * (most - 1)
        later = self.owner[self.first_task :]
        self.shortest = np.array([timing.splits[task].shortest for task in later], np.int32)
        super().__init__(0, [max(mode.duration for mode in timing.modes[task]) for task in later] - self.shortest)
        self.project = self._expanded(instance)
        # Whatever delays an empty piece must delay the work before it. An arc back says so, while the piece is empty.
        held = {arc.target for arc in timing.arcs if arc.to_finish}
        self.ties = [
            Arc((entry,), before, False, True, _SLACK)
            for task, entries in self.entries.items()
            if delays or task in held or timing.late[task]
            for before, entry in pairwise(entries)
        ]

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first genome splits nothing, and the others split more or fewer tasks."""
        genes = super().random(count, rng) * (rng.random((count, self.size)) < rng.random((count, 1)))
        genes[:1] = 0
        return np.asarray(genes)

    def spans(self, starts: Sequence[int], finishes: Sequence[int]) -> dict[int, list[tuple[int, int]]]:
        """For each task that may be split, the pieces with work in them."""
        return {
            task: [(starts[one], finishes[one]) for one in entries if one == task or finishes[one] > starts[one]]
            for task, entries in self.entries.items()
        }

    def _last(self, task: int) -> int:
        return self.entries.get(task, [task])[-1]

    def _expanded(self, instance: ProjectInstance) -> Any:
        return with_timing(instance, self._expanded_timing(timing_of(instance)), self.owner)

    def _expanded_timing(self, timing: Timing) -> Timing:
        """What binds a task's start stays with its first piece, and what binds its finish goes to its last."""
        later, outline = self.owner[self.first_task :], copy(timing.outline)
        tasks = [outline.tasks.tasks[task] for task in self.owner]
        for entry, task in enumerate(self.owner):
            if tasks[entry].cash and entry != self._last(task):
                tasks[entry] = tasks[entry].model_copy(update={"cash": 0.0})
        project_of = tuple(outline.tasks.project_of[task] for task in self.owner)
        paths = tuple(outline.tasks.paths[task] for task in self.owner)
        outline.tasks = replace(outline.tasks, tasks=tuple(tasks), project_of=project_of, paths=paths)
        arcs = [
            arc._replace(
                sources=tuple(map(self._last, arc.sources)) if arc.from_finish else arc.sources,
                target=self._last(arc.target) if arc.to_finish else arc.target,
            )
            for arc in timing.arcs
        ]
        arcs += [Arc((before,), entry) for entries in self.entries.values() for before, entry in pairwise(entries)]

        def inherited(values: list[Any]) -> list[Any]:
            return [values[task] for task in self.owner] if values else []

        return replace(
            timing,
            outline=outline,
            modes=timing.modes + [(_NO_WORK,)] * len(later),
            arcs=arcs,
            latest_start=timing.latest_start + [FAR] * len(later),
            priority=timing.priority + [min(timing.priority)] * len(later),
            dues=[due._replace(tasks=[*map(self._last, due.tasks)]) for due in timing.dues],
            splits={entry: timing.splits[task] for entry, task in enumerate(self.owner) if task in timing.splits},
            release=inherited(timing.release),
            latest_finish=inherited(timing.latest_finish),
            late=inherited(timing.late),
            settings=inherited(timing.settings),
        )


def without_splits(instance: ProjectInstance) -> ProjectInstance:
    """The instance as a search sees it that splits no task. Each plan that it finds is one of the instance itself."""
    timing = timing_of(instance)
    features = dict(timing.features)
    del features[Feature.SPLITS]
    return with_timing(instance, replace(timing, splits={}, features=features))


class Pieces(NamedTuple):
    """Reads the genes of a `PieceSpace` into a scheme, once each task's mode is chosen."""

    owner: np.ndarray  # of each later piece
    shortest: np.ndarray
    work: np.ndarray  # by line of the scheme's `Activities`: the whole task's duration in that mode
    line_offset: np.ndarray  # from a mode's line to that of each later piece in the same mode
    ties: np.ndarray  # each later piece's arc back among the returning arcs, forwards and backwards; or -1

    @classmethod
    def of(cls, space: PieceSpace, modes: Sequence[tuple[int, ExecutionMode]], scheme: Any) -> "Pieces":
        """`modes` are the lines of the scheme's `Activities`: those of a piece match its task's one by one."""
        first_line = np.unique([entry for entry, _ in modes], return_index=True)[1]
        owner, ties = np.array(space.owner[space.first_task :]), np.full((space.size, 2), -1)
        forward, backward = _slack_arcs(scheme.forward), _slack_arcs(scheme.backward)
        for (entry,), before, *_ in space.ties:
            ties[entry - space.first_task] = forward[before], backward[entry]
        work = np.array([mode.duration for _, mode in modes], np.int32)
        return cls(owner, space.shortest, work, first_line[space.first_task :] - first_line[owner], ties)

    @inlined
    def read(self, genes: np.ndarray, scheme: Any, activities: Any) -> None:
        first, duration = len(scheme.duration) - len(self.owner), scheme.duration
        for task in self.owner:
            duration[task] = self.work[activities.mode[task]]
        for piece in range(len(self.owner) - 1, -1, -1):
            task, length = self.owner[piece], genes[piece]
            length *= min(length, duration[task] - length) >= self.shortest[piece]
            duration[task], duration[first + piece] = duration[task] - length, length
            line = activities.mode[first + piece] = activities.mode[task] + self.line_offset[piece]
            activities.phases.done[line] = duration[task]
            if self.ties[piece, 0] >= 0:
                scheme.forward.returning.lag[self.ties[piece, 0]] = _SLACK if length else 0
                scheme.backward.returning.lag[self.ties[piece, 1]] = _SLACK if length else 0


def _slack_arcs(direction: Direction) -> dict[int, int]:
    """Each tie's place among the returning arcs, by the task whose finish it leads to."""
    arcs = direction.returning
    return {int(arcs.target[arc]): int(arc) for arc in np.flatnonzero(arcs.lag == _SLACK)}
