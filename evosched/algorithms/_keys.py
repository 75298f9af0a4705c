"""Any problem as one of real numbers from 0 to 1, for the pymoo algorithms that bring their own variation."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from evosched.encodings import Composite, ListSpace, Space
from evosched.operators import Toolkit
from evosched.problems import report_to_pymoo


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    """In a list the eligible task of least key goes next. Any other gene's range is spread evenly over its key."""
    if isinstance(space, Composite):
        return np.hstack([from_keys(part, keys[:, genes]) for part, genes in space.segments], dtype=space.dtype)
    if isinstance(space, ListSpace):
        return space.by_priority(keys)
    whole = space.dtype.kind != "f"
    steps = keys * (space.upper.astype(float) - space.lower + whole)
    return np.ascontiguousarray(
        np.minimum(space.lower + (np.floor(steps) if whole else steps), space.upper), space.dtype
    )


def to_keys(space: Space, genomes: np.ndarray) -> np.ndarray:
    """Keys from which `from_keys` gives these genomes again."""
    if isinstance(space, Composite):
        return np.hstack([to_keys(part, genomes[:, genes]) for part, genes in space.segments])
    if isinstance(space, ListSpace):
        return np.asarray((np.argsort(genomes, axis=1) + 0.5) / space.size)
    whole = space.dtype.kind != "f"
    span = space.upper.astype(float) - space.lower + whole
    return np.asarray((genomes.astype(float) - space.lower + whole / 2) / np.where(span > 0, span, 1))


class OnKeys(Problem):
    """Evaluation repairs too, since not every algorithm calls a repair. `writes_back` gives it the repaired keys."""

    def __init__(self, toolkit: Toolkit, rng: np.random.Generator, writes_back: bool) -> None:
        problem = toolkit.problem
        super().__init__(problem.n_var, problem.n_obj, problem.n_ieq_constr, xl=0.0, xu=1.0)
        self._toolkit, self._rng = toolkit, rng
        self._writes_back = writes_back and bool(toolkit.operators["repair"])

    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        space = self._toolkit.problem.space
        genomes, scores = self._toolkit.finish(from_keys(space, np.clip(np.nan_to_num(keys), 0, 1)), self._rng)
        report_to_pymoo(self._toolkit.problem, scores, out)
        if self._writes_back:
            out["X"] = to_keys(space, genomes)


class KeySampling(Sampling):
    """The toolkit's sampling, for `OnKeys`."""

    def _do(self, problem: OnKeys, n_samples: int, *_: Any, **__: Any) -> np.ndarray:
        return to_keys(problem._toolkit.problem.space, problem._toolkit.sample(n_samples, problem._rng))
