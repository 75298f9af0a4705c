"""Our own YAML and JSON."""

from evosched.formats.native._yaml import read_yaml
