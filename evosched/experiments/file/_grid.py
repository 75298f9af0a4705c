"""Grids: `{grid: [a, b]}` anywhere, or a plain list for a parameter that takes no list."""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from types import UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from evosched.model import InputError, KeyPath
from evosched.solving import entry_at

_MOST_POINTS = 20_000

# Given the whole tree and the path of a list in it: is the list itself the value?
TakesList = Callable[[Any, KeyPath], bool]


class Point(NamedTuple):
    """One point of a grid: the settings, and what was chosen for each parameter that varies."""

    settings: dict[str, Any]
    chosen: dict[str, Any]


def grid_points(tree: dict[str, Any], takes_list: TakesList) -> list[Point]:
    found = list(islice(_expand(tree, (), takes_list), _MOST_POINTS + 1))
    if len(found) > _MOST_POINTS:
        raise InputError(f"the grid has more than the limit of {_MOST_POINTS:,} points")
    return [Point(settings, chosen_at(settings, paths)) for settings, paths in found]


def labelled(name: str, parameters: dict[str, Any]) -> str:
    return " ".join([name, *(f"{key}={value}" for key, value in parameters.items())])


def shown(value: Any) -> Any:
    """A setting as a number or short text, for a label or a cell."""
    if isinstance(value, dict):
        rest = ",".join(f"{key}={shown(inner)}" for key, inner in value.items() if key != "use")
        return f"{shown(value.get('use', ''))}({rest})".removesuffix("()") or "none"
    if isinstance(value, list | tuple):
        return "+".join(str(shown(part)) for part in value) or "none"
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "unset"}[value]
    return re.sub(r"^[\w.]+\.(?=\w+:)", "", value) if isinstance(value, str) else value  # deap.tools:X as tools:X


def parameter_takes_list(owner: Any, name: object) -> bool:
    """Whether a record's field, or a parameter of a class or a function, is declared to hold a list."""
    if hasattr(owner, "model_fields"):
        parameter = owner.model_fields.get(name)
    else:
        parameter = None
        with suppress(TypeError, ValueError):
            parameter = inspect.signature(owner).parameters.get(str(name))
    if parameter is None:
        return False
    return isinstance(parameter.default, list | tuple) or _is_list_type(parameter.annotation)


def _is_list_type(annotation: Any) -> bool:
    origin = get_origin(annotation) or annotation
    if origin in (Annotated, Union, UnionType):
        return any(map(_is_list_type, get_args(annotation)))
    return origin in (list, tuple, set, frozenset, Sequence, Collection)


def _expand(tree: Any, settled: tuple[KeyPath, ...], takes_list: TakesList) -> Iterator[tuple[Any, Any]]:
    """One grid at a time, because what a list means may depend on the `use` that an earlier grid chose."""
    for path, value in nodes(tree, ()):
        if isinstance(value, dict) and "use" not in value and (tuned := value.keys() & {"range", "choice"}):
            raise InputError(f"a {min(tuned)} is for `evosched tune`, and only in an algorithm's settings", path)
        if isinstance(value, dict) and "grid" in value:
            if len(value) > 1 or not isinstance(value["grid"], list):
                raise InputError("'grid' stands alone and takes a list, as in {grid: [a, b]}", path)
            value = value["grid"]
        elif not isinstance(value, list) or isinstance(path[-1], int) or path in settled or takes_list(tree, path):
            continue
        if not value or any(one in value[:number] for number, one in enumerate(value[:1000])):
            raise InputError(f"the grid of {path[-1]} {'repeats a value' if value else 'is empty'}", path)
        for alternative in value:
            yield from _expand(replaced(tree, path, alternative), (*settled, path), takes_list)
        return
    yield tree, settled


def nodes(tree: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(tree, dict | list):
        steps: Any = sorted(tree, key=lambda key: key != "use") if isinstance(tree, dict) else range(len(tree))
        for step in steps:
            yield (*path, step), tree[step]
            yield from nodes(tree[step], (*path, step))


def replaced(tree: Any, path: KeyPath, value: Any) -> Any:
    if not path:
        return value
    changed = tree.copy()
    changed[path[0]] = replaced(tree[path[0]], path[1:], value)
    return changed


def chosen_at(settings: dict[str, Any], paths: tuple[KeyPath, ...]) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for path in dict.fromkeys(paths):
        if not any(path[: len(outer)] == outer != path for outer in paths):
            name = _name(settings, path)
            chosen[".".join(map(str, path)) if name in chosen else name] = shown(entry_at(settings, path))
    return chosen


def _name(settings: dict[str, Any], path: KeyPath) -> str:
    """`population`, `mutation`, `jump.count`, `schedules`, `capacities.crew`."""
    keys = [str(step) for step in path if isinstance(step, str)]
    owner = entry_at(settings, path[:-1])
    if len(keys) > 1 and keys[-1] == "use":
        keys.pop()
    elif len(keys) > 1 and isinstance(owner, dict) and "use" in owner:
        keys = [str(owner["use"]).rpartition(":")[2], keys[-1]]
    return ".".join(keys[1:] if len(keys) > 1 and keys[0] in ("options", "budget") else keys)
