"""The keys of an experiment file, its quick size, and how a fault in it is placed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from evosched.experiments._statistics import STATISTICS
from evosched.formats import Document, naming
from evosched.formats.native import read_yaml
from evosched.model import Ids, InputError, KeyPath, Record, quote, unknown

MAX_RUNS = 1_000_000
Location = str | PathLike[str]


def seed_list(value: Any) -> tuple[int, ...]:
    """A count stands for the seeds from 1 up to it."""
    if type(value) is int and 1 <= value <= MAX_RUNS:
        return tuple(range(1, value + 1))
    if not isinstance(value, list | tuple) or not value or any(type(seed) is not int or seed < 0 for seed in value):
        raise InputError(f"give a count from 1 to {MAX_RUNS:,} or a list of whole numbers, not {quote(value)}")
    if len(set(value)) < len(value):
        raise InputError("a seed is repeated")
    return tuple(value)


def _one_or_more(value: Any) -> Any:
    if value in ([], ()):
        raise InputError("the list is empty")
    return value if isinstance(value, list | tuple) else [value]


def _by_name(value: Any) -> Any:
    """A list of algorithms' names stands for each with its usual settings."""
    names = [value] if isinstance(value, str) else value
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return dict.fromkeys(names)
    return value


def _known_statistics(names: tuple[str, ...]) -> tuple[str, ...]:
    for number, name in enumerate(names):
        if name not in STATISTICS:
            raise InputError(unknown("statistic", name, STATISTICS), (number,))
    if not names:
        raise InputError("name at least one statistic")
    return names


class TableSpec(Record):
    """A table that `run` prints and the report shows."""

    title: Annotated[str, Field(description="The heading.")] = ""
    by: Annotated[Ids, Field(description="`instance`, or parameters of a generator, of reading or of a grid.")] = ()
    show: Annotated[Ids, AfterValidator(_known_statistics), Field(description="The statistics.")] = ("mean",)
    algorithms: Annotated[Ids, Field(description="The entries of `algorithms` to compare. Unset: all.")] = ()
    digits: Annotated[int | None, Field(ge=0, le=12, description="Decimals. Unset: to suit the figures.")] = None


class Reference(Record):
    """Values to measure gaps against, by instance name."""

    file: Annotated[str | None, Field(description="A CSV file whose first column names the instances.")] = None
    column: Annotated[str | None, Field(description="Its column. Unset: best_known, or else the second.")] = None
    values: Annotated[Mapping[str, float], Field(description="Values given here, which come first.")] = {}

    def model_post_init(self, context: Any) -> None:
        if self.column is not None and self.file is None:
            raise InputError("a column needs a 'file' to read it from", ("column",))


class Range(Record):
    """The values that `evosched tune` may give a setting. They are whole numbers if both ends are."""

    range: Annotated[tuple[int | float, int | float], Field(description="The least and the greatest.")]
    log: Annotated[bool, Field(description="Try small values as often as large ones, as on a log scale.")] = False

    def model_post_init(self, context: Any) -> None:
        if self.range[0] >= self.range[1] or (self.log and self.range[0] <= 0):
            raise InputError("a range runs from a less to a greater number, and with log from above 0", ("range",))


class Tuning(Record):
    """How `evosched tune` searches the ranges and choices among an algorithm's settings."""

    trials: Annotated[int, Field(ge=1, le=100_000, description="How many settings to try.")] = 50
    test: Annotated[
        tuple[Any, ...], BeforeValidator(_one_or_more), Field(description="Instances to report on. Unset: every third.")
    ] = ()
    seed: Annotated[int, Field(ge=0, lt=2**32, description="The tuner's own.")] = 1


class _Settings(Record):
    instances: Annotated[
        tuple[Any, ...], BeforeValidator(_one_or_more), Field(description="Files, globs, examples and generators.")
    ] = ()
    objectives: Annotated[Ids, Field(description="Names, or module:function. Unset: the problem's first.")] = ()
    constraints: Annotated[Ids, Field(description="Rules of your own, each as module:function.")] = ()
    seeds: Annotated[
        tuple[int, ...], BeforeValidator(seed_list), Field(description="A count, for 1 up to it, or a list.")
    ] = (1,)
    budget: Annotated[Mapping[str, Any], Field(description="Unset: as `solve` does with no limit.")] = {}
    algorithms: Annotated[Mapping[str, Any], BeforeValidator(_by_name), Field(description="By your own names.")] = {}
    reference: Annotated[
        Reference | None,
        BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value),
        Field(description="A table of known values."),
    ] = None
    tables: Annotated[tuple[TableSpec, ...], Field(description="What `run` prints. Unset: an overview.")] = ()
    tune: Annotated[Tuning | None, Field(description="For `evosched tune`.")] = None


