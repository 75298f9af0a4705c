"""The figures against hand calculations and scipy."""

import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from evosched.experiments._statistics import Cell, Outcome
from evosched.experiments.analysis._charts import attained
from evosched.experiments.analysis._outcomes import Entry, Trace, with_indicators
from evosched.experiments.analysis._significance import (
    critical_difference,
    fewest_differences,
    friedman,
    holm,
    ranks,
    vargha_delaney,
    wilcoxon_pairs,
)
from evosched.experiments.analysis._tables import overview, significance_tables, table
from evosched.experiments.file._config import TableSpec
from evosched.experiments.file._study import Case, Variant
from tests.support import seeds


def cell(*values, sign=1, reference=None):
    runs = [
        Outcome(seed, value) if isinstance(value, str) else Outcome(seed, "feasible", float(value), 8.0, 1.0 + seed)
        for seed, value in enumerate(values)
    ]
    return Cell(runs, sign, reference)


def entry(instance, algorithm, own, size=1, **parameters):
    case = Case(label=instance, problem="rcpsp", digest="", parameters={"size": size})
    variant = Variant(
        label=f"{algorithm}{parameters or ''}",
        entry=algorithm,
        problem="rcpsp",
        parameters=parameters,
        settings={},
        objectives={"x": own.sign < 0},
        fingerprint="",
    )
    return Entry(case, variant, own)


def figures(entries, *show, **keys):
    found = table(TableSpec(show=show, **keys), entries)
    return [list(row) for row in found.rows]


ENTRIES = [
    entry("p", "a", cell(10, 12, reference=10)),
    entry("p", "b", cell(11, 11, reference=10)),
    entry("q", "a", cell(20, 30, reference=25), size=2),
    entry("q", "b", cell(20, 20, reference=25), size=2),
]


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("best", 15, 15.5),
        ("mean", 18, 15.5),
        ("worst", 21, 15.5),
        ("std", (2**0.5 + 50**0.5) / 2, 0),
        ("share-best", 50, 50),
        ("gap-to-best", (0 + 20 + 0 + 50) / 4, 5),
        ("max-gap-to-best", 50, 10),
        ("gap-to-reference", (0 + 20 - 20 + 20) / 4, -5),
        ("gap-to-bound", (25 + 50 + 150 + 275) / 4, 93.75),
        ("rank", 1.75, 1.25),
        ("seconds", 1.5, 1.5),
        ("max-seconds", 2, 2),
    ],
)
def test_each_statistic_by_hand(name, first, second):
    assert figures(ENTRIES, name) == [["a", pytest.approx(first)], ["b", pytest.approx(second)]]


def test_grouping_and_choosing_rivals():
    assert figures(ENTRIES, "mean", "share-best", by="size") == [["1", 11, 50, 11, 0], ["2", 25, 50, 20, 100]]
    assert figures(ENTRIES, "gap-to-best", algorithms="b") == [["b", 0]]
    budgets = [
        entry("p", name, cell(value), n=n)
        for name, n, value in (("a", 1, 30), ("b", 1, 20), ("a", 2, 10), ("b", 2, 10))
    ]
    assert figures(budgets, "gap-to-best", by="n") == [["1", 50, 0], ["2", 0, 0]]


def test_a_maximised_objective():
    entries = [entry("p", "a", cell(8, 10, sign=-1)), entry("p", "b", cell(5, 9, sign=-1))]
    assert figures(entries, "best", "worst", "max-gap-to-best", "rank") == [["a", 10, 8, 20, 1], ["b", 9, 5, 50, 2]]


def test_unsolved_runs_are_counted_and_lose():
    entries = [entry("p", "a", cell(1, "failed", "not_found")), entry("p", "b", cell(9, 9, 9))]
    found = table(TableSpec(show=("mean", "share-best", "rank")), entries)
    assert found.columns[-2:] == ["failed", "infeasible"]
    assert found.rows == [["a", 1, pytest.approx(100 / 3), 2, 1, 1], ["b", 9, 0, 1, 0, 0]]
    assert significance_tables(entries)[1].rows[0][:5] == ["a", "b", 1, 0, 2]


