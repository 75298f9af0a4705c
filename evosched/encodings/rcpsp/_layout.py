"""What a genome must hold for an instance and its objectives, and the decoder that reads it."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evosched.core import (
    Activities,
    Demands,
    Graph,
    Links,
    ParallelScheme,
    Profile,
    Project,
    SerialScheme,
    has_plain_times,
    parallel_finishes,
    pass_microseconds,
    renewables,
)
from evosched.core.compiler import by_address
from evosched.encodings._delays import DelaySpace
from evosched.encodings._implied import implied_order
from evosched.encodings._lists import ListSpace, project_lists
from evosched.encodings._pieces import Pieces, PieceSpace
from evosched.encodings._space import Space
from evosched.encodings._time_goals import DELAYING, GOALS, TimeGoals, tasks_to_delay
from evosched.encodings.rcpsp._decoder import Decoder
from evosched.encodings.rcpsp._modes import ModeChoice, ModeSpace
from evosched.encodings.rcpsp._usage import ReserveSpace, Usage
from evosched.model import PLAIN, Feature, InputError, Schedule
from evosched.model.project import ExecutionMode, Placement, refuse_empty_goals, timing_of
from evosched.model.rcpsp import ResourceInstance

_SERIAL_DOES = "the serial decoder, which every algorithm has unless it is told otherwise, does"


class Layout:
    """`segments` are a list, then any modes and pieces, then delays and reserves if they are wanted.

    `project` is the instance as the list sees it, in which each piece of a split task is a task.
    """

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str], delays: bool, parallel: bool) -> None:
        self.instance, self.objectives, timing = instance, tuple(objectives), timing_of(instance)
        refuse_empty_goals(instance, self.objectives)
        delays = delays and not DELAYING.isdisjoint(objectives)
        if parallel:
            instance.require_only(PLAIN | {Feature.BUDGETS}, "the parallel decoder", _SERIAL_DOES)
            if delays:
                raise InputError(f"the parallel decoder cannot delay a task on purpose; {_SERIAL_DOES}")
        self.general, self._parallel = delays or not has_plain_times(instance), parallel
        self.modes = ModeSpace(instance, objectives) if Feature.MODES in instance.features else None
        self.pieces = PieceSpace(instance, delays) if timing.splits else None
        self.project = project = self.pieces.project if self.pieces else instance
        self.delays = DelaySpace(project, self.objectives) if delays else None
        self.implied = implied_order(instance) if self.general else None
        if self.general:
            self.lists = project_lists(project, self.implied and self.implied[0])
        else:
            self.lists = ListSpace(instance.network, instance.durations)
        self.lists.follow(project, self.pieces.owner if self.pieces else None)
        # The lines of the profile: each task's useful modes, and the same again for each of its later pieces.
        self._useful = useful = self.modes.modes if self.modes else [[0]] * len(timing.modes)
        self._owners = owners = self.pieces.owner if self.pieces else range(len(useful))
        self._lines = [(entry, timing.modes[task][at]) for entry, task in enumerate(owners) for at in useful[task]]
        self._arrays, self._measures_use = Project.of(project), bool({"leveling", "peak"} & {*objectives})
        most = {name: timing.resources[name].most for name in renewables(timing)}
        self._demands = Demands.of([modes[0].peaks for modes in timing_of(project).modes], most)
        self.segments: list[Space] = [self.lists, *filter(None, (self.modes, self.pieces, self.delays))]
        if delays and self._measures_use and most:
            self.segments.append(ReserveSpace(self._new_activities().profile.capacity))
        self.microseconds = pass_microseconds(self._demands, self._arrays.duration, self._arrays.predecessors.first)
        self.microseconds *= 1 + 0.5 * self.general + bool(self.modes) + 6 * self.lists.has_cycles
        self._held: dict[int, int] = {}  # by task, the finish for which it waits
        self.parallel_microseconds = 0.001 * self.lists.size**2
        self.microseconds += self.parallel_microseconds * parallel

    @property
    def levels(self) -> bool:
        """Whether the tasks could together ask for more of some resource than there is."""
        return len(self._demands.capacity) > 0

    @cached_property
    def finish_to_start(self) -> Graph:
        """The links of the list that keep two tasks from overlapping."""
        arcs = (arc for arc in timing_of(self.project).arcs if arc.from_finish and not arc.to_finish and arc.lag >= 0)
        pairs, network = {(*arc.sources, arc.target) for arc in arcs}, self.lists.network
        before = [[one for one in own if (one, task) in pairs] for task, own in enumerate(network.predecessors)]
        after = [[one for one in own if (task, one) in pairs] for task, own in enumerate(network.successors)]
        return Graph(Links.of(before), Links.of(after))

    @property
    def budgeted(self) -> bool:
        return self.modes is not None and len(self.modes.table.budget) > 0

    def hold_to_baseline(self) -> None:
        """From now on, a task that would start before its baseline waits for it, as far as that moves nothing else.

        Such a task is placed like a `late` one whose due date is the baseline's finish. Urgent tasks do not wait.
        """
        timing, self.general = timing_of(self.instance), True
        for task, start in timing.baselines.items():
            free = not (task in timing.started or task in timing.splits or timing.late[task])
            if free and timing.priority[task] == min(timing.priority):
                tick = timing.tick_at(start)
                self._held[task] = min(mode.calendar.span(tick, mode.duration)[1] for mode in timing.modes[task])

    def new_decoder(self, genes: int) -> Decoder:
        names, activities = set(self.objectives), self._new_activities()
        if self.delays and self._measures_use:
            activities = activities._replace(profile=activities.profile._replace(need=activities.profile.amount.copy()))
        scheme = self._new_scheme(activities)
        return by_address(
            Decoder(
                scheme=scheme,
                goals=np.array([GOALS.index(name) for name in self.objectives], np.int64),
                spare=np.zeros(genes, np.int32),
                times=TimeGoals.of(self.project),
                beyond_makespan=names != {"makespan"},
                has_modes=self.modes is not None,
                improving=np.zeros(1),
                has_pieces=self.pieces is not None,
                pieces=self.pieces and Pieces.of(self.pieces, self._lines, scheme),
                has_delays=self.delays is not None,
                earliest=self.delays.earliest if self.delays else self._arrays.release,
                has_usage=self._measures_use,
                usage=Usage.of(timing_of(self.instance), activities) if self._measures_use else None,
                weighs_projects=int("weighted-completion" in names),
                fixed_cost=math.fsum(modes[0].cost for modes in timing_of(self.instance).modes),
                overhead=float(self.instance.overhead),
            )
        )

    def schedule(self, decoder: Decoder, figures: dict[str, float]) -> Schedule:
        """The forward schedule that the decoder holds."""
        lines = decoder.scheme.resources.activities.mode if self.modes else None
        return Schedule.parse(self.schedule_data(decoder.scheme, lines, figures))

    def schedule_data(self, scheme: Any, lines: Any, figures: dict[str, float]) -> dict[str, Any]:
        """A scheme's forward schedule as plain data. `lines` has each task's line of the profile, given modes."""
        timing, modes = timing_of(self.instance), []
        starts = (scheme.start[:-1] if self.general else scheme.finish[:-1] - scheme.duration).tolist()
        finishes, tasks = scheme.finish[:-1].tolist(), len(timing.modes)
        if self.modes:
            genes = lines[:tasks] - self.modes.table.first[:-1]
            modes = [useful[gene] for useful, gene in zip(self.modes.modes, genes.tolist(), strict=True)]
        pieces = self.pieces.spans(starts, finishes) if self.pieces else {}
        for task, spans in pieces.items():
            finishes[task] = spans[-1][1]
        entries = timing.entries(starts[:tasks], finishes[:tasks], modes, pieces)
        return {"objectives": figures | {"makespan": timing.periods(max(finishes))}} | entries

    def modes_of(self, genome: np.ndarray) -> list[ExecutionMode]:
        """The mode of each task of `project`."""
        timing = timing_of(self.instance)
        genes = genome[self.lists.size :].tolist() if self.modes else [0] * len(timing.modes)
        return [timing.modes[task][self._useful[task][genes[task]]] for task in self._owners]

    def genome_of(self, plan: Mapping[int, Placement], genes: int) -> np.ndarray:
        """A forward genome with the plan's order, modes, pieces and delays."""
        timing, tasks = timing_of(self.instance), len(plan)
        starts, work = np.zeros((2, self.lists.size), np.int64)
        for task, placed in plan.items():
            entries = self.pieces.entries.get(task, [task]) if self.pieces else [task]
            spans = [*(placed.pieces or [(placed.start, placed.finish)]), *[(placed.finish,) * 2] * len(entries)]
            for entry, (start, finish) in zip(entries, spans, strict=False):
                starts[entry] = start
                work[entry] = placed.mode.calendar.worked(finish) - placed.mode.calendar.worked(start)
        parts = [self.lists.by_priority((starts + (work > 0) / 2)[None])[0]]
        if self.modes:
            parts.append(self.modes.genes_for([timing.mode_number(task, plan[task].mode) for task in range(tasks)]))
        parts += [work[tasks:]] * bool(self.pieces)
        if self.delays:
            parts.append((starts - self.delays.earliest).clip(0, self.delays.upper))
        genome = np.concatenate(parts).astype(np.int32)
        return np.pad(genome, (0, genes - len(genome)))

    def non_delay(self, lists: np.ndarray, backward: bool) -> np.ndarray:
        """Each list in the order of its parallel schedule, which is one decode.

        That schedule takes every link of the list as finish-to-start, and knows no calendar. It only gives an order.
        """
        project, step = self._arrays, -1 if backward else 1
        if backward:
            project = Project(project.duration, 0 * project.release, project.successors, project.predecessors)
        profile = Profile.of(self._demands, int(project.duration.sum() + project.release.max()))
        scheme, finishes = ParallelScheme.of(project, profile, True), np.empty_like(lists)
        parallel_finishes(by_address(scheme), np.ascontiguousarray(lists[:, ::step]), finishes)
        starts = finishes - project.duration
        return self.lists.by_priority_backwards(-starts) if backward else self.lists.by_priority(starts)

    def _new_activities(self) -> Activities:
        return Activities.of(timing_of(self.project), self._lines, self._measures_use, self.general)

    def _new_scheme(self, activities: Activities) -> Any:
        arrays, timing = self._arrays._replace(duration=self._arrays.duration.copy()), timing_of(self.project)
        resources: Any = activities if self.general else activities.profile
        if self.modes:
            # A mode's length decides how early a link into the task's finish lets it start, and its pieces' lengths.
            improves = not self.pieces and all(arc.from_finish and not arc.to_finish for arc in timing.arcs)
            resources = ModeChoice.of(self.modes, activities, arrays.duration, improves)
        if self._parallel:
            return ParallelScheme.of(arrays, resources, True)
        if self.general:
            arcs = (self.project.network, timing.arcs + self.pieces.ties) if self.pieces else self.implied
            late = [own or task in self._held for task, own in enumerate(tasks_to_delay(self.project, self.objectives))]
            scheme = SerialScheme.with_lags(self.project, resources, arrays.duration, arcs, late)
            for task, finish in self._held.items():
                scheme.due[task] = min(int(scheme.due[task]), finish)
        else:
            scheme = SerialScheme.of(arrays, resources)
        return scheme._replace(budgeted=self.modes is not None, guarded=1)
