"""The options that turn periods into dates."""

from pathlib import Path
from typing import Annotated, Any

import typer

StartDate = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Give the plan in dates, from this day.")]
Week = Annotated[str | None, typer.Option(metavar="DAYS", help="The working days, such as Sun-Thu. Default: Mon-Fri.")]
Holidays = Annotated[
    list[str] | None,
    typer.Option(metavar="DAYS", help="Dates, FIRST..LAST, a file of them, or a region such as DE-BY. Repeatable."),
]
DaysPerPeriod = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=366, help="Working days in a period. Default: as the file implies."),
]


def report_calendar(keys: dict[str, Any], instance: Any) -> Any:
    """The calendar by which to date the result of a problem that has no calendar of its own."""
    from evosched.model import Calendar

    calendar = Calendar.parse(keys)
    if "days_per_period" in keys:
        return calendar
    return calendar.replace(days_per_period=_days(instance, len(calendar.week)))


def _days(instance: Any, week: int) -> int:
    from evosched.model import InputError

    lengths, period = {"day": 1, "week": week, "month": round(week * 52 / 12)}, getattr(instance, "period", "day")
    if period not in lengths:
        raise InputError(f"its durations are in {period}s, and dates need whole days; give --days-per-period")
    return lengths[period]


def calendar_keys(
    start: str | None, week: str | None, holidays: list[str] | None, days_per_period: int | None
) -> tuple[dict[str, Any], list[Path]]:
    """The keys of a calendar that the flags give, as plain data, and the files that they came from."""
    from evosched.formats import naming, read_holidays
    from evosched.model import is_region, parse_date, parse_holidays, parse_week, public_holidays

    keys: dict[str, Any] = {"days_per_period": days_per_period}
    with naming("--start-date"):
        keys["start"] = None if start is None else str(parse_date(start))
    with naming("--week"):
        keys["week"] = None if week is None else list(parse_week(week))
    files, days, regions = [], [], []
    with naming("--holidays"):
        for text in holidays or ():
            if _names_a_file(text):
                files.append(Path(text))
                days += read_holidays(files[-1])
                continue
            parts = [part.strip() for part in text.split(",")]
            regions += [part.upper() if len(part) < 8 else part for part in parts if is_region(part)]
            days += parse_holidays(",".join(part for part in parts if not is_region(part)))
        for region in regions:
            public_holidays(region, range(0))
    keys |= {"holidays": sorted(set(map(str, days))) if holidays else None, "regions": regions or None}
    return {key: value for key, value in keys.items() if value is not None}, files


def checked_time(flag: str, text: str | None) -> str | None:
    """A date or a number of periods. A fault in it is the flag's, not the file's."""
    from pydantic import TypeAdapter, ValidationError

    from evosched.model import InputError
    from evosched.model.project import Time

    try:
        if text is not None:
            TypeAdapter(Time).validate_python(text)
    except ValidationError:
        raise InputError(f"{flag} takes a date such as 2027-03-01, or a number of periods, not {text!r}") from None
    return text


def _names_a_file(text: str) -> bool:
    return Path(text).suffix[1:].isalpha() or (len(text) < 200 and Path(text).is_file())
