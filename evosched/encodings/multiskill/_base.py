"""What both encodings share: the decoder, and the parallel scheme."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from evosched.core._parallel import ParallelScheme, next_decision
from evosched.core.compiler import Compiled, by_address
from evosched.encodings._decoding import ListEncoding, goal_numbers
from evosched.encodings._time_goals import GOALS, TimeGoals
from evosched.encodings.multiskill._decoder import Decoder, read_genome, score_in_hand
from evosched.encodings.multiskill._parallel import ParallelStaffing, close_decision
from evosched.encodings.multiskill._tables import Layout
from evosched.encodings.multiskill._weights import users_weights
from evosched.model import InputError, Schedule
from evosched.model.multiskill import MultiskillInstance
from evosched.model.project._goals import refuse_empty_goals

WEIGHTS = "The weight rule: dynamic, static, random, rate or module:function."


class Staffing(ListEncoding):
    """Decodes by the parallel scheme, unless a subclass has a serial one."""

    layout: Layout
    width = 0
    _rule: Any
    _is_serial, _skips = False, True
    _earliest, _ceilings = np.zeros(0, np.int32), np.zeros(0)

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str], **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        refuse_empty_goals(instance, self.objectives)
        if "cost" in objectives and not instance._has_costs:
            raise InputError("the objective 'cost' needs workers with a 'rate', tasks with a 'cost', or an 'overhead'")
        tasks, posts = len(instance.network), sum(need.heads for needs in instance._needs for need in needs)
        self.microseconds = 5 + 0.004 * tasks * (tasks + len(instance.workers) * len(instance.skills)) + 0.1 * posts

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        if self._is_serial:
            return super().measure(genomes)
        return np.array(list(map(self._dispatch, genomes))).reshape(len(genomes), 1 + len(self.objectives))

    def decode(self, genome: np.ndarray) -> Schedule:
        if self._is_serial:
            figures = self._figures(genome)
        else:
            figures = dict(zip(self.objectives, self._dispatch(genome)[1:], strict=True))
        return self.layout.schedule(self._scratch.scheme, figures)

    def scorer(self) -> Compiled | None:
        return super().scorer() if self._is_serial else None

    def _dispatch(self, genome: np.ndarray) -> list[float]:
        """The parallel scheme. Its random choices follow from the genome, so that a genome has one schedule."""
        decoder, order = self._scratch, self._as_lists(genome[None])
        staffing = decoder.scheme.resources
        staffing.stream[0] = zlib.crc32(genome.tobytes())
        if not callable(self._rule):
            return list(self._scores(order, False)[0].tolist())
        read_genome(decoder, order[0])
        scheme, first = by_address(decoder.scheme), True
        while next_decision(scheme, order[0], first):
            if staffing.starting[0]:
                staffing.weights[:] = users_weights(self._rule, staffing.decision)
                close_decision(scheme)
            first = False
        return [0, *(score_in_hand(decoder, goal, int(scheme.finish.max())) for goal in decoder.goals)]

    def _new_scratch(self) -> Decoder:
        instance, plan = self.instance, self.layout.new_plan()
        shape = len(plan.crew), plan.crew.itemsize // 4
        preferred, crew = (sets.view(np.int32).reshape(shape) for sets in (plan.preferred, plan.crew))
        decoder = Decoder(
            scheme=self._new_scheme(plan),
            goals=goal_numbers(GOALS, self.objectives),
            spare=np.zeros(self.space.size, np.int32),
            width=self.width,
            preferred=preferred,
            crew=crew,
            times=TimeGoals.of(instance),
            fixed_cost=instance._fixed_cost,
            overhead=float(instance.overhead),
            earliest=self._earliest,
            ceilings=self._ceilings,
        )
        return by_address(decoder)

    def _new_scheme(self, plan: Any) -> Any:
        staffing = ParallelStaffing.of(self.layout, plan, self._rule)
        return ParallelScheme.of(self.layout.project, staffing, self._skips, plan.finish)
