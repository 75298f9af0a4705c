"""The options that turn periods into dates."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

StartDate = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Give the plan in dates, from this day.")]
Week = Annotated[str | None, typer.Option(metavar="DAYS", help="The working days, such as Sun-Thu. Default: Mon-Fri.")]
Holidays = Annotated[
    list[str] | None,
    typer.Option(metavar="DATES", help="Days off: dates, ranges as FIRST..LAST, or a file of them. Repeatable."),
]
DaysPerPeriod = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=366, help="Working days in a period. Default: 1; for staffing, by its month."),
]


@dataclass(frozen=True)
class Dating:
    """The fields of a `Calendar` as the user gave them, and the files that they came from."""

    fields: dict[str, Any]
    files: list[Path]

    def calendar(self, instance: Any) -> Any:
        from evosched.model import Calendar

        if not self.fields:
            return None
        calendar = Calendar.parse(self.fields)
        if self.fields["days_per_period"] is None and (per_month := getattr(instance, "periods_per_month", None)):
            return calendar.replace(days_per_period=_days_per_period(per_month, len(calendar.week)))
        return calendar


def _days_per_period(periods_per_month: int, week: int) -> int:
    """A quarter or a half of a month is taken for whole weeks, as those who plan in weeks mean it."""
    weeks = 4 / periods_per_month if periods_per_month in (2, 4) else 52 / 12 / periods_per_month
    return max(round(weeks * week), 1)


def dating(start: str | None, week: str | None, holidays: list[str] | None, days_per_period: int | None) -> Dating:
    from evosched.formats._dates import parse_date, parse_holidays, parse_week, read_holidays
    from evosched.formats._document import naming
    from evosched.model import InputError

    if start is None:
        if week or holidays or days_per_period:
            raise InputError("--week, --holidays and --days-per-period need --start-date")
        return Dating({}, [])
    fields: dict[str, Any] = {"days_per_period": days_per_period}
    with naming("--start-date"):
        fields["start"] = parse_date(start)
    with naming("--week"):
        fields["week"] = None if week is None else parse_week(week)
    files, days = [], []
    with naming("--holidays"):
        for text in holidays or ():
            if _names_a_file(text):
                files.append(Path(text))
                days += read_holidays(files[-1])
            else:
                days += parse_holidays(text)
    return Dating(fields | {"holidays": sorted(set(days))}, files)


def _names_a_file(text: str) -> bool:
    return Path(text).suffix[1:].isalpha() or (len(text) < 200 and Path(text).is_file())
