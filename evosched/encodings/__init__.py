"""Genomes and their compiled decoders. Each problem's are `ENCODINGS` in the package of its name."""

from importlib import import_module

from evosched.encodings._encoding import Encoding
from evosched.encodings._lists import ListSpace
from evosched.encodings._packing import PackedProject
from evosched.encodings._pieces import without_splits
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.encodings._subproject import Subproject
from evosched.encodings._time_goals import DELAYING, urgency_of
from evosched.model import problem_kind, problem_names

__all__ = ["Composite", "Encoding", "KeySpace", "ListSpace", "Space", "encodings_of"]


def encodings_of(problem: str) -> dict[str, type[Encoding]]:
    """A problem's encodings.

    Args:
        problem: The problem's name.

    Returns:
        The classes by name. The first is the one used unless another is asked for.

    Raises:
        InputError: There is no such problem.
    """
    kind = problem_kind(problem)
    encodings = import_module(f"{__name__}.{kind.name}").ENCODINGS if kind.name in problem_names() else kind.encodings
    return {encoding.name: encoding for encoding in encodings}
