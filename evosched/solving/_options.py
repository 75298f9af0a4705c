"""The keywords of `read`, as a result stores them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evosched.formats import Hints
from evosched.model import Calendar, InputError, Record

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
    distribution: Any = None
    baseline_starts: tuple[_Start | _Told, ...] | None = None
    ignore_resources: bool = False
    columns: Mapping[str, str] = {}
    day_first: bool | None = None
    text_encoding: str | None = None
    three_point: bool = False
    pools: Mapping[str, tuple[str, ...]] = {}
    split: bool = False
    vary_teams: bool = False
    together: tuple[str, ...] | None = None  # the other files
    resources_from: str | None = None
    people: str | None = None

    def model_post_init(self, context: Any) -> None:
        if not isinstance(self.calendar, Calendar | Mapping | None):
            raise InputError("calendar must be a Calendar, or a mapping of some of its keys")
        if self.resources_from is not None and self.together is None:
            raise InputError("--resources-from needs --together")

    @property
    def calendar_keys(self) -> dict[str, Any]:
        whole = isinstance(self.calendar, Calendar)
        return self.calendar.model_dump(exclude_unset=True) if whole else dict(self.calendar or {})

    @property
    def project_flags(self) -> list[str]:
        """The flags that were given, of those that serve only the problems with tasks and resources."""
        given = {"--ignore-resources": self.ignore_resources, "--baseline": self.baseline_starts, "--pool": self.pools}
        given |= {"--split": self.split, "--vary-teams": self.vary_teams, "--together": self.together is not None}
        return [flag for flag, value in given.items() if value]

    @property
    def hints(self) -> Hints:
        shared: dict[str, Any] = {name: value for name, value in self if name in Hints.__annotations__}
        return replace(Hints(**shared), calendar=self.calendar_keys)
