"""`evosched generate`. Its options are the fields of the problem's generator."""

from pathlib import Path
from typing import Annotated, Any

import typer

from evosched._files import keeping_old

SETTINGS = {"context_settings": {"allow_extra_args": True, "ignore_unknown_options": True}, "add_help_option": False}


def command(
    context: typer.Context,
    problem: Annotated[
        str | None, typer.Argument(metavar="PROBLEM", help="rcpsp, multiskill, robust or staffing.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here. Default: YAML on standard output.")
    ] = None,
    show_help: Annotated[bool, typer.Option("--help", help="Show this, and a PROBLEM's own options.")] = False,
) -> None:
    """Make a random instance. The same options and --seed give the same one."""
    from evosched.formats import instance_yaml, write
    from evosched.formats.generators import generate, generator_for

    if show_help or problem is None:
        print(context.get_help())
        for name, field in generator_for(problem).model_fields.items() if problem else ():
            print(f"  --{name.replace('_', '-'):<22}{field.description} [default: {field.default}]")
        raise typer.Exit(0 if show_help else 2)
    instance = generate(problem, **_parameters(context.args))
    if out is None:
        print(instance_yaml(instance), end="")
    else:
        with keeping_old(out):
            write(instance, out)


def _parameters(words: list[str]) -> dict[str, Any]:
    from evosched.model import InputError

    parameters, rest = {}, iter(words)
    for word in rest:
        name, equals, value = word.partition("=")
        value = value if equals else next(rest, "")
        if not name.startswith("--") or not value:
            raise InputError(f"expected an option and its value, such as --tasks 30, not {word!r}")
        parameters[name[2:].replace("-", "_")] = value.split(",") if "," in value else value
    return parameters
