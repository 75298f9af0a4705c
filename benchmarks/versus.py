"""`default` beside CP-SAT on three problems: the same files, cores and times, one run each."""

from importlib import import_module
from pathlib import Path
from statistics import mean

from matplotlib.figure import Figure

import evosched
from benchmarks.common import parser_for, percent_above, print_table, published
from evosched.formats.generators import generate

SOLVERS = ("default", "CP-SAT")


def suites(data):
    def read(paths):
        return [evosched.read(path) for path in paths]

    return {
        "rcpsp, J30": read(data / f"psplib/j30/j30{number}_1.sm" for number in range(1, 49, 4)),
        "rcpsp, J120": read(data / f"psplib/j120/j120{number}_1.sm" for number in range(1, 59, 3)),
        "multiskill, set-1b": read(sorted((data / "mspsp/set-1b").iterdir())[::22]),
        "robust, 40 tasks": [generate("robust", tasks=40, seed=seed) for seed in range(101, 107)],
    }


def run(solver, instance, seconds, options):
    """The figure reached or None, and whether it is proved optimal. Building a model is outside the time."""
    if solver == "CP-SAT":
        return import_module(f"benchmarks.cpsat.{instance.problem}").solve(instance, seconds, options.workers, 1)
    result = evosched.solve(instance, time_limit=seconds, workers=options.workers, seed=1)
    return (result.best.objectives[result.objectives[0]] if result.feasible else None), result.status == "optimal"


def compare(instances, reference, options):
    """For each solver and limit: each solved file's gap, and the number of proofs.

    A gap is to the published best, or where there is none, to the best of this run.
    """
    gaps = {(solver, limit): [] for limit in options.limits for solver in SOLVERS}
    proofs = dict.fromkeys(gaps, 0)
    for instance in instances:
        found = {(solver, limit): run(solver, instance, limit, options) for solver, limit in gaps}
        values = {key: value for key, (value, _) in found.items() if value is not None}
        sign = -1 if instance.problem == "robust" else 1
        best = reference[instance.name]["best_known"] if sign > 0 else max(values.values())
        for key, value in values.items():
            gaps[key].append(sign * percent_above(value, best) + 0.0)
            proofs[key] += found[key][1]
    return gaps, proofs


def rows(options, figure):
    reference, chosen = published(options.data), suites(options.data)
    for ax, (title, instances) in zip(figure.subplots(1, len(chosen)), chosen.items(), strict=True):
        gaps, proofs = compare(instances, reference, options)
        for limit in options.limits:
            cells = [_cell(gaps[solver, limit], len(instances)) for solver in SOLVERS]
            yield title, len(instances), f"{limit:g} s", *cells, *(proofs[solver, limit] for solver in SOLVERS)
        for solver in SOLVERS:
            whole = [limit for limit in options.limits if len(gaps[solver, limit]) == len(instances)]
            ax.plot(whole, [mean(gaps[solver, limit]) for limit in whole], "o-", label=solver)
        ax.set(title=title, xscale="log", xlabel="Seconds")
        ax.set_xticks(options.limits, [f"{limit:g}" for limit in options.limits])
        ax.minorticks_off()
        ax.grid(color="#e3e3e3")
    figure.axes[0].set_ylabel("% from the best known")
    figure.axes[0].legend()


def _cell(gaps, count):
    missing = f" ({count - len(gaps)} unsolved)" if len(gaps) < count else ""
    return (f"{mean(gaps):.2f}" if gaps else "-") + missing


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--limits", type=float, nargs="+", default=[0.25, 1, 4], help="seconds for each file")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--plot", type=Path, default=Path("out/versus.png"))
    options = parser.parse_args()
    figure = Figure((12, 3.2), layout="constrained")
    columns = ["Set", "Files", "Limit", *(f"{name}, %" for name in SOLVERS), *(f"{name}, proofs" for name in SOLVERS)]
    print_table(columns, rows(options, figure))
    options.plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.plot, dpi=90)


if __name__ == "__main__":
    main()
