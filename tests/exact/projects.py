"""Seeded random projects of about ten tasks, with the features mixed. Some have no schedule."""

import random
from unittest import mock

from evosched.model.rcpsp import RcpspInstance

OBJECTIVES = ("makespan", "weighted-completion", "cost", "tardiness", "npv", "leveling", "peak", "deviation")
FEATURES = (
    *("lags", "max_lags", "windows", "summaries", "changes", "away", "weeks", "progress"),
    *("modes", "budgets", "fractions", "projects", "finish_by", "ties"),
)
WORK = ("teams", "parts", "splits", "changeovers")  # drawn only on request, so that each seed keeps its project


def document(seed, tasks=None, features=None):
    """A project as plain data, with the data of every objective. Unset, each feature has a chance of 0.3."""
    rng = random.Random(seed)
    drawn = {name for name in FEATURES if rng.random() < 0.3}
    used = drawn if features is None else set(features)
    count = tasks or rng.randint(8, 11)
    resources = {name: _resource(rng, used) for name in "abc"[: rng.randint(1, 3)]}
    entries = [_task(rng, used, number, resources, 0.22 if count <= 20 else 2.5 / count) for number in range(count)]
    top = {"name": f"project-{seed}", "overhead": rng.choice([0, 2, 5]), "discount": rng.choice([0.01, 0.05])}
    rng.choice(entries).update(due=rng.randint(2, 10), cash=50, baseline=rng.randint(0, 8))
    if "budgets" in used:
        resources["fuel"] = _budget(rng, entries)
    if "weeks" in used:
        top["calendar"] = {"start": "2027-03-01", "holidays": ["2027-03-10"][: rng.randrange(2)]}
    if "finish_by" in used:
        top["finish_by"] = rng.randint(3 * count // 2, 3 * count)
    if "progress" in used:
        top["now"] = _progress(rng, entries)
    if "summaries" in used and count > 5:
        _summary(rng, entries)
    _describe_work(random.Random(f"work {seed}"), used, entries, resources)
    for task in entries:
        if count > 20 or "work" in task:  # or so many tasks, or so long a one, would mostly be impossible
            task.pop("unbroken", None)
    rng.shuffle(entries)
    return top | {"resources": resources} | (_projects(rng, entries) if "projects" in used else {"tasks": entries})


def project(seed, tasks=None, features=None):
    """The instance. Raises an `InputError` where reading it shows it to be impossible."""
    return RcpspInstance.parse(document(seed, tasks, features))


def unchecked(data, kind=RcpspInstance):
    """The instance without the checks that refuse an impossible one, so that CP-SAT can judge those."""
    with mock.patch.object(kind, "model_post_init"):
        instance = kind.parse(data)
    vars(instance)["_runnable"] = [list(range(len(modes))) for modes in instance._timing.modes]
    return instance


def _stretch(rng):
    since = rng.randint(0, 12)
    return {"from": since, "until": since + rng.randint(1, 4)}


def _resource(rng, used):
    resource = {"capacity": rng.randint(2, 5)} | ({"rate": rng.randint(1, 4)} if rng.random() < 0.6 else {})
    if "changes" in used and rng.random() < 0.7:
        resource["changes"] = [_stretch(rng) | {"capacity": rng.randint(0, 5)} for _ in range(rng.randint(1, 2))]
    if "away" in used and rng.random() < 0.7:
        resource["away"] = [_stretch(rng) for _ in range(rng.randint(1, 2))]
    if "weeks" in used and rng.random() < 0.4:
        resource["week"] = rng.choice(["Mon-Thu", "Tue-Fri", "Mon-Sat"])
    return resource


def _mode(rng, used, resources):
    halves = "fractions" in used
    duration = rng.choice([0, 1, 1, 2, 2, 3, 3, 4, 5])
    uses = {name: rng.randint(1, resource["capacity"]) for name, resource in resources.items() if rng.random() < 0.6}
    return {
        "duration": duration / 2 if halves else duration,
        "uses": {name: amount - 0.5 * (halves and rng.random() < 0.3) for name, amount in uses.items()},
        "cost": rng.randint(0, 4) * (6 - duration),
    }


def _link(rng, used, other):
    link = {"task": f"t{other}"}
    if "lags" in used and rng.random() < 0.6:
        link |= {"type": rng.choice(["FS", "SS", "FF", "SF"]), "lag": rng.randint(-3, 4)}
    if "max_lags" in used and rng.random() < 0.4:
        link["max_lag"] = link.get("lag", 0) + rng.randint(0, 5)
    elif "weeks" in used and rng.random() < 0.08:
        link["lag"] = f"{rng.randint(1, 3)} edays"
    return link


def _task(rng, used, number, resources, linked):
    task = {"id": f"t{number}", "after": [_link(rng, used, at) for at in range(number) if rng.random() < linked]}
    if used & {"modes", "budgets"} and rng.random() < 0.6:
        task["modes"] = [_mode(rng, used, resources) for _ in range(rng.randint(2, 3))]
    else:
        task |= _mode(rng, used, resources)
    optional = {
        "due": (0.4, rng.randint(2, 14)),
        "weight": (0.4, rng.randint(2, 4)),
        "cash": (0.7, rng.randint(-8, 10) * 10),
        "baseline": (0.8, rng.randint(0, number + 5)),
        "release": (0.2 * ("windows" in used), rng.randint(1, 8)),
        "finish_by": (0.15 * ("windows" in used), rng.randint(5, 12) + number),
        "start_at": (0.05 * ("windows" in used), rng.randint(0, 6) + number),
        "unbroken": (0.25 * bool(used & {"away", "weeks"}), True),
        "week": (0.1 * ("weeks" in used), rng.choice(["Mon-Sun", "Mon-Sat", "Mon-Wed"])),
        "late": (0.15 * ("ties" in used), True),
        "priority": (0.3 * ("ties" in used), rng.randint(1, 3)),
    }
    return task | {key: value for key, (chance, value) in optional.items() if rng.random() < chance}


def changeover(rng):
    table = {one: {other: rng.randint(0, 3) for other in "xyz" if other != one} for one in "xyz"}
    return rng.choice([1, 2, table])


def _describe_work(rng, used, entries, resources):
    if "changeovers" in used:
        resources["crane"] = {"capacity": 1, "changeover": changeover(rng)}
    for task in (task for task in entries if task["id"] != "phase"):
        if "splits" in used and rng.random() < 0.6:
            task["split"] = rng.choice([True, {"pieces": 2}, {"pieces": 2, "shortest": 2}])
        if "changeovers" in used and rng.random() < 0.8:
            task["setting"] = rng.choice("xyz")
        for mode in task.get("modes", [task]):
            uses, duration = mode["uses"], mode["duration"]
            if "changeovers" in used and rng.random() < 0.5:
                uses["crane"] = 1
            names = [name for name in uses if name != "fuel"]
            if "teams" in used and names and duration and "started" not in task and rng.random() < 0.6:
                mode["work"] = 2 * mode.pop("duration") + rng.randint(0, 2)
                uses[names[0]] = {"min": 1, "max": rng.randint(2, 4)}
                names, duration = names[1:], mode["work"] // 4
            for name in names if "parts" in used and duration >= 2 else ():
                edges = sorted(rng.sample(range(int(duration) + 1), rng.choice([2, 2, 3])))
                parts = [{"amount": uses[name], "from": edges[0], "until": edges[1]}]
                uses[name] = rng.choice(
                    [uses[name], *[parts + [{"amount": 1, "from": at} for at in edges[2:] if at < duration]] * 3]
                )


def _budget(rng, entries):
    least = most = 0
    for task in entries:
        amounts = [mode["uses"].setdefault("fuel", rng.randint(0, 6)) for mode in task.get("modes", [task])]
        least, most = least + min(amounts), most + max(amounts)
    return {"budget": max(0, round(least + rng.uniform(-0.05, 0.7) * (most - least))), "rate": rng.randint(0, 2)}


def _progress(rng, entries):
    now = rng.randint(1, 4)
    for task in entries[:4]:
        if "modes" not in task and rng.random() < 0.6:
            task["started"] = rng.randrange(now)
            task |= rng.choice(
                [{}, {"remaining": rng.randint(1, 3)}, {"finished": rng.randint(task["started"] + 1, now)}]
            )
    return now


def _summary(rng, entries):
    """Over a run of tasks, with links only from earlier tasks and to later ones."""
    first = rng.randint(1, len(entries) - 4)
    last = first + rng.randint(2, 3)
    for task in entries[first:last]:
        task["parent"] = "phase"
    kinds = [{}, {"type": "SS", "lag": rng.randint(0, 3)}, {"lag": rng.randint(-1, 2)}]
    rng.choice(entries[last:])["after"].append({"task": "phase"} | rng.choice([*kinds, {"type": "FF"}]))
    after = [{"task": f"t{rng.randrange(first)}"} | rng.choice(kinds)][: rng.randrange(2)]
    entries.append({"id": "phase", "after": after} | rng.choice([{}, {"due": rng.randint(5, 15)}, {"release": 2}]))


def _projects(rng, entries):
    together = rng.choice("pq")
    owners = {
        task["id"]: together if "phase" in (task["id"], task.get("parent")) else rng.choice("pq") for task in entries
    }
    for link in (link for task in entries for link in task["after"]):
        link["task"] = f"{owners[link['task']]}:{link['task']}"
    return {
        "projects": [
            {"id": name, "release": rng.choice([0, 0, 3]), "weight": rng.randint(1, 3), "due": rng.randint(8, 20)}
            | {"tasks": [task for task in entries if owners[task["id"]] == name]}
            for name in sorted(set(owners.values()))
        ]
    }
