"""From an experiment file to checked runs, with each algorithm's grid, budget and settings. No search starts."""

import hashlib
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evosched._plugins import CHOOSING
from evosched.algorithms import Algorithm, algorithm_class, algorithm_for
from evosched.encodings import encodings_of
from evosched.experiments._statistics import STATISTICS
from evosched.experiments.file._cases import Loaded, as_case, load_entry, pack, reference_values, told_apart
from evosched.experiments.file._code import Module, activate, modules_behind, register_named
from evosched.experiments.file._config import MAX_RUNS, Config, algorithm_settings, read_config
from evosched.experiments.file._grid import Point, at, grid_points, labelled, parameter_takes_list
from evosched.experiments.file._study import Case, Run, Study, Variant, fingerprint
from evosched.formats import naming, read_text
from evosched.model import ADDED, InputError, Instance, KeyPath, Record, problem_kind, quote, unknown
from evosched.operators import ROLES, External, Operator, operator_named
from evosched.problems import Budget, encoding_class, resolve_constraints, resolve_objectives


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


class Plan(NamedTuple):
    study: Study
    instances: dict[str, bytes]  # packed, by digest
    written: dict[str, VariantSource]  # by a variant's fingerprint
    modules: dict[str, Module]
    entries: dict[str, Any]  # by digest: an entry of `instances` that gives just that one, from any folder

    def job(self, run: Run) -> Job:
        return Job(run, self.instances[run.case.digest], self.written[run.variant.fingerprint], self.modules)


def plan(path: Path, data: Path | None = None, quick: bool = False, thorough: bool = False) -> Plan:
    """`thorough` fits every algorithm to every instance, not to each entry's first, and tries the user's code."""
    with opened(path, data, quick) as config:
        if config.tune:
            raise InputError("this file is for `evosched tune`, which writes one for `evosched run`", ("tune",))
        return plan_config(config, path, data, quick, thorough)


@contextmanager
def opened(path: Path, data: Path | None, quick: bool) -> Iterator[Config]:
    """An experiment file's keys. An error within the block gets the file's name and the line of its key."""
    if data is not None and not data.is_dir():
        raise InputError("no such folder", place=str(data))
    with naming(path):
        config, document = read_config(path, quick)
        with document.locating():
            yield config


def plan_config(
    config: Config, path: Path, data: Path | None, quick: bool, thorough: bool = False, most: int | None = None
) -> Plan:
    """The plan of a config that was read from `path`, with at `most` so many instances of each entry."""
    planner = _Planner(config, path.parent, thorough)
    cases = planner.cases(data or path.parent, most)
    study = Study(
        name=config.name or path.stem,
        description=config.description,
        quick=quick,
        config=str(path.resolve()),
        config_text=read_text(path),
        seeds=config.seeds,
        tables=config.tables,
        variants=tuple(variant for variants in planner.variants.values() for variant in variants),
        cases=tuple(_with_reference(cases, config, (data or path.parent, path.parent))),
    )
    _check_tables(study)
    return Plan(study, planner.instances, planner.written, planner.modules, planner.entries)


class _Planner:
    def __init__(self, config: Config, folder: Path, thorough: bool) -> None:
        self._config, self._folder, self._thorough = config, folder.resolve(), thorough
        self.variants: dict[str, list[Variant]] = {}
        self.written: dict[str, VariantSource] = {}
        self.instances: dict[str, bytes] = {}
        self.entries: dict[str, Any] = {}
        activate({})
        named = [dict(config.algorithms), config.objectives, config.constraints, config.problems]
        self.modules = modules_behind(named, self._folder)
        activate(self.modules)
        with under("problems"):
            register_named(config.problems)

    def cases(self, data: Path, most: int | None) -> list[Case]:
        cases: dict[str, Case] = {}
        runs = 0
        for number, entry in enumerate(self._config.instances):
            fitted: set[str] = set()
            for loaded in islice(_placed(number, entry, data), most):
                if loaded.labels[1] in cases:  # two globs overlap
                    continue
                case = cases[loaded.labels[1]] = as_case(loaded)
                self.instances[case.digest], self.entries[case.digest] = pack(loaded.instance), loaded.entry
                runs += len(self._variants(case.problem)) * len(self._config.seeds)
                if runs > MAX_RUNS:
                    raise InputError(f"the experiment has more than the limit of {MAX_RUNS:,} runs")
                if self._thorough or case.problem not in fitted:
                    self._fit(loaded.instance, case.label, first=case.problem not in fitted)
                    fitted.add(case.problem)
        return told_apart(cases)

    def _variants(self, problem: str) -> list[Variant]:
        if problem not in self.variants:
            found = list(variants_of(self._config, problem, self._folder))
            self.written |= {variant.fingerprint: written for variant, written in found}
            self.variants[problem] = [variant for variant, _ in found]
            labels: set[str] = set()
            for variant, _ in found:
                if variant.label in labels:
                    raise InputError(f"two algorithms are called {quote(variant.label)}", ("algorithms", variant.entry))
                labels.add(variant.label)
        return self.variants[problem]

    def _fit(self, instance: Instance, label: str, first: bool) -> None:
        for variant in self.variants[instance.problem]:
            written = self.written[variant.fingerprint]
            with under("algorithms", variant.entry), naming("" if first else label):
                algorithm = algorithm_for(instance.problem, written.algorithm)
                problem = algorithm.problem(instance, written.objectives)
                problem.constrain(written.constraints)
                if first:
                    algorithm.toolkit(problem).rehearse(users_too=self._thorough)


def _placed(number: int, entry: object, data: Path) -> Iterator[Loaded]:
    with under("instances", number):
        yield from load_entry(entry, data)


def _with_reference(cases: list[Case], config: Config, folders: tuple[Path, ...]) -> list[Case]:
    values = reference_values(config.reference, folders)
    cases = [case.replace(reference=values.get(case.label, values.get(_plain_file(case)))) for case in cases]
    if config.reference and (missing := [case.label for case in cases if case.reference is None]):
        warnings.warn(f"the reference has no value for {len(missing)} instances, such as {missing[0]}", stacklevel=2)
    return cases


def _plain_file(case: Case) -> str:
    """A file's known value does not hold once its deadline or capacities are changed."""
    return "" if set(case.read_options) - {"problem"} else str(case.parameters.get("file", ""))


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


@contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Errors as seen from the top of the experiment file. One about an algorithm names it."""
    try:
        yield
    except InputError as error:
        owner = f"algorithm {quote(path[1])}: " if path[0] == "algorithms" else ""
        raise InputError(owner + str(error), (*path, *error.path)) from None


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
    key, owner = path[-1], at(settings, path[:-1])
    if key == "use" or path[0] == "budget":
        return False
    if len(path) == 1 and key != "heuristics":  # that option may stand beside the other keys
        return (key in ROLES and key not in CHOOSING) or parameter_takes_list(
            algorithm_class(problem, settings["use"]), key
        )
    if path[0] in ("options", "heuristics"):
        named = [encoding_class(problem, settings["encoding"])] if isinstance(settings.get("encoding"), str) else []
        return any(parameter_takes_list(one.Options, key) for one in named or encodings_of(problem).values())
    if path[0] in ROLES and isinstance(owner.get("use"), str):
        with under(*path[:-1]):
            return key == "fits" or parameter_takes_list(operator_named(str(path[0]), owner["use"]), key)
    return False
