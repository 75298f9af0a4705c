"""The encodings of `multiskill`: the staffed list for evolution, and the priority keys of Hu and others' heuristics."""

import warnings
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.core import ParallelScheme, Project, next_decision
from evosched.core.compiler import Compiled, by_address
from evosched.core.compiler.worker_sets import unpack
from evosched.encodings._decoding import ListEncoding
from evosched.encodings._encoding import Encoding
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.encodings._time_goals import COST, DELAYING
from evosched.encodings._two_way import TwoWay
from evosched.encodings.multiskill._decoder import Decoder, read_genome, score_in_hand
from evosched.encodings.multiskill._parallel import ParallelStaffing, close_decision
from evosched.encodings.multiskill._roster import Roster
from evosched.encodings.multiskill._weights import WeightRule, lightest_first, users_weights
from evosched.encodings.multiskill._workforce import Workforce
from evosched.encodings.rcpsp import ModeList
from evosched.encodings.rcpsp._layout import Layout
from evosched.model import PLAIN, WORKFORCE, Feature, InputError, Schedule, check, listing
from evosched.model.multiskill import (
    MultiskillInstance,
    MultiskillSchedule,
    first_modes,
    has_costs,
    peak_bound,
    peak_weights,
)
from evosched.model.project import earliest_finishes, match_tasks, plan_of, timing_of

_WEIGHTS = "The weight rule: dynamic, static, random, rate or module:function."
_REACH = "How many needs the serial decoder may restaff to fit a task in. Unset: 12, or 0 if many tasks run at once."
_CROWD = 7  # with more tasks at once, the same time spent on further decodes gains more than restaffing
_MOST_CEILINGS = 64


class Staffing(ListEncoding):
    """`layout` has all that the genome shares with `rcpsp`, and `workforce` the workers."""

    width = first_preference = 0
    _ceilings = np.zeros(0)

    def _lay_out(self, rule: Any, serial: bool, skips: bool = True) -> None:
        instance, self._rule, self._is_serial, self._skips = self.instance, rule, serial, skips
        if not serial:
            who, advice = (
                "the parallel scheme of Hu and others",
                "the algorithm 'default' does, with its serial decoder",
            )
            instance.require_only(PLAIN | WORKFORCE, who, advice)
            for name in DELAYING.intersection(self.objectives):
                raise InputError(f"{who} cannot delay a task on purpose, as the objective '{name}' needs; {advice}")
        if "cost" in self.objectives and not has_costs(instance):
            raise InputError("the objective 'cost' needs workers with a 'rate', tasks with a 'cost', or an 'overhead'")
        self.layout = Layout(instance, self.objectives, delays=True, parallel=False)
        order = lightest_first(instance, rule) if serial else range(len(instance.workers))
        self.workforce = Workforce(instance, self.layout, order)
        tasks, posts = len(instance.network), int(self.workforce.tables.headcount.sum())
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
        decoder, scheme = self._scratch, self._scratch.scheme
        lines, crews = scheme.resources.line, unpack(scheme.resources.matching.crew)
        data = self.layout.schedule_data(scheme, lines, figures)
        for entry, line in zip(data["tasks"], lines.tolist(), strict=False):
            entry["staff"] = self.workforce.staff(line, crews)
        if "cost" not in figures and has_costs(self.instance):
            data["objectives"]["cost"] = score_in_hand(decoder, COST, int(scheme.finish[:-1].max()))
        return MultiskillSchedule.parse(data)

    def scorer(self) -> Compiled | None:
        return super().scorer() if self._is_serial else None

    @cached_property
    def _two_way(self) -> TwoWay:
        return TwoWay.of(self.layout.project, self.objectives)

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
        shared = self.layout.new_decoder(self.space.size)
        scheme, has_usage = (
            self._new_scheme(shared.scheme),
            shared.has_usage and Feature.EQUIPMENT in self.instance.features,
        )
        matching = scheme.resources.matching
        shape = len(matching.crew), matching.crew.itemsize // 4
        preferred, crew = (sets.view(np.int32).reshape(shape) for sets in (matching.preferred, matching.crew))
        decoder = Decoder(
            *(scheme, shared.goals, shared.spare, shared.times, shared.overhead, len(self.instance.network)),
            *(shared.has_modes, shared.has_pieces, shared.pieces, has_usage, shared.usage if has_usage else None),
            *(self.first_preference, self.width, preferred, crew),
            earliest=shared.earliest if shared.has_delays else np.zeros(0, np.int32),
            ceilings=self._ceilings,
        )
        return by_address(decoder)

    def _new_scheme(self, shared: Any) -> Any:
        """Given the serial scheme that the instance would have without its workers."""
        staffing = ParallelStaffing.of(self.workforce, shared.finish, self._rule)
        return ParallelScheme.of(Project.of(self.instance), staffing, self._skips, shared.finish)


