"""What the user says beside a file, written into its document."""

from contextlib import suppress
from typing import Any

from evosched.formats._document import Document
from evosched.model import Calendar, InputError
from evosched.model._kinds import ProblemKind
from evosched.model.project._values import quantity
from evosched.model.robust._documents import Data, with_tasks
from evosched.solving._options import ReadOptions

_FLAGS = {"now": "--status-date", "finish_by": "--finish-by", "on_time": "--on-time"}


def override(document: Document, options: ReadOptions, kind: ProblemKind) -> dict[str, Any] | None:
    """Write the options into the document. Returns the calendar that was asked for, if the problem has none."""
    known = kind.instance.model_fields
    for key, flag in _FLAGS.items():
        if (value := getattr(options, key)) is not None:
            if key not in known:
                hint = "; add --problem robust" * (key == "on_time" and kind.name == "rcpsp")
                raise InputError(f"{flag} does not serve {kind.name}{hint}")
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

    def count(task: Data) -> Data:
        for mode in [task, *(task["modes"] if isinstance(task.get("modes"), list) else ())]:
            uses = mode.get("uses") if isinstance(mode, dict) else None
            for name, amount in uses.items() if isinstance(uses, dict) else ():
                with suppress(ValueError):
                    totals[name] = totals.get(name, 0) + _largest(amount)
        return {key: value for key, value in task.items() if key not in ("needs", "levels", "staff", "setting")}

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

    data = with_tasks(data, count)
    resources = data.get("resources")
    return data | (
        {"resources": {name: widened(name, one) for name, one in resources.items()}}
        if isinstance(resources, dict)
        else {}
    )


def _largest(use: Any) -> float:
    """The most that an entry of `uses` can hold at once."""
    if isinstance(use, list | tuple):
        return sum(map(_largest, use))
    return quantity(use.get("max", use.get("amount")) if isinstance(use, dict) else use)
