"""What a tree needs before MS Project opens it, and before MPXJ recalculates it."""

import re

from evosched.formats.planners._plan import Plan
from evosched.formats.planners._rows import UNASSIGNED, Row
from evosched.formats.planners._xml import Fields, add, length_text, part, put
from evosched.model import listing, quote

_LONGEST_CALENDAR_NAME, _LONGEST_RESOURCE_NAME = 51, 255


def complete(plan: Plan) -> None:
    """Add the values that are missing: a currency, the actual and remaining work, and assignments for progress."""
    put(plan.root, CurrencyCode=None if plan.fields.text("CurrencyCode") else "USD")
    last_uid = max((entry.code("UID", 0) for entry in plan.fields.each("Assignments/Assignment")), default=0)
    for row in plan.rows:
        put(row.fields.element, ConstraintType=None if row.fields.text("ConstraintType") else 0)
        for one in row.crew:
            put(one.fields.element, Work=None if one.fields.text("Work") else length_text(one.work))
        if plan.origin.primavera:
            _join_assignments(plan, row)
        if row.children:
            continue
        _divide(row, row.fields, "Duration")
        for one in row.assignments:
            _divide(row, one.fields, "Work")
        if row.has_begun and not row.all_assignments:  # MS Project keeps a task's progress only in its assignments
            last_uid, text = last_uid + 1, row.fields.text
            entry = add(part(plan.root, "Assignments"), "Assignment", UID=last_uid, TaskUID=row.uid, Units=1)
            put(entry, ResourceUID=UNASSIGNED, PercentWorkComplete=100 if row.is_done else round(100 * row.complete))
            put(entry, **{name: text(name) or None for name in ("Start", "Finish", "ActualStart", "ActualFinish")})
            put(entry, **{f"{name}Work": text(f"{name}Duration") or None for name in ("", "Actual", "Remaining")})


def _divide(row: Row, fields: Fields, name: str) -> None:
    """Give a duration or an amount of work its actual and its remaining part."""
    if fields.text(f"Actual{name}") and fields.text(f"Remaining{name}"):
        return
    whole, done, left = fields.seconds(name) or 0, fields.seconds(f"Actual{name}"), fields.seconds(f"Remaining{name}")
    if done is None:
        share = 1 if row.is_done else row.complete
        done = max(whole - left, 0) if left is not None and row.has_begun else round(whole * share)
        put(fields.element, **{f"Actual{name}": length_text(done)})
    if left is None:
        put(fields.element, **{f"Remaining{name}": length_text(max(whole - done, 0))})


def _join_assignments(plan: Plan, row: Row) -> None:
    """Primavera can assign a resource to a task twice, but MS Project only once."""
    first: dict[object, Fields] = {}
    for one in row.assignments:
        kept, entry = first.setdefault(one.resource, one.fields), one.fields
        if kept is entry:
            continue
        for name in ("Work", "RegularWork", "ActualWork", "RemainingWork"):
            put(kept.element, **{name: length_text((kept.seconds(name) or 0) + (entry.seconds(name) or 0))})
        for name, extreme in (("Start", min), ("Finish", max)):
            moments = filter(None, (kept.moment(name), entry.moment(name)))
            put(kept.element, **{name: extreme(moments, default=None)})
        put(kept.element, **{name: kept.number(name) + entry.number(name) for name in ("Units", "Cost")})
        part(plan.root, "Assignments").remove(entry.element)


def clean_names(plan: Plan) -> list[str]:
    """Change the names that MS Project refuses, and return a note if those of resources are among them."""
    renamed, taken = [], {resource.fields.text("Name") for resource in plan.resources.values()}
    for fields in (resource.fields for resource in plan.resources.values()):
        name = fields.text("Name")
        if re.search(r"[,;\[\]]", name) or len(name) > _LONGEST_RESOURCE_NAME:
            clean = " ".join(name.translate(str.maketrans(",;[]", "  ()")).split())[: _LONGEST_RESOURCE_NAME - 15]
            clean = f"{clean} ({fields.text('UID')})" if clean in taken or not clean else clean
            put(fields.element, Name=clean)
            taken.add(clean)
            renamed.append(f"{quote(name)} is {quote(clean)}")
    for calendar in plan.fields.each("Calendars/Calendar"):
        if len(name := calendar.text("Name")) > _LONGEST_CALENDAR_NAME:
            put(calendar.element, Name=f"{name[: _LONGEST_CALENDAR_NAME - 10]} ({calendar.text('UID')})")
    return [f"MS Project does not take every name, so {listing(renamed, 5)}"] * bool(renamed)
