"""A file of holidays."""

import re
from datetime import date
from pathlib import Path

from evosched.formats._document import naming
from evosched.formats._text import read_text
from evosched.formats.tables._dates import date_parts
from evosched.model import DATE, InputError, parse_date, parse_holidays


def read_holidays(path: Path) -> list[date]:
    """Read a file with dates or a range on each line. Words beside them, a header and `#` comments are passed over."""
    days: list[date] = []
    with naming(path):
        for number, line in enumerate(read_text(path).split("\n"), 1):
            text = line.partition("#")[0]
            spans = re.findall(rf"{DATE}(?:(?:\s*\.\.\s*|\s+(?:to|-)\s+){DATE})?", text)
            spans += re.findall(r"(?<![\d/.-])\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}", text)
            with naming(f"line {number}"):
                words = re.findall(r"\w+", text)
                dated = any(date_parts(" ".join(words[at : at + 3])) for at in range(len(words) - 2))
                if words and not spans and (days or dated):  # it is no header, so it must be a date
                    parse_date(text)
                days += parse_holidays(" ".join(spans))
        if not days:
            raise InputError("holds no date written as year-month-day, such as 2027-03-01")
    return days
