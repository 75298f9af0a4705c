"""The two scheduling schemes as the textbooks give them, period by period."""

from collections import Counter


def _fits(instance, used, task, start):
    uses = instance.network.tasks[task].uses.items()
    periods = range(start, start + instance.durations[task])
    return all(used[name, period] + amount <= instance.resources[name] for period in periods for name, amount in uses)


def _book(instance, used, finish, task, start):
    finish[task] = start + instance.durations[task]
    for name, amount in instance.network.tasks[task].uses.items():
        used.update(dict.fromkeys(((name, period) for period in range(start, finish[task])), amount))


def _ready(instance, finish, task):
    before = [finish.get(other, float("inf")) for other in instance.network.predecessors[task]]
    return max([instance.releases[task], *before])


def serial(instance, order):
    used, finish = Counter(), {}
    for task in order:
        start = _ready(instance, finish, task)
        while not _fits(instance, used, task, start):
            start += 1
        _book(instance, used, finish, task, start)
    return [finish[task] for task in range(len(order))]


def parallel(instance, order):
    used, finish, time = Counter(), {}, 0
    while len(finish) < len(order):
        for task in order:
            if task not in finish and _ready(instance, finish, task) <= time and _fits(instance, used, task, time):
                _book(instance, used, finish, task, time)
        time += 1
    return [finish[task] for task in range(len(order))]


def is_topological(instance, order):
    place = {task: position for position, task in enumerate(order)}
    links = instance.network.predecessors
    whole = sorted(order) == list(range(len(links)))
    return whole and all(place[other] < place[task] for task in order for other in links[task])
