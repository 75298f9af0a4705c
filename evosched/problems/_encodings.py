"""From a name to an encoding. What a user's encoding returns is checked, and what it raises is named."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from importlib import import_module
from typing import Any

import numpy as np

from evosched._plugins import installed, naming_errors, plugin
from evosched.encodings import Composite, Encoding, Space, encodings_of
from evosched.model import InputError, Instance, Schedule, problem_kind, problem_names, quote, unknown
from evosched.model.project import ProjectInstance

EncodingSpec = str | type[Encoding] | None


def encoding_class(problem: str, spec: str | type[Encoding]) -> type[Encoding]:
    """By our name for it, a `module:Name` or an entry point."""
    known = encodings_of(problem)
    found = known.get(spec) or plugin("encoding", spec) if isinstance(spec, str) else spec
    if found is None:
        raise InputError(unknown(f"{problem} encoding", spec, [*known, *installed("encoding")]), ("encoding",))
    if not (isinstance(found, type) and issubclass(found, Encoding)):
        raise InputError(f"{quote(spec)} is not a subclass of evosched.encodings.Encoding", ("encoding",))
    return found


def supports(part: Any, instance: Instance) -> bool:
    """Whether an encoding, operator or algorithm handles every feature that the instance uses."""
    return part.supports is None or not isinstance(instance, ProjectInstance) or instance.uses_only(part.supports)


def require_support(part: Any, instance: Instance, title: str) -> None:
    """Refuse by its name the first feature that the part does not declare in `supports`."""
    if isinstance(instance, ProjectInstance) and not supports(part, instance):
        instance.require_only(part.supports, title, "'default' with its usual parts does")


def usual_encoding(instance: Instance, objectives: Sequence[str], for_algorithm: bool) -> type[Encoding]:
    """The problem's first that supports the instance, unless its package has a `usual_encoding` that chooses."""
    package = import_module(f"evosched.encodings.{instance.problem}") if instance.problem in problem_names() else None
    choose = getattr(package, "usual_encoding", None)
    chosen = choose(instance, objectives, for_algorithm) if choose else None
    known = list(encodings_of(instance.problem).values())
    return chosen or next((one for one in known if supports(one, instance)), known[0])


def is_users(encoding: type[Encoding]) -> bool:
    return not encoding.__module__.startswith("evosched.")


def build_encoding(
    chosen: type[Encoding], instance: Instance, objectives: Sequence[str], options: Mapping[str, Any]
) -> Encoding:
    require_support(chosen, instance, f"the {chosen.name} encoding")
    if not is_users(chosen):
        return chosen(instance, objectives, **options)
    with _naming_errors(chosen):
        encoding = chosen(instance, objectives, **options)
    space = getattr(encoding, "space", None)
    if not isinstance(space, Space) or not hasattr(encoding, "objectives"):
        raise _error(chosen, "must call Encoding.__init__, and set self.space to a Space")
    if not encoding.traits and not encoding.segment_kinds:  # operators then go by the kind of its space
        if isinstance(space, Composite):
            encoding.segment_kinds = tuple(segment.kind for segment, _ in space.segments)
        else:
            encoding.traits = (space.kind,)
    return encoding


def measured(encoding: Encoding, genomes: np.ndarray) -> np.ndarray:
    if not is_users(type(encoding)):
        return encoding.measure(genomes)
    with _naming_errors(type(encoding)):
        scores = np.asarray(encoding.measure(genomes.copy()), float)
    shape = len(genomes), 1 + len(encoding.objectives)
    if scores.shape != shape or not np.isfinite(scores).all():
        raise _error(type(encoding), f"must measure finite scores in the shape {shape}: a violation, then objectives")
    return scores


def decoded(encoding: Encoding, genome: np.ndarray, draft: bool = False) -> Schedule:
    decode = encoding.draft if draft else encoding.decode
    if not is_users(type(encoding)):
        return decode(genome)
    with _naming_errors(type(encoding)):
        schedule = decode(genome.copy())
    wanted = problem_kind(encoding.instance.problem).schedule
    if not isinstance(schedule, wanted):
        raise _error(type(encoding), f"must decode to a {wanted.__name__}, not {type(schedule).__name__}")
    return schedule


def _naming_errors(encoding: type[Encoding]) -> AbstractContextManager[None]:
    return naming_errors(f"the encoding {quote(encoding.name)}", ("encoding",), (InputError,))


def _error(encoding: type[Encoding], cause: str) -> InputError:
    return InputError(f"the encoding {quote(encoding.name)} {cause}", ("encoding",))
