"""The commands that need no search: `generate`, `convert` and `list`."""

from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Exit, Option, echo

import evosched
from evosched._files import keeping_old
from evosched.cli._console import BAD_INPUT, tell, tell_repeats
from evosched.cli._reading import File, Reading, reads_a_file

# `generate` reads most of its options itself, since they are the fields of the problem's generator.
OWN_OPTIONS: dict[str, Any] = {
    "context_settings": {"allow_extra_args": True, "ignore_unknown_options": True},
    "add_help_option": False,
}


def generate(
    context: Context,
    problem: Annotated[str | None, Argument(metavar="PROBLEM", help="rcpsp, multiskill, robust or staffing.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write here. Default: YAML on standard output.")] = None,
    show_help: Annotated[bool, Option("--help", help="Show this, and a PROBLEM's own options.")] = False,
) -> None:
    """Make a random instance. The same options and --seed give the same one."""
    from evosched.formats import generators

    if show_help or problem is None:
        print(context.get_help())
        for name, field in generators.generator_for(problem).model_fields.items() if problem else ():
            print(f"  --{name.replace('_', '-'):<22}{field.description} [default: {field.default}]")
        raise Exit(0 if show_help else BAD_INPUT)
    instance = generators.generate(problem, **_parameters(context.args))
    if out is None:
        print(evosched.formats.instance_yaml(instance), end="")
    else:
        with keeping_old(out):
            evosched.formats.write(instance, out)


def _parameters(words: list[str]) -> dict[str, Any]:
    pairs, rest = [], iter(words)
    for word in rest:
        name, equals, value = word.partition("=")
        value = value if equals else next(rest, "")
        if not name.startswith("--") or not value:
            raise evosched.InputError(f"expected an option and its value, such as --tasks 30, not {word!r}")
        pairs.append((name[2:].replace("-", "_"), value.split(",") if "," in value else value))
    tell_repeats(f"--{name.replace('_', '-')}" for name, _ in pairs)
    return dict(pairs)


@reads_a_file
def convert(
    file: File,
    target: Annotated[Path | None, Argument(metavar="[OUT]", help="A .yaml, .json, .xlsx or .xml file.")] = None,
    out: Annotated[Path | None, Option("--out", metavar="OUT", help="The same as the argument OUT.")] = None,
    *,
    reading: Reading,
) -> None:
    """Save an instance as YAML, JSON, a workbook or MS Project XML. With no OUT, print it as YAML."""
    if target and out:
        raise evosched.InputError("give OUT once")
    target = target or out
    instance = evosched.read(file, **reading.options)
    if target is None:
        echo(evosched.formats.instance_yaml(instance).encode(), nl=False)  # UTF-8, whatever the locale
        return
    if target.exists() and any(map(target.samefile, (evosched.formats.locate(file), *reading.files))):
        raise evosched.InputError("is the input, which is never overwritten; choose another name", place=str(target))
    with keeping_old(target):
        if target.suffix.lower() == ".xml":
            reading.write_plan(file, instance, target)
        else:
            evosched.formats.write(instance, target)
    tell(f"wrote {target}")


def list_parts(
    what: Annotated[
        str | None, Argument(metavar="[WHAT]", help="problems, encodings, algorithms, operators or examples.")
    ] = None,
    problem: Annotated[str | None, Option(metavar="P", help="Only what serves this problem.")] = None,
    json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """List every problem, algorithm and operator, with its parameters and what it fits."""
    from evosched.solving._catalogue import catalogue

    everything = catalogue(problem)
    sections = {title: entries for title, entries in everything.items() if what in (None, title.split()[-1])}
    if not sections:
        raise evosched.InputError(evosched.model.unknown("list", what, [title.split()[-1] for title in everything]))
    if json:
        print(dumps({title: [entry._asdict() for entry in entries] for title, entries in sections.items()}))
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
