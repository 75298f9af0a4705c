"""The freedoms that a user can give the search, written into a document: splits, team sizes, pools and no limits.

The document need not be valid. Whatever is malformed is left as it is, for the model to name.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Any

from evosched.formats import Document
from evosched.model import InputError, listing, quote, unknown
from evosched.model.project import length, measure_of, quantity
from evosched.model.robust import Data, with_tasks

_MOST_MODES = 1000  # of one task
_TEAM = "(any workers)"  # the resource that stands for a crew once the limits are lifted
_MODE_KEYS = ("duration", "work", "uses", "needs", "levels")


def allow_splits(document: Document) -> None:
    """Let the search interrupt each task that takes a resource, unless the file forbids it."""
    barred = document.barred.get("split", ())
    tasks = [task for _, task in _free_tasks(document) if any(map(task.get, ("uses", "modes", "needs")))]
    for task in tasks:
        if task.get("id") not in barred and task.get("split") is None:
            task["split"] = True
    if kept := [task["id"] for task in tasks if task.get("id") in barred]:
        document.notes.append(f"the file does not let levelling split these: {listing(kept, 20)}")


def vary_teams(document: Document) -> None:
    """Let the search size the team of each task that is done by whole units of a single resource."""
    barred, varied = document.barred.get("teams", ()), False
    kept: dict[str, list[Any]] = {}
    for _, task in _free_tasks(document):
        uses = _value(task, "uses", dict)
        limits = {name: _limit(document.data, name) for name in uses if name not in document.roles}
        if task.get("modes") or (task.get("needs") and not uses and task.get("work") is None):
            kept.setdefault("have modes or need workers by skill", []).append(task.get("id"))
            continue
        if max(limits.values(), default=0) < 2 or any(map(_is_range, uses.values())):
            continue
        (name, use), *others = uses.items()
        team, work = _number(use), task.get("work")
        if work is None and team:
            work = _times(task.get("duration"), team)
        if others or task.get("id") in barred or not (work and team and team == int(team) <= limits[name]):
            why = "are not effort-driven" if task.get("id") in barred else "have no single team of whole units"
            kept.setdefault(why, []).append(task.get("id"))
            continue
        task.pop("duration", None)
        task |= {"work": work, "uses": {name: {"min": 1, "max": int(limits[name])}}, "baseline_team": team}
        varied = True
    document.notes += [f"--vary-teams leaves these, which {why}: {listing(ids, 20)}" for why, ids in kept.items()]
    if not (kept or varied):
        document.notes.append("--vary-teams finds no task whose resource has a limit of 2 or more")


def fill_roles(document: Document) -> None:
    """Give each task that takes a role a mode for each choice among the people who have that role."""
    _offer(document, document.roles, ())
    resources = {name: one for name, one in document.data["resources"].items() if name not in document.roles}
    held = {name for _, task in _tasks(document.data) for name in task.get("uses", ()) if name in document.roles}
    document.data["resources"] = resources | {name: document.data["resources"][name] for name in sorted(held)}


def pool(document: Document, pools: Mapping[str, Sequence[str]]) -> None:
    """Give each task that has not started a mode for each person in the pools of those it is given to."""
    known = _value(document.data, "resources", dict)
    workers = [one.get("id") for one in _value(document.data, "workers", list) if isinstance(one, dict)]
    stand_ins: dict[str, Sequence[str]] = {}
    for name, members in pools.items():
        if isinstance(members, str) or len(set(members)) < max(len(members), 2):
            raise InputError(f"--pool {quote(name)} must name two or more resources, each once")
        for member in members:
            if member in workers:
                advice = "give its members a skill, and their tasks 'needs' in place of 'staff'"
                raise InputError(f"--pool {quote(name)} has the worker {quote(member)}, but takes resources; {advice}")
            if member not in known:
                raise InputError(f"--pool {quote(name)} has an {unknown('resource', member, map(str, known))}")
            if member in stand_ins:
                raise InputError(f"--pool {quote(name)} has {quote(member)}, who is in another pool too")
            stand_ins[member] = members
    if not _offer(document, stand_ins, document.barred.get("pool", ())):
        document.notes.append("--pool finds no task that has not started and that someone else could take")


def lift_limits(data: Data) -> Data:
    """A copy in which each resource is as large as all its uses together, and no worker is needed. Calendars stay."""
    totals: Counter[str] = Counter()

    def freed(entry: Any) -> Any:
        """A task or a mode. The crew that does its `work` still sets its pace, so it stays, as a resource."""
        if not isinstance(entry, dict):
            return entry
        uses, needs = _value(entry, "uses", dict), _value(entry, "needs", dict)
        entry = {key: value for key, value in entry.items() if key not in ("needs", "levels", "staff", "setting")}
        if needs and entry.get("work") is not None and not any(map(_is_range, uses.values())):
            size = sum(map(_most_held, needs.values()))
            uses = entry["uses"] = uses | {_TEAM: next(filter(_is_range, needs.values()), {"min": size, "max": size})}
        totals.update({name: _most_held(use) for name, use in uses.items()})
        return entry | ({"modes": list(map(freed, entry["modes"]))} if isinstance(entry.get("modes"), list) else {})

    def widened(name: str, limit: Any) -> Any:
        if isinstance(limit, dict):
            amounts = {key: widened(name, limit[key]) for key in limit.keys() & {"capacity", "budget"}}
            return limit | amounts | {"changes": None, "changeover": None}
        with suppress(ValueError):
            return max(quantity(limit), round(totals[name], 9))
        return limit

    data = with_tasks(data, freed)
    if isinstance(resources := data.get("resources") or {}, dict) and (resources or _TEAM in totals):
        resources = resources | ({_TEAM: 0} if _TEAM in totals else {})
        data["resources"] = {name: widened(name, limit) for name, limit in resources.items()}
    if isinstance(workers := data.get("workers"), list):
        data["workers"] = [one | {"changeover": None} if isinstance(one, dict) else one for one in workers]
    return data


def _offer(document: Document, stand_ins: Mapping[str, Sequence[str]], barred: Collection[str]) -> bool:
    """Replace the tasks' demands on these resources by modes. Returns whether any task got a choice."""
    offered, too_small = False, dict[str, None]()

    def can_take(person: str, name: str, use: Any) -> bool:
        fits = person == name or _least_needed(use) <= _limit(document.data, person) + 1e-9
        too_small.update({} if fits else {person: None})
        return fits

    for project, task in _free_tasks(document):
        own = task.get("modes") or [{key: task[key] for key in _MODE_KEYS if key in task}]
        valid = isinstance(own, list) and all(
            isinstance(one, dict) and isinstance(one.get("uses", {}), dict) for one in own
        )
        if not valid or {task.get("id"), f"{project}:{task.get('id')}"} & set(barred):
            continue
        if not any(name in stand_ins for one in own for name in one.get("uses", ())):
            continue
        modes, old_mode = [], task.pop("baseline_mode", None) if "modes" in task else None
        for number, mode in enumerate(own, 1):
            prefix = f"{mode.get('id') or number}" if "modes" in task else ""
            for people, uses in _choices(mode.get("uses", {}), stand_ins, can_take, task):
                modes.append(mode | {"id": ": ".join(filter(None, (prefix, " + ".join(people)))), "uses": uses})
                if list(uses) == list(mode.get("uses", {})) and prefix == str(old_mode or ""):
                    task["baseline_mode"] = modes[-1]["id"]
        if not modes:
            raise InputError(f"task {quote(task.get('id'))}: its roles take more people than have them")
        if "baseline_mode" not in task and "modes" not in task:  # the original plan gave it to nobody
            task.pop("baseline_finish", None)
        offered |= len(modes) > len(own)
        for key in _MODE_KEYS:
            task.pop(key, None)
        task["modes"] = modes
    if too_small:
        document.notes.append(f"these get no task that takes more than their limit: {listing(too_small, 20)}")
    return offered


