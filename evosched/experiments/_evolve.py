"""Evolving a priority rule from a YAML file: train on one set, choose on a second, and report on a third."""

from collections.abc import Iterator
from pathlib import Path
from threading import Event
from typing import Annotated, Any

from deap import algorithms, tools
from pydantic import BeforeValidator, Field

from evosched import rules
from evosched.experiments.file._cases import load_entry
from evosched.experiments.file._config import ConfigFile, Location, under
from evosched.model import PLAIN, InputError, Instance, Record, Share, listed, quote
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import seeded_globals
from evosched.solving import Progress

_SETS = ("training", "validation", "test")
_Entries = Annotated[
    tuple[Any, ...], BeforeValidator(lambda value: [value] if isinstance(value, dict) else listed(value))
]


class _Settings(Record):
    training: _Entries = ()
    validation: _Entries = ()
    test: _Entries = ()
    scheme: rules.Scheme = "parallel"
    population: Annotated[int, Field(ge=2, le=1_000_000)] = 200
    generations: Annotated[int, Field(ge=0)] = 30
    max_depth: Annotated[int, Field(ge=1, le=rules.MAX_DEPTH)] = 6
    crossover_rate: Share = 0.8
    mutation_rate: Share = 0.3
    seed: Annotated[int, Field(ge=0)] = 1


class _Config(_Settings):
    quick: _Settings | None = None


class EvolvedRule(Record):
    """The outcome of `evolve`. `deviations` has, by rule and by set, the mean percentage above the critical path."""

    formula: str
    scheme: str
    generations: int
    instances: dict[str, int]
    deviations: dict[str, dict[str, float]]


def evolve(
    config: Location,
    *,
    data: Location | None = None,
    quick: bool = False,
    progress: Progress | None = None,
    stop: Event | None = None,
) -> EvolvedRule:
    """Evolve a priority rule. Of each generation's best on the training set, the best on the validation set is kept.

    Args:
        config: The YAML file.
        data: Where the instances are. Unset: beside the file.
        quick: Apply the file's `quick` block.
        progress: Told the share of the generations that are done, and the best training figure so far.
        stop: Set it to end after the present generation.

    Returns:
        The rule, and its figures under the name "this rule", beside those of the named rules.

    Raises:
        InputError: The file is bad, an instance is not a plain project, or one stands in two sets.
    """
    file = ConfigFile(config, data, quick)
    with file.opened(_Config, required=("training",)) as settings:
        sets = _load_sets(settings, file.data)
    champions = []
    with seeded_globals(settings.seed):
        for champion in _champions(settings, sets["training"]):
            champions.append(champion)
            if progress:
                progress(len(champions) / (settings.generations + 1), champion.fitness.values[0])
            if stop and stop.is_set():
                break
    projects = {name: list(map(rules.RuleScheduler, instances)) for name, instances in sets.items() if instances}
    judges = projects.get("validation", projects["training"])
    best = min(dict.fromkeys(map(str, champions)), key=lambda text: rules.mean_deviation(text, judges, settings.scheme))
    return EvolvedRule(
        formula=str(rules.Formula(best)),
        scheme=settings.scheme,
        generations=len(champions) - 1,
        instances={name: len(own) for name, own in projects.items()},
        deviations={
            rule: {name: round(rules.mean_deviation(text, own, settings.scheme), 4) for name, own in projects.items()}
            for rule, text in {"this rule": best, **rules.NAMED_RULES}.items()
        },
    )


def _load_sets(settings: _Settings, folder: Path) -> dict[str, list[Instance]]:
    sets: dict[str, list[Instance]] = {name: [] for name in _SETS}
    homes: dict[str, str] = {}
    for name in _SETS:
        for number, entry in enumerate(getattr(settings, name)):
            with under(name, number):
                for instance, label, *_ in load_entry(entry, folder):
                    if not isinstance(instance, RcpspInstance):
                        raise InputError(f"{quote(label)} is {instance.problem}, and rules are evolved on rcpsp")
                    instance.require_only(PLAIN, f"{quote(label)}: the evolution of rules")
                    if (home := homes.setdefault(instance.digest(), name)) != name:
                        raise InputError(f"{quote(label)} is in both the {home} and the {name} set")
                    sets[name].append(instance)
    return sets


def _champions(settings: _Settings, training: list[Instance]) -> Iterator[Any]:
    """The best tree of each generation. It also takes the place of one child, so that it is never lost."""
    toolbox = rules.toolbox(training, settings.scheme, settings.max_depth)
    population = toolbox.population(settings.population)
    for _ in range(settings.generations + 1):
        for tree in population:
            tree.fitness.values = toolbox.evaluate(tree)
        (best,) = tools.selBest(population, 1)
        yield best
        parents = toolbox.select(population, settings.population - 1)
        population = [best, *algorithms.varAnd(parents, toolbox, settings.crossover_rate, settings.mutation_rate)]
