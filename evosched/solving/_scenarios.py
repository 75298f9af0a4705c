"""Changed copies of an instance: with one more of a resource, or with the changes that a user names."""

import re
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from evosched.model import InputError, Instance, Schedule, problem_names, quote, unknown
from evosched.model.project import ProjectInstance, elapsed_seconds, measure_of, quantity, timing_of, unit_seconds
from evosched.model.robust import Data
from evosched.reports import Layout, spare_levels
from evosched.solving._baseline import baseline_starts, entry_at, with_baseline

_PERSONAL_KEYS = ("id", "name", "away", "changes")  # of a worker. The others make up a profile
_EXAMPLES = (
    "'capacity crane=2', 'longer roof=3 days', 'release windows=2027-04-05' or 'leave Ann=2027-03-08..2027-03-12'"
)


class Scenario(NamedTuple):
    """`build` makes the changed instance, and `keys` say what was changed, for the JSON output."""

    name: str
    build: Callable[[], Instance]
    keys: Mapping[str, Any]
    rate: float | None = None  # of an added unit, for each period


def one_more(instance: Instance, plan: Schedule) -> list[Scenario]:
    """One more unit of each resource, and one more worker of each profile, that can keep a task of the plan waiting."""
    if isinstance(instance, ProjectInstance):
        return list(_one_more(instance, Layout(instance, plan)))
    offered = _own_hook(instance, "one_more")(instance, plan)
    return [Scenario(name, lambda changed=changed: changed, keys) for name, changed, keys in offered]  # type: ignore[misc]


def _own_hook(instance: Instance, name: str) -> Any:
    """The function by which a problem that is no project of tasks and resources changes its instances."""
    package = import_module(f"evosched.model.{instance.problem}") if instance.problem in problem_names() else None
    if not hasattr(package, name):
        raise InputError(f"what-if does not serve {instance.problem}")
    return getattr(package, name)


def _one_more(instance: ProjectInstance, layout: Layout) -> Iterator[Scenario]:
    data, profiles = instance.to_dict(), []
    for name, (owner, path) in timing_of(instance).resource_entries.items():
        changed, title = dict(data), layout.names[name]
        if name in layout.workers:
            profile = {key: value for key, value in entry_at(data, path).items() if key not in _PERSONAL_KEYS}
            if not layout.held[name] or profile in profiles:
                continue
            profiles.append(profile)
            changed["workers"] = [*data["workers"], profile | {"id": f"another {name}", "name": f"another {title}"}]
            title, capacity = f"one more like {title}", 2
        elif _is_ever_short(layout, name):
            changed["resources"] = deepcopy(data["resources"])
            _set_capacity(instance, changed, name, "+1")
            title, capacity = f"one more of {title}", changed["resources"][name]["capacity"]
        else:
            continue
        yield Scenario(title, partial(instance.parse, changed), {"resource": name, "capacity": capacity}, owner.rate)


def _is_ever_short(layout: Layout, name: str) -> bool:
    """Whether at some time less of a resource is spare than a task that has not started may need."""
    timing = layout.timing
    modes = (mode for task, own in enumerate(timing.modes) if task not in timing.started for mode in own)
    largest = max((mode.peaks.get(name, 0) for mode in modes), default=0)
    spare = spare_levels(timing.resources[name].steps, layout.use[name])
    return largest > 0 and any(level < largest for time, level in spare if time < layout.end)


def named_scenario(instance: Instance, text: str, plan: Schedule | None = None) -> Scenario:
    """The scenario that `--try` describes. Any `plan` is its baseline, so that tasks move only if they must."""
    changed = instance
    try:
        for change in filter(str.strip, text.split(";")) if text.strip("; ") else [text]:
            changed = _changed(changed, change.strip())
    except (InputError, ValueError) as error:
        raise InputError(getattr(error, "cause", str(error)), place=f"--try {quote(text)}") from None
    if plan and isinstance(changed, ProjectInstance):
        changed = changed.parse(with_baseline(changed, baseline_starts(plan), []))
    return Scenario(text, lambda: changed, {"try": text})


def _changed(instance: Instance, change: str) -> Instance:
    found = re.fullmatch(r"(\S+)\s+(.*\S)\s*=\s*([^=]+)", change, re.DOTALL)
    if not found:
        raise InputError(f"a change reads like {_EXAMPLES}")
    kind, name, value = found[1].lower(), found[2], found[3]
    if kind not in _CHANGES:
        raise InputError(unknown("change", kind, _CHANGES))
    if not isinstance(instance, ProjectInstance):
        with_leave = _own_hook(instance, "with_leave")
        if kind != "leave":
            raise InputError(f"a {instance.problem} plan takes only 'leave' as a change")
        return with_leave(instance, name, *_period(value).values())
    data = instance.to_dict()
    _CHANGES[kind](instance, data, name, value)
    return instance.parse(data)


