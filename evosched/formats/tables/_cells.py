"""One cell's text as a number, a list or a length such as `1,5 Tage`. A fault is an `InputError` with no place yet."""

import json
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from evosched.formats.native._yaml import parse_yaml
from evosched.formats.tables._sheet import Numeral, trimmed
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

NOTHING = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "/", "none", "n/a", "na", "nv", "nod", "nan", "null", "无"}
SEPARATORS = re.compile("[,;\n|、\N{FULLWIDTH COMMA}\N{FULLWIDTH SEMICOLON}]")

PAIRING = re.compile("[:=\N{FULLWIDTH COLON}]")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}(?P<mark>[ ,.'\u2019])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](\d+))?")
_PART = re.compile(r"(\d[\d.,']*(?: \d{3}\b)*(?:[eE][-+]?\d+)?|[.,]\d+)\s*([^\d?+-]*)")
_ISO = re.compile(r"P(-?)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:0S)?)?", re.IGNORECASE)
_TYPED = re.compile(
    r"(?i)[-+]?[0-9]*\.?[0-9]+(e-[0-9]+| ?(%|e?(m|mins?|minutes?|h|hrs?|hours?|d|days?|w|wks?|weeks?|mo|months?)))?"
)
_ELAPSED_HOURS = {"eminute": 1 / 60, "ehour": 1, "eday": 24, "eweek": 168, "emonth": 720}


def number(cell: str, delimiter: str) -> str:
    """A number as the model reads it, from one with a decimal comma or thousands marks. Other text is left.

    `delimiter` is the CSV file's, and empty in a workbook.
    """
    if isinstance(cell, Numeral) or (cell.isascii() and cell.isdigit()):
        return cell
    text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip("$€£¥ ")
    if grouped := _GROUPED.fullmatch(text):
        whole, mark, fraction = grouped.groups()
        digits = whole.replace(mark, "")
        if fraction or whole.count(mark) > 1 or mark not in ",.":
            return f"{digits}.{fraction}" if fraction else digits
        # A point may group thousands wherever commas are free to be decimal: among semicolons, or typed as text.
        if mark == "," or delimiter in ("", ";") or (delimiter != "," and whole.endswith("000")):
            small = float(whole.replace(",", "."))
            raise InputError(f"{quote(cell)} may mean {digits} or {small:g}; write it without a thousands mark")
    if re.fullmatch(r"[-+]?\d*[.,]?\d+[eE][-+]?\d{1,2}", text):
        return repr(float(text.replace(",", ".")))
    return text.replace(",", ".") if re.fullmatch(r"[-+]?\d*,\d+", text) else text


def figure(cell: str, delimiter: str) -> float | None:
    """The cell's number, if it is one. A percentage is a share."""
    text = number(cell.removesuffix("%").strip(), delimiter) if len(cell) < 40 else ""
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+][0-9]{2})?", text):
        return None
    return float(text) / 100 if cell.endswith("%") else float(text)


def money(cell: str) -> float | None:
    """Read `$1,200`, `1.200,50 €` or `EUR 300`. Money has no three decimals, so those are thousands."""
    if isinstance(cell, Numeral):
        return float(cell)
    text = re.sub(r"^(-?)(?:[A-Z]{0,3}[$€£¥₹₽]|[A-Z]{3})\s*|\s*(?:[$€£¥₹₽]|[A-Z]{3})$", r"\1", cell[:60].strip())
    text = re.sub(r"^(-?[1-9]\d{0,2})[.,](\d{3})$", r"\1\2", text)
    return None if "%" in text else figure(text, ",")


def cost_in(cell: str) -> float:
    found = money(cell)
    if found is None:
        raise InputError(f"write an amount of money, not {quote(cell)}")
    return found


def tidy(amount: float) -> int | float:
    """The amount without the noise of arithmetic, and whole if it can be."""
    amount = round(amount, 9)
    return int(amount) if amount == int(amount) else amount


def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 5 and cell.casefold() in NOTHING)


def truth(cell: str) -> bool:
    found = meaning_of("truths", cell)
    if found is None:
        raise InputError(f"write yes or no, not {quote(cell)}")
    return found == "yes"


def bracketed(cell: str) -> Any:
    """A cell in YAML's brackets, which can spell any name, as its list or mapping; else None."""
    if cell[:1] + cell[-1:] not in ("[]", "{}"):
        return None
    with suppress(ValueError, RecursionError):
        if not re.search(r"\\u[dD]", cell):
            return json.loads(cell, parse_int=str, parse_float=str)  # YAML refuses some characters that JSON holds
    try:
        return parse_yaml(cell).data
    except InputError as error:
        raise InputError(f"{quote(cell)} {error.cause}") from None


def pieces(cell: str) -> list[str]:
    return [piece for piece in map(trimmed, SEPARATORS.split(cell)) if piece]


def mapping(cell: str, unstated: str = "") -> dict[str, str]:
    """`a: 2, b: 1.5` as a mapping. A name alone has the value `unstated`, if there is one."""
    found: dict[str, str] = {}
    for part in pieces(re.sub(r"([:=]\s*\d+),(\d+\s*(?:[,;\n]|$))", r"\1.\2", cell)):
        pair = re.fullmatch(f"(.*){PAIRING.pattern}(.*)", part)
        if not pair and not unstated:
            raise InputError(f"{quote(part)} has no number; write each as name: number")
        name, amount = (trimmed(pair[1]), trimmed(pair[2])) if pair else (part, unstated)
        if name in found:
            raise InputError(f"{quote(name)} is given twice")
        found[name] = number(amount, ",")
    return found


