"""How a `robust` plan is shown: its buffers, and what simulation says of it."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from evosched.model import listing
from evosched.model.project import timing_of
from evosched.model.robust import (
    CostSpread,
    DateChance,
    Risk,
    RobustInstance,
    RobustSchedule,
    buffer_ends,
    end_tick,
    held_spans,
    with_choices_of,
    work_of,
)
from evosched.reports._project import Layout, task_view
from evosched.reports._timeline import Timeline
from evosched.reports._view import Curve, Mark, Moment, Section, Table, View
from evosched.reports._wording import chance, chance_within, number_text

_NAMED = 3  # tasks that a finding names
_LOW = 0.8  # a chance of keeping the deadline below which the reader is pointed to --on-time
_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
_TICKS = 6


def view(instance: RobustInstance, schedule: RobustSchedule) -> View:
    instance = with_choices_of(instance, schedule) if schedule.risk else instance
    layout, due = Layout(instance, schedule), work_of(instance).due
    end, placed = end_tick(layout.timing, schedule.end, work_of(instance).last_end), dict(enumerate(layout.placed))
    limits = buffer_ends(instance, placed, end)
    open_tasks = [task for task in placed if layout.network.tasks[task].finished is None]
    marks = [Mark(end, "promised end" if due is None else "planned end")] * (end != due)
    marks += [] if due is None else [Mark(due, "deadline", "hard")]
    columns: dict[str, Any] = {"buffer": {task: entry.buffer for task, entry in enumerate(layout.entries)}}
    columns |= {"rank": {task: entry.rank for task, entry in enumerate(layout.entries)}} if schedule.policy else {}
    found = task_view(
        layout,
        "Tasks and buffers",
        buffers={task: limits[task] for task in open_tasks},
        booked=held_spans(placed, limits) if instance.hold_resources else None,
        marks=marks,
        details=lambda task: _details(instance, layout, task),
        columns=columns,
    )
    if risk := schedule.risk:
        when = layout.timeline.when(end if due is None else due)
        found.lead = _lead(instance, risk, layout.timeline.with_unit(when))
        if schedule.policy:
            found.lead = (
                f"Under the {schedule.policy} policy each task starts as soon as it can, and the mean makespan is "
                f"{layout.timeline.length(round(risk.mean or 0, 1))}. The times show the order, with planned durations."
            )
        found.lead += _due_chances(risk, layout.timeline)
        found.figures |= _risk_figures(schedule, risk, due in (None, end))
        found.findings[:0] = _findings(instance, layout, risk)
        times = {mark.label: layout.timing.periods(int(mark.time)) for mark in marks}
        found.sections += [_finish_section(risk, times, layout.timeline), *_risk_sections(risk, layout.timeline)]
    buffer = round(sum(layout.entries[task].buffer for task in open_tasks), 6)
    found.figures |= {"planned end": Moment(schedule.end), "total buffer": buffer}
    return found


def pictures(instance: RobustInstance, schedule: RobustSchedule, timeline: Timeline) -> dict[str, Any]:
    from evosched.reports._plots import finish_figure

    if schedule.risk is None:
        return {}
    due = None if (tick := work_of(instance).due) is None else timing_of(instance).periods(tick)
    return {"finish": finish_figure(schedule.risk, schedule.end, due, timeline)}


def front_columns(plans: Sequence[RobustSchedule]) -> dict[str, list[float]]:
    """Each plan's chance of keeping the deadline, by which a planner chooses, if every plan has one."""
    misses = [plan.risk.deadline_miss_probability for plan in plans if plan.risk]
    chances = [round(1 - miss, 4) for miss in misses if miss is not None]
    return {"chance_of_keeping_deadline": chances} if len(chances) == len(plans) else {}


def _lead(instance: RobustInstance, risk: Risk, when: str) -> str:
    kept = 1 - (risk.deadline_miss_probability or 0)
    if instance.on_time is None:
        advice = " For a plan that keeps it nine times in ten, use --on-time 0.9." * (kept < _LOW)
        return f"The chance of keeping the deadline, {when}, is {chance(kept)}.{advice}"
    low, high = risk.deadline_miss_interval or (1 - kept, 1 - kept)
    what = f"The chance of keeping the deadline, {when},"
    if work_of(instance).due is None:
        what = f"The promise is {when}, and the chance of keeping it"
    return f"{what} is {chance_within(kept, (1 - high, 1 - low))} in {risk.runs:,} fresh runs."


def _due_dates(risk: Risk) -> list[tuple[str, DateChance]]:
    """Each due date with the name of its task or project, if it has one. The least likely to be kept come first."""
    dates = sorted(risk.due_dates or (), key=lambda date: date.probability)
    return [(str(date.name or date.id or date.project) if date.id or date.project else "", date) for date in dates]


def _due_chances(risk: Risk, timeline: Timeline) -> str:
    parts = [
        f"“{name}” by {timeline.moment_with_unit(date.time)} is {chance(date.probability)}"
        for name, date in _due_dates(risk)
        if name
    ]
    return f" The chance of finishing {listing(parts, _NAMED, '; ')}." if parts else ""


def _details(instance: RobustInstance, layout: Layout, task: int) -> str:
    entry = layout.entries[task]
    parts = [f"sigma {instance.sigmas[task] / layout.timing.scale:.3g}", f"buffer {number_text(entry.buffer)}"]
    if entry.delay_probability is not None and task not in layout.timing.started:
        parts.append(f"chance of a late start {chance(entry.delay_probability)}")
    return "; ".join(parts)


