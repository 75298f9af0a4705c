"""The activity-list and random-key encodings."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evosched.encodings._encoding import Encoding
from evosched.encodings._kernel import Compiled
from evosched.encodings._lists import ListSpace
from evosched.encodings._space import KeySpace
from evosched.encodings.rcpsp._scores import GOALS, Decoder, justify_lists, measure_lists, score_list
from evosched.encodings.rcpsp._tables import build_tables, new_scratch
from evosched.model import Schedule
from evosched.model.rcpsp import makespan_bound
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
        self._decoder = Decoder(build_tables(instance), goals, self.options.decoder == "parallel")
        tables, size = self._decoder.tables, self.space.size
        windows = 1 + makespan_bound(instance) / 200 + sum(instance.durations) / size / 32
        self.microseconds = 0.002 * len(tables.demands.row) * windows + 0.0005 * len(tables.predecessors.tasks)
        if self._decoder.parallel:
            self.microseconds += 0.001 * size**2

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        scratch = new_scratch(self._decoder.tables)
        return np.asarray(measure_lists(self._decoder, self._as_lists(genomes), scratch))

    def decode(self, genome: np.ndarray) -> Schedule:
        scratch = new_scratch(self._decoder.tables)
        names = dict.fromkeys((*self.objectives, "makespan"))
        decoder = self._decoder._replace(goals=np.array([GOALS.index(name) for name in names], np.int64))
        scores = measure_lists(decoder, self._as_lists(genome[None]), scratch)
        network = self.instance.network
        tasks = [
            {"id": task.id, "project": network.project_id(number), "start": finish - task.duration, "finish": finish}
            for number, (task, finish) in enumerate(zip(network.tasks, scratch.finish.tolist(), strict=False))
        ]
        return Schedule.parse({"objectives": dict(zip(names, scores[0, 1:].tolist(), strict=True)), "tasks": tasks})

    def scorer(self) -> Compiled | None:
        return Compiled(score_list, (self._decoder, new_scratch(self._decoder.tables)))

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
