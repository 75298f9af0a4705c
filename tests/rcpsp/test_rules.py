"""Priority rules: formulas, the two schemes under them, and their evolution."""

import json
import random

import numpy as np
import pytest
from deap import algorithms, gp

import evosched
from evosched import rules
from evosched.formats.generators import generate
from evosched.model.rcpsp import RcpspInstance
from evosched.rules import ATTRIBUTES, Formula, RuleScheduler
from tests.support import DATA, ROOT, cli, needs_data, random_project


def by_hand(instance, key, parallel):
    """The textbook schemes on a table of periods. `key(task, start)` is least for the task that goes next."""
    network, timing, durations = instance.network, instance._timing, instance.durations
    free = {name: np.full(sum(durations) + 200, limits.most) for name, limits in timing.resources.items()}
    finish = {}

    def earliest(task):
        start = max([instance.releases[task], *(finish[before] for before in network.predecessors[task])])
        uses = timing.modes[task][0].uses.items()
        while any((free[name][start : start + durations[task]] < amount).any() for name, amount in uses):
            start += 1
        return start

    while len(finish) < len(network):
        waiting = (task for task in range(len(network)) if task not in finish)
        starts = {task: earliest(task) for task in waiting if finish.keys() >= set(network.predecessors[task])}
        rivals = [task for task in starts if not parallel or starts[task] == min(starts.values())]
        instants = [task for task in starts if durations[task] == 0]
        task = min(instants or rivals, key=lambda task: (key(task, starts[task]), task))
        finish[task] = starts[task] + durations[task]
        for name, amount in timing.modes[task][0].uses.items():
            free[name][starts[task] : finish[task]] -= amount
    return [finish[task] for task in range(len(network))]


@pytest.mark.parametrize("scheme", ["parallel", "serial"])
@pytest.mark.parametrize("seed", range(12))
def test_a_formula_gives_the_textbook_schedule_in_one_pass(seed, scheme):
    instance = random_project(seed, longest=10)
    tails, durations = instance.network.tails(instance.durations), instance.durations
    keys = {
        "LFT": lambda task, start: -tails[task],
        "sub(LST, max(2 * start, abs(-duration) / 0.5))": lambda task, start: (
            -tails[task] - durations[task] - 2 * max(start, durations[task])
        ),
    }
    for formula, key in keys.items():
        result = evosched.solve(instance, {"use": "rule", "formula": formula, "scheme": scheme})
        assert [task.finish for task in result.best.tasks] == by_hand(instance, key, scheme == "parallel")
        assert result.schedules == 1
        assert RuleScheduler(instance).makespan(Formula(formula), scheme) == result.best.objectives["makespan"]


def test_worst_case_slack_looks_at_what_a_rival_would_do():
    """`long` has more slack than `short`, but would lose far more by waiting."""
    tasks = [{"id": "short", "duration": 1}, {"id": "long", "duration": 6}]
    tasks = [task | {"uses": {"crane": 1}} for task in tasks]
    tasks += [{"id": "a", "duration": 4, "after": ["short"]}, {"id": "b", "duration": 1, "after": ["long"]}]
    scheduler = RuleScheduler(RcpspInstance.parse({"resources": {"crane": 1}, "tasks": tasks}))
    assert [scheduler.makespan(Formula(name)) for name in ("LST", "WCS", "ACS", "IRSM")] == [11, 8, 8, 8]
    assert scheduler.priority_list(Formula("LFT")).tolist() == [0, 1, 2, 3]


