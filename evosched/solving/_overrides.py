"""What the user says beside a file, written into its document."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import time
from os import PathLike
from typing import Any

from evosched.formats._document import Document, naming
from evosched.formats._read import read_result
from evosched.model import Calendar, InputError, Piece, Result, Schedule, ScheduledTask
from evosched.model._errors import listing, quote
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


def baseline_starts(baseline: str | PathLike[str] | Result | Schedule | list[Any]) -> list[Any]:
    """For each task its project, id, start and other `baseline_` keys, as a result's `read_options` store them."""
    if isinstance(baseline, list):
        return baseline
    plan = baseline if isinstance(baseline, Result | Schedule) else read_result(baseline)
    if isinstance(plan, Result):
        with naming(baseline if plan is not baseline else "the baseline"):
            if not plan.feasible:
                raise InputError("holds no schedule")
        plan = plan.best
    return [_baseline_row(task) for task in plan.tasks]


def _baseline_row(task: ScheduledTask) -> list[Any]:
    start, finish = _as_typed(task)
    keys = {
        "baseline_finish": finish,
        "baseline_mode": task.mode,
        "baseline_team": task.team,
        "baseline_staff": [post.worker for post in getattr(task, "staff", ())] or None,
        "baseline_pieces": [_as_typed(piece) for piece in task.pieces or ()] or None,
    }
    return [task.project, task.id, start, {key: value for key, value in keys.items() if value is not None}]


def _as_typed(span: ScheduledTask | Piece) -> list[Any]:
    """A start and a finish as a file gives them. A date alone cannot place a milestone, so that keeps its periods."""
    if not span.start_date or (span.start == span.finish and span.start_time == span.finish_time):
        return [span.start, span.finish]
    finish_time = "" if span.finish_time in (None, time()) else span.finish_time
    return [f"{span.start_date} {span.start_time or ''}".strip(), f"{span.finish_date} {finish_time}".strip()]


def with_baseline(instance: Any, rows: Iterable[Any], notes: list[str]) -> Data:
    """The instance's document, with the `baseline` keys of each task. Rows of older results hold only a start."""
    told = {(project, task): {"baseline": start} | dict(*others) for project, task, start, *others in rows}
    network, data = instance.network, instance.to_dict()
    if instance.calendar is None and any(isinstance(keys["baseline"], str) for keys in told.values()):
        raise InputError("the baseline is in dates, so give --start-date")
    new = []
    for number, path in enumerate(network.paths):
        entry: Any = data
        for step in path:
            entry = entry[step]
        for key in [key for key in entry if key.startswith("baseline")]:
            del entry[key]
        entry |= told.pop((network.project_id(number), entry["id"]), {})
        new += [quote(entry["id"])] * ("baseline" not in entry)
    if len(new) == len(network):
        raise InputError("the baseline has none of these tasks")
    if new:
        notes.append(f"not in the baseline, and so free to move: {listing(new)}")
    if told:
        notes.append(f"in the baseline only: {listing(quote(task) for _, task in told)}")
    return data
