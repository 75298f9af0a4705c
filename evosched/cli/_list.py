"""`evosched list`."""

import json as jsonlib
from typing import Annotated

import typer


def command(
    what: Annotated[
        str | None, typer.Argument(metavar="[WHAT]", help="problems, encodings, algorithms, operators or examples.")
    ] = None,
    problem: Annotated[str | None, typer.Option(metavar="P", help="Only what serves this problem.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List every problem, algorithm and operator, with its parameters and what it fits."""
    from evosched.model import InputError, unknown
    from evosched.solving._catalogue import catalogue

    everything = catalogue(problem)
    sections = {title: entries for title, entries in everything.items() if what in (None, title.split()[-1])}
    if not sections:
        raise InputError(unknown("list", what, [title.split()[-1] for title in everything]))
    if json:
        print(jsonlib.dumps({title: [entry._asdict() for entry in entries] for title, entries in sections.items()}))
        return
    for title, entries in sections.items():
        print(title.upper())
        for entry in entries:
            print(f"  {entry.name}" + (f"  [{', '.join(entry.fits)}]" if entry.fits else ""))
            if entry.summary:
                print(f"      {entry.summary}")
            for name, description in entry.parameters.items():
                print(f"      {name:<30} {description}".rstrip())
        print()
