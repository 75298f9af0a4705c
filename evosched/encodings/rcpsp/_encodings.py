"""The encodings of `rcpsp`."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evosched.encodings._encoding import Encoding
from evosched.encodings._kernel import Compiled
from evosched.encodings._lists import ListSpace
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.encodings.rcpsp._scores import GOALS, Decoder, justify_lists, measure_lists, score_list
from evosched.encodings.rcpsp._tables import build_tables, decode_microseconds, new_scratch
from evosched.encodings.rcpsp._two_way import measure_directed, turn_round
from evosched.model import InputError, Schedule
from evosched.model.rcpsp._instance import ResourceInstance


class ActivityList(Encoding):
    """A topological list of the tasks."""

    name = "activity-list"
    traits: ClassVar[tuple[str, ...]] = ("activity-list", "justifiable")

    class Options(Encoding.Options):
        decoder: Annotated[Literal["serial", "parallel"], Field(description="The scheduling scheme.")] = "serial"

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.space = self._lists = ListSpace(instance.network, instance.durations)
        goals = np.array([GOALS.index(name) for name in objectives], np.int64)
        tables, size = build_tables(instance), self.space.size
        self.tables, self._decoder = tables, Decoder(tables, goals, self.options.decoder == "parallel")
        self.microseconds = decode_microseconds(tables)
        if self._decoder.parallel:
            self.microseconds += 0.001 * size**2

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        scratch = new_scratch(self.tables)
        return np.asarray(measure_lists(self._decoder, self._as_lists(genomes), scratch))

    def decode(self, genome: np.ndarray) -> Schedule:
        scratch = new_scratch(self.tables)
        names = dict.fromkeys((*self.objectives, "makespan"))
        decoder = self._decoder._replace(goals=np.array([GOALS.index(name) for name in names], np.int64))
        scores = measure_lists(decoder, self._as_lists(genome[None]), scratch)
        return _schedule(self.instance, scratch.finish[:-1], dict(zip(names, scores[0, 1:].tolist(), strict=True)))

    def scorer(self) -> Compiled | None:
        return Compiled(score_list, (self._decoder, new_scratch(self.tables)))

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        """Replace each genome by its double justification, at three schedules each. Returns the scores."""
        return np.asarray(justify_lists(self._decoder, genomes))

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        return genomes


class RandomKey(ActivityList):
    """A number from 0 to 1 for each task: of the eligible tasks, the one with the least goes next."""

    name = "random-key"
    traits = ("random-key", "vector", "justifiable")

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.space = KeySpace(self._lists.size)
        self.microseconds += 0.03 * self.space.size

    def scorer(self) -> None:
        return None

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        lists = self._as_lists(genomes)
        scores = super().justify(lists)
        np.put_along_axis(genomes, lists, (np.arange(self.space.size) + 0.5) / self.space.size, axis=1)
        return scores

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        return self._lists.by_priority(genomes)


class TwoWayList(Encoding):
    """An activity list and a direction, forwards from the start or backwards from the end. For makespan alone."""

    name = "two-way-list"
    segment_kinds = ("activity-list",)

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        if self.objectives != ("makespan",):
            raise InputError(f"the {self.name} encoding serves the objective makespan alone", ("encoding",))
        one_way = ActivityList(instance)
        self.space = Composite(one_way.space, Space(0, [1]))
        self.microseconds, self._tables = one_way.microseconds, one_way.tables

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self._decoded(genomes)[0]

    def decode(self, genome: np.ndarray) -> Schedule:
        scores, finishes = self._decoded(genome[None])
        makespan, finish = int(scores[0, 1]), finishes[0]
        finish = makespan - finish + self._tables.duration if genome[-1] else finish
        return _schedule(self.instance, finish, {"makespan": makespan})

    def turn(self, genomes: np.ndarray, share: float, record: float) -> tuple[np.ndarray, int]:
        """Decode all genomes, and justify the best `share` of them in place. Returns scores and schedules spent."""
        scores, finishes = self._decoded(genomes)
        limit = np.sort(scores[:, 1])[int(share * (len(scores) - 1))]
        return scores, len(genomes) + turn_round(self._tables, genomes, finishes, scores, limit, record)

    def _decoded(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        finishes = np.empty((len(genomes), self.space.size - 1), np.int32)
        return measure_directed(self._tables, genomes, finishes), finishes


def _schedule(instance: ResourceInstance, finishes: np.ndarray, objectives: dict[str, float]) -> Schedule:
    network = instance.network
    tasks = [
        {"id": task.id, "project": network.project_id(number), "start": finish - task.duration, "finish": finish}
        for number, (task, finish) in enumerate(zip(network.tasks, finishes.tolist(), strict=True))
    ]
    return Schedule.parse({"objectives": objectives, "tasks": tasks})
