"""From an experiment file to checked runs, with each algorithm's grid, budget and settings. No search starts."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evosched._plugins import CHOOSING
from evosched.algorithms import Algorithm, algorithm_class, algorithm_for
from evosched.encodings import encodings_of
from evosched.experiments._statistics import STATISTICS
from evosched.experiments.file._cases import Loaded, load_entry, pack
from evosched.experiments.file._code import Module, activate, modules_behind, register_named
from evosched.experiments.file._config import MAX_RUNS, Config, ConfigFile, Location, algorithm_settings, under
from evosched.experiments.file._grid import Point, grid_points, labelled, parameter_takes_list
from evosched.experiments.file._reference import with_reference
from evosched.experiments.file._study import Case, Run, Study, Variant, fingerprint
from evosched.formats import naming, read_text
from evosched.model import ADDED, InputError, Instance, KeyPath, Record, problem_kind, quote, unknown
from evosched.operators import ROLES, External, Operator, operator_named
from evosched.problems import Budget, encoding_class, resolve_constraints, resolve_objectives
from evosched.solving import entry_at


class VariantSource(NamedTuple):
    """A variant as the experiment file spells it, from which a worker builds it anew."""

    algorithm: dict[str, Any]
    objectives: tuple[str, ...]
    constraints: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


class Job(NamedTuple):
    """A run with all that a worker needs to do it."""

    run: Run
    instance: bytes
    written: VariantSource
    modules: dict[str, Module]


def plan(path: Location, data: Location | None = None, quick: bool = False, thorough: bool = False) -> "Plan":
    """Read and check a file for `evosched run`."""
    file = ConfigFile(path, data, quick)
    with file.opened() as config:
        if config.tune:
            raise InputError("this file is for `evosched tune`, which writes one for `evosched run`", ("tune",))
        return Plan(config, file, thorough)


class Plan:
    """An experiment's `study`, with the instances and the user's modules that its runs need.

    `thorough` fits every algorithm to every instance, not only to each entry's first, and tries the user's code.
    `most` limits the instances that are taken of each entry.
    """

    def __init__(self, config: Config, file: ConfigFile, thorough: bool = False, most: int | None = None) -> None:
        self._config, self.file, self._thorough = config, file, thorough
        self._variants: dict[str, list[Variant]] = {}  # by problem
        self.written: dict[str, VariantSource] = {}  # by a variant's fingerprint
        self.instances: dict[str, bytes] = {}  # packed, by digest
        self.entries: dict[str, Any] = {}  # by digest: an entry of `instances` that gives just that one, anywhere
        activate({})
        named = [dict(config.algorithms), config.objectives, config.constraints, config.problems]
        self.modules = modules_behind(named, file.folder)
        activate(self.modules)
        with under("problems"):
            register_named(config.problems)
        cases = with_reference(self._cases(most), config.reference, (file.data, file.path.parent))
        self.study = Study(
            name=config.name or file.path.stem,
            description=config.description,
            quick=file.quick,
            config=str(file.path.resolve()),
            config_text=read_text(file.path),
            seeds=config.seeds,
            tables=config.tables,
            variants=tuple(variant for variants in self._variants.values() for variant in variants),
            cases=tuple(cases),
        )
        _check_tables(self.study)

    def job(self, run: Run) -> Job:
        return Job(run, self.instances[run.case.digest], self.written[run.variant.fingerprint], self.modules)

    def _cases(self, most: int | None) -> list[Case]:
        cases: dict[str, Case] = {}  # by the long labels, which namesakes then take
        runs = 0
        for number, entry in enumerate(self._config.instances):
            fitted: set[str] = set()
            for loaded in islice(_placed(number, entry, self.file.data), most):
                if loaded.long_label in cases:  # two globs overlap
                    continue
                case = cases[loaded.long_label] = loaded.case()
                self.instances[case.digest], self.entries[case.digest] = pack(loaded.instance), loaded.entry
                runs += len(self._variants_for(case.problem)) * len(self._config.seeds)
                if runs > MAX_RUNS:
                    raise InputError(f"the experiment has more than the limit of {MAX_RUNS:,} runs")
                if self._thorough or case.problem not in fitted:
                    self._fit(loaded.instance, case.label, first=case.problem not in fitted)
                    fitted.add(case.problem)
        counts = Counter(case.label for case in cases.values())
        return [case if counts[case.label] == 1 else case.replace(label=long) for long, case in cases.items()]

    def _variants_for(self, problem: str) -> list[Variant]:
        if problem not in self._variants:
            found: dict[str, Variant] = {}
            for variant, written in variants_of(self._config, problem, self.file.folder):
                if variant.label in found:
                    raise InputError(f"two algorithms are called {quote(variant.label)}", ("algorithms", variant.entry))
                found[variant.label], self.written[variant.fingerprint] = variant, written
            self._variants[problem] = list(found.values())
        return self._variants[problem]

    def _fit(self, instance: Instance, label: str, first: bool) -> None:
        """Refuse, before any run, an algorithm that cannot take this instance."""
        for variant in self._variants[instance.problem]:
            written = self.written[variant.fingerprint]
            with under("algorithms", variant.entry), naming("" if first else label):
                algorithm = algorithm_for(instance.problem, written.algorithm)
                problem = algorithm.problem(instance, written.objectives)
                problem.constrain(written.constraints)
                if first:
                    algorithm.toolkit(problem).rehearse(users_too=self._thorough)


def _placed(number: int, entry: object, data: Path) -> Iterator[Loaded]:
    """An entry's instances. A fault in reading one is placed at the entry, and a fault of the caller is not."""
    with under("instances", number):
        yield from load_entry(entry, data)


