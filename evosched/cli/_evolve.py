"""`evosched evolve`."""

from pathlib import Path
from typing import Annotated

import typer

import evosched
from evosched.cli import _console


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The training, validation and test sets.")],
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the instances are. Default: beside the file.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Apply the file's `quick` block.")] = False,
    json: Annotated[bool, typer.Option("--json", help="Print the outcome as one line of JSON.")] = False,
) -> None:
    """Evolve a priority rule with DEAP's genetic programming, and compare it with the classic rules."""
    with _console.stop_on_interrupt() as stop, _console.progress_bar(config.stem) as progress:
        found = evosched.experiments.evolve(config, data=data, quick=quick, progress=progress, stop=stop)
    if json:
        print(found.model_dump_json())
        return
    print(
        f"After {found.generations} generations:\n{{use: rule, scheme: {found.scheme}, formula: '{found.formula}'}}\n"
    )
    print("Mean % above the critical path, in one pass")
    print(" " * 10 + "".join(f"{f'{name} ({count})':>19}" for name, count in found.instances.items()))
    for rule, figures in found.deviations.items():
        print(f"{rule:10}" + "".join(f"{figure:19.2f}" for figure in figures.values()))