class Config(_Settings):
    """An experiment: every algorithm on every instance with every seed."""

    format: Annotated[Literal[1], Field(description="The version of this file's format.")] = 1
    name: Annotated[str | None, Field(description="The experiment's name. Unset: the file's.")] = None
    description: Annotated[str, Field(description="A paragraph for the report.")] = ""
    problems: Annotated[
        Ids, Field(description="Problems of your own that are not installed, each as module:Name.")
    ] = ()
    quick: Annotated[_Settings | None, Field(description="What `--quick` changes.")] = None


class ConfigFile:
    """A YAML file of settings, as the command line names it. `data` is the folder of its instances."""

    def __init__(self, path: Location, data: Location | None = None, quick: bool = False) -> None:
        self.path, self.quick = Path(path), quick
        self.folder = self.path.parent.resolve()  # of the user's modules
        self.data = self.path.parent if data is None else Path(data)
        if data is not None and not self.data.is_dir():
            raise InputError("no such folder", place=str(data))

    def out(self, given: Location | None) -> Path:
        """The folder for the results."""
        return Path("out", self.path.stem + "-quick" * self.quick) if given is None else Path(given)

    @contextmanager
    def opened(self, keys: Any = Config, required: tuple[str, ...] = ("instances", "algorithms")) -> Iterator[Any]:
        """The file as a record of these `keys`. An error within the block gets the file's name and its key's line."""
        with naming(self.path):
            document = read_yaml(self.path, typed=True)
            with document.locating():
                if not isinstance(document.data, dict):
                    raise InputError(f"must be a mapping with keys such as {' and '.join(map(quote, required))}")
                if keys.parse(document.data).quick is None and self.quick:
                    raise InputError("has no 'quick' block for --quick to apply")
            document = _at_quick_size(document) if self.quick else document
            with document.locating():
                config = keys.parse(document.data)
                for key in required:
                    if not getattr(config, key):
                        raise InputError(f"{key} is missing", (key,))
                yield config


@contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Put this path in front of that of any `InputError`. One about an algorithm names it."""
    try:
        yield
    except InputError as error:
        owner = f"algorithm {quote(path[1])}: " if path[0] == "algorithms" else ""
        raise InputError(owner + str(error), (*path, *error.path)) from None


def _at_quick_size(document: Document) -> Document:
    """Each key of `quick` replaces its namesake, but an algorithm's settings are replaced one by one."""
    changes = dict(document.data["quick"])
    replaced: list[KeyPath] = [(key,) for key in changes]
    if isinstance(changes.get("algorithms"), dict):
        replaced.remove(("algorithms",))
        algorithms = dict(_by_name(document.data.get("algorithms") or {}))
        for name, change in changes["algorithms"].items():
            place = document.place(("quick", "algorithms", name))
            if name not in algorithms:
                raise InputError(f"quick: {unknown('algorithm', name, algorithms)}", place=place)
            if not isinstance(change, dict):
                raise InputError("quick: give the settings to change", place=place)
            algorithms[name] = algorithm_settings(name, algorithms[name]) | change
            replaced += [("algorithms", name, key) for key in change]
        changes["algorithms"] = algorithms

    def is_replaced(path: KeyPath) -> bool:
        return any(path[: len(prefix)] == prefix for prefix in replaced)

    places = {path: place for path, place in document.places.items() if not is_replaced(path)}
    quick = {path[1:]: place for path, place in document.places.items() if path[:1] == ("quick",)}
    places |= {path: place for path, place in quick.items() if is_replaced(path)}
    places |= {prefix: document.place(("quick", *prefix)) for prefix in replaced}
    return Document(document.data | changes, places)


def algorithm_settings(name: str, entry: Any) -> dict[str, Any]:
    """An entry of `algorithms` as a mapping. With no `use`, its own name says which algorithm it is."""
    if isinstance(entry, dict) and "grid" not in entry:
        return {"use": name} | entry
    return {"use": name if entry is None else entry}