def _risk_figures(schedule: RobustSchedule, risk: Risk, ends_when_due: bool) -> dict[str, Any]:
    figures: dict[str, Any] = {"chance of ending as planned": chance(1 - risk.late_probability)}
    if not ends_when_due:
        figures["chance of keeping the deadline"] = chance(1 - (risk.deadline_miss_probability or 0))
    figures |= {f"{name.upper()} finish": Moment(time) for name, time in risk.percentiles.items()}
    return figures if "instability" in schedule.objectives else figures | {"instability": round(risk.instability, 1)}


def _findings(instance: RobustInstance, layout: Layout, risk: Risk) -> list[str]:
    entries, sigmas = layout.entries, instance.sigmas
    findings = [
        f"Of {risk.runs:,} simulated runs with {instance.distribution} durations, the work is done by the planned "
        f"end in {chance(1 - risk.late_probability)}; every start holds in {chance(1 - risk.slip_probability)}."
    ]
    delays = [entry.delay_probability or 0 for entry in entries]
    shaky = sorted(range(len(entries)), key=lambda task: -delays[task])[:_NAMED]
    names = [f"{layout.title(task)} ({chance(delays[task])})" for task in shaky if delays[task]]
    if names:
        findings.append(f"Most likely to start late: {listing(names)}.")
    if bare := [task for task, entry in enumerate(entries) if entry.buffer == 0 and sigmas[task]]:
        titles = map(layout.title, sorted(bare, key=lambda task: -sigmas[task]))
        findings.append(f"Uncertain tasks with no buffer, the most uncertain first: {listing(titles, _NAMED)}.")
    if list(layout.schedule.objectives) == ["robustness"] and names:
        findings.append("Robustness heaps slack on few tasks; --objectives instability spreads it so that starts hold.")
    return findings


def _finish_section(risk: Risk, marks: dict[str, float], timeline: Timeline) -> Section:
    """The cumulative distribution of the finish, with a line at each of `marks`, which are times in periods."""
    times, shares = zip(*risk.histogram, strict=True)
    step = times[1] - times[0] if len(times) > 1 else 1
    done = [(max(times[0] - step, 0), 0.0), *zip(times, accumulate(shares), strict=True)]
    first, last = min(done[0][0], *marks.values()), max(done[-1][0], done[0][0] + step, *marks.values())
    count = round((last - first) / step)
    ticks = [first + number * step for number in range(0, count + 1, count // (_TICKS - timeline.tells_time * 2) + 1)]

    def place(time: float) -> float:
        return (time - first) / (last - first)

    curve = Curve(
        [(0, 0), *((place(time), share) for time, share in done), (1, 1)],
        [(place(time), timeline.moment(time)) for time in ticks],
        [(place(time), f"{name} {timeline.moment(time)}") for name, time in marks.items()],
    )
    dates = {level: next(time for time, share in done if share >= level - 1e-9) for level in _LEVELS}
    told = "; ".join(f"{level:.0%} by {timeline.moment_with_unit(time)}" for level, time in dates.items())
    return Section("When the work ends", [f"The chance that all is done: {told}."], curve=curve)


def _risk_sections(risk: Risk, timeline: Timeline) -> list[Section]:
    """The sections that follow the curve. Each is left out if the plan has nothing for it."""
    sections = []
    if dues := due_table(risk, timeline):
        sections.append(Section("Due dates and deadlines", ["The share of the runs that keep each date."], dues))
    if risk.cost:
        figures = cost_figures(risk.cost)
        sentence = "Rates count for as long as tasks take. P80 is the cost that four runs in five stay within."
        sections.append(Section("What it may cost", [sentence], Table(list(figures), [list(figures.values())], {})))
    if risks := risk_table(risk, timeline):
        sentence = (
            "P80 is the finish that four runs in five keep. Each figure is how much lower it would be without that "
            "risk, when tasks start as soon as they can. Risks overlap, so the figures need not add up."
        )
        sections.append(Section("Risks, the gravest first", [sentence], risks))
    if rows := [[driver.name or driver.id, driver.correlation] for driver in risk.drivers]:
        sentence = (
            "The higher the correlation of a task's duration with the finish, the more a better estimate is worth."
        )
        table = Table(["task", "correlation"], rows, {})
        sections.append(Section("Tasks whose uncertainty matters most", [sentence], table))
    return sections


def due_table(risk: Risk, timeline: Timeline) -> Table | None:
    rows = [
        [
            name or "the whole plan",
            "due date" if date.kind == "due" else "deadline",
            timeline.moment_with_unit(date.time),
            chance_within(date.probability, date.interval),
        ]
        for name, date in _due_dates(risk)
    ]
    return Table(["work", "kind", "finish by", "chance of keeping it"], rows, {}) if rows else None


def risk_table(risk: Risk, timeline: Timeline) -> Table | None:
    columns = ["risk", "chance", "delay at P80", "cost at P80"][: 4 if risk.cost else 3]
    rows = [
        [one.name, f"{100 * one.chance:g}%", timeline.length(round(one.p80_delay, 1)), f"{one.p80_cost:,.0f}"]
        for one in risk.risks or ()
    ]
    return Table(columns, [row[: len(columns)] for row in rows], {}) if rows else None


def cost_figures(cost: CostSpread) -> dict[str, str]:
    digits = 0 if cost.mean >= 1000 else 2
    figures = {"planned": cost.planned, "mean": cost.mean} | {name.upper(): x for name, x in cost.percentiles.items()}
    return {name: f"{figure:,.{digits}f}" for name, figure in figures.items()}
