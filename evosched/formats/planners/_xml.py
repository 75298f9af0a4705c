"""MS Project XML as a tree: loading it safely, reading typed values, and changing them in the schema's order."""

import io
import math
import re
from datetime import datetime
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from evosched.model import MAX_NESTING, MAX_VALUES, InputError, quote

NAMESPACE = "http://schemas.microsoft.com/project"
_LENGTH = re.compile(r"(-?)P(?:([\d.]+)Y)?(?:([\d.]+)M)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LARGEST = 1e12

# MS Project reads the children of an element in this order. Each list holds those that we write, and their neighbours.
_ORDER = {
    owner: {name: place for place, name in enumerate(names.split())}
    for owner, names in {
        "Project": """SaveVersion BuildNumber UID Name GUID Title Subject Category Company Manager Author CreationDate
            Revision LastSaved ScheduleFromStart StartDate FinishDate FYStartDate CriticalSlackLimit CurrencyDigits
            CurrencySymbol CurrencyCode CurrencySymbolPosition CalendarUID
            DefaultStartTime DefaultFinishTime MinutesPerDay MinutesPerWeek DaysPerMonth DurationFormat WorkFormat
            EditableActualCosts HonorConstraints AutoAddNewResourcesAndTasks StatusDate CurrentDate NewTasksAreManual
            AdminProject OutlineCodes WBSMasks ExtendedAttributes Calendars Tasks Resources Assignments""",
        "Calendar": "UID GUID Name IsBaseCalendar IsBaselineCalendar BaseCalendarUID WeekDays Exceptions WorkWeeks",
        "Task": """UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel OutlineNumber OutlineLevel
            Priority Start Finish Duration ManualStart ManualFinish ManualDuration DurationFormat Work Stop Resume
            ResumeValid EffortDriven Milestone Summary EarlyStart EarlyFinish LateStart LateFinish FinishSlack FixedCost
            FixedCostAccrual PercentComplete PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart ActualFinish
            ActualDuration ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork RemainingDuration
            RemainingCost RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV ConstraintType CalendarUID
            ConstraintDate Deadline LevelAssignments LevelingCanSplit LevelingDelay LevelingDelayFormat PreLeveledStart
            PreLeveledFinish Hyperlink HyperlinkAddress HyperlinkSubAddress IgnoreResourceCalendar Notes HideBar Rollup
            BCWS BCWP PhysicalPercentComplete EarnedValueMethod PredecessorLink ActualWorkProtected
            ActualOvertimeWorkProtected ExtendedAttribute""",
        "Resource": """UID GUID ID Name Type IsNull Initials Phonetics NTAccount MaterialLabel Code Group WorkGroup
            EmailAddress MaxUnits CanLevel StandardRate StandardRateFormat CalendarUID AvailabilityPeriods""",
        "Assignment": """UID GUID TaskUID ResourceUID PercentWorkComplete ActualCost ActualFinish ActualOvertimeCost
            ActualOvertimeWork ActualStart ActualWork Cost Delay Finish HasFixedRateUnits FixedMaterial LevelingDelay
            LevelingDelayFormat LinkedFields Milestone Notes Overallocated OvertimeCost OvertimeWork PeakUnits RateScale
            RegularWork RemainingCost RemainingOvertimeCost RemainingOvertimeWork RemainingWork ResponsePending Start
            Stop Resume StartVariance Units UpdateNeeded VAC Work WorkContour""",
    }.items()
}


def load(data: bytes) -> Element:
    """Parse a file. Names in the root's own namespace lose it.

    Args:
        data: The file's content.

    Returns:
        The root, with the comments inside it.

    Raises:
        InputError: The content is not well-formed, has a DOCTYPE, or is too large or too deep.
    """
    if data.count(b"<") > 2 * MAX_VALUES:
        raise InputError(f"holds more than {MAX_VALUES:,} values, which is the limit")
    try:
        text = _decoded(data)
        # Entities can only be declared before the root. Once that is reached, the compiled parser is safe.
        next(iterparse(io.StringIO(text), ("start",), forbid_dtd=True))
        root = ElementTree.fromstring(text, ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True)))
    except DefusedXmlException:
        raise InputError("has a DOCTYPE, which planning tools do not write; XML entities are refused") from None
    except ElementTree.ParseError as error:
        cause = str(error).partition(": line")[0]
        cut_off = cause in ("no element found", "unclosed token", "unclosed CDATA section")
        cause = "is cut off before its end; save it again" if cut_off else f"is not well-formed XML: {cause}"
        raise InputError(cause, place=f"line {error.position[0]}") from None
    prefix, level = root.tag[: root.tag.find("}") + 1], [root]
    names: dict[Any, Any] = {ElementTree.Comment: ElementTree.Comment}
    for _ in range(MAX_NESTING):
        for element in level:
            element.tag = names.get(element.tag) or names.setdefault(element.tag, element.tag.removeprefix(prefix))
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"is nested more than {MAX_NESTING} deep, which is the limit")
    return root


