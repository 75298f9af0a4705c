"""`default` for `rcpsp`, and each encoding's usual operators."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Recipe
from evosched.algorithms._memetic import REPLACEMENTS, Memetic, Replacement, start_from_simpler
from evosched.algorithms._ties import TieBreaks
from evosched.encodings import without_splits
from evosched.encodings.rcpsp import ActivityList, DelayedList, ModeList, TwoWayList
from evosched.model import Feature, Instance, problem_kind
from evosched.model.project import DELAYING
from evosched.operators.rcpsp import FEW_TASKS, Beam, Windows, usual_list_operators
from evosched.problems import SchedulingProblem, expected_schedules, figures_read, resolve_objectives

_USUAL_ENCODING = (None, TwoWayList.name, TwoWayList)
_CHECKPOINTS = 25
_MANY_TASKS = 150
_BEAM_SCHEDULES, _WINDOW_SCHEDULES = 200, 1_500_000  # the least budgets for each
_LONG_RUN, _FIRST_RUN = 5, 0.1  # in seconds; and the share of such a budget that a first, complete run gets


class Default(Memetic):
    """A GA with justification whose niches shrink over the budget. NSGA-II for several objectives.

    Unless another encoding is named, it takes `two-way-list` for one objective that gains nothing from a delay, and a
    user's operators get its lists.
    """

    _breaks_ties = True

    replacement: Annotated[Replacement, Field(description=REPLACEMENTS)] = "nearest"

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        options = {name: value for name, value in self.options.items() if (name, value) != ("decoder", "serial")}
        kind = problem_kind(instance.problem)
        chosen = resolve_objectives(kind, objectives)
        figures = [chosen[0].name, *figures_read(kind, [chosen[0].function])]
        usual = self.encoding in _USUAL_ENCODING and options.keys() <= {"checkpoints"}
        if not usual or len(chosen) > 1 or not DELAYING.isdisjoint(figures):
            return super().problem(instance, objectives, workers)

        def two_way(checkpoints: int) -> SchedulingProblem:
            settings: dict[str, Any] = {"checkpoints": checkpoints} | options
            problem = SchedulingProblem(instance, objectives, encoding=TwoWayList, workers=workers, **settings)
            problem.shows_inner = self.encoding is None
            return problem

        # The genes of pace need each task's work to be fixed, and a user's operator for whole genomes expects none.
        varies = {Feature.MODES, Feature.SPLITS} & instance.features.keys()  # type: ignore[attr-defined]
        problem = two_way(0 if varies else _CHECKPOINTS)
        if self.toolkit(problem).shows_users_whole_genomes:
            self.toolkit(problem := two_way(0))
        return problem

    def search(self, problem: SchedulingProblem, seed: int) -> None:
        """Perhaps a short search of a simpler problem first, and at the end a search among equally good plans."""
        listed = type(problem.encoding) in (TwoWayList, ActivityList, ModeList, DelayedList)
        if not listed or self.options.get("decoder") == "parallel":
            problem.tracker.check()
            return super().search(problem, seed)
        # An empty batch compiles the decoder first, which gives a second process time to compile all the operators.
        problem.encoding.measure(np.empty((0, problem.space.size), np.int32))
        TieBreaks(problem).after(lambda: self._evolve(problem, seed), self.toolkit(problem), seed)

    def _evolve(self, problem: SchedulingProblem, seed: int) -> None:
        instance: Any = problem.instance
        names = [objective.name for objective in problem.objectives]
        if problem.plain and self.encoding in _USUAL_ENCODING and not self._names_operators:
            if problem.n_obj > 1 and "makespan" in names:
                start_from_simpler(Default(), problem, instance, "makespan", seed)
            elif problem.n_obj == 1 and Feature.SPLITS in instance.features:
                start_from_simpler(self, problem, without_splits(instance), names[0], seed)
            elif problem.n_obj == 1 and (problem.tracker.budget.seconds or 0) > _LONG_RUN:
                start_from_simpler(self, problem, instance, names[0], seed, _FIRST_RUN)  # in case it is stopped
            elif _windows_pay(problem) or (_beam_pays(problem) and Feature.MODES in instance.features):
                plain = self.replace(**{role: Memetic._usual(self, problem)[role] for role in ("sampling", "repair")})
                start_from_simpler(plain, problem, instance, names[0], seed)  # both need a good plan to begin with
        super().search(problem, seed)

    def _usual(self, problem: SchedulingProblem) -> dict[str, Any]:
        usual = super()._usual(problem)
        sampling = Beam() if _beam_pays(problem) else usual["sampling"]
        return usual | {"sampling": sampling, "repair": [Windows()] * _windows_pay(problem) + usual["repair"]}

    def _wanted_population(self, problem: SchedulingProblem) -> float:
        return float(1.6 * expected_schedules(problem) ** 0.45)


def _beam_pays(problem: SchedulingProblem) -> bool:
    """It packs scarce resources for the makespan. It cannot keep maximum lags, and it takes the modes as it finds them.

    A small project is solved sooner than the search is compiled.
    """
    encoding = problem.encoding
    if type(encoding) is not TwoWayList or not encoding.mirrored or Beam().refusal(problem):
        return False
    layout = encoding.layout
    large = layout.lists.size >= _MANY_TASKS if layout.modes else layout.lists.size > FEW_TASKS
    return large and layout.levels and not layout.lists.has_cycles and expected_schedules(problem) >= _BEAM_SCHEDULES


def _windows_pay(problem: SchedulingProblem) -> bool:
    """They need a large project, and a budget for a hundred windows or so. After the beam, only modes can gain."""
    encoding = problem.encoding
    if type(encoding) is not TwoWayList or not problem.plain or Windows().refusal(problem):
        return False
    large = encoding.layout.lists.size >= _MANY_TASKS and expected_schedules(problem) >= _WINDOW_SCHEDULES
    return large and (encoding.layout.modes is not None or not _beam_pays(problem))


def list_recipe(problem: SchedulingProblem) -> Recipe:
    return Recipe(**usual_list_operators(problem.encoding))


RECIPES = {
    "random-key": Recipe("uniform", "gene-uniform", {"use": "gene-reset", "count": 2}, "justify"),
    **dict.fromkeys(("activity-list", "two-way-list", "mode-list", "delayed-list"), list_recipe),
}
