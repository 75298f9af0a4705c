"""What an experiment file may say, and how a fault in it is told."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evosched import InputError
from evosched.experiments.file._grid import grid_points
from evosched.experiments.file._plan import plan
from evosched.experiments.file._reference import read_reference
from evosched.formats import examples

pytestmark = pytest.mark.usefixtures("no_page")


def labels(lab, **keys):
    lab.configure(**keys)
    study = plan(lab.config).study
    return [case.label for case in study.cases], [variant.label for variant in study.variants]


def test_the_documented_contract_runs_as_written(lab):
    for name in ("a", "b"):
        lab.write(f"j30/{name}.yaml", examples()["house"].read_text())
    lab.write(
        "my_operators.py",
        """
        class Shuffle:
            def __call__(self, problem, genomes, rng):
                return problem.space.random(len(genomes), rng)
        """,
    )
    lab.write(
        "study.yaml",
        """
        instances: [j30/*.yaml]
        objectives: [makespan]
        seeds: 2
        budget: {schedules: 200}
        algorithms:
          ga:
            use: pymoo.ga
            population: 50
            crossover: two-point
            mutation: [{use: jump, count: 2}, {use: micro, count: 2}]
            repair: justify
          mine: {use: deap.ga, mutation: "my_operators:Shuffle"}
        """,
    )
    assert lab.run().exit_code == 0
    assert len(lab.results()) == 8
    assert [(row["instance"], row["algorithm"]) for row in lab.summary()] == [
        (a, b) for a in "ab" for b in ("ga", "mine")
    ]
    result = next(result for result in lab.results().values() if result["run"]["algorithm"] == "ga")
    record = result["run"]
    assert result["schedules"] == record["budget"]["schedules"] == 200
    assert record["settings"]["mutation"] == [{"use": "jump", "count": 2}, {"use": "micro", "count": 2}]
    assert record["settings"]["crossover_rate"] == 0.9
    assert record["operators"]["sampling"][0]["use"] == "latest-finish"
    assert {"evosched", "pymoo", "deap", "numpy", "numba"} <= record["versions"].keys()


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"population": [20, 50]}, ["population=20", "population=50"]),
        ({"mutation": ["jump", "micro"]}, [""]),
        (
            {"mutation": {"grid": ["jump", ["jump", "micro"], "none"]}},
            ["mutation=jump", "mutation=jump+micro", "mutation=none"],
        ),
        ({"mutation": ["micro", {"use": "jump", "count": [1, 2]}]}, ["jump.count=1", "jump.count=2"]),
        ({"mutation": {"use": ["jump", "micro"], "count": 2}}, ["mutation=jump", "mutation=micro"]),
        (
            {"mutation": {"grid": [{"use": "jump", "count": [1, 2]}]}},
            ["mutation=jump(count=1)", "mutation=jump(count=2)"],
        ),
        ({"use": ["pymoo.ga", "tabu"]}, ["use=pymoo.ga", "use=tabu"]),
        ({"decoder": ["serial", "parallel"]}, ["decoder=serial", "decoder=parallel"]),
        ({"budget": {"schedules": [10, 20]}}, ["schedules=10", "schedules=20"]),
    ],
)
def test_grids_of_an_algorithm(lab, settings, expected):
    assert labels(lab, algorithms={"x": {"use": "pymoo.ga"} | settings})[1] == [f"x {end}".strip() for end in expected]


def test_a_users_parameter_is_a_grid_unless_it_takes_a_list(lab):
    lab.write("own.py", "def move(problem, genomes, rng, size=1, weights=(1, 1)):\n    return genomes")
    mutation = {"use": "own:move", "size": [1, 2], "weights": [3, 4]}
    assert labels(lab, algorithms={"tabu": {"mutation": mutation}})[1] == ["tabu move.size=1", "tabu move.size=2"]


@given(st.lists(st.lists(st.integers(), min_size=1, max_size=4, unique=True), max_size=4))
def test_a_grid_is_the_product_of_its_axes(axes):
    points = grid_points({f"key{number}": axis for number, axis in enumerate(axes)}, lambda *_: False)
    assert len({tuple(point.settings.values()) for point in points}) == len(points) == math.prod(map(len, axes))
    assert all(point.chosen == point.settings for point in points)


def test_instances_from_generators_files_and_read_options(lab):
    for name in ("p10", "p2"):
        lab.write(f"one/{name}.yaml", examples()["house"].read_text())
    lab.write("two/p2.yaml", examples()["house"].read_text())
    instances = [
        {"generate": "rcpsp", "tasks": [5, 6], "durations": [1, 3], "seeds": [7]},
        {"file": "house", "capacities": {"crane": [1, 2]}},
        "**/p*.yaml",
        "one/p2.yaml",
    ]
    assert labels(lab, instances=instances)[0] == [
        "rcpsp tasks=5 seed=7",
        "rcpsp tasks=6 seed=7",
        "house capacities=(crane=1)",
        "house capacities=(crane=2)",
        "one/p2.yaml",
        "p10",
        "two/p2.yaml",
    ]


def test_quick_replaces_keys_and_single_settings(lab):
    algorithms = {"ga": {"use": "pymoo.ga", "population": 500, "mutation": "jump"}}
    lab.configure(seeds=20, algorithms=algorithms, quick={"seeds": [4], "algorithms": {"ga": {"population": 6}}})
    study = plan(lab.config, quick=True).study
    settings = study.variants[0].settings
    assert (study.seeds, settings["population"], settings["mutation"][0]["use"]) == ((4,), 6, "jump")


