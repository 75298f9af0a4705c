"""What a genome must hold for an instance and its objectives, and the decoder that reads it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.core._activities import Activities, renewables
from evosched.core._parallel import ParallelScheme, parallel_finishes
from evosched.core._profile import pass_microseconds
from evosched.core._project import Demands, Project, is_dated, needs_lags
from evosched.core._serial import SerialScheme
from evosched.core.compiler import by_address
from evosched.encodings._decoding import goal_numbers
from evosched.encodings._delays import DelaySpace
from evosched.encodings._implied import implied_order
from evosched.encodings._lists import ListSpace, project_lists
from evosched.encodings._space import Space
from evosched.encodings._time_goals import DELAYING, GOALS, TimeGoals, tasks_to_delay
from evosched.encodings.rcpsp._decoder import Decoder
from evosched.encodings.rcpsp._modes import ModeChoice, ModeSpace
from evosched.encodings.rcpsp._pace import Pace
from evosched.encodings.rcpsp._usage import ReserveSpace, Usage
from evosched.model import InputError, Schedule
from evosched.model.project._goals import refuse_empty_goals
from evosched.model.rcpsp._instance import ResourceInstance


class Layout:
    """`segments` are a list, then modes if the instance has any, then delays and reserves if they are wanted."""

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str], delays: bool, parallel: bool) -> None:
        self.instance, self.objectives, timing = instance, tuple(objectives), instance._timing
        refuse_empty_goals(instance, self.objectives)
        self.modes = ModeSpace(instance, objectives) if "modes" in timing.features else None
        self.delays = DelaySpace(instance, self.objectives) if delays and DELAYING & {*objectives} else None
        self.general, self._parallel = needs_lags(instance) or self.delays is not None, parallel
        if parallel and (self.general or self.modes):
            advice = "the serial decoder, which every algorithm has unless it is told otherwise, does"
            instance._refuse(timing.features.keys() - _EASY_FEATURES, "the parallel decoder", advice)
            if self.general:
                raise InputError(f"the parallel decoder cannot delay a task on purpose or keep due dates; {advice}")
        self._ways = self.modes.ways if self.modes else [(task, ways[0]) for task, ways in enumerate(timing.modes)]
        self._uses = bool({"leveling", "peak"} & {*objectives})
        self.implied = implied_order(instance) if self.general else None
        self.lists = (
            project_lists(instance, self.implied and self.implied[0])
            if self.general
            else ListSpace(instance.network, instance.durations)
        )
        self.lists.follow(instance)
        self._project = Project.of(instance)
        most = {name: timing.resources[name].most for name in renewables(timing)}
        self.segments: list[Space] = [self.lists, *(space for space in (self.modes, self.delays) if space)]
        if self.delays and self._uses and most:
            self.segments.append(ReserveSpace(self._new_activities().profile.capacity))
        demands = Demands.of([ways[0].uses for ways in timing.modes], most)
        self.microseconds = pass_microseconds(demands, self._project.duration, self._project.predecessors.first)
        self.microseconds *= 1 + self.general + is_dated(timing) + bool(self.modes) + 6 * self.retries
        self.parallel_microseconds = 0.001 * self.lists.size**2
        self.microseconds += self.parallel_microseconds * parallel

    @property
    def retries(self) -> bool:
        """Whether some arc may lead to a task that a list has placed before."""
        ordered = self.lists.network.predecessors
        return self.general and any(arc.sources[0] not in ordered[arc.target] for arc in self.instance._timing.arcs)

    @property
    def budgeted(self) -> bool:
        return self.modes is not None and len(self.modes.table.budget) > 0

    def new_decoder(self, genes: int, checkpoints: int = 0) -> Decoder:
        instance, names, activities = self.instance, set(self.objectives), self._new_activities()
        if self.delays and self._uses:
            activities = activities._replace(profile=activities.profile._replace(need=activities.profile.amount.copy()))
        return by_address(
            Decoder(
                scheme=self._new_scheme(activities),
                goals=goal_numbers(GOALS, self.objectives),
                spare=np.zeros(genes, np.int32),
                times=TimeGoals.of(instance),
                beyond_makespan=names != {"makespan"},
                has_modes=self.modes is not None,
                improving=np.zeros(1),
                delays=self.delays is not None,
                earliest=self.delays.earliest if self.delays else self._project.release,
                usage=Usage.of(instance._timing, activities) if self._uses else None,
                uses=self._uses,
                weighs_projects=int("weighted-completion" in names),
                fixed_cost=0.0 if self.modes else math.fsum(way.cost for _, way in self._ways),
                overhead=float(instance.overhead),
                pace=Pace.of(instance._timing, checkpoints),
            )
        )

    def schedule(self, decoder: Decoder, figures: dict[str, float]) -> Schedule:
        """The forward schedule that the decoder holds."""
        scheme, timing, modes = decoder.scheme, self.instance._timing, []
        finishes = scheme.finish[:-1]
        starts = scheme.start[:-1] if self.general else finishes - scheme.duration
        if self.modes:
            genes = scheme.resources.activities.way - self.modes.table.first[:-1]
            modes = [useful[gene] for useful, gene in zip(self.modes.modes, genes.tolist(), strict=True)]
        figures = figures | {"makespan": timing.periods(int(finishes.max()))}
        return Schedule.parse({"objectives": figures} | timing.entries(starts.tolist(), finishes.tolist(), modes))

    def non_delay(self, lists: np.ndarray, backward: bool) -> np.ndarray:
        """For plain links: each list in the order of its parallel schedule, which is one decode."""
        project, step = self._project, -1 if backward else 1
        if backward:
            project = Project(project.duration, 0 * project.release, project.successors, project.predecessors)
        scheme, finishes = ParallelScheme.of(project, self._new_activities().profile, True), np.empty_like(lists)
        parallel_finishes(by_address(scheme), np.ascontiguousarray(lists[:, ::step]), finishes)
        starts = finishes - project.duration
        return self.lists.by_priority_backwards(-starts) if backward else self.lists.by_priority(starts)

    def _new_activities(self) -> Activities:
        return Activities.of(self.instance._timing, self._ways, self._uses)

    def _new_scheme(self, activities: Activities) -> Any:
        project = self._project._replace(duration=self._project.duration.copy())
        resources: Any = activities if self.general else activities.profile
        if self.modes:
            table = self.modes.table
            state = np.zeros(1), np.zeros(1, np.int64), np.zeros(1, np.uint64)
            # A mode's length decides how early a link into the task's finish lets it start.
            improves = not any(arc.to_finish or not arc.from_finish for arc in self.instance._timing.arcs)
            prices = np.zeros(len(table.cost))
            rules = int(improves), int(self.modes.priced)
            resources = ModeChoice(activities, table, project.duration, table.budget.copy(), prices, *state, *rules)
        if self._parallel:
            return ParallelScheme.of(project, resources, True)
        if self.general:
            late = tasks_to_delay(self.instance, self.objectives)
            scheme = SerialScheme.with_lags(self.instance, resources, project.duration, None, self.implied, late)
        else:
            scheme = SerialScheme.of(project, resources)
        return scheme._replace(budgeted=self.modes is not None, guarded=1)


_EASY_FEATURES = {"summaries", "fractions of a period", "fractional amounts", "budgets"}
