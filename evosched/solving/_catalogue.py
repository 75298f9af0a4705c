"""Every problem, encoding, algorithm, operator and example, as `evosched list` shows them."""

import inspect
from typing import Any, NamedTuple

from evosched._plugins import installed
from evosched.algorithms import Algorithm, algorithms_of, suited_encodings
from evosched.encodings import encodings_of
from evosched.formats import examples, problem_of, read_document
from evosched.model import problem_kind, problem_names
from evosched.operators import ROLES, built_in_operators


class Entry(NamedTuple):
    name: str
    summary: str
    fits: list[str]  # problems or encodings
    parameters: dict[str, str]


def catalogue(problem: str | None = None) -> dict[str, list[Entry]]:
    problems = [problem_kind(problem).name] if problem else list(problem_names())
    encodings = [(name, encoding) for name in problems for encoding in encodings_of(name).values()]
    sections = {
        "problems": [_problem(name) for name in problems] + ([] if problem else _installed("problem")),
        "encodings": [Entry(one.name, _summary(one), [name], _parameters(one.Options)) for name, one in encodings]
        + _installed("encoding"),
        "algorithms": _algorithms(problems) + _installed("algorithm"),
    }
    for role in ROLES:
        operators = [operator for (part, _), operator in built_in_operators(problem).items() if part == role]
        entries = (
            Entry(
                operator.name,
                _summary(operator),
                [one.name for _, one in encodings if operator.suits(one)],
                _parameters(operator),
            )
            for operator in operators
        )
        sections[f"{role} operators"] = [entry for entry in entries if entry.fits] + _installed(role)
    bundled = [Entry(name, "", [problem_of(read_document(path).data)], {}) for name, path in examples().items()]
    return sections | {"examples": [entry for entry in bundled if entry.fits[0] in problems]}


def _problem(name: str) -> Entry:
    kind = problem_kind(name)
    goals = {
        f"objective {goal}": f"{'maximise' if it.maximise else 'minimise'} {it.summary}"
        for goal, it in kind.goals.items()
    }
    goals |= {f"{part} {one.name}": one.summary for part in ("objective", "constraint") for one in _installed(part)}
    return Entry(name, kind.summary, [], goals)


def _installed(part: str) -> list[Entry]:
    """Other packages' entry points, which are not imported merely to be listed."""
    return [Entry(name, f"Installed: {reference}", [], {}) for name, reference in installed(part).items()]


def _algorithms(problems: list[str]) -> list[Entry]:
    served: dict[type[Algorithm], list[str]] = {}
    for problem in problems:
        for algorithm in algorithms_of(problem).values():
            served.setdefault(algorithm, []).append(problem)
    return [
        Entry(algorithm.name, _summary(algorithm), suited_encodings(algorithm, names), _parameters(algorithm))
        for algorithm, names in sorted(served.items(), key=lambda pair: (pair[0].name != "default", pair[0].name))
    ]


def _summary(part: type) -> str:
    return " ".join((inspect.getdoc(part) or "").partition("\n\n")[0].split())


def _parameters(record: Any) -> dict[str, str]:
    return {
        name if field.default in (None, {}) else f"{name}={field.default}": field.description or ""
        for name, field in record.model_fields.items()
    }
