"""What every algorithm is: frozen settings that can build a problem and search it."""

from collections.abc import Mapping, Sequence, Set
from functools import partial
from importlib import import_module
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from evosched._plugins import CHOOSING, ROLES
from evosched.encodings import Encoding, encodings_of
from evosched.model import ADDED, Feature, InputError, Instance, Record, problem_names, quote, unknown
from evosched.operators import (
    GeneReset,
    GeneUniform,
    Insert,
    Justify,
    LatestFinish,
    Stretch,
    Toolkit,
    resolve,
    resolve_setting,
)
from evosched.problems import Budget, SchedulingProblem, is_users, require_support, supports

_NOT_OPTIONS = {"instance", "objectives", "encoding", "workers", "constraints", "_for_algorithm"}


class Recipe(NamedTuple):
    """The operators that an encoding gets where an algorithm's settings name none."""

    sampling: Any
    crossover: Any
    mutation: Any
    repair: Any = ()
    move: Any = None  # the mutation of single-solution searches, if it is another
    move_repair: Any = ()  # their repair


def _operators(role: str) -> Any:
    description = f"The {role}, or several in turn. Unset: the encoding's usual one."
    if role in CHOOSING:
        description = f"The {role}. Unset: the algorithm's own."
    return BeforeValidator(partial(resolve_setting, role)), Field(description=description)


Samplings = Annotated[Any, *_operators("sampling")]
Crossovers = Annotated[Any, *_operators("crossover")]
Mutations = Annotated[Any, *_operators("mutation")]
Repairs = Annotated[Any, *_operators("repair")]
Selections = Annotated[Any, *_operators("selection"), ADDED]
Survivals = Annotated[Any, *_operators("survival"), ADDED]
PopulationSize = Annotated[int, Field(ge=2, le=1_000_000, description="Genomes in the population.")]


class Algorithm(Record):
    """An algorithm's fields are its keys in an experiment file."""

    name: ClassVar[str]
    objective_counts: ClassVar[range] = range(1, 2)
    supports: ClassVar[Set[Feature] | None] = None  # the features of a project that it handles; None: any
    _breaks_ties: ClassVar[bool] = False  # whether it has work left once a plan meets the bound

    encoding: Annotated[
        str | SkipJsonSchema[type[Encoding]] | None, Field(description="The encoding. Unset: the problem's usual one.")
    ] = None
    options: Annotated[Mapping[str, Any], Field(description="The encoding's options, such as decoder.")] = {}
    stop_at_bound: Annotated[bool, Field(description="End as soon as a schedule is proved optimal.")] = False
    rate_operators: Annotated[
        bool, Field(description="Report how often each crossover and mutation improved on its parents."), ADDED
    ] = False

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        """The options that are most often set may stand beside the other keys."""
        if isinstance(data, dict) and isinstance(data.get("options", {}), Mapping):
            data = dict(data)
            if beside := {key: data.pop(key) for key in ("decoder", "heuristics") if key in data}:
                data["options"] = {**data.get("options", {}), **beside}
        return super()._known_keys_only(data)  # type: ignore[operator]

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        """The problem that this algorithm would search.

        Args:
            instance: What to schedule.
            objectives: As `solve` takes them.
            workers: Threads that share a batch.

        Returns:
            The problem, in this algorithm's encoding.

        Raises:
            InputError: A setting does not fit the problem.
        """
        require_support(self, instance, self.name)
        if reserved := _NOT_OPTIONS & set(self.options):
            raise InputError(f"{quote(min(reserved))} is not an option of an encoding", ("options",))
        problem = SchedulingProblem(
            instance, objectives, encoding=self.encoding, workers=workers, _for_algorithm=True, **self.options
        )
        if problem.n_obj not in self.objective_counts:
            wanted = "one objective" if 1 in self.objective_counts else "two objectives or more"
            raise InputError(f"{self.name} takes {wanted}, not {problem.n_obj}; 'default' takes any number")
        self.toolkit(problem)
        return problem

    def toolkit(self, problem: SchedulingProblem) -> Toolkit:
        """The operators in the settings, and the encoding's usual ones for the other roles.

        Args:
            problem: The problem to fit them to.

        Returns:
            The operators, with the methods `sample`, `cross`, `mutate` and `finish`, which repairs and scores.

        Raises:
            InputError: An operator does not fit the problem.
        """
        return Toolkit(problem, **self._operators(problem))

    def _operators(self, problem: SchedulingProblem) -> dict[str, Any]:
        usual = self._usual(problem)
        chosen = {role: getattr(self, role) for role in ROLES if role in type(self).model_fields}
        operators = {role: usual.get(role, ()) if spec is None else spec for role, spec in chosen.items()}
        for role in ("crossover", "mutation"):
            if operators.get(role, ()) is None and is_users(type(problem.encoding)):
                raise InputError(f"no {role} of ours fits the {problem.encoding.name} encoding: name one", (role,))
        return operators

    def own_budget(self, problem: SchedulingProblem) -> Budget | None:
        """The budget that a published method comes with. One that the user gives replaces it.

        Args:
            problem: The problem to be searched.

        Returns:
            The budget, or None.
        """
        return None

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        """Search until `problem.tracker` ends it. The tracker holds what was found.

        Args:
            problem: The problem, with the budget in its tracker.
            seed: For all randomness.
        """
        raise NotImplementedError

    def _usual(self, problem: SchedulingProblem) -> dict[str, Any]:
        usual = recipe_for(problem)._asdict()
        for role in ("repair", "move_repair"):
            repairs = resolve("repair", usual[role], problem=problem.kind.name)
            usual[role] = [
                operator
                for operator in repairs
                if supports(operator, problem.instance) and not operator.refusal(problem)
            ]
        return usual


def recipe_for(problem: SchedulingProblem) -> Recipe:
    """An encoding's usual operators. An entry of `RECIPES` may be a function of the problem."""
    name, encoding = problem.kind.name, problem.encoding
    ours = encodings_of(name).get(encoding.name) if name in problem_names() else None
    if ours and isinstance(encoding, ours):
        recipe = import_module(f"evosched.algorithms.{name}").RECIPES[encoding.name]
        recipe = recipe(problem) if callable(recipe) else recipe
    else:
        general: Any = ([LatestFinish], [Stretch, GeneUniform], [Insert, GeneReset], [Justify])
        recipe = Recipe(*([one for one in role if one.suits(encoding)] for role in general))
        recipe = recipe._replace(crossover=recipe.crossover or None, mutation=recipe.mutation or None)
    for role in encoding.usual_operators.keys() - Recipe._fields:
        raise InputError(f"the {encoding.name} encoding's usual_operators: {unknown('role', role, Recipe._fields)}")
    return Recipe(*recipe)._replace(**encoding.usual_operators)


def suited_encodings(algorithm: type[Algorithm], problems: Sequence[str]) -> list[str]:
    """The encodings that an algorithm can work on: all, unless its `encoding` field allows only some."""
    names = [name for problem in problems for name in encodings_of(problem)]
    field = algorithm.model_fields["encoding"]
    allowed = [name for name in getattr(field.annotation, "__args__", ()) if isinstance(name, str)]
    return list(dict.fromkeys(allowed or names))
