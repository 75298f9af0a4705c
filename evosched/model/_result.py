"""The outcome of one search, as `result.json` stores it."""

import json
from typing import Any, Literal

from pydantic import SerializeAsAny, model_validator

from evosched.model._calendar import Calendar
from evosched.model._errors import InputError
from evosched.model._kinds import problem_kind
from evosched.model._records import Record
from evosched.model._schedule import Figure, Schedule

RESULT_FORMAT = 1

# The plain bounds that the checker works out itself, the two compiled ones, or OR-Tools.
Prover = Literal["checker", "propagation", "enumeration", "cp-sat"]


class OperatorRate(Record):
    """Of the scored `children` that an operator had a hand in, so many were better than their parents."""

    role: str
    operator: str
    children: int
    improved: int


class Result(Record):
    """The best schedule or the whole Pareto front, and how it was found."""

    format: int = RESULT_FORMAT
    problem: str
    instance: str = ""
    algorithm: str = ""
    seed: int | None = None
    status: Literal["optimal", "feasible", "not_found"] = "feasible"
    schedules: int = 0
    seconds: float = 0.0
    lower_bound: Figure | None = None  # of the first objective, if that is minimised
    upper_bound: Figure | None = None  # of the first objective, if that is maximised
    proved_by: Prover | None = None  # who proved that bound
    promise: Figure | None = None  # the time by which a robust plan ends with the chance `on_time`
    objectives: tuple[str, ...] = ()
    user_objectives: tuple[str, ...] = ()  # computed by the user's code, which the checker does not have
    user_constraints: tuple[str, ...] | None = None  # likewise
    workers: int = 1
    interrupted: bool = False
    read_options: dict[str, Any] | None = None  # what `read` needs to rebuild the instance from its file
    run: dict[str, Any] | None = None  # an experiment's record: settings, instance hash, library versions
    calendar: Calendar | None = None
    notes: tuple[str, ...] = ()  # what reading the file or the search passed over or assumed
    outcomes: tuple[str, ...] | None = None  # what the options of the run gained, in sentences for the reports
    violations: tuple[str, ...] = ()
    closest: SerializeAsAny[Schedule] | None = None  # the attempt that has those violations
    operator_rates: tuple[OperatorRate, ...] | None = None
    convergence: tuple[tuple[int, Figure], ...] = ()  # schedules spent, best first objective
    solutions: tuple[SerializeAsAny[Schedule], ...]

    @model_validator(mode="before")
    @classmethod
    def _typed_solutions(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if str(data.get("format", RESULT_FORMAT)) != str(RESULT_FORMAT):
            raise InputError(f"format {data['format']} is not known to this version of evosched", ("format",))
        if "problem" not in data or not isinstance(data.get("solutions"), list | tuple):
            return data
        schedule = problem_kind(data["problem"]).schedule
        solutions = []
        for number, solution in enumerate(data["solutions"]):
            try:
                solutions.append(schedule.parse(solution))
            except InputError as error:
                raise InputError(f"solution {number + 1}: {error}", ("solutions", number, *error.path)) from None
        closest = {} if data.get("closest") is None else {"closest": schedule.parse(data["closest"])}
        return data | closest | {"solutions": solutions}

    @property
    def feasible(self) -> bool:
        return bool(self.solutions)

    @property
    def on_trust(self) -> list[str]:
        """What `verify` cannot check, in words."""
        bound = self.upper_bound if self.lower_bound is None else self.lower_bound
        trusted = [f"the bound of {bound}, which CP-SAT proved"] if self.proved_by == "cp-sat" else []
        trusted += [f"the value of your objective {name}" for name in self.user_objectives]
        return trusted + [f"that your constraint {name} is kept" for name in self.user_constraints or ()]

    @property
    def best(self) -> Schedule:
        """The schedule that is best in the first objective."""
        if not self.solutions:
            raise LookupError(f"no feasible schedule was found: {'; '.join(self.violations[:3])}")
        return self.solutions[0]

    def to_dict(self) -> dict[str, Any]:
        data = self.model_dump(mode="json", exclude_none=True)
        solutions = data.pop("solutions")
        return data | {"lower_bound": self.lower_bound, "solutions": solutions}

    def to_json(self) -> str:
        """The result as one line of JSON."""
        return json.dumps(self.to_dict())
