"""The user's modules as text. They are imported from that text, so what is hashed is what runs, on any machine."""

import ast
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, resolve_name, spec_from_loader
from pathlib import Path
from typing import Any, NamedTuple

from evosched._plugins import PARTS, import_named, installed
from evosched.model import InputError, forget_installed, quote, register_problem

_REFERENCE = re.compile(r"([^\W\d]\w*(?:\.\w+)*):[\w.]+")
_NOT_THE_USERS = sys.stdlib_module_names | {"evosched", "pymoo", "deap", "numpy", "numba", "scipy"}


class Module(NamedTuple):
    path: str
    source: bytes
    travels: bool  # false for an installed package, which a worker must have too


def modules_behind(settings: Any, folder: Path) -> dict[str, Module]:
    """The modules that the settings name, and those beside them that they import. `folder` is searched first."""
    found: dict[str, Module] = {}
    for text in _texts(settings):
        for reference in (text, *(installed(part).get(text, "") for part in PARTS)):
            match = _REFERENCE.fullmatch(reference)
            if match and (root := _root(match[1].partition(".")[0], folder)):
                _gather(match[1], root, found)
    return found


def activate(modules: dict[str, Module]) -> None:
    """Let `import` find these modules in place of any that were activated before."""
    travelling = {name: module for name, module in modules.items() if module.travels}
    if travelling != _IMPORTER.modules:
        for name in (*_IMPORTER.modules, *travelling):
            sys.modules.pop(name, None)
        _IMPORTER.modules = travelling
        forget_installed()  # their classes may be those of a module that is now imported anew
    if travelling and _IMPORTER not in sys.meta_path:
        sys.meta_path.insert(0, _IMPORTER)


def register_named(problems: Sequence[str]) -> None:
    """The problems that an experiment file names, from the active modules."""
    for reference in problems:
        if ":" not in reference:
            raise InputError(f"name a problem as module:Name, not {quote(reference)}; an installed one needs no entry")
        register_problem(import_named(reference))


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    def __init__(self) -> None:
        self.modules: dict[str, Module] = {}

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self.modules else None

    def get_filename(self, name: str) -> str:
        return self.modules[name].path

    def get_data(self, path: str) -> bytes:
        sources = {module.path: module.source for module in self.modules.values()}
        return sources[path] if path in sources else Path(path).read_bytes()


_IMPORTER = _Importer()


def _texts(settings: Any) -> Iterator[str]:
    if isinstance(settings, str):
        yield settings
    elif isinstance(settings, dict | list | tuple):
        for inner in settings.values() if isinstance(settings, dict) else settings:
            yield from _texts(inner)


def _root(package: str, folder: Path) -> Path | None:
    """The folder from which a top-level module is imported."""
    if package in _NOT_THE_USERS:
        return None
    if _file(package, folder):
        return folder
    with suppress(ImportError, ValueError):
        spec = find_spec(package)
        if spec and (home := next(iter(spec.submodule_search_locations or ()), spec.origin)):
            return Path(home).parent
    return None


def _file(name: str, root: Path) -> Path | None:
    """A module's file. That of a folder of modules with no `__init__.py` does not exist."""
    stem = root.joinpath(*name.split("."))
    for path in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if path.is_file():
            return path
    return stem / "__init__.py" if any(stem.glob("*.py")) else None


def _gather(name: str, root: Path, found: dict[str, Module]) -> None:
    package = name.partition(".")[0]
    path = None if not name or name in found or package in _NOT_THE_USERS else _file(name, root)
    if path is None:
        return
    travels = root.name not in ("site-packages", "dist-packages")
    found[name] = Module(str(path), path.read_bytes() if path.is_file() else b"", travels)
    parent = name.rpartition(".")[0]
    for other in (parent, *_imports(found[name].source, name if path.stem == "__init__" else parent)):
        if travels or other.partition(".")[0] == package:
            _gather(other, root, found)


def _imports(source: bytes, package: str) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, ImportError):  # importing the module will say what is wrong
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names if alias.name != "*"))