def _check_tables(study: Study) -> None:
    owners: tuple[Case | Variant, ...] = (*study.cases, *study.variants)
    known = dict.fromkeys(["instance", *(name for owner in owners for name in owner.parameters)])
    entries = [variant.entry for variant in study.variants]
    fronts = any(len(variant.objectives) > 1 for variant in study.variants)
    for number, table in enumerate(study.tables):
        for name in table.by:
            if name not in known:
                raise InputError(unknown("parameter to group by", name, known), ("tables", number, "by"))
        for name in table.algorithms:
            if name not in entries:
                raise InputError(unknown("algorithm", name, entries), ("tables", number, "algorithms"))
        for name in table.show:
            if STATISTICS[name].of_fronts and not fronts:
                raise InputError(f"{name} needs two objectives or more", ("tables", number, "show"))


def variants_of(config: Config, problem: str, folder: Path) -> Iterator[tuple[Variant, VariantSource]]:
    with under("objectives"):
        objectives = {one.name: one.maximise for one in resolve_objectives(problem_kind(problem), config.objectives)}
    with under("constraints"):
        resolve_constraints(config.constraints)
    with under("budget"):
        for point in grid_points(dict(config.budget), lambda *_: False):
            Budget.parse(point.settings)
    for name, entry in config.algorithms.items():
        with under("algorithms", name):
            settings = algorithm_settings(name, entry)
            settings.setdefault("budget", dict(config.budget))
            for point in grid_points(settings, partial(_takes_list, problem)):
                yield _variant(name, point, problem, config, objectives, folder)


def described(value: Any, strict: bool = True) -> Any:
    """Settings as plain data, with every default. What has no such form is named, or if `strict` a `TypeError`."""
    if isinstance(value, External):
        return {"use": value.title, **described(value.parameters, strict)}
    if isinstance(value, Record):
        use = {"use": value.name} if isinstance(value, Operator | Algorithm) else {}
        return use | {name: described(getattr(value, name), strict) for name in _telling_fields(value)}
    if isinstance(value, Mapping):
        return {str(key): described(inner, strict) for key, inner in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [described(inner, strict) for inner in (value if isinstance(value, list | tuple) else sorted(value))]
    if value is None or isinstance(value, str | int | float):
        return value
    if strict:
        raise TypeError(f"{type(value).__name__} is not plain data")
    return getattr(value, "__name__", type(value).__name__)


def _telling_fields(record: Record) -> list[str]:
    """All but the newer settings that hold their defaults, which must not make stored runs be done again."""
    fields = type(record).model_fields.items()
    return [name for name, field in fields if ADDED not in field.metadata or getattr(record, name) != field.default]


def _variant(
    name: str, point: Point, problem: str, config: Config, objectives: dict[str, bool], folder: Path
) -> tuple[Variant, VariantSource]:
    keys = {key: value for key, value in point.settings.items() if key != "budget"}
    written = VariantSource(keys, config.objectives, config.constraints, config.problems)
    with under("budget"):
        budget = Budget.parse(point.settings["budget"] or {}).model_dump(exclude_none=True)
    algorithm = algorithm_for(problem, written.algorithm)
    settings = {"use": written.algorithm["use"]}
    for field in _telling_fields(algorithm):
        settings[field] = written.algorithm.get(field)
        with suppress(TypeError):
            settings[field] = described(getattr(algorithm, field))
    modules = modules_behind([written, problem], folder)
    code = {module: hashlib.sha256(found.source).hexdigest() for module, found in modules.items()}
    variant = Variant(
        label=labelled(name, point.chosen),
        entry=name,
        problem=problem,
        parameters=point.chosen,
        settings=settings,
        budget=budget,
        objectives=objectives,
        code=code,
        fingerprint=fingerprint([settings, budget, config.objectives or list(objectives), code, *config.constraints]),
    )
    return variant, written


def _takes_list(problem: str, settings: dict[str, Any], path: KeyPath) -> bool:
    """Whether a list at this path of an algorithm's settings is one value, and not a grid."""
    key, owner = path[-1], entry_at(settings, path[:-1])
    if key == "use" or path[0] == "budget":
        return False
    if len(path) == 1 and key != "heuristics":  # that option may stand beside the other keys
        is_role = key in ROLES and key not in CHOOSING
        return is_role or parameter_takes_list(algorithm_class(problem, settings["use"]), key)
    if path[0] in ("options", "heuristics"):
        named = [encoding_class(problem, settings["encoding"])] if isinstance(settings.get("encoding"), str) else []
        return any(parameter_takes_list(one.Options, key) for one in named or encodings_of(problem).values())
    if path[0] in ROLES and isinstance(owner.get("use"), str):
        with under(*path[:-1]):
            return key == "fits" or parameter_takes_list(operator_named(str(path[0]), owner["use"]), key)
    return False
