"""The encodings of `multiskill`: the staffed list for evolution, and the priority keys of Hu and others' heuristics."""

import zlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.core._calendars import MIRROR
from evosched.core._parallel import ParallelScheme, next_decision
from evosched.core._project import has_plain_times
from evosched.core._serial import SerialScheme
from evosched.core.compiler import Compiled, by_address
from evosched.encodings._decoding import ListEncoding, goal_numbers
from evosched.encodings._delays import DelaySpace
from evosched.encodings._encoding import Encoding
from evosched.encodings._implied import Limit, implied_order
from evosched.encodings._lists import ListSpace, project_lists
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.encodings._time_goals import COST, DELAYING, GOALS, TimeGoals, tasks_to_delay
from evosched.encodings.multiskill._decoder import Decoder, read_genome, score_in_hand
from evosched.encodings.multiskill._layout import Layout
from evosched.encodings.multiskill._parallel import ParallelStaffing, close_decision
from evosched.encodings.multiskill._roster import Roster
from evosched.encodings.multiskill._weights import WeightRule, lightest_first, users_weights
from evosched.model import PLAIN, WORKFORCE, Feature, InputError, Schedule, check
from evosched.model._errors import listing, quote
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule
from evosched.model.multiskill._bounds import peak_bound, worker_pools
from evosched.model.multiskill._matching import members
from evosched.model.project._check import ticks_of
from evosched.model.project._goals import refuse_empty_goals

_WEIGHTS = "The weight rule: dynamic, static, random, rate or module:function."
_REACH = "How many needs the serial decoder may restaff to fit a task in. Unset: 12, or 0 if many tasks run at once."
_CROWD = 7  # with more tasks at once, the same time spent on further decodes gains more than restaffing
_MOST_CEILINGS = 64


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
        tasks, posts = (
            len(instance.network),
            sum(need.headcount for _, needs in instance._first_modes for need in needs),
        )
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
        decoder = self._scratch
        schedule = self.layout.schedule(decoder.scheme, figures)
        if "cost" in figures or not self.instance._has_costs:
            return schedule
        cost = score_in_hand(decoder, COST, int(decoder.scheme.finish[:-1].max()))
        return schedule.model_copy(update={"objectives": {**schedule.objectives, "cost": cost}})

    def scorer(self) -> Compiled | None:
        return super().scorer() if self._is_serial else None

    def _require_parallel(self) -> None:
        who, advice = "the parallel scheme of Hu and others", "the algorithm 'default' does, with its serial decoder"
        self.instance.require_only(PLAIN | WORKFORCE, who, advice)
        for name in DELAYING.intersection(self.objectives):
            raise InputError(f"{who} cannot delay a task on purpose, as the objective '{name}' needs; {advice}")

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
        instance, scheme = self.instance, self._new_scheme()
        matching = scheme.resources.matching
        shape = len(matching.crew), matching.crew.itemsize // 4
        preferred, crew = (sets.view(np.int32).reshape(shape) for sets in (matching.preferred, matching.crew))
        decoder = Decoder(
            scheme=scheme,
            goals=goal_numbers(GOALS, self.objectives),
            spare=np.zeros(self.space.size, np.int32),
            width=self.width,
            preferred=preferred,
            crew=crew,
            times=TimeGoals.of(instance),
            fixed_cost=sum(modes[0].cost for modes in instance._timing.modes),
            overhead=float(instance.overhead),
            earliest=self._earliest,
            ceilings=self._ceilings,
        )
        return by_address(decoder)

    def _new_scheme(self) -> Any:
        staffing = ParallelStaffing.of(self.layout, self._rule)
        return ParallelScheme.of(self.layout.project, staffing, self._skips, staffing.finish)


class PriorityKey(Staffing):
    """A number from 0 to 1 for each task, the least most urgent. The paper's scheme does the rest."""

    name = "priority-key"
    traits = ("random-key", "vector")

    class Options(Encoding.Options):
        weights: Annotated[WeightRule, Field(description=_WEIGHTS)] = "dynamic"
        skip: Annotated[bool, Field(description="Pass over a task that does not fit, and try those behind it.")] = False

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self._require_parallel()
        self.layout = Layout(instance)
        self.space = KeySpace(len(instance.network))
        self._rule, self._skips = self.options.weights, self.options.skip

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        return np.argsort(genomes, kind="stable").astype(np.int32)


