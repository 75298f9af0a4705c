"""Genomes and their compiled decoders. Each problem's are `ENCODINGS` in the package of its name."""

from importlib import import_module

from evosched.encodings._encoding import Encoding
from evosched.encodings._lists import ListSpace
from evosched.encodings._space import Composite, KeySpace, Space
from evosched.model._kinds import problem_kind

__all__ = ["Composite", "Encoding", "KeySpace", "ListSpace", "Space", "encodings_of"]


def encodings_of(problem: str) -> dict[str, type[Encoding]]:
    """A problem's encodings by name. The first is the one used unless another is asked for."""
    package = import_module(f"{__name__}.{problem_kind(problem).name}")
    return {encoding.name: encoding for encoding in package.ENCODINGS}