def _decoded(data: bytes) -> str:
    declared = re.match(rb"<\?xml[^>]{0,60}encoding\s*=\s*[\"']([\w.-]{1,40})", data)
    name = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8"
    name = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else name
    try:
        return data.decode(name).lstrip("\ufeff \t\r\n")
    except LookupError:
        raise InputError(f"is in the unknown encoding {quote(name)}; save it as UTF-8") from None
    except UnicodeError:
        raise InputError(f"is damaged or cut off: it is not {name.upper()} text throughout") from None


def serialised(root: Element) -> bytes:
    """The tree as an indented MS Project XML file."""
    root.set("xmlns", NAMESPACE)
    ElementTree.indent(root, "    ")
    body = ElementTree.tostring(root, "unicode").replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{body}\n'.encode()


class Fields:
    """Reads the children of an element as typed values. An absent one has its default, and a bad one is refused."""

    def __init__(self, element: Element, place: str = "") -> None:
        self.element, self.place = element, place

    def text(self, name: str) -> str:
        return (self.element.findtext(name) or "").strip()

    def each(self, path: str) -> list["Fields"]:
        return [Fields(element, self.place) for element in self.element.iterfind(path)]

    def flag(self, name: str, default: bool = False) -> bool:
        text = self.text(name).lower()
        if text not in ("", "0", "1", "false", "true"):
            raise self.fault(name, "0 or 1")
        return text in ("1", "true") if text else default

    def number(self, name: str, default: float = 0, least: float = -_LARGEST) -> float:
        try:
            number = float(self.text(name).replace(",", ".") or default)
        except ValueError:
            number = math.nan
        if not least <= number <= _LARGEST:
            raise self.fault(name, "a number" if least < 0 else f"a number from {least:g}")
        return number

    def code(self, name: str, default: int, allowed: range = range(-(2**31), 2**32)) -> int:
        """A whole number, such as a UID or one of a list of choices."""
        number = self.number(name, default)
        if number != int(number) or int(number) not in allowed:
            raise self.fault(name, f"from {allowed[0]} to {allowed[-1]}" if allowed[0] >= 0 else "a whole number")
        return int(number)

    def seconds(self, name: str) -> int | None:
        if not (text := self.text(name)):
            return None
        try:
            sign, years, months, *parts = _LENGTH.fullmatch(text).groups("0")  # type: ignore[union-attr]
            seconds = sum(float(part) * unit for part, unit in zip(parts, (86_400, 3600, 60, 1), strict=True))
            if not (float(years) or float(months) or (sign and seconds) or seconds > _LARGEST):
                return round(seconds)
        except (AttributeError, ValueError):
            pass
        raise self.fault(name, "a length such as PT8H0M0S")

    def moment(self, name: str) -> datetime | None:
        if (text := self.text(name)) in ("", "NA"):
            return None
        try:
            moment = datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0)
        except ValueError:
            raise self.fault(name, "a date such as 2027-03-01T08:00:00") from None
        if not 1800 < moment.year < 9000:
            raise self.fault(name, "a date between the years 1800 and 9000")
        return moment

    def fault(self, name: str, wanted: str) -> InputError:
        return InputError(f"{name} must be {wanted}, not {quote(self.text(name))}", place=self.place)


def length_text(seconds: float) -> str:
    """A length as the format spells it."""
    minutes, rest = divmod(round(seconds), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{rest}S"


def add(parent: Element, name: str, **values: Any) -> Element:
    """A new child in its place, with a child of its own for each value that is not None."""
    child, order = Element(name), _ORDER.get(parent.tag)
    place = len(parent)
    while order and place and order.get(parent[place - 1].tag, math.inf) > order.get(name, math.inf):
        place -= 1
    parent.insert(place, child)
    put(child, **values)
    return child


def put(element: Element, **values: Any) -> None:
    """Set the text of children, adding those that are missing. None leaves one as it is."""
    for name, value in values.items():
        if value is not None:
            part(element, name).text = _text_of(value)


def part(element: Element, name: str) -> Element:
    """The child of that name, which is added if there is none."""
    child = element.find(name)
    return add(element, name) if child is None else child


def update(element: Element, **values: Any) -> None:
    """Set the text of those children that are there."""
    put(element, **{name: value for name, value in values.items() if element.find(name) is not None})


def drop(element: Element, *paths: str) -> None:
    """Remove the children that match any of the paths."""
    for child in [child for path in paths for child in element.findall(path)]:
        element.remove(child)


def _text_of(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return str(int(value)) if isinstance(value, int) else _NOT_IN_XML.sub("\ufffd", value)
