"""How the time to a plan of a given quality grows with the tasks. The projects are made of copies of RG300 files."""

from itertools import count

import evosched
from benchmarks.common import parser_for, percent_above, print_table, published
from evosched.model.rcpsp import RcpspInstance

PARTS = ("RG300_263", "RG300_413", "RG300_458")  # all have four resources of capacity 10


def joined(data, copies, in_a_row):
    """The parts so many times over on the same resources, and the sum of their best known makespans."""
    parts, tasks = [evosched.read(next((data / "rg300").glob(f"{name}.*"))).to_dict() for name in PARTS], []
    for number, part in enumerate(parts * copies):
        before = [tasks[-1]["id"]] if tasks and in_a_row else []
        for task in part["tasks"]:
            after = [f"{number}.{other}" for other in task.get("after", ())]
            tasks.append(task | {"id": f"{number}.{task['id']}", "after": after or before})
    best_known = copies * sum(int(published(data)[name]["best_known"]) for name in PARTS)
    return RcpspInstance.parse({"resources": parts[0]["resources"], "tasks": tasks}), best_known


def time_to(instance, best_known, percent, seed):
    """The least time limit, in steps of a factor of √2, whose plan is within the percentage. Also that plan's."""
    evosched.solve(instance, schedules=300)  # to load the kernels
    for step in count():
        seconds = len(instance.network) / 8000 * 2 ** (step / 2)
        makespan = evosched.solve(instance, time_limit=seconds, seed=seed).best.objectives["makespan"]
        if (gap := percent_above(makespan, best_known)) <= percent or step == 8:
            return f"{seconds:.2f}", f"{gap:.2f}"


def rows(options):
    for shape, percent in (("in a row", options.percents[0]), ("side by side", options.percents[1])):
        for copies in options.copies:
            instance, best_known = joined(options.data, copies, shape == "in a row")
            yield shape, len(instance.network), percent, *time_to(instance, best_known, percent, options.seed)


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 3, 11])
    parser.add_argument("--percents", type=float, nargs=2, default=[4, -8], help="the quality asked of each shape")
    parser.add_argument("--seed", type=int, default=1)
    print_table(["Parts", "Tasks", "Wanted, % above their best known", "Seconds", "Reached"], rows(parser.parse_args()))


if __name__ == "__main__":
    main()
