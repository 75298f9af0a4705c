"""Which genes each operator works on, or why it cannot serve the problem."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched._plugins import CHOOSING
from evosched.encodings import Composite, Space
from evosched.model import InputError, Instance, quote
from evosched.operators._base import Operator
from evosched.operators._external import External
from evosched.operators._learning import ADAPTIVE
from evosched.operators._registry import resolve
from evosched.problems import InnerProblem, SchedulingProblem, require_support


class Segment(NamedTuple):
    """What an operator sees of the problem when it works on one segment of a composite genome."""

    instance: Instance
    space: Space


class Step(NamedTuple):
    """One call of an operator: what it gets as its problem, and which genes."""

    operator: Operator
    target: Any  # the problem, its InnerProblem, or a Segment
    genes: slice | None  # None: the whole genome
    options: Sequence[list["Step"]] = ()  # the steps of each operator that an adaptive one may choose

    def cut(self, genomes: np.ndarray) -> np.ndarray:
        """The genes that the operator is to get."""
        return genomes if self.genes is None else np.ascontiguousarray(genomes[:, self.genes], self.target.space.dtype)


def fit(problem: SchedulingProblem, role: str, spec: Any) -> list[Step]:
    """The steps of a role. An operator has none if this instance's genomes lack its kind of gene."""
    operators = resolve(role, spec, problem=problem.kind.name)
    steps = [step for operator in operators for step in _steps_of(problem, role, operator)]
    if operators and not steps and role in ("crossover", "mutation"):
        cause = f"the {role} {quote(operators[0].label)} changes nothing: no gene of this instance is of its kind"
        warnings.warn(cause, stacklevel=2)  # an experiment may have other instances that it serves
    return steps


def flattened(steps: Sequence[Step]) -> list[Step]:
    """The steps, and those that an adaptive one may choose."""
    return [one for step in steps for one in (step, *flattened([one for option in step.options for one in option]))]


def _steps_of(problem: SchedulingProblem, role: str, operator: Operator) -> list[Step]:
    title = f"the {role} {quote(operator.label)}"
    require_support(operator.contract if isinstance(operator, External) else operator, problem.instance, title)
    chooses = role in CHOOSING  # a selection or a survival always sees whole genomes
    target = InnerProblem(problem) if not chooses and _takes_inner(problem, operator) else problem
    encoding, space = target.encoding, target.space
    contract = operator.contract_for(space) if isinstance(operator, External) else type(operator)
    refusal = operator.refusal(target) if contract.suits(encoding) else f"it is for {' or '.join(contract.fits)}"
    if refusal:
        what = "" if chooses else f" the {encoding.name} encoding"
        raise InputError(f"{title} does not fit{what}: {refusal}", (role,))
    if isinstance(operator, ADAPTIVE):
        offered = resolve(role, operator.operators, problem=problem.kind.name)
        options = [steps for one in offered if (steps := _steps_of(problem, role, one))]
        return [Step(operator, problem, None, options)] if options else []
    if chooses or contract.takes_whole(encoding):
        return [Step(operator, target, None if target is problem else slice(space.size))]
    segments = space.segments if isinstance(space, Composite) else ()
    suited = [(part, genes) for part, genes in segments if part.kind in contract.fits]
    return [Step(operator, Segment(problem.instance, part), genes) for part, genes in suited]


def _takes_inner(problem: SchedulingProblem, operator: Operator) -> bool:
    """Whether the operator works on the genomes of `encoding.inner`, which are the first genes of the whole."""
    inner, contract = problem.encoding.inner, operator.contract if isinstance(operator, External) else type(operator)
    if inner is None or not contract.takes_whole(inner):
        return False
    return (isinstance(operator, External) and problem.shows_inner) or not contract.suits(problem.encoding)
