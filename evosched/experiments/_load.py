"""From a file to an instance, as the problem that the user asks for."""

import warnings
from collections.abc import Mapping
from os import PathLike

from evosched.formats._document import naming
from evosched.formats._read import build_instance, locate, problem_of, read_document
from evosched.model import InputError, Instance
from evosched.model._kinds import problem_kind


class UnusedInput(UserWarning):
    """A file holds something that the reader passed over."""


def read(
    source: str | PathLike[str],
    *,
    problem: str | None = None,
    deadline: int | str | None = None,
    sigma: float | None = None,
    capacities: Mapping[str, int] | None = None,
) -> Instance:
    """The instance in a file, or the bundled example of that name. The ending tells the format.

    `capacities` replace the file's own. `problem="robust"` makes a robust instance of an `rcpsp` file, with
    `deadline` as a time or as a multiple of the shortest makespan found, such as "1.2x", and `sigma` as a
    share of each duration.
    """
    with naming(source):
        document = read_document(locate(source), capacities)
        with document.locating():
            found = problem_of(document.data)
        wanted = problem_kind(problem or found).name
        if wanted != found:
            raise InputError(f"holds a {found} instance, which cannot be read as {wanted}")
        if deadline is not None or sigma is not None:
            raise InputError(f"a deadline or sigma belongs to the problem robust, not to {wanted}")
        instance = build_instance(document)
    for note in document.notes:
        warnings.warn(f"{source}: {note}", UnusedInput, stacklevel=2)
    return instance
