"""The options that say how a file is read, shared by every command that takes one."""

from typing import Annotated, Any

import typer

File = Annotated[str, typer.Argument(metavar="FILE", help="An instance file, or the name of a bundled example.")]
Problem = Annotated[
    str | None, typer.Option(metavar="P", help="rcpsp, multiskill, robust or staffing. Default: as the file says.")
]
Deadline = Annotated[
    str | None,
    typer.Option(metavar="D", help="For robust: a time, or a multiple of the shortest makespan found, such as 1.2x."),
]
Sigma = Annotated[
    float | None, typer.Option(metavar="SHARE", help="For robust: each sigma as a share of the duration.")
]
Capacities = Annotated[
    list[str] | None, typer.Option("--capacity", metavar="NAME=N", help="A resource's capacity. Repeat it for each.")
]


def read_options(
    problem: str | None, deadline: str | None, sigma: float | None, capacities: list[str] | None
) -> dict[str, Any]:
    """The keywords for `evosched.read`, without those that were not given."""
    options = {"problem": problem, "deadline": deadline, "sigma": sigma, "capacities": _capacities(capacities or [])}
    return {key: value for key, value in options.items() if value is not None and value != {}}


def stored_options(result: Any, given: dict[str, Any]) -> dict[str, Any]:
    """How to read the file behind a result: as its solve did, unless the user now says otherwise."""
    stored = result.read_options or {}
    return {key: stored[key] for key in ("problem", "deadline", "sigma", "capacities") if key in stored} | given


def _capacities(pairs: list[str]) -> dict[str, int]:
    from evosched.model import InputError

    capacities: dict[str, int] = {}
    for pair in pairs:
        name, _, amount = (part.strip() for part in pair.rpartition("="))
        if not name or not amount.isdecimal() or len(amount) > 18:
            raise InputError(f"--capacity takes a name and a whole number, such as crew=4, not {pair!r}")
        if name in capacities:
            raise InputError(f"--capacity is given twice for {name!r}")
        capacities[name] = int(amount)
    return capacities