class StaffedList(Staffing):
    """An activity list, the workers preferred for each need, and whether each task waits for them.

    For an objective that gains from delay, each task's delay follows; for `peak` and `leveling` also a ceiling.
    """

    name = "staffed-list"
    traits = ("justifiable",)
    segment_kinds: tuple[str, ...] = ("activity-list", "integer", "delays", "reserves")
    supports = frozenset(Feature) - {Feature.SPLITS, Feature.CHANGEOVERS, Feature.MODES, Feature.EQUIPMENT}

    class Options(Encoding.Options):
        decoder: Annotated[Literal["serial", "parallel"], Field(description="The scheduling scheme.")] = "serial"
        weights: Annotated[WeightRule, Field(description=f"{_WEIGHTS} Unset: rate for cost, else dynamic.")] = None
        reach: Annotated[int | None, Field(ge=0, le=10**6, description=_REACH)] = None

    def __init__(self, instance: MultiskillInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self._rule = self.options.weights or ("rate" if self.weighs_crews else "dynamic")
        self._is_serial, delaying = self.options.decoder == "serial", not DELAYING.isdisjoint(objectives)
        if not self._is_serial:
            self._require_parallel()
        self.layout = Layout(instance, lightest_first(instance, self._rule) if self._is_serial else None)
        self.constrained = not has_plain_times(instance) or delaying
        self._implied = implied_order(instance, _pool_limits(instance)) if self.constrained else None
        if self.constrained:
            self.lists = project_lists(instance, self._implied[0] if self._implied else None)
        else:
            self.lists = ListSpace(instance.network, instance.durations)
        lower, upper = _gene_ranges(len(instance.workers))
        needs, tasks, self.width = len(self.layout.needs), len(instance.network), len(upper)
        preferences = Space(np.tile(lower, needs), np.tile(upper, needs))
        self.space = Composite(self.lists, preferences, Space(0, np.ones(tasks)), *self._delay_segments(delaying))
        self.segment_kinds = tuple(dict.fromkeys(space.kind for space, _ in self.space.segments))
        crowd = _tasks_at_once(instance)
        self._reach = (12 if crowd <= _CROWD else 0) if self.options.reach is None else self.options.reach
        if self._is_serial:
            scanning = 1 + crowd * (1 + min(self._reach, crowd) / 4) / 8 + tasks / 300
            scanning *= 1 + (Feature.CALENDARS in instance.features)
            self.microseconds = 0.08 * (tasks + needs) * scanning * (1 + len(instance.workers) / 200)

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
        timing, entries = self.instance._timing, {entry.id: entry for entry in schedule.tasks}
        starts, finishes = np.array([ticks_of(timing, entries[task.id]) for task in self.instance.network.tasks]).T
        order = self.lists.by_priority((starts + (finishes > starts) / 2)[None])[0]
        delays = starts[: len(self._earliest)] - self._earliest
        genes = order, self._as_genes(self.layout.crews_of(schedule)), np.ones_like(order), delays
        genome = np.concatenate([*genes, np.zeros(min(len(self._ceilings), 1))])
        return np.asarray(genome.clip(self.space.lower, self.space.upper), np.int32)

    @cached_property
    def cheapest_preferences(self) -> np.ndarray:
        """The segment of preferences that names each task's cheapest crew."""
        return self._as_genes(self.layout.cheapest_crews())

    def _as_genes(self, crews: Sequence[int]) -> np.ndarray:
        return np.frombuffer(b"".join(crew.to_bytes(4 * self.width, "little") for crew in crews), np.int32)

    def _delay_segments(self, wanted: bool) -> list[Space]:
        if not wanted:
            return []
        delays = DelaySpace(self.instance, self.objectives)
        self._earliest = delays.earliest
        if {"peak", "leveling"}.isdisjoint(self.objectives):
            return [delays]
        ceiling = CeilingSpace(self.instance, "peak" in self.objectives)
        self._ceilings = ceiling.ceilings
        return [delays, ceiling]

    def _new_scheme(self) -> Any:
        if not self._is_serial:
            return super()._new_scheme()
        instance, layout = self.instance, self.layout
        weights = instance._peak_weights if "peak" in self.objectives else [1.0] * len(layout.order)
        roster = Roster.of(layout, self._reach, self.constrained, np.array(weights, float)[layout.order])
        if not self.constrained:
            return SerialScheme.of(layout.project, roster)._replace(guarded=int("tardiness" in self.objectives))
        late = tasks_to_delay(instance, self.objectives)
        scheme = SerialScheme.with_lags(instance, roster, layout.tables.duration, None, self._implied, late)
        # Backward passes always take the mirrored part of the time line, which is how the roster knows them.
        return scheme._replace(lags=scheme.lags._replace(mirror=MIRROR * roster.horizon))


class CeilingSpace(Space):
    """One gene, which picks how many workers may be at work at once: by their rates for `peak`. 0 sets no limit."""

    kind = "reserves"

    def __init__(self, instance: MultiskillInstance, for_peak: bool) -> None:
        if for_peak and instance.priced:
            total = sum(instance._peak_weights)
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


def _pool_limits(instance: MultiskillInstance) -> Iterator[Limit]:
    """The pools of workers, which tell the tasks that can never be staffed together."""
    for pool in worker_pools(instance):
        names = listing(quote(instance.workers[worker].id) for worker in members(pool.workers))
        yield Limit(f"the time of {names}", pool.size, pool.uses)


def _tasks_at_once(instance: MultiskillInstance) -> float:
    """Roughly, on average: as many as the links and the size of the workforce allow."""
    pairs = instance._first_modes
    work = sum(ticks * need.headcount for ticks, needs in pairs for need in needs)
    return sum(ticks for ticks, _ in pairs) / max(*instance._earliest_finishes, work / max(len(instance.workers), 1), 1)


def _gene_ranges(workers: int) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest value of each gene of one set of workers. A full gene uses its sign bit too."""
    full, left = divmod(workers, 32)
    return np.array([-(2**31)] * full + [0] * (left > 0)), np.array([2**31 - 1] * full + [2**left - 1] * (left > 0))
