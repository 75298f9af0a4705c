"""From the entries of `instances` to instances: globs, examples and generators, their grids, and their known values."""

import csv
import glob
import io
import json
import math
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from evosched.experiments.file._config import Reference, seed_list
from evosched.experiments.file._grid import grid_points, labelled, parameter_takes_list, shown
from evosched.experiments.file._study import Case
from evosched.formats import examples, read_text
from evosched.formats.generators import generator_for
from evosched.model import Amount, InputError, Instance, Record, problem_kind, quote, unknown
from evosched.solving import read

_MOST_INSTANCES = 100_000
_BLANKS = ("", "-", "na", "n/a", "nan", "none", "null")


class FileEntry(Record):
    """Files and how to read them."""

    file: Annotated[str, Field(description="A path, a glob or a bundled example.")]
    problem: Annotated[str | None, Field(description="Unset: as the file says.")] = None
    deadline: Annotated[int | str | None, Field(description="For robust: a time, or a multiple such as 1.2x.")] = None
    sigma: Annotated[float | None, Field(description="For robust: each sigma as a share of the duration.")] = None
    on_time: Annotated[float | None, Field(description="For robust: the chance of keeping the deadline.")] = None
    distribution: Annotated[str | None, Field(description="For robust: that of the durations.")] = None
    finish_by: Annotated[int | float | str | None, Field(description="The time by which all tasks must end.")] = None
    columns: Annotated[dict[str, str] | None, Field(description="For a task table: what each column holds.")] = None
    capacities: Annotated[dict[str, Amount] | None, Field(description="Replace the file's own.")] = None


class Loaded(NamedTuple):
    instance: Instance
    labels: tuple[str, str]  # a short one, and one that tells it from its namesakes
    parameters: dict[str, Any]
    read_options: dict[str, Any]
    entry: dict[str, Any]  # that gives just this instance


def load_entry(entry: Any, folder: Path) -> Iterator[Loaded]:
    if isinstance(entry, str):
        entry = {"file": entry}
    if not isinstance(entry, dict):
        raise InputError(f"an instance is a path, or a mapping with 'file' or 'generate', not {quote(entry)}")
    if "generate" in entry:
        return _generated(entry)
    for key in entry if "file" not in entry else ():
        if key not in FileEntry.model_fields:
            raise InputError(unknown("key", key, [*FileEntry.model_fields, "generate"]), (key,))
    return _from_files(entry, folder)


def as_case(loaded: Loaded) -> Case:
    instance = loaded.instance
    return Case(
        label=loaded.labels[0],
        problem=instance.problem,
        digest=instance.digest(),
        parameters=loaded.parameters | {"problem": instance.problem},
        read_options=loaded.read_options,
    )


def told_apart(cases: dict[str, Case]) -> list[Case]:
    """The cases, which come by their long labels; namesakes take those."""
    counts = Counter(case.label for case in cases.values())
    return [case if counts[case.label] == 1 else case.replace(label=long) for long, case in cases.items()]


def pack(instance: Instance) -> bytes:
    """An instance as it waits in memory and travels to a worker."""
    return zlib.compress(json.dumps(instance.to_dict()).encode(), 1)


def unpack(packed: bytes) -> Instance:
    data = json.loads(zlib.decompress(packed))
    return problem_kind(data["problem"]).instance.parse(data)


def _from_files(entry: dict[str, Any], folder: Path) -> Iterator[Loaded]:
    for point in grid_points(entry, lambda *_: False):
        options = FileEntry.parse(point.settings).model_dump(exclude_none=True)
        pattern = options.pop("file")
        given = {key: shown(value) for key, value in options.items()}
        capacities = {f"capacities.{name}": amount for name, amount in options.get("capacities", {}).items()}
        for path in _matches(pattern, folder):
            try:
                instance = read(path, **options)
            except InputError as error:
                raise InputError(str(error)) from None
            telling = {key: value for key, value in given.items() if key != "problem" or key in point.chosen}
            labels = labelled(path.stem, telling), labelled(_relative(path, folder), given)
            replayable = options | ({"deadline": vars(instance)["deadline"]} if "deadline" in options else {})
            parameters = {"file": path.stem, "folder": path.parent.name} | given | capacities
            name = (
                pattern
                if path.stem == pattern.removesuffix(".yaml") and not (folder / pattern).is_file()
                else str(path.resolve())
            )
            yield Loaded(instance, labels, parameters, replayable, {"file": name} | options)


