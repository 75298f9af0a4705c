"""The staffed list, for evolution, and the priority keys of the paper's heuristics."""

import threading
import zlib
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.encodings._encoding import Encoding
from evosched.encodings._kernel import Compiled
from evosched.encodings._lists import ListSpace
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.encodings.multiskill._genes import Genes, Serial, improve_serial, read_genome, score_serial
from evosched.encodings.multiskill._parallel import new_dispatch, place_parallel, place_with
from evosched.encodings.multiskill._serial import new_chains
from evosched.encodings.multiskill._tables import GOALS, Layout, Plan, objective
from evosched.encodings.multiskill._timeline import blank_timeline
from evosched.encodings.multiskill._weights import WeightRule, first_decision, lightest_first
from evosched.model import InputError, Schedule, check
from evosched.model._errors import listing
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule
from evosched.model.multiskill._bounds import critical_path

_WEIGHTS = "The weight rule: dynamic, static, random, rate or module:function."
_REACH = "How many needs the serial decoder may restaff to fit a task in. Unset: 12, or 0 if many tasks run at once."
_CROWD = 7  # with more tasks at once, the same time spent on further decodes gains more than restaffing


class _Staffing(Encoding):
    """What both encodings share: the parallel scheme, and scratch arrays for each thread."""

    layout: Layout

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str], **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        if "cost" in objectives and not instance.priced:
            raise InputError("the objective 'cost' needs workers with a 'rate'")
        self._goals = np.array([GOALS.index(name) for name in objectives], np.int64)
        self._scratch: dict[tuple[int, str], Any] = {}
        tasks, posts = len(instance.tasks), sum(need.heads for needs in instance._needs for need in needs)
        self.microseconds = 5 + 0.004 * tasks * (tasks + len(instance.workers) * len(instance.skills)) + 0.1 * posts

    def __getstate__(self) -> dict[str, Any]:
        """Scratch arrays are views of one another, which a copy would part."""
        return vars(self) | {"_scratch": {}}

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        plans = map(self._plan_of, genomes)
        scores = [[0, *(objective(self.layout.tables, plan, goal) for goal in self._goals)] for plan in plans]
        return np.array(scores, np.float64).reshape(len(genomes), 1 + len(self._goals))

    def decode(self, genome: np.ndarray) -> Schedule:
        return self.layout.schedule(self._plan_of(genome), self.objectives)

    def _plan_of(self, genome: np.ndarray) -> Plan:
        """The genome's schedule, good until this thread decodes another."""
        raise NotImplementedError

    def _own(self, name: str, build: Callable[[], Any]) -> Any:
        key = threading.get_ident(), name
        if key not in self._scratch:
            self._scratch[key] = build()
        return self._scratch[key]

    @property
    def _plan(self) -> Plan:
        plan: Plan = self._own("plan", self.layout.new_plan)
        return plan

    def _dispatch(self, genome: np.ndarray, order: np.ndarray, rule: Any, skips: bool) -> Plan:
        """The parallel scheme. Its random choices follow from the genome, so that a genome has one schedule."""
        layout, plan = self.layout, self._plan
        state = self._own("state", lambda: new_dispatch(layout, plan, first_decision(self.instance), rule, skips))
        state.stream[0] = zlib.crc32(genome.tobytes())
        if callable(rule):
            place_with(rule, layout.tables, order, plan, state)
        else:
            place_parallel(layout.tables, order, plan, state)
        return plan