@needs_data
def test_the_evolved_rule_beats_the_classic_ones_on_files_that_it_never_saw():
    projects = [RuleScheduler(evosched.read(path)) for path in sorted(DATA.glob("psplib/j120/*_[12].sm"))]
    figures = {name: rules.mean_deviation(name, projects) for name in rules.NAMED_RULES}
    assert min(figures, key=figures.get) == "evolved"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LFT + durtion", "character 7: unknown name 'durtion'.*'duration'"),
        ("__import__('os')", "character 1: unknown function '__import__'"),
        ("duration.real", "character 1: 'duration.real' is not a number"),
        ("2 * duration ** 2", "character 5: .* is not a number"),
        ("min(LFT)", "min takes 2 values, not 1"),
        ("LFT +", "character 6"),
        ("LFT # + LST", "character 5"),
        ("1e999", "is not a number"),
        ("", "character 1"),
        ("-" * 33 + "LFT", "character 34: it is more than 32 levels deep"),
        ("-" * 9000 + "LFT", "more than 32 levels deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_is_refused_with_its_place(text, message):
    for settings in ({"use": "rule", "formula": text}, {"sampling": {"use": "rule", "formula": text}}):
        with pytest.raises(evosched.InputError, match=message):
            evosched.solve("house", settings)


def test_the_deepest_formula_runs():
    scheduler, deep = RuleScheduler(evosched.read("house")), "(0 + " * 32 + "WCS" + ")" * 32
    assert scheduler.order(Formula(deep)).tolist() == scheduler.order(Formula("WCS")).tolist()


@pytest.mark.parametrize("example", ["house", "bridge", "renovation"])
def test_a_rule_serves_any_project_as_an_algorithm_and_as_a_sampling(example):
    assert evosched.solve(example, "rule").schedules <= 2
    result = evosched.solve(example, {"sampling": {"use": "rule", "formula": "WCS"}}, schedules=300, seed=1)
    assert result.feasible
    assert result.schedules <= 300


def test_a_rule_and_a_stored_order_serve_tasks_that_may_be_split():
    tasks = [{"id": name, "duration": 4, "split": True, "uses": {"crew": 1}} for name in "ab"]
    instance = RcpspInstance.parse({"resources": {"crew": 1}, "tasks": tasks})
    plan = evosched.solve(instance, "rule").best
    assert [(task.start, task.finish) for task in plan.tasks] == [(0, 4), (4, 8)]
    result = evosched.solve(instance, start_from=plan.replace(tasks=plan.tasks[1:]), schedules=1)
    assert (result.convergence, "only its order" in result.notes[0]) == (((1, 8),), True)


def test_deaps_own_loop_evolves_trees_whose_text_is_the_same_rule():
    random.seed(1)
    instances = [generate("rcpsp", tasks=30, seed=seed) for seed in range(4)]
    toolbox = rules.toolbox(instances, max_depth=4)
    trees, _ = algorithms.eaSimple(toolbox.population(30), toolbox, 0.8, 0.3, 3, verbose=False)
    projects, values = list(map(RuleScheduler, instances)), {name: random.random() for name in ATTRIBUTES}
    for tree in trees:
        text = str(Formula(str(tree)))
        assert tree.height <= 4
        assert tree.fitness.values == (rules.mean_deviation(text, projects),)
        if "/" not in text:
            assert eval(text, values.copy()) == gp.compile(tree, rules.primitive_set())(**values)


def test_the_config_runs_at_its_quick_size_and_repeats():
    config = ROOT / "configs/evolve/j30-j60.yaml"
    found = json.loads(cli("evolve", config, "--quick", "--json").stdout)
    assert found["instances"] == {"training": 6, "validation": 3, "test": 3}
    assert found["deviations"]["this rule"]["training"] < found["deviations"]["SPT"]["training"]
    assert f"formula: '{found['formula']}'" in cli("evolve", config, "--quick").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("training: house\ntest: [house]", "line 2: 'house' is in both the training and the test set"),
        ("test: house", "training is missing"),
        ("training: [house, bridge]", "line 1: 'bridge': the evolution of rules does not support"),
        ("training: house\nmax_depth: 33", "line 2.*max_depth"),
        ("training: house\npopulaton: 5", "line 2.*'population'"),
        ("training: house\nvalidation: nothing/*.sm", "line 2"),
    ],
)
def test_a_bad_config_is_refused_with_its_line(text, message, tmp_path):
    (tmp_path / "rule.yaml").write_text(text)
    with pytest.raises(evosched.InputError, match=message):
        evosched.experiments.evolve(tmp_path / "rule.yaml")