def _relative(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _matches(pattern: str, folder: Path) -> list[Path]:
    if (folder / pattern).is_file():
        return [folder / pattern]
    bundled = examples()
    if pattern.removesuffix(".yaml") in bundled:
        return [bundled[pattern.removesuffix(".yaml")]]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True), key=_in_counting_order)
    if found := [folder / name for name in names if (folder / name).is_file()]:
        return found
    hint = unknown("example", pattern, bundled) if re.fullmatch(r"[\w-]+", pattern) else "--data names another folder"
    raise InputError(f"no file in {folder} matches {quote(pattern)}; {hint}", ("file",))


def _in_counting_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _generated(entry: dict[str, Any]) -> Iterator[Loaded]:
    parameters = {key.replace("-", "_"): value for key, value in entry.items()}
    problem = parameters.pop("generate")
    try:
        generator = generator_for(problem)
    except InputError as error:
        raise InputError(error.cause, ("generate",)) from None
    if "seed" in parameters and "seeds" in parameters:
        raise InputError("give 'seed' or 'seeds', not both", ("seeds",))
    try:
        seeds = [{"seed": seed} for seed in seed_list(parameters.pop("seeds"))] if "seeds" in parameters else [{}]
    except InputError as error:
        raise InputError(f"seeds: {error.cause}", ("seeds",)) from None
    points = grid_points(parameters, lambda _, path: parameter_takes_list(generator, path[-1]))
    if len(points) * len(seeds) > _MOST_INSTANCES:
        raise InputError(f"{len(points) * len(seeds):,} instances are beyond the limit of {_MOST_INSTANCES:,}")
    for point in points:
        for seed in seeds:
            made = generator.parse(point.settings | seed)
            every = {key: shown(value) for key, value in made.model_dump(mode="json").items()}
            given = {key: every[key] for key in sorted(made.model_fields_set, key=list(every).index) if key != "seed"}
            last = {"seed": made.seed}
            labels = labelled(problem, point.chosen | last), labelled(problem, given | last)
            yield Loaded(made.build(), labels, every, {}, {"generate": problem} | point.settings | last)


def reference_values(reference: Reference | None, folders: tuple[Path, ...]) -> dict[str, float]:
    """`folders` are searched for the file in turn."""
    if reference is None or reference.file is None:
        return dict(reference.values) if reference else {}
    paths = [folder / reference.file for folder in folders]
    path = next((path for path in paths if path.is_file()), paths[0])
    try:
        return read_reference(path, reference.column) | dict(reference.values)
    except InputError as error:
        raise InputError(str(error.within(str(path))), ("reference",)) from None


def read_reference(path: Path, column: str | None = None) -> dict[str, float]:
    (_, header), *rows = _rows(read_text(path))
    titles = ["_".join(title.casefold().split()) for title in header]
    wanted = "_".join((column or "best_known").casefold().split())
    if wanted not in titles and (column or len(titles) > 2):
        raise InputError(f"{unknown('column', wanted, header[1:])} (the key 'column' names it)")
    position = titles.index(wanted) if wanted in titles else 1
    names = titles.index("instance") if "instance" in titles else 0
    values: dict[str, float] = {}
    for line, row in rows:
        if any(row[len(header) :]):
            raise InputError("has more cells than the header", place=f"line {line}")
        name, text = ((row[at] if at < len(row) else "") for at in (names, position))
        if text.casefold() not in _BLANKS and row != header:
            value = _number(text, line)
            if values.setdefault(name, value) != value:
                raise InputError(f"{quote(name)} has two values", place=f"line {line}")
    return values


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Numbered rows of two cells or more. A title or a comment has only one."""
    delimiter = max(";\t|,", key=lambda mark: sum(mark in line for line in text.split("\n", 50)[:50]))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"is not valid CSV: {error}", place=f"line {reader.line_num}") from None
    rows = [(line, row) for line, row in rows if sum(map(bool, row)) > 1 and not row[0].startswith("#")]
    if not rows:
        raise InputError("needs a header, a column of instance names and one of values")
    margin = min(next(place for place, cell in enumerate(row) if cell) for _, row in rows)
    return [(line, row[margin:]) for line, row in rows]


def _number(text: str, line: int) -> float:
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{quote(text)} is not a plain number such as 1234.5", place=f"line {line}")
