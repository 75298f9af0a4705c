"""An experiment with its grids spelled out, as `experiment.json` stores it. It is plain data."""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from pydantic import Field

from evosched.experiments.file._config import TableSpec
from evosched.model import Record


class Case(Record):
    """One instance."""

    label: str
    problem: str
    digest: str
    parameters: dict[str, Any] = Field(default_factory=dict)  # what tables can group by
    read_options: dict[str, Any] = Field(default_factory=dict)
    reference: float | None = None

    @property
    def file_name(self) -> str:
        return f"{_slug(self.label)}--{_slug(self.digest)[:16]}.json"


class Variant(Record):
    """One algorithm at one point of its grid, for the instances of one problem."""

    label: str
    entry: str  # its name in the experiment file
    problem: str
    parameters: dict[str, Any] = Field(default_factory=dict)  # those that vary
    settings: dict[str, Any]  # all, with their defaults
    budget: dict[str, Any] = Field(default_factory=dict)
    objectives: dict[str, bool]  # whether each is maximised
    code: dict[str, str] = Field(default_factory=dict)  # a hash of each module of the user's that it runs
    fingerprint: str  # of all that decides a result, apart from the instance and the seed


class Run(NamedTuple):
    case: Case
    variant: Variant
    seed: int

    @property
    def key(self) -> str:
        return fingerprint([self.case.digest, self.variant.fingerprint, self.seed])[:16]

    @property
    def file_name(self) -> str:
        return f"{_slug(self.case.label)}--{_slug(self.variant.label)}--seed{self.seed}--{self.key}.json"

    @property
    def title(self) -> str:
        return f"{self.variant.label} on {self.case.label}, seed {self.seed}"


class Study(Record):
    format: Literal[1] = 1
    name: str
    description: str = ""
    quick: bool = False
    config: str  # the experiment file's path
    config_text: str
    seeds: tuple[int, ...]
    tables: tuple[TableSpec, ...] = ()
    variants: tuple[Variant, ...]
    cases: tuple[Case, ...]

    @property
    def title(self) -> str:
        return self.name + " (quick size)" * self.quick

    @property
    def size(self) -> int:
        return sum(len(self.variants_for(case)) for case in self.cases) * len(self.seeds)

    def variants_for(self, case: Case) -> list[Variant]:
        return [variant for variant in self.variants if variant.problem == case.problem]

    def runs(self) -> Iterator[Run]:
        for case in self.cases:
            for variant in self.variants_for(case):
                for seed in self.seeds:
                    yield Run(case, variant, seed)


def fingerprint(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9=.-]+", "_", label).strip("._-")[:70] or "_"
