"""What every problem's instance has in common."""

import hashlib
import json
from typing import Any

from evosched.model._errors import InputError
from evosched.model._network import Network
from evosched.model._records import Record

INSTANCE_FORMAT = 1


class Instance(Record):
    """A scheduling problem's data. Its fields are the keys of its YAML file."""

    format: int = INSTANCE_FORMAT
    problem: str
    name: str = "instance"

    @property
    def network(self) -> Network[Any]:
        """All tasks and their links, numbered in file order."""
        raise NotImplementedError

    def model_post_init(self, context: Any) -> None:
        if self.format != INSTANCE_FORMAT:
            raise InputError(f"format {self.format} is not known to this version of evosched", ("format",))

    @property
    def _usual_objectives(self) -> tuple[str, ...] | None:
        """What to optimise when the user does not say, if the instance asks for more than its problem's first."""
        return None

    def _doubts(self) -> list[str]:
        """Notes for the user on what was assumed, and on what is valid but looks like a slip."""
        return []

    def to_dict(self) -> dict[str, Any]:
        """The instance as plain data, without the fields that hold their defaults.

        Returns:
            What its YAML file would hold.
        """
        head = {"format": self.format, "problem": self.problem}
        return head | self.model_dump(mode="json", exclude_defaults=True)

    def digest(self) -> str:
        """A hash of the content, whatever the instance's name or file format.

        Returns:
            The SHA-256 in hexadecimal.
        """
        content = {key: value for key, value in self.to_dict().items() if key != "name"}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def usual_objectives(instance: Instance) -> tuple[str, ...] | None:
    """What to optimise when the user does not say, if the instance asks for more than its problem's first."""
    return instance._usual_objectives


def doubts_about(instance: Instance) -> list[str]:
    """Notes for the user on what was assumed, and on what is valid but looks like a slip."""
    return instance._doubts()