class StaffedList(_Staffing):
    """An activity list, the workers preferred for each need, and whether each task waits for them."""

    name = "staffed-list"
    traits = ("justifiable",)
    segment_kinds = ("activity-list", "integer")

    class Options(Encoding.Options):
        decoder: Annotated[Literal["serial", "parallel"], Field(description="The scheduling scheme.")] = "serial"
        weights: Annotated[WeightRule, Field(description=f"{_WEIGHTS} Unset: rate for cost, else dynamic.")] = None
        reach: Annotated[int | None, Field(ge=0, le=10**6, description=_REACH)] = None

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self._rule = self.options.weights or ("rate" if "cost" in objectives else "dynamic")
        self._is_serial = self.options.decoder == "serial"
        self.layout = Layout(instance, lightest_first(instance, self._rule) if self._is_serial else None)
        self.lists = ListSpace(instance.network, instance.durations)
        lower, upper = _gene_ranges(len(instance.workers))
        needs, tasks, self.width = len(self.layout.needs), len(instance.tasks), len(upper)
        preferences = Space(np.tile(lower, needs), np.tile(upper, needs))
        self.space = Composite(self.lists, preferences, Space(0, np.ones(tasks)))
        if self._is_serial:
            self._timeline = blank_timeline(self.layout)
            crowd = _tasks_at_once(instance)
            self._reach = (12 if crowd <= _CROWD else 0) if self.options.reach is None else self.options.reach
            scanning = 1 + crowd * (1 + min(self._reach, crowd) / 4) / 8 + tasks / 300
            self.microseconds = 0.08 * (tasks + needs) * scanning * (1 + len(instance.workers) / 200)

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self._improve(genomes, False) if self._is_serial else super().measure(genomes)

    def scorer(self) -> Compiled | None:
        return Compiled(score_serial, self._new_serial(self.layout.new_plan())) if self._is_serial else None

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        """Replace each genome by its double justification, at three schedules each. Returns the scores."""
        return self._improve(genomes, True)

    def encode(self, schedule: MultiskillSchedule) -> np.ndarray:
        """A genome in which every task waits for its crew in `schedule`. The serial decoder starts none later."""
        if violations := check(self.instance, schedule, schedule.objectives):
            raise InputError(f"the schedule is infeasible: {listing(violations, 3, '; ')}")
        starts = {entry.id: entry.start + (entry.finish > entry.start) / 2 for entry in schedule.tasks}
        order = self.lists.by_priority(np.array([[starts[task.id] for task in self.instance.tasks]]))[0]
        return np.concatenate([order, self._as_genes(self.layout.crews_of(schedule)), np.ones_like(order)])

    @cached_property
    def cheapest_preferences(self) -> np.ndarray:
        """The segment of preferences that names each task's cheapest crew."""
        return self._as_genes(self.layout.cheapest_crews())

    def _as_genes(self, crews: Sequence[int]) -> np.ndarray:
        return np.frombuffer(b"".join(crew.to_bytes(4 * self.width, "little") for crew in crews), np.int32)

    def _improve(self, genomes: np.ndarray, justify: bool) -> np.ndarray:
        scores = np.zeros((len(genomes), 1 + len(self._goals)))
        improve_serial(self._own("serial", lambda: self._new_serial(self._plan)), genomes, justify, scores)
        return scores

    def _plan_of(self, genome: np.ndarray) -> Plan:
        if self._is_serial:
            self._improve(genome[None], False)
            return self._plan
        read_genome(self.layout.tables, self._genes(self._plan), genome, self._plan)
        return self._dispatch(genome, genome, self._rule, True)

    def _genes(self, plan: Plan) -> Genes:
        shape = len(plan.crew), plan.crew.itemsize // 4
        return Genes(self.width, plan.preferred.view(np.int32).reshape(shape), plan.crew.view(np.int32).reshape(shape))

    def _new_serial(self, plan: Plan) -> Serial:
        scratch = (
            deepcopy(self._timeline),
            new_chains(self.layout, self._reach),
            np.zeros((2, self.space.size), np.int32),
        )
        return Serial(self.layout.tables, self.lists.graph, self._goals, self._genes(plan), plan, *scratch)


class PriorityKey(_Staffing):
    """A number from 0 to 1 for each task, the least most urgent. The paper's scheme does the rest."""

    name = "priority-key"
    traits = ("random-key", "vector")

    class Options(Encoding.Options):
        weights: Annotated[WeightRule, Field(description=_WEIGHTS)] = "dynamic"
        skip: Annotated[bool, Field(description="Pass over a task that does not fit, and try those behind it.")] = False

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.layout = Layout(instance)
        self.space = KeySpace(len(instance.tasks))

    def _plan_of(self, genome: np.ndarray) -> Plan:
        order = np.argsort(genome, kind="stable").astype(np.int32)
        return self._dispatch(genome, order, self.options.weights, self.options.skip)


def _tasks_at_once(instance: MultiskillInstance) -> float:
    """Roughly, on average: as many as the links and the size of the workforce allow."""
    work = sum(task.duration * sum(task.needs.values()) for task in instance.tasks)
    return sum(instance.durations) / max(critical_path(instance), work / max(len(instance.workers), 1), 1)


def _gene_ranges(workers: int) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest value of each gene of one set of workers. A full gene uses its sign bit too."""
    full, left = divmod(workers, 32)
    return np.array([-(2**31)] * full + [0] * (left > 0)), np.array([2**31 - 1] * full + [2**left - 1] * (left > 0))