class PriorityKey(Staffing):
    """A number from 0 to 1 for each task, the least most urgent. The paper's scheme does the rest."""

    name = "priority-key"
    traits = ("random-key", "vector")

    class Options(Encoding.Options):
        weights: Annotated[WeightRule, Field(description=_WEIGHTS)] = "dynamic"
        skip: Annotated[bool, Field(description="Pass over a task that does not fit, and try those behind it.")] = False

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self._lay_out(self.options.weights, False, self.options.skip)
        self.space = KeySpace(len(instance.network))

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        return np.argsort(genomes, kind="stable").astype(np.int32)


class StaffedList(Staffing):
    """An activity list, any modes and pieces, the workers preferred for each need, and which tasks wait for them.

    For an objective that gains from delay, each task's delay follows; for `peak` and `leveling` also what to hold back.
    """

    name = "staffed-list"
    traits = ("justifiable",)
    segment_kinds: tuple[str, ...] = ("activity-list", "modes", "pieces", "integer", "delays", "reserves")
    supports = ModeList.supports | WORKFORCE | {Feature.EQUIPMENT}

    class Options(Encoding.Options):
        decoder: Annotated[Literal["serial", "parallel"], Field(description="The scheduling scheme.")] = "serial"
        weights: Annotated[WeightRule, Field(description=f"{_WEIGHTS} Unset: rate for cost, else dynamic.")] = None
        reach: Annotated[int | None, Field(ge=0, le=10**6, description=_REACH)] = None

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        rule = self.options.weights or ("rate" if self.weighs_crews else "dynamic")
        self._lay_out(rule, self.options.decoder == "serial")
        if self.options.reach and not self._is_serial:
            warnings.warn("'reach' has no effect: only the serial decoder restaffs tasks", stacklevel=2)
        layout, (lower, upper) = self.layout, _gene_ranges(len(instance.workers))
        self.lists, self.constrained, self.width = layout.lists, layout.general or layout.budgeted, len(upper)
        needs, tasks = len(self.workforce.needs), len(instance.network)
        before = [space for space in (layout.lists, layout.modes, layout.pieces) if space]
        after = layout.segments[len(before) :]
        if not {"peak", "leveling"}.isdisjoint(objectives):
            after.append(ceiling := CeilingSpace(instance, "peak" in objectives))
            self._ceilings = ceiling.ceilings
        crews = Space(np.tile(lower, needs), np.tile(upper, needs)), Space(0, np.ones(tasks))
        self.space = Composite(*before, *crews, *after)
        (_, self.preferences), (_, self.waits) = self.space.segments[len(before) :][:2]
        self.first_preference = self.preferences.start
        self.segment_kinds = tuple(dict.fromkeys(space.kind for space, _ in self.space.segments))
        crowd = _tasks_at_once(instance)
        self._reach = (12 if crowd <= _CROWD else 0) if self.options.reach is None else self.options.reach
        if self._is_serial:
            scanning = 1 + crowd * (1 + min(self._reach, crowd) / 4) / 8 + tasks / 300
            scanning *= 1 + (Feature.CALENDARS in instance.features)
            self.microseconds = 0.08 * (self.lists.size + needs) * scanning * (1 + len(instance.workers) / 200)

    @property
    def weighs_crews(self) -> bool:
        """Whether an objective counts the workers' rates."""
        return self.instance.priced and not {"cost", "peak"}.isdisjoint(self.objectives)

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        """Replace each genome by its double justification, at three schedules each. Returns the scores."""
        return self._scores(genomes, True)

    def encode(self, schedule: MultiskillSchedule) -> np.ndarray:
        """A genome in which every task waits for its crew in `schedule`. The serial decoder starts none later."""
        if violations := check(self.instance, schedule.without_reasons(), schedule.objectives):
            raise InputError(f"the schedule is infeasible: {listing(violations, 3, '; ')}")
        timing, plan = timing_of(self.instance), plan_of(self.instance, schedule)
        entries = match_tasks(self.instance.network, schedule.tasks, [])
        staff = {(task, timing.mode_number(task, plan[task].mode)): entry.staff for task, entry in entries.items()}
        crews = self.workforce.crews_of(staff)
        genes = self._as_genes(crews), np.ones(len(plan), np.int32)
        shared = self.layout.genome_of(plan, self.space.size - sum(map(len, genes)))
        return np.concatenate([shared[: self.first_preference], *genes, shared[self.first_preference :]])

    @cached_property
    def cheapest_preferences(self) -> np.ndarray:
        """The segment of preferences that names each task's cheapest crew."""
        return self._as_genes(self.workforce.cheapest_crews())

    @cached_property
    def baseline_preferences(self) -> np.ndarray | None:
        """The segment of preferences that hands over no task of the baseline, if that names any staff."""
        return self._as_genes(self.workforce.cheapest_crews(True)) if self.workforce.baseline else None

    def handovers_in_hand(self) -> int:
        """How many workers have lost a task of the baseline in the schedule that this thread decoded last."""
        return self.workforce.handovers(unpack(self._scratch.scheme.resources.bookings.team))

    def _as_genes(self, crews: Sequence[int]) -> np.ndarray:
        return np.frombuffer(b"".join(crew.to_bytes(4 * self.width, "little") for crew in crews), np.int32)

    def _new_scheme(self, shared: Any) -> Any:
        if not self._is_serial:
            return super()._new_scheme(shared)
        order = self.workforce.order
        weights = (
            np.array(peak_weights(self.instance), float)[order] if "peak" in self.objectives else np.ones(len(order))
        )
        roster = Roster.of(self.workforce, shared.resources, self._reach, weights)
        # On a front of makespan and cost, a justified plan that is shorter is welcome even if it costs more.
        return shared._replace(
            resources=roster, guarded=int(shared.general or not {"makespan", "cost"} >= {*self.objectives})
        )


