"""What the user says beside a file: the keywords of `read`, as a result stores them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evosched.formats import Document, Hints
from evosched.model import Calendar, InputError, ProblemKind, Record

# The options that take the place of a file's key of the same name.
FLAGS = {"now": "--status-date", "finish_by": "--finish-by", "on_time": "--on-time", "distribution": "--distribution"}

_Start = tuple[str | None, str, int | float | str]  # a project, a task and its start
_Baseline = tuple[str | None, str, int | float | str, dict[str, Any]]  # and its other `baseline_` keys


class UnusedInput(UserWarning):
    """A file holds something that the reader passed over."""


class ReadOptions(Record):
    """The keywords of `read`. Only their shapes are checked here; the instance checks the values, like a file's."""

    problem: Any = None
    deadline: Any = None
    sigma: Any = None
    capacities: Mapping[str, Any] = {}
    calendar: Any = None
    now: Any = None
    finish_by: Any = None
    on_time: Any = None
    distribution: Any = None
    baseline_starts: tuple[_Start | _Baseline, ...] | None = None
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

    @property
    def overrides(self) -> dict[str, Any]:
        """The options that were given, of those in `FLAGS`."""
        return {key: value for key, value in self if key in FLAGS and value is not None}

    def write_into(self, document: Document, kind: ProblemKind) -> dict[str, Any] | None:
        """Replace the document's own keys. Returns the calendar that was asked for, if the problem has none."""
        known = kind.instance.model_fields
        for key, value in self.overrides.items():
            if key not in known:
                raise InputError(f"{FLAGS[key]} does not serve {kind.name}")
            document.data[key] = value
            document.places.pop((key,), None)  # a fault in it is not the file's
        if self.calendar is None:
            return None
        own, keys = document.data.get("calendar"), self.calendar_keys
        own = dict(own) if isinstance(own, dict) and "calendar" in known and isinstance(self.calendar, Mapping) else {}
        if "holidays" in keys and any([own.pop("holidays", None), own.pop("regions", None)]):
            document.notes.append("--holidays takes the place of the file's own holidays")
        if (own | keys).get("start") is None:
            raise InputError("--week, --holidays and --days-per-period need --start-date")
        if "calendar" not in known:
            return keys
        document.data["calendar"] = own | keys
        return None