def _period(text: str) -> dict[str, str]:
    first, dots, last = (part.strip() for part in text.partition(".."))
    return {"from": first, "until": last if dots else first}


def _resource(instance: ProjectInstance, data: Data, name: str) -> Data:
    """The entry of the resource or worker with this id or name, as a mapping that can be edited."""
    owners = timing_of(instance).resource_entries
    by_name = [key for key, (one, _) in owners.items() if one.name.casefold() == name.casefold()]
    found = [name] if name in owners else by_name
    if len(found) != 1:
        known = [*owners, *(owner.name for owner, _ in owners.values() if owner.name)]
        cause = f"{quote(name)} names several resources; give an id" if found else unknown("resource", name, known)
        raise InputError(cause)
    *above, last = owners[found[0]][1]
    entries = entry_at(data, above)
    if not isinstance(entries[last], dict):
        entries[last] = {"capacity": entries[last]}
    return entries[last]


def _set_capacity(instance: ProjectInstance, data: Data, name: str, value: str) -> None:
    """`value` is an amount or a percentage, with a sign if it is a change, and perhaps "during FIRST..LAST"."""
    entry, (text, during, period) = _resource(instance, data, name), map(str.strip, value.partition("during"))
    if "capacity" not in entry:
        raise InputError(f"{quote(name)} has no capacity, since it is a worker or a budget")
    if during and not period:
        raise InputError("'during' needs its times, such as 2027-03-08..2027-03-19")
    sign = {"+": 1, "-": -1}.get(text[:1], 0)
    amount = quantity(text[abs(sign) :].removesuffix("%"))
    amount, changes = amount / 100 if text.endswith("%") else amount, entry.get("changes", [])
    if sign and period and changes:
        raise InputError(f"the capacity of {quote(name)} already varies, so give the new amount without a sign")
    level = round(entry["capacity"] + sign * amount, 9) if sign else amount
    if period:
        entry["changes"] = [*changes, _period(period) | {"capacity": level}]
        return
    entry["capacity"] = level
    for change in changes if sign else ():
        change["capacity"] = change["capacity"] and max(change["capacity"] + sign * amount, 0)


def _add_leave(instance: ProjectInstance, data: Data, name: str, value: str) -> None:
    entry = _resource(instance, data, name)
    entry["away"] = [*entry.get("away", ()), _period(value)]


def _set_release(instance: ProjectInstance, data: Data, name: str, value: str) -> None:
    outline = timing_of(instance).outline
    number = outline.entries.named(name)
    if all(task in timing_of(instance).started for task in outline.members[number]):
        raise InputError(f"{quote(name)} has already started")
    entry_at(data, outline.entries.paths[number])["release"] = value


def _lengthen(instance: ProjectInstance, data: Data, name: str, value: str) -> None:
    """Add to the duration of each of a task's modes, or to its work, or to what remains of it."""
    timing, number = timing_of(instance), timing_of(instance).outline.entries.named(name)
    entry, task = entry_at(data, timing.outline.entries.paths[number]), timing.outline.members[number][0]
    if number in timing.outline.summaries:
        raise InputError(f"{quote(name)} is a summary; name one of its tasks")
    if "finished" in entry or entry.get("percent") == 100:
        raise InputError(f"{quote(name)} is finished")
    if task in timing.started:
        ahead = sum(finish - start for start, finish in timing.started[task].stretches)
        entry["remaining"] = _added(instance, entry.get("remaining", timing.length(ahead)), value)
        entry.pop("percent", None)
        return
    for mode in entry.get("modes") or [entry]:
        keys = [key for key in ("duration", "work", "optimistic", "likely", "pessimistic") if key in mode]
        mode |= {key: _added(instance, mode[key], value) for key in keys}


def _added(instance: ProjectInstance, length: float | str, more: str) -> float | str:
    """The sum of two lengths, in the unit of the first."""
    first, second = measure_of(length), measure_of(more if more[-1].isalpha() else quantity(more))
    seconds = unit_seconds(instance.period, instance.calendar)
    if first.elapsed:
        unit = instance.period if second.unit == "period" else second.unit
        ratio = elapsed_seconds(second._replace(amount=1, unit=unit)) / elapsed_seconds(first._replace(amount=1))
    elif second.elapsed:
        raise InputError(f"the task's length is working time, so {quote(more)} cannot be added to it")
    else:
        ratio = seconds[second.unit] / seconds[first.unit]
    total = round(first.amount + second.amount * ratio, 9)
    return total if first.unit == "period" else f"{total:f} {'e' * first.elapsed}{first.unit}s"


_CHANGES = {"capacity": _set_capacity, "longer": _lengthen, "release": _set_release, "leave": _add_leave}
