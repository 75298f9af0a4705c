"""How teams, pieces, partial demands and changeovers are drawn, and what they do to slack."""

import random

from evosched.model._kinds import problem_kind
from evosched.reports import plot_gantt
from evosched.reports._project import Layout
from evosched.reports._project._slack import latest_spans
from evosched.reports._view import view_of
from tests.reports.helpers import MONDAY, plan, project, task


def drawn(bars, *styles):
    return [(bar.style, bar.start, bar.finish) for bar in bars if bar.style in styles]


def column(view, name):
    table = view.tables["schedule"]
    return [row[table.columns.index(name)] for row in table.rows]


def test_a_split_task_is_drawn_in_pieces_and_holds_nothing_between_them():
    instance = project(task("study", 6, split=True), task("audit", 2, start_at=3), calendar=MONDAY)
    view = view_of(instance, plan(instance, [(0, 8), (3, 5)], pieces={0: [(0, 3), (5, 8)]}))
    assert drawn(view.charts["gantt"].bars, "work", "split")[:3] == [("work", 0, 3), ("split", 3, 5), ("work", 5, 8)]
    assert column(view, "pieces") == ["2027-03-01 to 2027-03-03; 2027-03-08 to 2027-03-10", ""]
    (load,) = view.profiles
    assert max(use for _, use in load.steps) == 1
    assert [(bar.label, bar.start, bar.finish) for bar in load.bars] == [
        ("study", 0, 3),
        ("audit", 3, 5),
        ("study", 5, 8),
    ]


def test_a_load_counts_a_demand_only_while_it_is_held():
    visit = {"crew": {"amount": 1, "from": 3, "until": 5}}
    instance = project({"id": "east", "duration": 5, "uses": visit}, {"id": "west", "duration": 5, "uses": visit})
    view = view_of(instance, plan(instance, [(0, 5), (2, 7)]))
    assert view.profiles[0].steps == [(3, 1), (5, 1), (7, 0)]
    assert column(view, "resources") == ["1 crew from 3 to 5"] * 2


def test_a_teams_size_is_in_the_chart_the_table_and_the_picture():
    instance = project({"id": "wiring", "work": 12, "uses": {"crew": {"min": 1, "max": 3}}}, crew=3)
    best = plan(instance, [(0, 6)], [[mode.team for mode in instance._timing.modes[0]].index(2)])
    view = view_of(instance, best)
    assert (view.charts["gantt"].columns["team"], column(view, "team"), view.profiles[0].steps[0]) == (
        ["2"],
        [2],
        (0, 2),
    )
    assert [text.get_text() for text in plot_gantt(instance, best).axes[0].texts] == ["team 2"]


def test_a_changeover_is_drawn_before_the_task_that_needs_it():
    lifts = (task(name, 1, setting=name[0]) for name in ("n1", "n2", "s1"))
    instance = project(*lifts, crew={"capacity": 1, "changeover": 2})
    view = view_of(instance, plan(instance, [(0, 1), (1, 2), (5, 6)]))
    (bar,) = (bar for bar in view.charts["gantt"].bars if bar.style == "changeover")
    assert bar[:4] == (2, 3, 5, "crew: changeover from n to s")
    assert drawn(view.profiles[0].bars, "changeover") == [("changeover", 3, 5)]
    assert view.charts["gantt"].columns["slack"] == ["1", "1", "0"]


def scattered(seed):
    """A project of four tasks with every kind of work, and a plan of random times that may break its rules."""
    rng, tasks, spans, pieces = random.Random(seed), [], [], {}
    crew = {"capacity": 2, "away": [{"from": 8, "until": 10}][: rng.randrange(2)]}
    for number in range(4):
        length, uses = rng.randint(2, 4), {"crew": rng.randint(1, 2)}
        if rng.random() < 0.6:
            uses["crane"] = rng.choice([1, {"amount": 1, "from": 1, "until": 2}, {"amount": 1, "from": 0, "until": 1}])
        tasks.append({"id": number, "duration": length, "uses": uses, "split": True, "setting": rng.choice("ns")})
    crane = {"capacity": 1, "changeover": {"n": {"s": 2}, "s": {"n": rng.randrange(2)}}}
    instance = project(*tasks, resources={"crew": crew, "crane": crane})
    for number, (mode,) in enumerate(instance._timing.modes):
        first = mode.calendar.span(rng.randrange(22), rng.choice([1, mode.duration]))
        left = mode.duration - mode.calendar.worked(first[1]) + mode.calendar.worked(first[0])
        if left:
            pieces[number] = [first, mode.calendar.span(first[1] + rng.randint(3, 5), left)]
        spans.append((first[0], pieces.get(number, [first])[-1][1]))
    return instance, spans, pieces


def test_all_tasks_can_use_their_slack_together():
    audit, valid, slid = problem_kind("rcpsp").audit, 0, 0
    for instance, spans, pieces in map(scattered, range(500)):
        best = plan(instance, spans, pieces=pieces)
        if audit(instance, best).violations:
            continue
        latest = latest_spans(Layout(instance, best))
        for number, own in pieces.items():
            calendar = instance._timing.modes[number][0].calendar
            length = calendar.worked(own[1][1]) - calendar.worked(own[1][0])
            own[1] = calendar.leave(calendar.worked(latest[number][1]) - length), latest[number][1]
        checked = audit(instance, plan(instance, latest, pieces=pieces))
        assert (checked.violations, checked.objectives["makespan"]) == ([], max(finish for _, finish in spans))
        valid, slid = valid + 1, slid + (latest != spans)
    assert slid > 0.8 * valid > 30
