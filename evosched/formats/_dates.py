"""A file of holidays."""

import re
from datetime import date
from pathlib import Path

from evosched.formats._document import naming
from evosched.formats._text import read_text
from evosched.model import DATE, InputError, parse_date, parse_holidays


def read_holidays(path: Path) -> list[date]:
    """A file with dates or a range on each line. Words beside them, a header and `#` comments are passed over."""
    days: list[date] = []
    with naming(path):
        for number, line in enumerate(read_text(path).split("\n"), 1):
            text = line.partition("#")[0]
            spans = re.findall(rf"{DATE}(?:(?:\s*\.\.\s*|\s+(?:to|-)\s+){DATE})?", text)
            spans += re.findall(r"(?<![\d/.-])\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}", text)
            with naming(f"line {number}"):
                if not spans and days and re.search(r"\w", text):
                    parse_date(text)
                days += parse_holidays(" ".join(spans))
        if not days:
            raise InputError("holds no date written as year-month-day, such as 2027-03-01")
    return days
