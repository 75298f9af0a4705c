"""Projects with more than plain links and release dates: their serial scheme, and what the parallel one refuses."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evosched.core._calendars import MIRROR
from evosched.core._project import needs_lags
from evosched.core._serial import SerialScheme
from evosched.encodings._implied import Limit
from evosched.encodings._space import Space
from evosched.encodings._time_goals import DELAYING, tasks_to_delay
from evosched.encodings.multiskill._roster import Roster
from evosched.encodings.multiskill._tables import Layout, Plan
from evosched.model import InputError
from evosched.model._errors import listing, quote
from evosched.model.multiskill import MultiskillInstance
from evosched.model.multiskill._bounds import peak_bound, worker_pools
from evosched.model.multiskill._matching import members
from evosched.model.project._worktime import FAR

_MOST_CEILINGS = 64


class CeilingSpace(Space):
    """One gene, which picks how many workers may be at work at once: by their rates for `peak`. 0 sets no limit."""

    kind = "reserves"

    def __init__(self, instance: MultiskillInstance, for_peak: bool) -> None:
        if for_peak and instance.priced:
            total = sum(instance._peak_weights)
            levels = np.geomspace(total, max(peak_bound(instance), total / 1e4), _MOST_CEILINGS)
        else:
            levels = np.unique(np.rint(np.geomspace(1, max(len(instance.workers), 1), 4 * _MOST_CEILINGS)))[::-1]
        self.ceilings = np.append(np.inf, levels[1:] * (1 + 1e-9))
        super().__init__(0, [len(levels) - 1])

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The first genome has no limit."""
        genes = super().random(count, rng)
        genes[:1] = 0
        return genes


def general_scheme(layout: Layout, plan: Plan, objectives: Sequence[str], implied: Any) -> SerialScheme:
    """Backward passes always take the mirrored part of the time line, which is how the roster knows them."""
    instance = layout.instance
    weight = (
        np.array(instance._peak_weights, float)[layout.order] if "peak" in objectives else np.ones(len(layout.order))
    )
    roster = Roster.of(layout, plan, weight)
    late = tasks_to_delay(instance, objectives)
    scheme = SerialScheme.with_lags(instance, roster, layout.tables.duration, None, implied, late)
    lags = scheme.lags._replace(mirror=MIRROR * roster.horizon)
    return scheme._replace(lags=lags)


def refuse_for_parallel(instance: MultiskillInstance, objectives: Sequence[str]) -> None:
    """The parallel scheme takes summaries, fractions, release dates and a status date."""
    who, advice = "the parallel scheme of Hu and others", "the algorithm 'default' does, with its serial decoder"
    if needs_lags(instance):
        timing = instance._timing
        taken = {"summaries", "fractions of a period"} | ({"work under way"} if not timing.started else set())
        taken |= {"time windows"} if min(*timing.latest_start, *timing.latest_finish) == FAR else set()
        instance._refuse(timing.features.keys() - taken, who, advice)
        raise InputError(f"{who} does not support keep_due; {advice}", ("keep_due",))
    for name in objectives:
        if name in DELAYING:
            raise InputError(f"{who} cannot delay a task on purpose, as the objective '{name}' needs; {advice}")


def pool_limits(instance: MultiskillInstance) -> Iterator[Limit]:
    """The pools of workers, which tell the tasks that can never be staffed together."""
    for pool in worker_pools(instance):
        names = listing(quote(instance.workers[worker].id) for worker in members(pool.workers))
        yield Limit(f"the time of {names}", pool.size, pool.uses)
