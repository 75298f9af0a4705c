"""From the entries of `instances` to instances: globs, examples and generators, and their grids."""

import glob
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from evosched.experiments.file._config import seed_list, under
from evosched.experiments.file._grid import grid_points, labelled, parameter_takes_list, shown
from evosched.experiments.file._study import Case
from evosched.formats import examples
from evosched.formats.generators import generator_for
from evosched.model import Amount, InputError, Instance, Record, problem_kind, quote, unknown
from evosched.solving import read

_MOST_INSTANCES = 100_000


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
    """One instance of an entry."""

    instance: Instance
    label: str
    long_label: str  # which tells it from its namesakes
    parameters: dict[str, Any]
    read_options: dict[str, Any]
    entry: dict[str, Any]  # that gives just this instance

    def case(self) -> Case:
        return Case(
            label=self.label,
            problem=self.instance.problem,
            digest=self.instance.digest(),
            parameters=self.parameters | {"problem": self.instance.problem},
            read_options=self.read_options,
        )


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
            bundled = path.stem == pattern.removesuffix(".yaml") and not (folder / pattern).is_file()
            alone = {"file": pattern if bundled else str(path.resolve())} | options
            yield Loaded(instance, *labels, parameters, replayable, alone)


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
    with under("generate"):
        generator = generator_for(problem)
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
            yield Loaded(made.build(), *labels, every, {}, {"generate": problem} | point.settings | last)
