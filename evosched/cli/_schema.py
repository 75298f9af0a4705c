"""`evosched schema`."""

import json


def command() -> None:
    """Print the JSON Schema of an experiment file, for an editor to complete and check it."""
    from evosched.experiments.file import experiment_schema

    print(json.dumps(experiment_schema(), indent=1))