class Length(NamedTuple):
    amount: float
    unit: str | None  # None for a bare number; "percent"; elapsed ones begin with an e
    typed: str = ""  # if the model reads that as it stands

    def times(self, factor: float) -> "Length":
        return Length(self.amount * factor, self.unit)


def _length(amount: float, unit: str | None) -> Length:
    """The model knows no years, so they become months."""
    return Length(amount * 12, "month") if unit == "year" else Length(amount, unit)


@dataclass
class Units:
    """Reads a table's lengths, and writes them as the model does. `seconds` has the working time in each unit."""

    seconds: Mapping[str, float]
    language: str = ""
    delimiter: str = ""
    period: str = "day"
    exact: bool = False  # keep the spelling
    resized: frozenset[str] = frozenset()  # units that the table counts otherwise than the model, so written in days

    def resize(self, unit: str, days: float) -> None:
        self.seconds, self.resized = {**self.seconds, unit: days * self.seconds["day"]}, self.resized | {unit}

    def named(self, word: str) -> str | None:
        """The unit that a word names, if any."""
        return "percent" if word.strip() == "%" else meaning_of("units", word.replace("(s)", ""), self.language)

    def checked(self, word: str) -> str:
        if not self.named(word):
            raise InputError(f"write a unit such as hours, days or weeks, not {quote(word)}")
        return word

    def parse(self, cell: str) -> Length | None:
        """The length, if the cell is one. A question mark, with which planning tools flag an estimate, is dropped."""
        if len(cell) > 60:
            return None
        if cell.isascii() and cell.isdigit() and len(cell) < 20:
            return Length(int(cell), None)
        text = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").rstrip("? ")
        if len(text) > 2 and (iso := _ISO.fullmatch(text)):
            text = iso[1] + "".join(
                f"{count}{unit}" for count, unit in zip(iso.groups()[1:], "wdhm", strict=True) if count
            )
        sign, text = (-1 if text[:1] == "-" else 1), re.sub(r"^[-+]\s*", "", text)
        found = list(_PART.finditer(text))
        if not found or "".join(part[0] for part in found) != text:
            return None
        parts = []
        for part in found:
            # Nobody counts thousands of a unit, but a spreadsheet's own number has a decimal point for sure.
            amount = figure(cell if part[1] == cell else part[1], "," if part[2] else self.delimiter)
            unit = self.named(part[2]) if part[2].strip() else None
            if amount is None or (unit is None and (part[2].strip() or len(found) > 1)):
                return None
            parts.append(_length(amount, unit))
        whole = parts[0] if len(parts) == 1 else self._sum(parts)
        kept = self.exact and len(parts) == 1 and _TYPED.fullmatch(cell)
        return whole and Length(sign * whole.amount, whole.unit, cell.removeprefix("+") if kept else "")

    def counted_in(self, length: Length, word: str) -> Length:
        """A bare number in the unit that a heading or another cell names."""
        unit = self.named(word) if word and length.unit is None else None
        if length.unit == "day" and word and self.named(word) == "eday":
            unit = "eday"
        return _length(length.amount, unit) if unit and unit != "percent" else length

    def lag(self, cell: str, unit: str) -> Length:
        """Read a lag, under a heading that may name its `unit`."""
        found = self.parse(cell)
        if found is None:
            raise InputError(f"write a lag such as 2, -1 day or 50%, not {quote(cell)}")
        return self.counted_in(found, unit)

    def spread(self, cell: str) -> Length:
        """Read a standard deviation, which is a length or a share of the duration."""
        return (cell.endswith("%") and self.parse(cell)) or self.length(cell)

    def length(self, cell: str) -> Length:
        found = self.parse(cell)
        if found is None or found.unit == "percent":
            raise InputError(f"write a length such as 3, 2.5 days or 4h, not {quote(cell)}")
        return found

    def written(self, length: Length) -> int | float | str:
        """The length as the model reads it, which is a plain number where it counts periods."""
        if length.typed:
            return length.typed
        if length.unit in self.resized:
            length = Length(length.amount * self.seconds[length.unit] / self.seconds["day"], "day")
        amount = tidy(length.amount)
        if length.unit in (None, self.period, "period") or amount == 0:
            return amount
        digits = f"{amount:.9f}".rstrip("0").removesuffix(".")
        return f"{digits}%" if length.unit == "percent" else f"{digits} {length.unit}{'s' * (abs(amount) != 1)}"

    def periods(self, length: Length) -> float:
        """The length in periods. Elapsed days count as working days here."""
        if length.unit in (None, self.period, "period"):
            return length.amount
        if length.unit in _ELAPSED_HOURS:
            return self.periods(Length(length.amount * _ELAPSED_HOURS[length.unit] / 24, "day"))
        return length.amount * self.seconds[length.unit] / self.seconds[self.period]

    def _sum(self, parts: list[Length]) -> Length | None:
        sizes = _ELAPSED_HOURS if parts[0].unit in _ELAPSED_HOURS else self.seconds
        if not all(part.unit in sizes for part in parts):
            return None
        unit = parts[-1].unit
        return Length(sum(part.amount * sizes[str(part.unit)] for part in parts) / sizes[str(unit)], unit)