def test_equal_gaps_stay_tied_above_a_hundred():
    sums = zip([582, 689, 548, 502, 707, 377, 486, 601], [584, 690, 550, 502, 710, 379, 485, 602], strict=True)
    entries = [
        entry(f"j{number}", name, cell(total // 3, total // 3, total - total // 3 * 2))
        for number, pair in enumerate(sums)
        for name, total in zip("ab", pair, strict=True)
    ]
    assert significance_tables(entries)[1].rows[0][:8] == ["a", "b", 6, 1, 1, "0.0625", "0.0625", "neither"]


def exact_runs(rng, instances, unsolved=0.0):
    """Fractions by instance, algorithm and seed, of many sizes and with many equal gaps. None is an unsolved run."""
    unit, repeats = Fraction(1, int(rng.choice([1, 1, 38, 100]))), rng.choice([1, 3, 7])
    bases = rng.integers(1, 10 ** rng.integers(1, 9, instances)).tolist()
    return [
        [
            [
                None if rng.random() < unsolved else (base + step) * unit
                for step in rng.integers(4, size=repeats).tolist()
            ]
            for _ in range(3)
        ]
        for base in bases
    ]


def cells_of(block, sign):
    return [cell(*("not_found" if run is None else run for run in runs), sign=sign) for runs in block]


def in_order(figures):
    """Exact figures as whole numbers of the same order, which scipy cannot round."""
    return list(map(sorted(set(figures)).index, figures))


@given(seeds)
@settings(max_examples=40)
def test_ranks_and_tests_equal_scipys_on_exact_fractions(seed):
    rng = np.random.default_rng(seed)
    exact, sign = exact_runs(rng, rng.choice([4, 6, 30, 80]), rng.choice([0, 0, 0.2])), int(rng.choice([1, -1]))
    blocks = [cells_of(block, sign) for block in exact]
    places = [
        [(runs.count(None), sign * statistics.mean([run for run in runs if run] or [0])) for runs in block]
        for block in exact
    ]
    ordered = np.array(list(map(in_order, places)))
    assert [ranks(block) for block in blocks] == stats.rankdata(ordered, axis=1).tolist()
    assert friedman(blocks) == pytest.approx(tuple(stats.friedmanchisquare(*ordered.T)))
    for pair in wilcoxon_pairs(blocks):
        rivals = [(block[pair.first], block[pair.second]) for block in places]
        sizes = [(abs(one[0] - other[0]), abs(one[1] - other[1]) * (one[0] == other[0])) for one, other in rivals]
        gaps = np.array([(one > other) - (one < other) for one, other in rivals]) * (np.array(in_order(sizes)) + 1)
        assert (pair.wins, pair.ties, pair.losses) == (sum(gaps < 0), sum(gaps == 0), sum(gaps > 0))
        gaps = gaps[gaps != 0]
        assert pair.p == pytest.approx(stats.wilcoxon(gaps).pvalue if len(gaps) > 1 else 1)
        assert (pair.rank_biserial > 0) == (np.sign(gaps) @ stats.rankdata(abs(gaps)) < 0)


@given(seeds)
@settings(max_examples=25)
def test_each_statistic_equals_its_exact_fraction(seed):
    rng = np.random.default_rng(seed)
    exact, sign, mean = exact_runs(rng, 4), int(rng.choice([1, -1])), statistics.mean
    best, worst = (min, max)[::sign]
    entries = [
        entry(f"j{number}", name, own._replace(reference=7))
        for number, block in enumerate(exact)
        for name, own in zip("abc", cells_of(block, sign), strict=True)
    ]
    firsts = [block[0] for block in exact]
    gaps = [100 * sign * (run / best(map(best, block)) - 1) for block in exact for run in block[0]]
    expected = {
        "best": mean(map(best, firsts)),
        "mean": mean(map(mean, firsts)),
        "median": mean(map(statistics.median, firsts)),
        "worst": mean(map(worst, firsts)),
        "share-best": mean(100 * (gap == 0) for gap in gaps),
        "gap-to-best": mean(gaps),
        "max-gap-to-best": max(gaps),
        "reference": 7,
        "gap-to-reference": mean(100 * sign * (run / 7 - 1) for runs in firsts for run in runs),
        "gap-to-bound": mean(100 * sign * (run / 8 - 1) for runs in firsts for run in runs),
        "rank": mean(stats.rankdata(in_order([sign * mean(runs) for runs in block]))[0] for block in exact),
    }
    assert figures(entries, *expected)[0][1:] == pytest.approx(list(map(float, expected.values())), 1e-12, 1e-12)
    if len(firsts[0]) > 1:
        spread = mean(stats.tstd([float(run - runs[0]) for run in runs]) for runs in firsts)
        assert figures(entries, "std")[0][1] == pytest.approx(spread)


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_all_ties_are_no_evidence():
    blocks = [[cell(5)] * 3] * 20
    assert friedman(blocks) == (0, 1)
    assert {pair.holm for pair in wilcoxon_pairs(blocks)} == {1}


def test_fronts_share_one_scale():
    def read(*points):
        return Trace(Outcome(1, "feasible" if points else "not_found"), np.array(points, float) if points else None)

    traces = {"a": [read((10, 300), (20, 100)), read()], "b": [read((15, 200))]}
    (ends, unsolved), (middle,) = with_indicators(traces).values()
    assert (ends.outcome.hypervolume, ends.outcome.igd_plus) == pytest.approx((0.21, 0.5 / 3))
    assert (middle.outcome.hypervolume, middle.outcome.igd_plus) == pytest.approx((0.36, 1 / 3))
    assert (unsolved.outcome.hypervolume, unsolved.outcome.igd_plus) == (0, None)


def test_one_instance_has_one_mean_rank():
    entries = [entry("p", "a", cell(1, 1, 9)), entry("p", "b", cell(2, 2, 2))]
    assert "rank" not in overview(entries).show
    assert significance_tables(entries)[0].rows == [("a", pytest.approx(4 / 3)), ("b", pytest.approx(5 / 3))]


@pytest.mark.parametrize(
    ("count", "verdict", "friedman_says"), [(2, "too few to tell", "too few"), (7, "c", "with c first")]
)
def test_a_test_names_its_winner_or_says_that_it_never_could(count, verdict, friedman_says):
    entries = [
        entry(f"j{at}", name, cell(at + loss))
        for at in range(count)
        for name, loss in zip("abc", (9, 5, 1), strict=True)
    ]
    ranking, pairs = significance_tables(entries)
    assert (pairs.rows[-1][7:], friedman_says in ranking.note) == ([verdict, -1, 0], True)
    assert ("ever to be significant; they need 7" in pairs.note, "mean x on each instance" in pairs.note) == (
        count == 2,
        True,
    )


def test_effect_sizes_and_thresholds_against_scipy_and_demsars_table():
    rng = np.random.default_rng(1)
    first, second = rng.integers(5, size=9), rng.integers(5, size=14)
    assert vargha_delaney(cell(*first), cell(*second)) == pytest.approx(
        stats.mannwhitneyu(second, first).statistic / (9 * 14)
    )
    assert vargha_delaney(cell(1, sign=-1), cell("failed", 1, sign=-1)) == 0.75
    assert critical_difference(4, 14) == pytest.approx(2.569 * (4 * 5 / (6 * 14)) ** 0.5, abs=1e-3)
    for pairs in (1, 3, 6, 45):
        least = [stats.wilcoxon(np.arange(1, fewest_differences(pairs) + more)).pvalue * pairs for more in (0, 1)]
        assert least[1] < 0.05 <= least[0]


@pytest.mark.parametrize("seed", range(5))
def test_attainment_surfaces_against_counting(seed):
    rng = np.random.default_rng(seed)
    fronts = [rng.integers(8, size=(3, 2)).astype(float) for _ in range(seed + 1)]
    for count in range(1, seed + 3):
        corners = attained(fronts, count)
        for point in np.ndindex(8, 8):
            reached = sum((front <= point).all(axis=1).any() for front in fronts)
            assert (corners <= point).all(axis=1).any() == (reached >= count)
