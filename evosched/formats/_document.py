"""What every reader produces: plain data in the shape of our YAML, and where each piece stood."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from evosched.model._errors import InputError, KeyPath


@dataclass(frozen=True)
class Hints:
    """What the user says beside a table, and without which it may not be readable."""

    text_encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the meaning of each heading
    day_first: bool | None = None
    calendar: Mapping[str, Any] = field(default_factory=dict)
    now: Any = None
    ignore_resources: bool = False


@dataclass
class Document:
    data: Any
    places: dict[KeyPath, str] = field(default_factory=dict)  # ("tasks", 3): "line 12"
    notes: list[str] = field(default_factory=list)  # what the reader passed over, for the user
    # Where the plan was found, such as the columns. If there is any, `solve` prints it under its own count of the plan.
    understood: list[str] = field(default_factory=list)
    computed_dates: bool = False  # a tool computed each `baseline` from the links, so ours are compared with them
    explained: set[str] = field(default_factory=set)  # the ids of tasks whose dates differ for a known cause

    def place(self, path: KeyPath) -> str:
        """The place of the value at `path`, or of its nearest owner."""
        for length in range(len(path), 0, -1):
            if path[:length] in self.places:
                return self.places[path[:length]]
        return ""

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give a place to any `InputError` that has only a path."""
        try:
            yield
        except InputError as error:
            raise (error if error.place else error.within(self.place(error.path))) from None


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise error.within(str(source)) from None
