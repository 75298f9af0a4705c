"""An experiment file: its keys, grids, instances and algorithms, down to checked runs."""

from evosched.experiments.file._schema import experiment_schema
