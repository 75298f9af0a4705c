"""The data of the report's charts. Those over all instances are sums, so no run's course stays in memory."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import moocore
import numpy as np

from evosched.experiments.analysis._outcomes import Entry, Trace, Traces, joint_front, signs
from evosched.experiments.analysis._significance import LEVEL, critical_difference, mean_ranks
from evosched.experiments.analysis._tables import observations
from evosched.experiments.file._study import Case, Study, Variant
from evosched.reports.study import Chart, Panel, Series

_PICTURED_INSTANCES = 6
_SPENT = np.unique(np.geomspace(1, 1e10, 301).round())  # the counts of schedules at which runs are compared
_TARGETS = np.array([0, 0.5, 1, 2, 5, 10])  # gaps to the best, in percent
_QUARTILES = {"median": 0.5, "lower quartile": 0.25, "upper quartile": 0.75}


@dataclass
class _Totals:
    """One algorithm's sums over its runs, at each count of schedules in `_SPENT`."""

    runs: int = 0
    most_spent: int = 1
    levels: np.ndarray = field(default_factory=lambda: np.zeros(len(_SPENT)))  # gaps, or hypervolumes
    targets: np.ndarray = field(default_factory=lambda: np.zeros(len(_SPENT)))  # the shares that are reached
    final_gaps: list[float] = field(default_factory=list)  # of the runs that found a plan


