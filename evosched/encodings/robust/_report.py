"""A plan as a schedule, with figures from scenarios that no search has seen."""

import math
import zlib
from functools import cached_property
from typing import Any

import numpy as np

from evosched.encodings.robust._risk import Runs, draw_chunks, quantile, rank_risks, risk_figures, run_scenarios
from evosched.encodings.robust._simulation import FINISH, TOTAL, Runner
from evosched.encodings.robust._workspace import Workspace
from evosched.model.robust import RobustSchedule, RobustWork, Scenarios, end_tick, report_scenarios

_RISK_SEED = 3
_REMEMBERED = 50


class Reporter:
    """Runs plans on fresh scenarios, `run_count` of them, and writes them out as schedules."""

    def __init__(self, work: RobustWork) -> None:
        self._work, self._timing, self._chance = work, work.timing, work.instance.on_time
        self._confirmed: dict[bytes, Runs] = {}
        size, chance, slower = len(work.modes) + 1, self._chance, 1 if work.plain else 3
        if chance is None:
            self.run_count = int(np.clip(300_000 // slower // size, 20, 2000))
        else:
            self.run_count = int(np.clip(2_400_000 // slower // size, 1000, 20_000))
            self.run_count = max(self.run_count, min(math.ceil(30 / (1 - chance)), 20_000_000 // size))

    def ended(self, plan: np.ndarray) -> np.ndarray:
        """Return the plan with its end at the last tick that counts as many periods."""
        end = end_tick(self._timing, self._timing.periods(int(plan[-1])), self._work.last_end)
        return np.append(plan[:-1], end).astype(np.int32)

    def due_of(self, plan: np.ndarray) -> int:
        """Return the tick that a promise is for: the deadline, or without one the planned end."""
        return int(self.ended(plan)[-1]) if self._work.due is None else self._work.due

    def runs(self, runner: Runner, plan: np.ndarray, ranks: np.ndarray | None = None) -> Runs:
        """Run a plan. Under a promise its scenarios are drawn for it alone, so no choice among plans has seen them."""
        plan = self.ended(plan)
        if self._chance is None:
            return run_scenarios(runner, plan, self._scenarios, ranks)
        if (key := plan.astype("<i8").tobytes()) not in self._confirmed:
            self._confirmed = {} if len(self._confirmed) > _REMEMBERED else self._confirmed
            chunks = draw_chunks(self._work, self.run_count, (_RISK_SEED, zlib.crc32(key)))
            self._confirmed[key] = run_scenarios(runner, plan, chunks)
        return self._confirmed[key]

    def keeps_promise(self, runner: Runner, plan: np.ndarray) -> bool:
        chance = np.mean(self.runs(runner, plan).finish <= self.due_of(plan))
        return bool(chance >= (self._chance or 0) - 1e-9)

    def simulated(
        self, workspace: Workspace, plan: np.ndarray, figures: dict[str, float], ranks: Any = None
    ) -> RobustSchedule:
        """Return a feasible plan as a schedule with its risk. Any simulated ones among `figures` are replaced.

        `ranks` are the tasks' places in the list of the workspace's policy, if the plan is to be carried out by that.
        """
        work, runner, wanted = self._work, workspace.runner, self._chance
        runs, due = self.runs(runner, plan, ranks), self.due_of(plan)
        ended = self.ended(plan)
        risk = risk_figures(work, runs, int(ended[-1]), due)
        risk["risks"] = rank_risks(runner, ended, _RISK_SEED, ranks)
        found = {"on-time": 1 - risk["late_probability"]}
        if not {"instability", "expected-makespan"}.isdisjoint(figures):
            fresh = runner.run(ended, report_scenarios(work).durations(work), ranks)
            found["instability"] = float(fresh[:, TOTAL].mean())
            found["expected-makespan"] = float(work.worked(fresh[:, FINISH]).mean() / self._timing.scale)
        more: dict[str, Any] = {"risk": risk, "policy": None if ranks is None else runner.policy}
        if wanted is not None:
            # A date that is offered in place of the deadline gets a margin of two standard errors.
            margin = 2 * math.sqrt(wanted * (1 - wanted) / len(runs.finish))
            offered = math.ceil(quantile(runs.finish, wanted + margin))
            more["promise"] = self._timing.periods(due if self.keeps_promise(runner, plan) else offered)
        columns = {"delay_probability": runs.delay_probability.tolist()}
        columns |= {} if ranks is None else {"rank": (ranks + 1).tolist()}
        figures = {name: found.get(name, figures[name]) for name in figures}
        return self.schedule(workspace, plan, figures, columns, **more)

    def schedule(
        self, workspace: Workspace, plan: np.ndarray, figures: dict[str, float], columns: Any = (), **more: Any
    ) -> RobustSchedule:
        """Return a plan as a schedule. `columns` are further keys of the tasks, and `more` those of the schedule."""
        (finishes, limits), timing, choices = workspace.buffers(self.ended(plan)), self._timing, self._work.choices
        entries = timing.entries(plan[:-1].tolist(), finishes.tolist(), [0] * len(finishes))
        for task, (entry, limit) in enumerate(zip(entries["tasks"], limits.tolist(), strict=True)):
            entry["buffer"] = round(timing.periods(limit) - entry["finish"], 9)
            entry["staff"] = getattr(choices.entries[task], "staff", ()) if choices else ()
            entry |= {key: columns[key][task] for key in columns}
        return RobustSchedule.parse({"objectives": figures, "end": timing.periods(int(plan[-1])), **entries, **more})

    @cached_property
    def _scenarios(self) -> list[Scenarios]:
        return list(draw_chunks(self._work, self.run_count, _RISK_SEED))
