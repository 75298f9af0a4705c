"""Stored results, read one instance at a time and cut down to what the report needs."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import moocore
import numpy as np

from evosched.experiments._statistics import Cell, Outcome
from evosched.experiments._store import Store
from evosched.experiments.file._study import Case, Run, Study, Variant
from evosched.model import InputError

_REFERENCE_POINT = 1.1
# Operators and algorithms whose work is not charged in proportion, and what that work is.
UNCHARGED = {
    "place-buffers": "counts a linear program or a simulation as one schedule",
    "cp-sat": "searches without decoding schedules",
}


class Entry(NamedTuple):
    case: Case
    variant: Variant
    cell: Cell
    uncharged: frozenset[str] = frozenset()  # parts that did more work than the budget counted


class Trace(NamedTuple):
    """One run with its course. In a front, every objective is minimised."""

    outcome: Outcome
    front: np.ndarray | None = None
    earlier: tuple[tuple[int, np.ndarray], ...] = ()  # the schedules spent, and the front then
    curve: np.ndarray = np.empty((0, 2))  # the schedules spent, and the best first objective or the hypervolume then
    uncharged: frozenset[str] = frozenset()


Traces = dict[str, list[Trace]]  # on one instance, by the algorithm's label


@dataclass
class Outcomes:
    """Fills as `read` goes through the instances."""

    entries: list[Entry] = field(default_factory=list)
    errors: dict[str, list[str]] = field(default_factory=dict)  # the runs that met each error
    versions: Counter[str] = field(default_factory=Counter)
    children: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # by algorithm, role and operator
    improved: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # those better than their parents

    def read(self, study: Study, store: Store) -> Iterator[tuple[Case, Traces]]:
        for case in study.cases:
            variants = study.variants_for(case)
            traces = {one.label: [self._trace(Run(case, one, seed), store) for seed in study.seeds] for one in variants}
            traces = with_indicators(traces) if len(variants[0].objectives) > 1 else traces
            for variant, runs in zip(variants, traces.values(), strict=True):
                cell = Cell([run.outcome for run in runs], int(signs(variant)[0]), case.reference)
                self.entries.append(Entry(case, variant, cell, frozenset().union(*(run.uncharged for run in runs))))
            yield case, traces

    def _trace(self, run: Run, store: Store) -> Trace:
        result = store.load(run)
        if result is None:
            return Trace(Outcome(run.seed, "missing"))
        try:
            if result["status"] == "failed":
                self.errors.setdefault(str(result["run"]["error"]), []).append(run.title)
                return Trace(Outcome(run.seed, "failed"))
            self.versions[", ".join(f"{name} {version}" for name, version in result["run"]["versions"].items())] += 1
            for rate in result.get("operator_rates") or ():
                key = run.variant.label, str(rate["role"]), str(rate["operator"])
                self.children[key] += int(rate["children"])
                self.improved[key] += int(rate["improved"])
            return trace_of(run, result)
        except (KeyError, TypeError, ValueError, AttributeError):
            place = str(store.folder / "runs" / run.file_name)
            raise InputError("is damaged; remove it and run the experiment again", place=place) from None


def signs(variant: Variant) -> np.ndarray:
    return np.array([-1 if maximised else 1 for maximised in variant.objectives.values()])


def trace_of(run: Run, result: dict[str, Any]) -> Trace:
    """From the stored result of a run that did not fail."""
    names, sign = run.variant.objectives, signs(run.variant)
    points = [[float(solution["objectives"][name]) for name in names] for solution in result["solutions"]]
    bound = result.get("upper_bound", result["lower_bound"])
    outcome = Outcome(
        run.seed,
        sys.intern(result["status"]),
        points[0][0] if points else None,
        None if bound is None else float(bound),
        float(result["seconds"]),
        int(result["schedules"]),
    )
    trace = Trace(outcome, uncharged=_uncharged_parts(result["run"]))
    if not points:
        return trace
    if len(names) > 1:
        earlier = tuple((int(spent), np.array(front) * sign) for spent, front in result["run"].get("fronts", ()))
        return trace._replace(front=np.array(points) * sign, earlier=earlier)
    course = result["convergence"] or [(outcome.schedules, points[0][0])]
    return trace._replace(curve=np.array(course, float).reshape(-1, 2))


def _uncharged_parts(run: dict[str, Any]) -> frozenset[str]:
    """Those that a stored run used, if its budget was a count. `run` is the result's key of that name."""
    if not {"schedules", "generations"} & set(run["budget"] or run.get("own_budget", ())):
        return frozenset()
    operators = [operator for role in run.get("operators", {}).values() for operator in role]
    return frozenset(part["use"] for part in (run["settings"], *operators)).intersection(UNCHARGED)


def with_indicators(traces: Traces) -> Traces:
    """Hypervolume and IGD+ on one scale for all runs on an instance: that of their joint front."""
    fronts = [run.front for runs in traces.values() for run in runs if run.front is not None]
    scaled, joint = (scaling(fronts), joint_front(fronts)) if fronts else (np.asarray, None)

    def measured(run: Trace) -> Trace:
        if run.front is None:
            nothing = None if run.outcome.status == "missing" else 0.0
            return run._replace(outcome=run.outcome._replace(hypervolume=nothing))
        spent = run.outcome.schedules or 0
        course = [*((at, front) for at, front in run.earlier if at < spent), (spent, run.front)]
        curve = np.array([(at, hypervolume(scaled(front))) for at, front in course])
        distance = float(moocore.igd_plus(scaled(run.front), scaled(joint)))
        outcome = run.outcome._replace(front_size=len(run.front), hypervolume=float(curve[-1, 1]), igd_plus=distance)
        return run._replace(outcome=outcome, curve=curve)

    return {label: list(map(measured, runs)) for label, runs in traces.items()}


def joint_front(fronts: list[np.ndarray]) -> np.ndarray:
    return moocore.filter_dominated(np.unique(np.concatenate(fronts), axis=0))


def scaling(fronts: list[np.ndarray]) -> Callable[[Any], np.ndarray]:
    """A map under which the joint front of these runs from 0 to 1."""
    joint, worst = joint_front(fronts), np.concatenate(fronts).max(axis=0)
    ideal, span = joint.min(axis=0), np.ptp(joint, axis=0)
    # A joint front of one point has no extent, so the worst point found gives the scale.
    span = np.where(span > 0, span, np.where(worst > ideal, worst - ideal, 1))
    return lambda front: (front - ideal) / span


def hypervolume(scaled: np.ndarray) -> float:
    return float(moocore.hypervolume(scaled, np.full(scaled.shape[1], _REFERENCE_POINT)))