class Charts:
    """Takes the runs on one instance after another."""

    def __init__(self, study: Study) -> None:
        self._study, self._fronts = study, len(study.variants[0].objectives) > 1
        self._totals: dict[str, _Totals] = defaultdict(_Totals)
        self._panels: dict[str, list[Panel]] = defaultdict(list)
        self._zero_bests = 0
        places = np.linspace(0, len(study.cases) - 1, _PICTURED_INSTANCES).round().astype(int)
        self._pictured = {study.cases[place].label for place in places}

    def add(self, case: Case, traces: Traces) -> None:
        variant = self._study.variants_for(case)[0]
        done = {label: [run for run in runs if run.outcome.status != "missing"] for label, runs in traces.items()}
        curves = [run.curve for runs in done.values() for run in runs if len(run.curve)]
        if not curves:
            return
        sign = -1 if self._fronts else int(signs(variant)[0])
        best = sign * min(sign * curve[-1, 1] for curve in curves)
        self._zero_bests += best == 0
        scale = abs(best) or max(np.abs(curve[:, 1]).max() for curve in curves) or 1
        for label, runs in done.items():
            for run in runs:
                values = _course(run, _SPENT, 0 if self._fronts else sign * np.inf)
                gaps, totals = (100 * sign * (values - best) / scale).round(9), self._totals[label]
                totals.runs += 1
                totals.most_spent = max(totals.most_spent, run.outcome.schedules or 0)
                totals.targets += (gaps[:, None] <= _TARGETS).mean(axis=1)
                totals.final_gaps += [float(gaps[-1])] * (len(run.curve) > 0)
                totals.levels += values if self._fronts else gaps if len(run.curve) else 0
        if case.label in self._pictured and self._fronts:
            self._picture_fronts(case, variant, done)
        elif case.label in self._pictured:
            series = [one for label, runs in done.items() if runs for one in _quartiles(label, runs, sign * np.inf)]
            self._panels["convergence"].append(Panel(case.label, "schedules", next(iter(variant.objectives)), series))

    def finish(self, entries: list[Entry]) -> list[Chart]:
        some, panels = min(len(self._study.cases), _PICTURED_INSTANCES), self._panels
        drawn = f" {some} of {len(self._study.cases):,} instances are drawn." * (some < len(self._study.cases))
        band = "The best so far: the median over seeds, in a band between the quartiles."
        surfaces = "The plans that half of an algorithm's runs attain; dotted, those that one and that all attain."
        joint = "Each algorithm's undominated plans over all its seeds."
        charts = [
            *_critical_difference(entries),
            _spread(entries, len(self._study.cases) == 1),
            *self._over_all_instances(),
            Chart("convergence", "Convergence", band + drawn, "bands", panels["convergence"]),
            Chart("attainment", "Attainment surfaces", surfaces + drawn, "steps", panels["attainment"]),
            Chart("fronts", "Fronts", joint + drawn, "points", panels["fronts"]),
        ]
        return [chart for chart in charts if any(len(one.x) for panel in chart.panels for one in panel.series)]

    def _over_all_instances(self) -> Iterator[Chart]:
        anytime, effort, quality = [], [], []
        widest = max((gap for own in self._totals.values() for gap in own.final_gaps), default=0)
        for label, totals in self._totals.items():
            spent = np.append(_SPENT[totals.most_spent > _SPENT], totals.most_spent)
            mean = totals.levels[: len(spent)] / (totals.runs if self._fronts else len(totals.final_gaps) or np.nan)
            shown = mean > 0 if self._fronts else np.isfinite(mean)
            anytime.append(Series(label, spent[shown], mean[shown]))
            reached = totals.targets[: len(spent)] / totals.runs
            shown = np.append(reached[1:] > 0, True)
            effort.append(Series(label, spent[shown], reached[shown]))
            gaps, counts = np.unique(totals.final_gaps, return_counts=True)
            quality.append(Series(label, np.r_[0, gaps, widest], np.r_[0, counts, 0].cumsum() / totals.runs))
        gap = "gap to best hypervolume %" if self._fronts else "gap to best %"
        scale = " Where the best is 0, a gap is in percent of the worst value seen." * bool(self._zero_bests)
        if self._fronts:
            caption = "The mean over all runs on all instances. A run that has no plan yet has 0."
            panel = Panel("", "schedules", "hypervolume", anytime)
            yield Chart("hypervolume", "Hypervolume over time", caption, "bands", [panel])
        else:
            caption = "The mean over all instances and all runs that found a plan, from when each of them has one."
            yield Chart("anytime", "Anytime curves", caption + scale, "bands", [Panel("", "schedules", gap, anytime)])
        caption = "Over all runs on all instances. The targets are gaps to the best of 10, 5, 2, 1, 0.5 and 0%."
        panel = Panel("", "schedules", "share of targets reached", effort)
        yield Chart("ecdf-schedules", "ECDF of the schedules needed", caption + scale, "bands", [panel])
        caption = "The share of all runs on all instances that end within each gap. An unsolved run never does."
        panel = Panel("", gap, "share of runs", quality)
        yield Chart("ecdf-gap", "ECDF of the final gap", caption + scale, "steps", [panel])

    def _picture_fronts(self, case: Case, variant: Variant, traces: Traces) -> None:
        """Each further objective against the first."""
        names = list(variant.objectives)
        for other in range(1, len(names)):
            points, surfaces, sign = [], [], signs(variant)[[0, other]]
            for label, runs in traces.items():
                if fronts := [run.front for run in runs if run.front is not None]:
                    points.append(Series(label, *(joint_front(fronts)[:, [0, other]] * sign).T))
                    for curve, count in (("median", -(-len(runs) // 2)), ("best", 1), ("worst", len(runs))):
                        surface = attained([front[:, [0, other]] for front in fronts], count) * sign
                        surfaces.append(Series(label, surface[:, 0], surface[:, 1], curve))
            self._panels["fronts"].append(Panel(case.label, names[0], names[other], points))
            self._panels["attainment"].append(Panel(case.label, names[0], names[other], surfaces))


def attained(fronts: list[np.ndarray], count: int) -> np.ndarray:
    """The corners of the region that at least `count` of these fronts dominate, by rising first objective."""
    if count > len(fronts):
        return np.empty((0, 2))
    owners = np.repeat(np.arange(len(fronts)), list(map(len, fronts)))
    corners = moocore.eaf(np.concatenate(fronts), owners, percentiles=[100 * (count - 0.5) / len(fronts)])[:, :2]
    return corners[corners[:, 0].argsort()]


def _course(run: Trace, spent: np.ndarray, nothing: float) -> np.ndarray:
    """The run's value after each count of schedules. One that has ended keeps its last."""
    return np.append(nothing, run.curve[:, 1])[np.searchsorted(run.curve[:, 0], spent, "right")]


def _quartiles(label: str, runs: list[Trace], nothing: float) -> Iterator[Series]:
    """A run with nothing feasible yet is the worst, and is not drawn."""
    spent = np.unique(np.geomspace(1, max(run.outcome.schedules or 1 for run in runs), 200).round())
    values = [_course(run, spent, nothing) for run in runs]
    for curve, share in _QUARTILES.items():
        found = np.quantile(values, share, axis=0, method="nearest")
        yield Series(label, spent, np.where(np.isfinite(found), found, np.nan), curve)


def _spread(entries: list[Entry], one_instance: bool) -> Chart:
    """Figures that can be pooled over instances: hypervolume, or the gap to the best."""
    objectives = list(entries[0].variant.objectives)
    figures: dict[str, list[float]] = defaultdict(list)
    for _, variant, cell, *_ in entries:
        if len(objectives) > 1:
            own = [outcome.hypervolume for outcome in cell.outcomes]
        else:
            own = [value if one_instance else cell.gap(value, cell.best) for value in cell.values]
        figures[variant.label] += [figure for figure in own if figure is not None]
    measure = "hypervolume" if len(objectives) > 1 else objectives[0] if one_instance else "gap to best %"
    panel = Panel("", measure, "", [Series(label, np.array(own)) for label, own in figures.items()])
    return Chart("spread", "Spread of the runs", "Quartiles and median; the diamond is the mean.", "boxes", [panel])


def _critical_difference(entries: list[Entry]) -> Iterator[Chart]:
    labels, blocks, unit, _ = observations(entries)
    if len(labels) > 1 and len(blocks) > 1:
        least = critical_difference(len(labels), len(blocks))
        pairs = zip(labels, mean_ranks(blocks), strict=True)
        series = [Series(label, np.array([rank]), np.array([least])) for label, rank in pairs]
        caption = (
            f"Mean ranks over {len(blocks):,} {unit}; 1 is best. A bar joins algorithms that Nemenyi's test cannot "
            f"tell apart at {LEVEL}: their ranks differ by less than {least:.2f}. Wilcoxon's test may part more pairs."
        )
        caption += f" There are too few {unit} for any difference to be that large." * (least > len(labels) - 1)
        panel = Panel("", f"mean rank over {unit}", "critical difference", series)
        yield Chart("critical-difference", "Critical difference", caption, "ranks", [panel])
