"""What the benchmarks share: the data folder, the published results, and Markdown tables."""

import argparse
import csv
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

DATA = Path(__file__).parent.parent.parent / "shared" / "data"


def parser_for(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of the public sets")
    return parser


def published(data):
    """The rows of `reference.csv`, by instance."""
    with (data / "reference.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def percent_above(value, base):
    return 100 * (value - float(base)) / float(base)


def print_table(columns, rows):
    """Each row as soon as it is there, since a row may take minutes."""
    print(f"\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
