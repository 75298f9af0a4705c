"""Staffed lists inside kernels: read a genome into a plan, decode it, justify it."""

from typing import NamedTuple

import numpy as np

from evosched.encodings._kernel import inner
from evosched.encodings._lists import Graph
from evosched.encodings.multiskill._serial import Chains, place_serial
from evosched.encodings.multiskill._tables import Plan, Tables, objective, settle_crew
from evosched.encodings.multiskill._timeline import Timeline


class Genes(NamedTuple):
    """A genome is the list, then `width` genes of 32 bits for each need's preferred workers, then who waits."""

    width: int
    preferred: np.ndarray  # `Plan.preferred` as a row of genes for each need
    crew: np.ndarray  # `Plan.crew` likewise


class Serial(NamedTuple):
    tables: Tables
    graph: Graph
    goals: np.ndarray  # indexes into GOALS
    genes: Genes
    plan: Plan
    line: Timeline
    chains: Chains
    spare: np.ndarray  # two genomes


@inner
def read_genome(tables: Tables, genes: Genes, genome: np.ndarray, plan: Plan) -> None:
    tasks = len(tables.duration)
    preferences, waits = genome[tasks:], genome[len(genome) - tasks :]
    for part in range(genes.width):
        for need in range(len(tables.heads)):
            genes.preferred[need, part] = preferences[np.uint64(need * genes.width + part)]
    for task in range(tasks):
        settle_crew(tables, plan, task, waits[task] != 0)


@inner
def write_crews(genes: Genes, preferences: np.ndarray) -> None:
    for part in range(genes.width):
        for need in range(len(genes.crew)):
            preferences[np.uint64(need * genes.width + part)] = genes.preferred[need, part] = genes.crew[need, part]


@inner
def _pass(serial: Serial, order: np.ndarray, forwards: bool) -> int:
    links = serial.graph.predecessors if forwards else serial.graph.successors
    return int(place_serial(serial.tables, links, order, serial.plan, serial.line, serial.chains))


@inner
def score_serial(serial: Serial, genome: np.ndarray) -> tuple[float, float]:
    read_genome(serial.tables, serial.genes, genome, serial.plan)
    _pass(serial, genome, np.bool_(True))
    return 0.0, objective(serial.tables, serial.plan, serial.goals[0])


@inner
def _write_scores(serial: Serial, scores: np.ndarray) -> None:
    for column, goal in enumerate(serial.goals):
        scores[1 + column] = objective(serial.tables, serial.plan, goal)


@inner
def improve_serial(serial: Serial, genomes: np.ndarray, justify: bool, scores: np.ndarray) -> None:
    """Score each genome, and perhaps justify it in place (Valls, Ballestin and Quintanilla), in three passes.

    Each pass prefers the crews of the one before, but may change them. So a result can be worse, and is then dropped.
    """
    tasks, trial, mirrored = len(serial.tables.duration), serial.spare[0], serial.spare[1]
    for row in range(len(genomes)):
        genome = genomes[row]
        read_genome(serial.tables, serial.genes, genome, serial.plan)
        makespan = _pass(serial, genome, np.bool_(True))
        _write_scores(serial, scores[row])
        if not justify:
            continue
        _copy(genome, trial)
        _latest_first(genome, serial.plan.finish, mirrored)
        write_crews(serial.genes, trial[tasks:])
        _pass(serial, mirrored, np.bool_(False))
        _latest_first(mirrored, serial.plan.finish, trial)
        write_crews(serial.genes, trial[tasks:])
        read_genome(serial.tables, serial.genes, trial, serial.plan)
        if _pass(serial, trial, np.bool_(True)) <= makespan:
            _copy(trial, genome)
            _write_scores(serial, scores[row])


@inner
def _latest_first(order: np.ndarray, finish: np.ndarray, out: np.ndarray) -> None:
    """Sort by falling finish with ties reversed, so that the links are reversed too. `order` is nearly sorted."""
    tasks = len(finish)
    for position in range(tasks):
        task, hole = order[np.uint64(tasks - 1 - position)], position
        while hole > 0 and finish[np.uint32(out[np.uint64(hole - 1)])] < finish[np.uint32(task)]:
            out[np.uint64(hole)] = out[np.uint64(hole - 1)]
            hole -= 1
        out[np.uint64(hole)] = task


@inner
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]