def _choices(
    uses: Data, stand_ins: Mapping[str, Sequence[str]], can_take: Callable[[str, str, Any], bool], task: Data
) -> Iterator[tuple[list[str], Data]]:
    """Each way to fill the posts with different people, and the `uses` that it gives. The original comes first."""
    options = [
        sorted((one for one in stand_ins.get(name, [name]) if can_take(one, name, use)), key=lambda one: one != name)
        or list(stand_ins[name])  # the model then says who lacks what
        for name, use in uses.items()
    ]
    seen: set[frozenset[tuple[str, str]]] = set()
    for count, people in enumerate(islice(product(*options), 100 * _MOST_MODES), 1):
        chosen = dict(zip(people, uses.values(), strict=True))
        key = frozenset((person, repr(use)) for person, use in chosen.items())
        if len(seen) == _MOST_MODES or count == 100 * _MOST_MODES:
            cause = f"its people can be chosen in more than {_MOST_MODES:,} ways, which is the limit; use smaller pools"
            raise InputError(f"task {quote(task.get('id'))}: {cause}")
        if len(chosen) == len(uses) and key not in seen:
            seen.add(key)
            yield [person for person, name in zip(people, uses, strict=True) if name in stand_ins], chosen


def _tasks(data: Data) -> Iterator[tuple[Any, Data]]:
    """Each task beside the id of its project."""
    for owner in (owner for owner in (data, *_value(data, "projects", list)) if isinstance(owner, dict)):
        yield from ((owner.get("id"), task) for task in _value(owner, "tasks", list) if isinstance(task, dict))


def _value(owner: Data, key: str, kind: type) -> Any:
    """A list or a mapping, which is empty if the key holds anything else."""
    return owner[key] if isinstance(owner.get(key), kind) else kind()


def _free_tasks(document: Document) -> list[tuple[Any, Data]]:
    """The tasks that have not started, in a copy of the data that may be changed."""
    document.data = with_tasks(document.data, dict)
    return [
        (project, task)
        for project, task in _tasks(document.data)
        if task.get("started") is None and task.get("finished") is None and not _number(task.get("percent"))
    ]


def _number(value: Any) -> float:
    with suppress(ValueError):
        return quantity(value.removesuffix("%") if isinstance(value, str) else value)
    return 0


def _least_needed(use: Any) -> float:
    """The smallest limit under which an entry of `uses` can be met."""
    if isinstance(use, list | tuple):
        return max(map(_least_needed, use), default=0)
    return _number(use.get("amount", use.get("min", 1)) if isinstance(use, dict) else use)


def _most_held(use: Any) -> float:
    """The most that an entry of `uses` can hold at once."""
    if isinstance(use, list | tuple):
        return sum(map(_most_held, use))
    return _number(use.get("max", use.get("amount")) if isinstance(use, dict) else use)


def _is_range(use: Any) -> bool:
    return isinstance(use, dict) and "max" in use


def _limit(data: Data, name: str) -> float:
    """The most that there ever is of a resource."""
    given = _value(data, "resources", dict).get(name)
    if not isinstance(given, dict):
        return _number(given)
    changes = _value(given, "changes", list) or [given.get("changes")]
    return max(_number(one.get("capacity")) for one in (given, *changes) if isinstance(one, dict))


def _times(duration: Any, factor: float) -> float | str | None:
    """A length of working time, so many times over."""
    with suppress(ValueError):
        amount, unit, elapsed = measure_of(length(duration))
        if amount and not elapsed:
            return amount * factor if unit == "period" else f"{amount * factor:.12g} {unit}s"
    return None