def test_dry_run_counts_and_writes_nothing(lab):
    lab.configure(seeds=5, algorithms={"pymoo.ga": {"population": [10, 20, 30]}})
    outcome = lab.run("--dry-run")
    assert (outcome.exit_code, lab.out.exists()) == (0, False)
    assert outcome.stdout.startswith("15 runs: 1 instance x 3 algorithms x 5 seeds")


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("seed: 3", "did you mean 'seeds'?"),
        ("seeds: 0", "give a count"),
        ("seeds: [1, 1]", "repeated"),
        ("budget: {schedule: 5}", "did you mean 'schedules'?"),
        ("budget: {seconds: -1}", "above 0"),
        ("objectives: [makspan]", "did you mean 'makespan'?"),
        ("objectives: [absent_module:f]", "cannot import"),
        ("objectives: [statistics:medain]", "did you mean 'median'"),
        ("instances: [hous]", "did you mean 'house'?"),
        ("instances: [none/*.sm]", "no file"),
        ("instances: [{generate: rcpsp, task: 3}]", "did you mean 'tasks'?"),
        ("instances: [{generat: rcpsp}]", "did you mean 'generate'?"),
        ("instances: [{generate: rcpsp, seeds: 1000000}]", "beyond the limit"),
        ("instances: [3]", "an instance is a path"),
        ("algorithms: [anealing]", "did you mean 'annealing'?"),
        ("algorithms: [pymoo.nsga2]", "two objectives or more"),
        ("algorithms: {a: {use: pymoo.ga, populaton: 5}}", "did you mean 'population'?"),
        ("algorithms: {a: {use: pymoo.ga, population: [5, 1]}}", "at least 2"),
        ("algorithms: {a: {use: pymoo.ga, population: []}}", "is empty"),
        ("algorithms: {a: {use: pymoo.ga, population: [5, 5]}}", "repeats a value"),
        ("algorithms: {a: {use: pymoo.ga, mutation: {grid: jump}}}", "takes a list"),
        ("algorithms: {a: {use: pymoo.ga, mutation: jmp}}", "did you mean 'jump'?"),
        ("algorithms: {a: {use: pymoo.ga, mutation: gene-reset}}", "does not fit the activity-list encoding"),
        ("algorithms: {a: {use: pymoo.ga, mutation: 'pymoo.operators.mutation.pm:PM'}}", "broken genome"),
        ("algorithms: {a: {use: deap.ga, crossover: 'deap.tools:cxOrdered'}}", "'topological'"),
        ("algorithms: {a: {use: 'os:getcwd'}}", "not a subclass"),
        ("tables: [{show: [mena]}]", "did you mean 'mean'?"),
        ("tables: [{by: instanse}]", "did you mean 'instance'?"),
        ("tables: [{show: hypervolume}]", "needs two objectives"),
        ("tables: [{algorithms: [defalt]}]", "did you mean 'default'?"),
        ("reference: absent.csv", "cannot be read"),
        ("quick: {sedes: 1}", "did you mean 'seeds'?"),
    ],
)
def test_a_fault_is_refused_with_its_line_before_anything_runs(lab, line, told):
    usual = [own for own in ("instances: [house]", "algorithms: [default]") if own.split()[0] != line.split()[0]]
    lab.write("study.yaml", "\n".join([*usual, line]))
    outcome = lab.run()
    assert (outcome.exit_code, lab.out.exists()) == (2, False)
    assert f"study.yaml, line {len(usual) + 1}: " in outcome.stderr
    assert told in outcome.stderr


def test_a_fault_in_the_quick_block_has_its_own_line(lab):
    text = "instances: [house]\nalgorithms:\n  pymoo.ga:\n    population: 9\nquick:\n  algorithms:\n    pymoo.ga:\n"
    lab.write("study.yaml", text + "      population: 1")
    assert "line 8: algorithm 'pymoo.ga': population must be at least 2" in lab.run("--quick").stderr


@pytest.mark.parametrize(
    "text",
    [
        "instance,best_known,bound\na,43,1\n007,1.5,\nc,,2\n",
        "\ufeffKnown values\r\nInstance; Best known\r\n\r\na; 43\r\n007;1.5\r\n",
        ",name,best_known\n,a,43\n,007,1.5\n",
        "name\tmakespan\na\t43\n007\t1.5\nc\tNA\n",
    ],
)
def test_reference_tables(lab, text):
    lab.write("known.csv", text)
    assert read_reference(lab.folder / "known.csv") == {"a": 43, "007": 1.5}


def test_a_references_column_without_its_file_is_refused(lab):
    lab.configure(reference={"column": "optimum", "values": {"house": 52}})
    with pytest.raises(InputError, match=r"line \d+: reference: a column needs a 'file'"):
        plan(lab.config)


@pytest.mark.parametrize("rows", ["a;1,5", "a;1\na;2", "a;1;2"])
def test_an_ambiguous_reference_is_refused(lab, rows):
    lab.write("known.csv", f"instance;best_known\n{rows}")
    with pytest.raises(InputError, match="line"):
        read_reference(lab.folder / "known.csv")
