"""From outcomes to tables: grouped, compared and tested."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from evosched.experiments._statistics import STATISTICS, Cell, mean
from evosched.experiments.analysis import _significance as significance
from evosched.experiments.analysis._outcomes import UNCHARGED, Entry, Outcomes
from evosched.experiments.analysis._significance import LEVEL
from evosched.experiments.file._config import TableSpec
from evosched.experiments.file._grid import labelled
from evosched.reports.study import Table

_UNSOLVED = ("failed", "infeasible", "missing")
_MOST_COLUMNS = 12  # of figures, with the algorithms side by side
_MOST_TESTED = 30  # algorithms


def compared(entries: Iterable[Entry]) -> list[Entry]:
    """The entries, each told the best value and its rank among those on the same instance."""
    found = []
    for rivals in _grouped(entries, lambda entry: entry.case.label).values():
        cells = [entry.cell for entry in rivals]
        best = (min if cells[0].sign > 0 else max)((value for cell in cells for value in cell.values), default=None)
        places: Sequence[float | None] = (
            significance.ranks(cells) if all(cell.losses for cell in cells) else [None] * len(cells)
        )
        for entry, place in zip(rivals, places, strict=True):
            found.append(entry._replace(cell=entry.cell._replace(best=best, rank=place)))
    return found


def overview(entries: list[Entry]) -> TableSpec:
    """The statistics that suit an experiment."""
    cells = [entry.cell for entry in compared(entries)]
    several = len({entry.variant.label for entry in entries}) > 1
    if any(len(entry.variant.objectives) > 1 for entry in entries):
        names = ["hypervolume", "igd-plus", "front-size", "best"]
    else:
        names = ["best", "mean", "worst", "std"] if len(cells[0].outcomes) > 1 else ["mean"]
        names += ["share-best", "gap-to-best"] * several + ["gap-to-reference", "gap-to-bound"]
    names += ["rank"] * (several and len({entry.case.label for entry in entries}) > 1) + ["seconds"]
    return TableSpec(title="Overview", show=("runs", *(n for n in names if STATISTICS[n].compute(cells) is not None)))


def table(spec: TableSpec, entries: list[Entry]) -> Table:
    """A row for each group, with the algorithms side by side if they fit, and else a row for each of them."""
    entries = [entry for entry in entries if entry.variant.entry in (spec.algorithms or [entry.variant.entry])]
    every = [entry.cell for entry in entries]
    names = list(dict.fromkeys([*spec.show, *(name for name in _UNSOLVED if STATISTICS[name].compute(every))]))
    figures: dict[tuple[Any, ...], dict[str, list[Any]]] = {}
    for group, members in _grouped(entries, lambda entry: tuple(_parameter(entry, by) for by in spec.by)).items():
        rivals = _grouped(compared(members), lambda entry: _rival(entry, spec.by))
        figures[group] = {
            rival: [STATISTICS[name].compute([entry.cell for entry in own]) for name in names]
            for rival, own in rivals.items()
        }
    labels = list(dict.fromkeys(rival for row in figures.values() for rival in row))
    headings, note = [STATISTICS[name].heading for name in names], _caveat(entries)
    title = spec.title or ", ".join(headings[: len(spec.show)]) + f" by {', '.join(spec.by)}" * bool(spec.by)
    if spec.by and len(labels) * len(names) <= _MOST_COLUMNS:
        blank, spans = [None] * len(names), [""] * len(spec.by) + [label for label in labels for _ in names]
        rows = [[*group, *chain(*(row.get(label, blank) for label in labels))] for group, row in figures.items()]
        return Table(title, [*spec.by, *headings * len(labels)], rows, len(spec.by), spans, spec.digits, note)
    rows = [[*group, label, *cells] for group, row in figures.items() for label, cells in row.items()]
    return Table(title, [*spec.by, "algorithm", *headings], rows, len(spec.by) + 1, digits=spec.digits, note=note)


def operator_tables(outcomes: Outcomes) -> list[Table]:
    """How often each operator improved on its parents, where the runs counted that."""
    rows = [
        [*key, count, outcomes.improved[key], 100 * outcomes.improved[key] / count if count else None]
        for key, count in outcomes.children.items()
    ]
    columns = ["algorithm", "role", "operator", "children", "improved", "improved %"]
    note = "Over all runs: the children that each operator had a hand in, and those better than their parents."
    return [Table("Operators", columns, rows, 3, digits=2, note=note)] if rows else []


class Observations(NamedTuple):
    """What the tests compare: a block for each instance, or with one instance for each seed."""

    labels: list[str]
    blocks: list[list[Cell]]  # a cell for each algorithm
    unit: str
    instances: list[list[Cell]]


def observations(entries: list[Entry]) -> Observations:
    labels = list(dict.fromkeys(entry.variant.label for entry in entries))
    every = [[entry.cell for entry in own] for own in _grouped(entries, lambda entry: entry.case.label).values()]
    blocks, unit = every, "instances"
    if len(every) == 1:
        seeds = range(len(every[0][0].outcomes))
        blocks, unit = [[cell._replace(outcomes=[cell.outcomes[seed]]) for cell in every[0]] for seed in seeds], "seeds"

    def complete(rows: list[list[Cell]]) -> list[list[Cell]]:
        return [row for row in rows if len(row) == len(labels) and all(cell.losses for cell in row)]

    return Observations(labels, complete(blocks), unit, complete(every))


def significance_tables(entries: list[Entry]) -> list[Table]:
    """Friedman's and Wilcoxon's tests over the instances; with one instance, over its seeds."""
    seen, objectives = observations(entries), list(entries[0].variant.objectives)
    if not seen.blocks or len(seen.labels) < 2:
        return []
    measure = "hypervolume" if len(objectives) > 1 else objectives[0]
    measure = f"mean {measure} on each instance" if seen.unit == "instances" else f"{measure} with each seed"
    over = f"over {len(seen.blocks):,} {seen.unit[: -1 if len(seen.blocks) == 1 else None]}"
    rows = sorted(zip(seen.labels, significance.mean_ranks(seen.blocks), strict=True), key=lambda row: row[1])
    note = f"The algorithms are ranked by their {measure}; 1 is best. {_friedman_verdict(seen, rows)}"
    pairs = [_pair_table(seen, over, measure)] if len(seen.labels) <= _MOST_TESTED else []
    note += "" if pairs else f" Pairs are tested for up to {_MOST_TESTED} algorithms."
    tables = [Table(f"Mean ranks {over}", ["algorithm", f"mean rank over {seen.unit}"], rows, note=note), *pairs]
    return [one._replace(note=f"{one.note} {_caveat(entries)}".rstrip()) for one in tables]


def _friedman_verdict(seen: Observations, ranking: list[tuple[str, float]]) -> str:
    count, size = len(seen.blocks), len(seen.labels)
    if size < 3:
        return "Friedman's test needs three algorithms."
    if (needed := next(n for n in range(2, 9) if significance.friedman_p(n * (size - 1), size) < LEVEL)) > count:
        return f"There are too few {seen.unit} for Friedman's test ever to be significant; it needs {needed}."
    statistic, p = significance.friedman(seen.blocks)
    leaders = " and ".join(label for label, rank in ranking if rank == ranking[0][1])
    verdict = f"the algorithms differ, with {leaders} first" if p < LEVEL else "no difference is shown"
    effect = statistic / (count * (size - 1))
    return f"Friedman's test: chi-square {statistic:.2f}, p = {p:.3g}, Kendall's W {effect:.2f}; at {LEVEL} {verdict}."


def _pair_table(seen: Observations, over: str, measure: str) -> Table:
    pairs, rows = significance.wilcoxon_pairs(seen.blocks), []
    needed, least = significance.fewest_differences(len(pairs)), significance.fewest_differences(1)
    for pair in pairs:
        names = seen.labels[pair.first], seen.labels[pair.second]
        winner = names[pair.rank_biserial < 0] if pair.holm < LEVEL else "neither"
        if pair.wins + pair.losses < least or needed > len(seen.blocks):
            winner = "too few to tell"
        chance = mean(significance.vargha_delaney(row[pair.first], row[pair.second]) for row in seen.instances)
        counts = pair.wins, pair.ties, pair.losses
        rows.append([*names, *counts, f"{pair.p:.3g}", f"{pair.holm:.3g}", winner, pair.rank_biserial, chance])
    columns = ["first", "second", "wins", "ties", "losses", "p", "Holm p", f"better at {LEVEL}"]
    columns += ["rank-biserial r", "A12"]
    note = (
        f"Each test compares two algorithms' {measure}. It is two-sided, and leaves out ties. A failed or infeasible "
        "run is worse than any other. The first is ahead if r is above 0; A12 is the chance that its run wins."
    )
    if needed > len(seen.blocks):
        note += f" There are too few {seen.unit} for any of these tests ever to be significant; they need {needed}."
    elif any(row[7] == "too few to tell" for row in rows):
        note += f" A pair that differs on fewer than {least} {seen.unit} can never be significant."
    return Table(f"Wilcoxon signed-rank tests {over}", columns, rows, 2, digits=2, note=note)


def _caveat(entries: list[Entry]) -> str:
    """Where equal counts of schedules are not equal work, a table must say so."""
    parts = sorted({part for entry in entries for part in entry.uncharged})
    causes = "; ".join(f"{part} {UNCHARGED[part]}" for part in parts)
    return causes and f"Only a budget of seconds compares these runs fairly: {causes}."


def _grouped(entries: Iterable[Entry], key: Any) -> dict[Any, list[Entry]]:
    groups: dict[Any, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(key(entry), []).append(entry)
    return groups


def _parameter(entry: Entry, name: str) -> str:
    if name == "instance":
        return entry.case.label
    return str(entry.variant.parameters.get(name, entry.case.parameters.get(name, "-")))


def _rival(entry: Entry, by: tuple[str, ...]) -> str:
    """An algorithm's label without the parameters that the row already gives."""
    others = {key: value for key, value in entry.variant.parameters.items() if key not in by}
    return labelled(entry.variant.entry, others)