class CeilingSpace(Space):
    """One gene, which picks how many workers may be at work at once: by their rates for `peak`. 0 sets no limit."""

    kind = "reserves"

    def __init__(self, instance: MultiskillInstance, for_peak: bool) -> None:
        if for_peak and instance.priced:
            total = sum(peak_weights(instance))
            levels = np.geomspace(total, max(peak_bound(instance), total / 1e4), _MOST_CEILINGS)
        else:
            levels = np.unique(np.rint(np.geomspace(1, max(len(instance.workers), 1), 4 * _MOST_CEILINGS)))[::-1]
        self.ceilings = np.append(np.inf, levels[1:] * (1 + 1e-9))
        super().__init__(0, [len(levels) - 1])

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first genome has no limit."""
        genes = super().random(count, rng)
        genes[:1] = 0
        return genes


def _tasks_at_once(instance: MultiskillInstance) -> float:
    """Roughly, on average: as many as the links and the size of the workforce allow."""
    pairs = first_modes(instance)
    work = sum(ticks * need.headcount for ticks, needs in pairs for need in needs)
    return sum(ticks for ticks, _ in pairs) / max(*earliest_finishes(instance), work / max(len(instance.workers), 1), 1)


def _gene_ranges(workers: int) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest value of each gene of one set of workers. A full gene uses its sign bit too."""
    full, left = divmod(workers, 32)
    return np.array([-(2**31)] * full + [0] * (left > 0)), np.array([2**31 - 1] * full + [2**left - 1] * (left > 0))
