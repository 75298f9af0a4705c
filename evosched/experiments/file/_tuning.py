"""A tuning file: its `{range: [low, high]}` and `{choice: [a, b]}`, its instances, and the experiment that tests it."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import yaml

from evosched._files import keeping_old, write_atomically
from evosched.experiments.file._code import activate, modules_behind
from evosched.experiments.file._config import Config, ConfigFile, Range, Tuning, algorithm_settings, under
from evosched.experiments.file._grid import Point, chosen_at, nodes, replaced
from evosched.experiments.file._plan import Plan, variants_of
from evosched.experiments.file._study import Variant
from evosched.model import InputError, KeyPath, quote
from evosched.solving import entry_at

_COPIED_KEYS = {"description", "objectives", "constraints", "problems", "seeds", "tables"}  # into `tuned.yaml`

# Given a parameter's name and its range or its number of choices, returns a value or the number of a choice.
Picker = Callable[[str, Range | int], Any]


class TuningPlan:
    """A checked tuning file: the algorithm that is tuned, and the instances to tune on and to test on."""

    def __init__(self, config: Config, file: ConfigFile) -> None:
        self.file, self.tuning = file, config.tune or Tuning()
        entries = {name: algorithm_settings(name, entry) for name, entry in config.algorithms.items()}
        tuned = [name for name, settings in entries.items() if _first_open(settings)]
        if len(tuned) != 1:
            cause = "exactly one algorithm must have a {range: [low, high]} or a {choice: [a, b]} among its settings"
            raise InputError(cause, ("algorithms", *tuned[1:2]))
        self.name, self.space, self.config = tuned[0], entries[tuned[0]], config.replace(tune=None)
        with under("algorithms", self.name):
            corners, self.usual = list(_extremes(self.space)), _untuned(self.space)
        one = self.config.replace(instances=config.instances[:1], tables=(), reference=None)
        for settings in corners:
            variants = Plan(one.replace(algorithms={self.name: settings}), file, most=1).study.variants
            if len(variants) > 1:
                raise InputError("a tuned algorithm takes no grid; write {choice: [a, b]}", ("algorithms", self.name))
        try:
            Plan(one.replace(algorithms={self.name: self.usual}), file, most=1)
        except InputError:  # a setting has no usual value
            self.usual = corners[0]
        untuned = self.config.replace(algorithms=entries | {self.name: self.usual})
        self.plan = self._test_plan = Plan(untuned.replace(tables=() if self.tuning.test else config.tables), file)
        self.training, self.test = list(self.plan.study.cases), self.plan.study.cases[2::3]
        if self.tuning.test:
            self._plan_test(untuned.replace(instances=self.tuning.test))
        elif not self.test:
            raise InputError("give three instances or more, or others to report on under tune.test", ("instances",))
        else:
            self.training = [case for case in self.training if case.digest not in {one.digest for one in self.test}]
        self.plan.modules = self.plan.modules | modules_behind(self.space, file.folder)
        activate(self.plan.modules)

    def _plan_test(self, config: Config) -> None:
        try:
            self._test_plan = Plan(config, self.file)
        except InputError as error:
            own = ("tune", "test", *error.path[1:]) if error.path[:1] == ("instances",) else error.path
            raise InputError(error.cause, own) from None
        self.test, known = self._test_plan.study.cases, {case.digest for case in self.training}
        if shared := [case.label for case in self.test if case.digest in known]:
            raise InputError(f"{quote(shared[0])} is tuned on, so it cannot test the result", ("tune", "test"))

    def variant(self, settings: dict[str, Any], problem: str) -> Variant:
        config = self.config.replace(algorithms={self.name: settings})
        ((variant, written),) = variants_of(config, problem, self.file.folder)
        self.plan.written[variant.fingerprint] = written
        return variant

    def write(self, settings: dict[str, Any], folder: Path) -> None:
        """Write the experiment that tests these settings, with the user's modules beside it."""
        config = self.config
        keys = {
            "name": f"{config.name or self.file.path.stem}, on instances that were not tuned on",
            "algorithms": {**config.algorithms, self.name: settings, f"{self.name} untuned": self.usual},
            "budget": dict(config.budget),
            **config.model_dump(mode="json", include=_COPIED_KEYS, exclude_defaults=True),
            "instances": [self._test_plan.entries[case.digest] for case in self.test],
        }
        if values := {case.label: case.reference for case in self.test if case.reference is not None}:
            keys["reference"] = {"values": values}
        plain = json.loads(json.dumps(keys))
        text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None)
        files = {folder / "tuned.yaml": text.encode()}
        for name, module in self.plan.modules.items():
            if module.travels:
                parts = [*name.split("."), *["__init__"] * module.path.endswith("__init__.py")]
                files[folder.joinpath(*parts).with_suffix(".py")] = module.source
        for path, content in files.items():
            with keeping_old(path):
                write_atomically(path, content)


def _first_open(settings: Any) -> KeyPath | None:
    """The path of the first range or choice. `use` comes before the settings beside it."""
    found = (path for path, value in nodes(settings, ()) if isinstance(value, dict) and "use" not in value)
    return next((path for path in found if entry_at(settings, path).keys() & {"range", "choice"}), None)


def settle(settings: dict[str, Any], pick: Picker) -> Point:
    """The settings with a value in place of each range and choice. A choice may hold further ones."""
    paths: list[KeyPath] = []
    names: dict[KeyPath, str] = {}  # of the choices made so far, each with its answer
    while path := _first_open(settings):
        space = _space(entry_at(settings, path), path)
        outer = "".join(name for other, name in names.items() if path[: len(other)] == other)
        value = pick(name := outer + "/".join(map(str, path)), space)
        if isinstance(space, int):
            names[path], value = f"{name}={value} ", entry_at(settings, path)["choice"][value]
        settings = replaced(settings, path, value)
        paths.append(path)
    return Point(settings, chosen_at(settings, tuple(paths)))


def _space(given: dict[str, Any], path: KeyPath) -> Range | int:
    if path[0] == "budget":
        raise InputError("a budget cannot be tuned, since more is always better", path)
    if "range" in given:
        with under(*path):
            return Range.parse(given)
    if len(given) > 1 or not isinstance(given["choice"], list) or len(given["choice"]) < 2:
        raise InputError("'choice' stands alone and takes a list of two or more, as in {choice: [a, b]}", path)
    return len(given["choice"])


def _extremes(settings: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Settings among which each end of every range and each choice is taken, so that a slip shows before any run."""
    pending: list[dict[str, int]] = [{}]
    seen: set[str] = set()
    for answers in pending:

        def pick(name: str, space: Range | int, answers: dict[str, int] = answers) -> Any:
            if name not in seen:
                seen.add(name)
                pending.extend(answers | {name: other} for other in range(1, space if isinstance(space, int) else 2))
            return answers.get(name, 0) if isinstance(space, int) else space.range[answers.get(name, 0)]

        yield settle(settings, pick).settings


def _untuned(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings without their ranges and choices, so that the usual values hold. Where none is, the first does."""
    while path := _first_open(settings):
        owner, given = entry_at(settings, path[:-1]), entry_at(settings, path)
        if isinstance(owner, dict) and path[-1] != "use":
            settings = replaced(settings, path[:-1], {key: value for key, value in owner.items() if key != path[-1]})
        else:
            settings = replaced(settings, path, (given.get("choice") or given["range"])[0])
    return settings
