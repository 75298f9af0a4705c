"""The encodings of `rcpsp`."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from evosched.encodings._decoding import Justification, ListEncoding
from evosched.encodings._encoding import Encoding
from evosched.encodings._space import Composite, KeySpace
from evosched.encodings._time_goals import DELAYING
from evosched.encodings._two_way import DirectionSpace, PaceSpace, TwoWay
from evosched.encodings.rcpsp._decoder import Decoder
from evosched.encodings.rcpsp._layout import Layout
from evosched.model import PLAIN, Feature, InputError, Schedule
from evosched.model.project import plan_of, timing_of
from evosched.model.rcpsp import ResourceInstance

# What a list alone can schedule, and then what needs genes beside it.
_LIST_FEATURES = (
    {Feature.BUDGETS, Feature.CALENDARS, Feature.CAPACITY_CHANGES, Feature.UNBROKEN, Feature.LAGS, Feature.MAX_LAGS}
    | {Feature.WINDOWS, Feature.WORK_UNDER_WAY, Feature.LATE, Feature.PRIORITIES, Feature.KEEP_DUE}
    | {Feature.PARTIAL_DEMANDS, Feature.CHANGEOVERS}
    | PLAIN
)
_CHOICES = {Feature.MODES, Feature.TEAMS, Feature.SPLITS}


class _LaidOut(ListEncoding):
    """An encoding whose genes a `Layout` reads."""

    supports = _LIST_FEATURES | _CHOICES
    layout: Layout
    _genes: int  # in a genome as the decoder gets it

    def decode(self, genome: np.ndarray) -> Schedule:
        """A backward list's schedule is pushed to the left, so that no task is later than it need be."""
        return self.layout.schedule(self._scratch, self._figures(genome.copy()))

    def encode(self, schedule: Schedule) -> np.ndarray:
        return self.layout.genome_of(plan_of(self.instance, schedule), self._genes)

    def _new_scratch(self) -> Decoder:
        return self.layout.new_decoder(self._genes)


class _Listed(_LaidOut):
    _delays: ClassVar[bool] = False  # whether it has genes for them, where an objective can gain

    class Options(Encoding.Options):
        decoder: Annotated[Literal["serial", "parallel"], Field(description="The scheduling scheme.")] = "serial"

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self.layout = layout = Layout(instance, objectives, self._wants_delays(), self.options.decoder == "parallel")
        self.space = Composite(*layout.segments) if len(layout.segments) > 1 else layout.lists
        self._genes, self.microseconds = self.space.size, layout.microseconds
        self.constrained = layout.general or layout.budgeted

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        """Replace each genome by its double justification, at three schedules each. Returns the scores."""
        return self._scores(genomes, True)

    @cached_property
    def _two_way(self) -> TwoWay:
        return TwoWay.of(self.layout.project, self.objectives)

    def _wants_delays(self) -> bool:
        return self._delays


class ActivityList(_Listed):
    """A topological list of the tasks."""

    name = "activity-list"
    traits: tuple[str, ...] = ("activity-list", "justifiable")

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        if type(self).name == ActivityList.name:
            advice = "the encoding mode-list does, in `default` and the frameworks' algorithms"
            instance.require_only(_LIST_FEATURES, "the activity-list encoding", advice)
        super().__init__(instance, objectives, **options)


class ModeList(_Listed):
    """An activity list, a mode for each task, and the lengths of the pieces of split tasks."""

    name = "mode-list"
    traits = ("justifiable", "linked")
    segment_kinds = ("activity-list", "modes", "pieces")

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        if instance.uses_only(_LIST_FEATURES):
            raise InputError(f"the {self.name} encoding needs tasks with 'modes' or 'split'", ("encoding",))
        super().__init__(instance, objectives, **options)


class DelayedList(_Listed):
    """An activity list, any modes, a delay for each task, and for `leveling` and `peak` the capacity to hold back."""

    name = "delayed-list"
    traits = ("linked",)
    segment_kinds = ("activity-list", "modes", "pieces", "delays", "reserves")
    _delays = True

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("leveling",), **options: Any) -> None:
        if DELAYING.isdisjoint(objectives):
            cause = f"the {self.name} encoding serves the objectives {', '.join(sorted(DELAYING))}"
            raise InputError(cause, ("encoding",))
        super().__init__(instance, objectives, **options)
        self.inner = ActivityList(instance, objectives) if instance.uses_only(_LIST_FEATURES) else None


