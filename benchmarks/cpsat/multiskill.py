"""A CP-SAT model of `multiskill`, for comparison and as a test oracle.

Workers who qualify for the same needs at the same rate are interchangeable, so the model only decides how many of
each kind meet each need. That is exact: intervals that never overlap more than k deep can be shared among k workers.
The pools of Hall's theorem are added as redundant cumulative constraints, which do most of the pruning.
"""

from ortools.sat.python import cp_model

from benchmarks.cpsat.search import search
from evosched import check
from evosched.model.multiskill import MultiskillSchedule
from evosched.model.multiskill._bounds import worker_pools

_MOST_POOLS = 32
_CENTS = 100


def solve(instance, seconds, workers=1, seed=1):
    """The best makespan found or None, and whether it is proved optimal."""
    schedule, proved = best_schedule(instance, seconds, workers, seed)
    return schedule and schedule.objectives["makespan"], proved


def best_schedule(instance, seconds, workers=1, seed=1, deadline=None):
    """The shortest schedule, or with a deadline the cheapest (rates count in cents), and whether that is proved."""
    model, kinds = cp_model.CpModel(), _kinds(instance)
    horizon = sum(instance.durations) if deadline is None else deadline
    starts, spans, makespan = _add_times(model, instance, horizon)
    posts = _add_staffing(model, instance, kinds, spans)
    rates = [round(_CENTS * instance.workers[kind[0]].rate) for kind in kinds]
    cost = sum(rates[kind] * instance.durations[task] * heads for task, _, kind, heads in posts)
    model.minimize(makespan if deadline is None else cost)
    solver, proved = search(model, seconds, workers, seed, starts if deadline is None else ())
    if solver is None:
        return None, False
    chosen = [(task, skill, kinds[kind], solver.value(heads)) for task, skill, kind, heads in posts]
    schedule = _schedule(instance, [solver.value(start) for start in starts], chosen)
    if violations := check(instance, schedule):
        raise AssertionError(f"the CP-SAT model is at fault: {violations[:3]}")
    return schedule, proved


def _kinds(instance):
    pools = list({need.pool for needs in instance._needs for need in needs})
    kinds = {}
    for number, worker in enumerate(instance.workers):
        kinds.setdefault((worker.rate, *(pool >> number & 1 for pool in pools)), []).append(number)
    return list(kinds.values())


def _add_times(model, instance, horizon):
    durations = instance.durations
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = [model.new_int_var(0, horizon, "") for _ in durations]
    for task, start in enumerate(starts):
        model.add(start + durations[task] <= makespan)
        for other in instance.network.predecessors[task]:
            model.add(starts[other] + durations[other] <= start)
    spans = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, durations, strict=True)]
    return starts, spans, makespan


def _add_staffing(model, instance, kinds, spans):
    """Returns a task, a skill, a kind of worker and the variable for their number, for each way to meet a need."""
    posts, shares = [], [{} for _ in kinds]
    for task, needs in enumerate(instance._needs):
        for need in needs:
            able = [kind for kind, members in enumerate(kinds) if need.pool >> members[0] & 1]
            counts = [model.new_int_var(0, min(need.heads, len(kinds[kind])), "") for kind in able]
            model.add(sum(counts) == need.heads)
            for kind, heads in zip(able, counts, strict=True):
                posts.append((task, need.skill, kind, heads))
                shares[kind].setdefault(task, []).append(heads)
    for members, share in zip(kinds, shares, strict=True):
        taken = [model.new_int_var(0, len(members), "") for _ in share]
        for total, parts in zip(taken, share.values(), strict=True):
            model.add(total == sum(parts))
        model.add_cumulative([spans[task] for task in share], taken, len(members))
    pools = worker_pools(instance)
    pools.sort(key=lambda pool: -sum(map(int.__mul__, instance.durations, pool.uses)) / pool.size)
    for pool in pools[:_MOST_POOLS]:
        model.add_cumulative(spans, pool.uses, pool.size)
    return posts


def _schedule(instance, starts, posts):
    """Name the workers: in order of start, any idle ones of the chosen kind will do."""
    staff, until, cost = [[] for _ in starts], [0] * len(instance.workers), 0
    for task, skill, members, heads in sorted(posts, key=lambda post: starts[post[0]]):
        for number in [number for number in members if until[number] <= starts[task]][:heads]:
            until[number] = starts[task] + instance.durations[task]
            staff[task].append({"worker": instance.workers[number].id, "skill": skill})
            cost += instance.workers[number].rate * instance.durations[task]
    tasks = [
        {"id": task.id, "start": start, "finish": start + task.duration, "staff": crew}
        for task, start, crew in zip(instance.tasks, starts, staff, strict=True)
    ]
    objectives = {"makespan": max(task["finish"] for task in tasks), "cost": cost}
    return MultiskillSchedule.parse({"objectives": objectives, "tasks": tasks})
