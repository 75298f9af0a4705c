"""How a `robust` plan is shown: its buffers, and what simulation says of it."""

from collections.abc import Sequence
from typing import Any

from evosched.model import listing
from evosched.model.project import timing_of
from evosched.model.robust import (
    Risk,
    RobustInstance,
    RobustSchedule,
    buffer_ends,
    end_tick,
    held_spans,
    with_choices_of,
)
from evosched.reports._palette import chance
from evosched.reports._project import Layout, task_view
from evosched.reports._robust_sections import finish_section, risk_sections
from evosched.reports._timeline import Timeline, number_text
from evosched.reports._view import Mark, Moment, View

_NAMED = 3  # tasks that a finding names
_LOW = 0.8  # a chance of keeping the deadline below which the reader is pointed to --on-time


def view(instance: RobustInstance, schedule: RobustSchedule) -> View:
    instance = with_choices_of(instance, schedule) if schedule.risk else instance
    layout, due = Layout(instance, schedule), instance._due
    end, placed = end_tick(layout.timing, schedule.end, instance._last_end), dict(enumerate(layout.placed))
    limits = buffer_ends(instance, placed, end)
    open_tasks = [task for task in placed if layout.network.tasks[task].finished is None]
    marks = [Mark(end, "promised end" if due is None else "planned end")] * (end != due)
    marks += [] if due is None else [Mark(due, "deadline")]
    found = task_view(
        layout,
        "Tasks and buffers",
        buffers={task: limits[task] for task in open_tasks},
        booked=held_spans(placed, limits) if instance.hold_resources else None,
        marks=marks,
        details=lambda task: _details(instance, layout, task),
        columns={"buffer": lambda entry: entry.buffer} | _further_columns(instance, schedule),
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
        found.sections += [finish_section(risk, times, layout.timeline), *risk_sections(risk, layout.timeline)]
    buffer = round(sum(layout.entries[task].buffer for task in open_tasks), 6)
    found.figures |= {"planned end": Moment(schedule.end), "total buffer": buffer}
    return found


def pictures(instance: RobustInstance, schedule: RobustSchedule, timeline: Timeline | None = None) -> dict[str, Any]:
    from evosched.reports._finish import finish_figure

    if schedule.risk is None:
        return {}
    due = None if instance._due is None else timing_of(instance).periods(instance._due)
    return {"finish": finish_figure(schedule.risk, schedule.end, due, timeline or Timeline(instance))}


def front_columns(plans: Sequence[RobustSchedule]) -> dict[str, list[float]]:
    """The figure by which a planner chooses, if every plan has it."""
    misses = [plan.risk.deadline_miss_probability for plan in plans if plan.risk]
    chances = [round(1 - miss, 4) for miss in misses if miss is not None]
    return {"chance_of_keeping_deadline": chances} if len(chances) == len(plans) else {}


def _lead(instance: RobustInstance, risk: Risk, when: str) -> str:
    kept = 1 - (risk.deadline_miss_probability or 0)
    if instance.on_time is None:
        advice = " For a plan that keeps it nine times in ten, use --on-time 0.9." * (kept < _LOW)
        return f"The chance of keeping the deadline, {when}, is {chance(kept)}.{advice}"
    low, high = risk.deadline_miss_interval or (1 - kept, 1 - kept)
    what = (
        f"The promise is {when}, and the chance of keeping it"
        if instance._due is None
        else (f"The chance of keeping the deadline, {when},")
    )
    return f"{what} is {kept:.1%} ({1 - high:.1%} to {1 - low:.1%}) in {risk.runs:,} fresh runs."


def _due_chances(risk: Risk, timeline: Timeline) -> str:
    """The tasks' and projects' own dates that are least likely to be kept."""
    dates = sorted(
        (date for date in risk.due_dates or () if date.id or date.project), key=lambda date: date.probability
    )
    parts = [
        f"“{date.name or date.id or date.project}” by {timeline.with_unit(timeline.moment(date.time))} is "
        f"{chance(date.probability)}"
        for date in dates
    ]
    return f" The chance of finishing {listing(parts, _NAMED, '; ')}." if parts else ""


def _further_columns(instance: RobustInstance, schedule: RobustSchedule) -> dict[str, Any]:
    names = {worker.id: worker.name or worker.id for worker in instance.workers}
    staff = {"staff": lambda entry: ", ".join(f"{names[post.worker]} ({post.skill})" for post in entry.staff)}
    return (staff if names else {}) | ({"rank": lambda entry: entry.rank} if schedule.policy else {})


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
