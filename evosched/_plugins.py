"""Users' code by name: `module:Name`, or an entry point in the group `evosched.<part>`.

Only a name that the user gives comes here, never one from an instance or a stored result.
"""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, reduce
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from evosched.model import InputError, KeyPath, quote, unknown

CHOOSING = ("selection", "survival")  # these return row numbers, and the other roles genomes
ROLES = ("sampling", "crossover", "mutation", "repair", *CHOOSING)
PARTS = (*ROLES, "objective", "constraint", "encoding", "algorithm", "problem")


@cache
def installed(part: str) -> dict[str, str]:
    """The `module:Name` behind each entry point. Nothing is imported."""
    return {point.name: f"{point.module}:{point.attr}" for point in entry_points(group=f"evosched.{part}")}


def plugin(part: str, name: str) -> Any:
    """What a `module:Name` or an entry point's name stands for, or None if it is neither."""
    reference = name if ":" in name else installed(part).get(name)
    return None if reference is None else import_named(reference)


def import_named(reference: str) -> Any:
    """The object that `module:Name` names."""
    module, _, name = reference.partition(":")
    try:
        return reduce(getattr, name.split("."), import_module(module))
    except (Exception, SystemExit) as error:  # a module may raise anything
        cause = explained(error)
        if isinstance(error, AttributeError) and error.name == name and error.obj is sys.modules.get(module):
            cause = unknown("name", name, (known for known in vars(error.obj) if not known.startswith("_")))
        raise InputError(f"cannot import {quote(reference)}: {cause}") from error


@contextmanager
def naming_errors(title: str, path: KeyPath = (), passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Turn whatever a user's code raises, but for the `passing` kinds, into an `InputError` that names the part."""
    try:
        yield
    except passing:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{title} raised {explained(error)}", path) from error


def explained(error: BaseException) -> str:
    """An exception in one line, with the last place in the user's code that it passed through."""
    ours = str(Path(__file__).parent)
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((ours, "<"))
        and not {"site-packages", "importlib"} & {*Path(frame.filename).parts}
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}".removesuffix(": ") + place
