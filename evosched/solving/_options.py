"""The keywords of `read`, as a result stores them."""

from collections.abc import Mapping
from typing import Any

from evosched.formats._document import Hints
from evosched.model import Calendar, InputError
from evosched.model._records import Record

_Start = tuple[str | None, str, int | float | str]  # a project, a task and its start
_Told = tuple[str | None, str, int | float | str, dict[str, Any]]  # and its other `baseline_` keys


class ReadOptions(Record):
    """Only the shapes are checked here. The instance checks the values, as it does those of a file."""

    problem: Any = None
    deadline: Any = None
    sigma: Any = None
    capacities: Mapping[str, Any] = {}
    calendar: Any = None
    now: Any = None
    finish_by: Any = None
    on_time: Any = None
    baseline_starts: tuple[_Start | _Told, ...] | None = None
    ignore_resources: bool = False
    columns: Mapping[str, str] = {}
    day_first: bool | None = None
    text_encoding: str | None = None

    def model_post_init(self, context: Any) -> None:
        if not isinstance(self.calendar, Calendar | Mapping | None):
            raise InputError("calendar must be a Calendar, or a mapping of some of its keys")

    @property
    def calendar_keys(self) -> dict[str, Any]:
        whole = isinstance(self.calendar, Calendar)
        return self.calendar.model_dump(exclude_unset=True) if whole else dict(self.calendar or {})

    @property
    def hints(self) -> Hints:
        return Hints(
            self.text_encoding, self.columns, self.day_first, self.calendar_keys, self.now, self.ignore_resources
        )