class RandomKey(ActivityList):
    """A number from 0 to 1 for each task: of the eligible tasks, the one with the least goes next.

    Further numbers pick any modes and pieces, and the delays that `npv`, `peak` and `deviation` need.
    """

    name = "random-key"
    traits = ("random-key", "vector", "justifiable")

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        self._upper, self.space = self.space.upper[self.layout.lists.size :], KeySpace(self._genes)
        self._mode_genes = self.layout.modes.size if self.layout.modes else 0
        self.microseconds += 0.03 * self.space.size

    def scorer(self) -> None:
        return None

    def encode(self, schedule: Schedule) -> np.ndarray:
        genes, size = super().encode(schedule), self.layout.lists.size
        shares = (genes[size:] + 0.5) / (self._upper + 1.0)
        shares[self._mode_genes :] **= 1 / 3
        return np.append((np.argsort(genes[:size]) + 0.5) / size, shares)

    def justify(self, genomes: np.ndarray) -> np.ndarray:
        lists, size = self._as_lists(genomes), self.layout.lists.size
        scores = self._scores(lists, True)
        np.put_along_axis(genomes, lists[:, :size], (np.arange(size) + 0.5) / size, axis=1)
        return scores

    def _wants_delays(self) -> bool:
        return not DELAYING.isdisjoint(set(self.objectives) - {"leveling"})

    def _as_lists(self, genomes: np.ndarray) -> np.ndarray:
        size = self.layout.lists.size
        lists = self.layout.lists.by_priority(genomes[:, :size])
        if size == self._genes:
            return lists
        shares = genomes[:, size:].copy()
        shares[:, self._mode_genes :] **= 3  # most delays and pieces are short
        return np.hstack([lists, np.minimum(shares * (self._upper + 1.0), self._upper).astype(np.int32)])


class TwoWayList(_LaidOut):
    """An activity list, any modes and pieces, and a direction: forwards from the start or backwards from the end.

    Only the makespan can be mirrored, so for any other objective every list runs forwards.
    """

    name = "two-way-list"
    traits = ("linked",)
    segment_kinds = ("activity-list", "modes", "pieces")
    report_passes = 1
    inner: _Listed

    class Options(Encoding.Options):
        checkpoints: Annotated[
            int, Field(ge=0, le=1000, description="Genes before the direction that record the pace, for dense-stretch.")
        ] = 0

    def __init__(self, instance: ResourceInstance, objectives: Sequence[str] = ("makespan",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        if delaying := sorted(DELAYING.intersection(objectives)):
            cause = f"the {self.name} encoding cannot delay a task on purpose, as the objective {delaying[0]} needs"
            raise InputError(f"{cause}; delayed-list can", ("encoding",))
        self.inner = usual_encoding(instance, objectives, True)(instance, objectives)
        self.layout, self.microseconds = self.inner.layout, self.inner.microseconds
        pace = [PaceSpace(self.options.checkpoints)] if self.options.checkpoints else []
        self.mirrored = self.objectives == ("makespan",)
        last = self.mirrored * (max(timing_of(instance).delay_limit, 1) if self.layout.general else 1)
        self.space = Composite(*self.layout.segments, *pace, DirectionSpace(last))
        self._genes, self.constrained = self.space.size, self.inner.constrained

    def passes(self, genomes: np.ndarray, drafted: bool) -> np.ndarray:
        """Where dates matter or a user's function reads it, a backward schedule counts only once it is pushed left."""
        return np.asarray(1 + (genomes[:, -1] > 0) * (drafted or self.layout.general))

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        copies = genomes.copy()
        return self._decoded(copies, Justification(0.0, float(not self.layout.general)), copies)[0]

    def turn(
        self,
        genomes: np.ndarray,
        share: float,
        record: float,
        standing: float = 0.0,
        onward: np.ndarray | None = None,
    ) -> tuple[np.ndarray, int]:
        """Decode all genomes, and justify the best `share` of them in place.

        Args:
            genomes: Sound genomes, one in each row.
            share: From 0 to 1.
            record: The shortest makespan so far. The scores of a genome that does not beat it may be estimates.
            standing: The first score of the genome that has this makespan.
            onward: If given, all scores are exact and all genomes end as forward lists. A row of this array then
                gets the backward list with which a genome that was one could go on.

        Returns:
            The scores, and the schedules spent.
        """
        estimates = self.mirrored and onward is None
        rule = Justification(float(share), float(estimates), standing if record < math.inf else math.inf, float(record))
        return self._decoded(genomes, rule, genomes if onward is None else onward)

    def _hold_to_baseline(self) -> None:
        """For the end of a search. Each forward list keeps its scores, at one more pass."""
        self.layout.hold_to_baseline()
        self._scratches, self.inner._scratches = {}, {}

    @cached_property
    def _two_way(self) -> TwoWay:
        return TwoWay.of(self.layout.project, self.objectives, int(self.space.upper[-1]), self.options.checkpoints)


def usual_encoding(instance: ResourceInstance, objectives: Sequence[str], for_algorithm: bool) -> type[_Listed]:
    """A problem that is built by hand for `leveling` has plain lists, which a user's own operators can count on."""
    lists_suffice = instance.uses_only(_LIST_FEATURES)
    if DELAYING & (set(objectives) - ({"leveling"} if lists_suffice and not for_algorithm else set())):
        return DelayedList
    return ActivityList if lists_suffice else ModeList
