"""Seeded instance generators. Each problem's is `GENERATOR` in the module of its name."""

from importlib import import_module
from typing import Annotated, Any

from pydantic import Field

from evosched.model import Instance, Record, problem_kind

__all__ = ["generate"]


class Generator(Record):
    """A generator's parameters, each with a default and a description. The same ones give the same instance."""

    seed: Annotated[int, Field(ge=0, description="The random seed.")] = 1

    def build(self) -> Instance:
        raise NotImplementedError


def generator_for(problem: str) -> type[Generator]:
    found: type[Generator] = import_module(f"{__name__}._{problem_kind(problem).name}").GENERATOR
    return found


def generate(problem: str, /, **parameters: Any) -> Instance:
    """Make a random instance.

    Args:
        problem: The problem's name.
        **parameters: Such as `tasks` and `seed`. `evosched generate PROBLEM --help` lists them.

    Returns:
        The instance, which the same parameters always give again.

    Raises:
        InputError: The problem has no generator, or a parameter is unknown or bad.
    """
    return generator_for(problem).parse(parameters).build()
