"""What every encoding provides."""

from collections.abc import Mapping, Sequence, Set
from threading import get_ident
from typing import Any, ClassVar

import numpy as np

from evosched.core.compiler import Compiled
from evosched.encodings._space import Space
from evosched.model import Feature, Record, Schedule, problem_kind


class Encoding:
    """A genome and its decoder, for one instance and some of its built-in objectives.

    A subclass sets `space` in its `__init__` and has a `decode`. For speed it may add a `measure`, which several
    threads may call at once.

    Args:
        instance: What to schedule.
        objectives: The names of the built-in objectives that the search needs.
        **options: Values for the fields of `Options`.

    Raises:
        InputError: An option is unknown or bad.
    """

    name: ClassVar[str]
    supports: ClassVar[Set[Feature] | None] = None  # the features of a project that it handles; None: any
    traits: tuple[str, ...] = ()  # what an operator's `fits` may name to get the whole genome
    segment_kinds: tuple[str, ...] = ()  # the kinds of a composite space's segments
    constrained: bool = False  # whether a genome can decode to an infeasible schedule
    usual_operators: ClassVar[Mapping[str, Any]] = {}  # by role, in place of those that suit its space

    class Options(Record):
        """An encoding's own settings, such as its decoder."""

    space: Space
    microseconds: float = 200.0  # a rough cost of one decode; it sizes batches and populations
    inner: "Encoding | None" = None  # the encoding of the first genes alone, as they decode when the rest are 0
    report_passes = 0  # the schedules that `decode` may spend on improving a genome for the report

    def __init_subclass__(cls) -> None:
        if not cls.__module__.startswith("evosched.") and not hasattr(cls, "name"):
            cls.name = cls.__name__

    def __init__(self, instance: Any, objectives: Sequence[str], **options: Any) -> None:
        self.instance = instance
        self.objectives = tuple(objectives)
        self.options: Any = self.Options.parse(options)
        self._scratches: dict[int, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Scratch arrays are views of one another, which a copy would part."""
        return vars(self) | {"_scratches": {}}

    @property
    def _scratch(self) -> Any:
        """The calling thread's working arrays. No result depends on what an earlier call left in them."""
        if get_ident() not in self._scratches:
            self._scratches[get_ident()] = self._new_scratch()
        return self._scratches[get_ident()]

    def _new_scratch(self) -> Any:
        raise NotImplementedError

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        """Score a batch, at one schedule a genome. This one decodes each, and asks the checker for what is missing.

        Args:
            genomes: Sound genomes, one in each row.

        Returns:
            For each its violation, 0 when feasible, and then each of `objectives`, negated if it is maximised.
        """
        kind, rows = problem_kind(self.instance.problem), []
        signs = {name: -1 if kind.goals[name].maximise else 1 for name in self.objectives}
        for schedule in map(self.draft, genomes):
            figures, violations = schedule.objectives, 0
            if self.constrained or signs.keys() - figures.keys():
                audit = kind.audit(self.instance, schedule)
                violations = len(audit.violations)
                unknown = dict.fromkeys(signs if violations else (), 0)  # a checker may give up on such a schedule
                figures = {**unknown, **audit.objectives, **figures}
            rows.append([violations, *(sign * figures[name] for name, sign in signs.items())])
        return np.array(rows, float).reshape(len(genomes), 1 + len(signs))

    def passes(self, genomes: np.ndarray, drafted: bool) -> np.ndarray | None:
        """How many schedules `measure` builds for each genome, if that may be more than one.

        Args:
            genomes: Sound genomes, one in each row.
            drafted: Whether `draft` follows. Its passes then count too, where they do not repeat those of `measure`.

        Returns:
            A count for each genome, or None for one each.
        """
        return None

    def decode(self, genome: np.ndarray) -> Schedule:
        """Build a genome's schedule.

        Args:
            genome: One sound genome.

        Returns:
            The schedule. The checker computes any objective that it leaves out.
        """
        raise NotImplementedError("it has no method decode")

    def encode(self, schedule: Any) -> np.ndarray:
        """The reverse of `decode`, for a search that starts from a plan. Activity lists need none of their own.

        Args:
            schedule: A feasible schedule.

        Returns:
            A genome whose schedule is that one, or is like it.
        """
        raise NotImplementedError

    def draft(self, genome: np.ndarray) -> Schedule:
        """`decode` for a user's objective to read, without any costly figures that only a report needs.

        Args:
            genome: One sound genome.

        Returns:
            The schedule.
        """
        return self.decode(genome)

    def scorer(self) -> Compiled | None:
        """The decoder for compiled single-solution searches.

        Returns:
            A kernel `(data, genome) -> (violation, first objective)` and its data, or None.
        """
        return None
