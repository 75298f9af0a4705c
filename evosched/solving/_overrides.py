"""What the user says beside a file, written into its document."""

from contextlib import suppress
from typing import Any

from evosched.formats import Document
from evosched.model import Calendar, InputError, ProblemKind
from evosched.model.project import quantity
from evosched.model.robust import Data, with_tasks
from evosched.solving._options import ReadOptions

_TEAM = "(any workers)"
_FLAGS = {"now": "--status-date", "finish_by": "--finish-by", "on_time": "--on-time", "distribution": "--distribution"}


def override(document: Document, options: ReadOptions, kind: ProblemKind) -> dict[str, Any] | None:
    """Write the options into the document. Returns the calendar that was asked for, if the problem has none."""
    known = kind.instance.model_fields
    for key, flag in _FLAGS.items():
        if (value := getattr(options, key)) is not None:
            if key not in known:
                raise InputError(f"{flag} does not serve {kind.name}")
            document.data[key] = value
            document.places.pop((key,), None)  # a fault in it is not the file's
    if options.calendar is None:
        return None
    own = document.data.get("calendar")
    own = (
        dict(own)
        if isinstance(own, dict) and "calendar" in known and not isinstance(options.calendar, Calendar)
        else {}
    )
    keys = options.calendar_keys
    if "holidays" in keys and any([own.pop("holidays", None), own.pop("regions", None)]):
        document.notes.append("--holidays takes the place of the file's own holidays")
    if (own | keys).get("start") is None:
        raise InputError("--week, --holidays and --days-per-period need --start-date")
    if "calendar" not in known:
        return keys
    document.data["calendar"] = own | keys
    return None


def without_limits(data: Data) -> Data:
    """Every resource as large as all its uses together, and every need of workers dropped. Calendars stay.

    The data need not be valid, since a limit may be what makes it invalid. Other faults are left for the model.
    """
    totals: dict[str, float] = {}

    def freed(entry: Any) -> Any:
        """A task or a mode. The crew that does its `work` still sets its pace, so it stays, as a resource."""
        if not isinstance(entry, dict):
            return entry
        uses, needs = (given if isinstance(given := entry.get(key), dict) else {} for key in ("uses", "needs"))
        entry = {key: value for key, value in entry.items() if key not in ("needs", "levels", "staff", "setting")}
        with suppress(ValueError):
            if needs and entry.get("work") is not None and not any(map(_is_range, uses.values())):
                size = sum(map(_largest, needs.values()))
                uses = entry["uses"] = uses | {
                    _TEAM: next(filter(_is_range, needs.values()), {"min": size, "max": size})
                }
        for name, amount in uses.items():
            with suppress(ValueError):
                totals[name] = totals.get(name, 0) + _largest(amount)
        return entry | ({"modes": list(map(freed, entry["modes"]))} if isinstance(entry.get("modes"), list) else {})

    def widened(name: str, limit: Any) -> Any:
        if isinstance(limit, dict):
            return (
                limit
                | {key: widened(name, limit[key]) for key in limit.keys() & {"capacity", "budget"}}
                | {"changes": None, "changeover": None}
            )
        with suppress(ValueError):
            return max(quantity(limit), round(totals.get(name, 0), 9))
        return limit

    data = with_tasks(data, freed)
    if isinstance(resources := data.get("resources") or {}, dict) and (resources or _TEAM in totals):
        resources = resources | ({_TEAM: 0} if _TEAM in totals else {})
        data["resources"] = {name: widened(name, limit) for name, limit in resources.items()}
    if isinstance(workers := data.get("workers"), list):
        data["workers"] = [one | {"changeover": None} if isinstance(one, dict) else one for one in workers]
    return data


def _is_range(use: Any) -> bool:
    return isinstance(use, dict) and "max" in use


def _largest(use: Any) -> float:
    """The most that an entry of `uses` can hold at once."""
    if isinstance(use, list | tuple):
        return sum(map(_largest, use))
    return quantity(use.get("max", use.get("amount")) if isinstance(use, dict) else use)
