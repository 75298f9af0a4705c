"""From a path or a bundled example's name to an instance or a result."""

from collections.abc import Callable, Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from evosched.formats._document import TABLE_ENDINGS, Document, Hints, naming
from evosched.formats.native._yaml import read_json
from evosched.model import InputError, Instance, Result, listing, problem_kind, problem_names, quote, unknown

_EXAMPLES = Path(__file__).parent.parent / "examples"

# A reader takes a path and returns a Document. Each is imported only when its ending turns up.
_READERS = {
    ".yaml": "native._yaml:read_yaml",
    ".yml": "native._yaml:read_yaml",
    ".json": "native._yaml:read_json",
    ".sm": "benchmarks._psplib:read_psplib",
    ".mm": "benchmarks._psplib:read_psplib",
    ".sch": "benchmarks._progen_max:read_progen_max",
    ".rcp": "benchmarks._psplib:read_patterson",
    ".rcmp": "benchmarks._psplib:read_mplib",
    ".dzn": "benchmarks._mspsp:read_mspsp",
    ".def": "benchmarks._imopse:read_imopse",
    ".msrcp": "benchmarks._mslib:read_mslib",
}
PLANNER_ENDINGS = (".xml", ".mpp", ".mpx", ".xer", ".pmxml", ".gan", ".pod", ".planner")
# These cannot be read without what the user says beside them, so their readers take the capacities and hints too.
_HINTED_READERS = dict.fromkeys(TABLE_ENDINGS, "tables._workbook:read_table")
_HINTED_READERS |= dict.fromkeys(PLANNER_ENDINGS, "planners:read_planner_file")


def examples() -> dict[str, Path]:
    """List the bundled instances.

    Returns:
        Their files, by name.
    """
    return {path.stem: path for path in sorted(_EXAMPLES.glob("*.yaml"))}


def locate(source: str | PathLike[str]) -> Path:
    """The file at `source`, or else the bundled example of that name."""
    path = Path(source)
    bundled = examples()
    name = str(source).removesuffix(".yaml")
    if name in bundled and not path.is_file():
        return bundled[name]
    if path.is_dir():
        raise InputError("is a folder, not a file")
    if not path.exists():
        bare = path.name == str(source) and not path.suffix
        raise InputError(f"no such file, and {unknown('example', name, bundled)}" if bare else "no such file")
    return path


def read_document(path: Path, capacities: Mapping[str, float] | None = None, hints: Hints | None = None) -> Document:
    """The file as plain data. `capacities` replace the file's own."""
    ending = path.suffix.lower()
    if ending in (".xls", ".ods", ".numbers"):
        raise InputError(f"{ending} files are not read; save it as .xlsx or .csv")
    readers = _READERS | _HINTED_READERS
    if ending not in readers:
        raise InputError(f"the ending {quote(ending)} is not a known format; use {listing(readers, 30)}")
    backlog = bool(hints and hints.people)
    module, function = ("tables._backlog:read_backlog" if backlog else readers[ending]).split(":")
    reader: Callable[..., Document] = getattr(import_module(f"evosched.formats.{module}"), function)
    hints, hinted = hints or Hints(), backlog or ending in _HINTED_READERS
    if not module.startswith("tables") and (hints.columns or hints.text_encoding or hints.day_first is not None):
        raise InputError("is no table, so --column, --text-encoding, --day-first and --month-first do not serve it")
    if hints.three_point and ending not in PLANNER_ENDINGS:
        raise InputError(
            "is no planner's file, so --three-point does not serve it; its estimates are read by their names"
        )
    document = reader(path, capacities or {}, hints) if hinted else reader(path)
    if not isinstance(document.data, dict):
        raise InputError("must be a mapping with keys such as 'problem' and 'tasks'")
    if not document.data.get("name"):
        document.data["name"] = path.stem
    if not hinted:
        _replace_capacities(document.data.get("resources"), capacities or {})
    return document


def _replace_capacities(resources: Any, capacities: Mapping[str, float]) -> None:
    for resource, capacity in capacities.items():
        if not isinstance(resources, dict) or resource not in resources:
            known = resources if isinstance(resources, dict) else ()
            raise InputError(f"a capacity is given for an {unknown('resource', resource, known)}")
        given = resources[resource]
        key = "budget" if isinstance(given, dict) and "budget" in given and "capacity" not in given else "capacity"
        resources[resource] = given | {key: capacity} if isinstance(given, dict) else capacity


def problem_of(data: Mapping[str, Any]) -> str:
    """The problem that a document names, or else the one that its keys give away."""
    if data.get("problem") is not None:
        return problem_kind(data["problem"]).name
    told = (name for name in problem_names() if any(key in data for key in problem_kind(name).telltales))
    return next(told, "rcpsp")


def build_instance(document: Document) -> Instance:
    with document.locating():
        return problem_kind(problem_of(document.data)).instance.parse(document.data)


def read_result(path: str | PathLike[str]) -> Result:
    """Read a stored result.

    Args:
        path: A `result.json`, of this release or an earlier one.

    Returns:
        The result.

    Raises:
        InputError: The file is missing, damaged, or of a later format.
    """
    with naming(path):
        document = read_json(Path(path), typed=True)
        with document.locating():
            return Result.parse(document.data)
