"""Operators that are not ours, wrapped so that what they return is checked and what they raise is named."""

import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from typing import Any, cast

import numpy as np

from evosched._plugins import CHOOSING, explained, naming_errors
from evosched.encodings import Composite, Space
from evosched.model import InputError, listed, quote
from evosched.operators._base import Operator
from evosched.problems import SearchOver


class External(Operator):
    """Stands for a user's or a framework's operator in any role."""

    part: str
    title: str  # the `module:Name` or entry point that the user wrote, or else its own name
    parameters: dict[str, Any]
    function: Callable[..., Any]  # of a batch, as ours are
    made_for: tuple[str, ...] | None = None  # its `fits`; None: it is an `Operator`, whose class tells
    stock: bool = False
    learner: Any = None  # the user's function or object, if it `learns`

    @property
    def role(self) -> str:  # type: ignore[override]
        return self.part

    @property
    def label(self) -> str:
        return self.title

    @property
    def learns(self) -> bool:  # type: ignore[override]
        return self.learner is not None

    def begin(self, problem: Any) -> None:
        with self._naming_errors():
            getattr(self.learner, "begin", lambda _: None)(problem)

    def learn(self, problem: Any, children: np.ndarray, parents: np.ndarray, scores: np.ndarray) -> None:
        with self._naming_errors():
            getattr(self.learner, "learn", lambda *_: None)(problem, children, parents, scores)

    @property
    def contract(self) -> type[Operator]:
        """The class that says which encodings it fits. It is not a field, since one that is made here cannot pickle."""
        return cast(type[Operator], type(self.function)) if self.made_for is None else _contract(self.made_for)

    def contract_for(self, space: Space) -> type[Operator]:
        """A stock operator knows one kind of genome, so of several segments it gets the first kind."""
        if self.stock and self.part not in CHOOSING and not self.contract.fits and isinstance(space, Composite):
            return _contract((space.segments[0][0].kind,))
        return self.contract

    def refusal(self, problem: Any) -> str | None:
        with self._naming_errors():
            return self.function.refusal(problem) if isinstance(self.function, Operator) else None

    def __call__(self, problem: Any, *arguments: Any, **keywords: Any) -> np.ndarray:
        copies = [argument.copy() if isinstance(argument, np.ndarray) else argument for argument in arguments]
        wanted = arguments[0] if self.part == "sampling" else len(arguments[0])
        counting = problem.tracker.counting_decodes() if hasattr(problem, "tracker") else nullcontext()
        with self._naming_errors(), counting, seeded_globals(int(arguments[-1].integers(2**32))):
            returned = self.function(problem, *copies, **keywords)
        if self.part in CHOOSING:
            return self._rows(returned, wanted, arguments[2])
        try:
            genomes = np.asarray(returned)
        except ValueError:
            raise self.error("its rows differ in length") from None
        fault = "it returned nothing" if returned is None else problem.space.fault(genomes)
        if fault or len(genomes) != wanted:
            raise self.error(fault or f"it gave {len(genomes)} genomes, not {wanted}")
        return np.array(genomes, problem.space.dtype, order="C")

    def _rows(self, returned: Any, candidates: int, count: int) -> np.ndarray:
        try:
            rows = np.asarray(returned)
        except ValueError:
            rows = np.empty(0)
        least = count if self.part == "selection" else 1
        whole = rows.ndim == 1 and rows.dtype.kind in "iu" and least <= len(rows) <= count
        if not whole or rows.min() < 0 or rows.max() >= candidates:
            wanted = f"{'' if least == count else '1 to '}{count} row numbers from 0 to {candidates - 1}"
            raise InputError(f"the {self.part} {quote(self.title)} must return {wanted}", (self.part,))
        return rows

    def error(self, fault: str) -> InputError:
        return InputError(f"the {self.part} {quote(self.title)} returned a broken genome: {fault}", (self.part,))

    def _naming_errors(self) -> AbstractContextManager[None]:
        return naming_errors(f"the {self.part} {quote(self.title)}", (self.part,), (SearchOver,))


def external_operator(role: str, found: Any, parameters: dict[str, Any], reference: str | None = None) -> External:
    """Wrap a class, which is built from the parameters, or a function, which gets them as keywords.

    The parameter `fits` is ours: it names the encodings, or the kinds of segment, that the operator is for.
    """
    from evosched.operators._framework_calls import as_batch_function, build, is_stock

    if not callable(found) and not hasattr(found, "do"):  # pymoo's survivals have only `do`
        raise InputError(f"a {role} must be a name, a function or a class, not {quote(reference or found)}")
    title = reference or _title(found)
    keywords = {key: value for key, value in parameters.items() if key != "fits"}
    try:
        built = found if isinstance(found, Operator) else build(found, keywords)
        learner = built.func if isinstance(built, partial) else built
        learns = getattr(learner, "learns", False) is True
        if learns and role not in ("crossover", "mutation"):
            raise InputError("only a crossover or a mutation learns")
        function = found if isinstance(found, Operator) else as_batch_function(role, built, learns)
    except InputError as error:
        raise InputError(f"the {role} {quote(title)}: {error.cause}", error.path) from None
    except Exception as error:
        raise InputError(f"the {role} {quote(title)} cannot be built: {explained(error)}") from error
    fits = listed(parameters.get("fits", getattr(found, "fits", ())))
    if not isinstance(fits, list | tuple) or not all(isinstance(word, str) for word in fits):
        raise InputError(f"the {role} {quote(title)}: 'fits' names encodings, not {quote(fits)}", ("fits",))
    own_contract = isinstance(found, Operator) and "fits" not in parameters
    return External(
        part=role,
        title=title,
        parameters=(dict(found) if isinstance(found, Operator) else {}) | parameters,
        function=function,
        made_for=None if own_contract else tuple(fits),
        stock=is_stock(found),
        learner=learner if learns else None,
    )


def _title(found: Any) -> str:
    if isinstance(found, partial):
        return _title(found.func)
    return found.label if isinstance(found, Operator) else getattr(found, "__name__", type(found).__name__)


@cache
def _contract(fits: tuple[str, ...]) -> type[Operator]:
    return type("Contract", (Operator,), {"fits": fits, "__module__": __name__}) if fits else Operator


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """DEAP's operators, and many that users write, draw from the global generators. Seed them and put them back."""
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
