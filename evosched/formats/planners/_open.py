"""From any planner's file to a tree of MS Project XML. Other formats are converted by MPXJ."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Collection
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from evosched.formats._text import read_bytes
from evosched.formats.planners._dialects import repair_gantt, repair_mpx
from evosched.formats.planners._primavera import PrimaveraFile, PrimaveraRepair
from evosched.formats.planners._rows import Origin
from evosched.formats.planners._xml import Fields, load, put
from evosched.model import InputError, quote

_NAMES = {"MPP": "MS Project", "XER": "Primavera XER", "PMXML": "Primavera P6 XML", "GAN": "GanttProject"}
_MS_PROJECT = ("MPP", "MSPDI", "POD")  # the formats that hold all of its fields
_PRIMAVERA_ROOTS = ("APIBusinessObjects", "BusinessObjects")
_INSTEAD = "or save the plan from its own tool as MS Project XML"
_FAULTS = {
    "no extra": f"this format needs the extra 'planners' and Java: pip install '.[planners]' in a clone, {_INSTEAD}",
    "no java": f"this format needs Java: install a full runtime such as OpenJDK 17, or set JAVA_HOME, {_INSTEAD}",
    "password": "is protected by a password; save a copy without one",
    "memory": f"is too large for Java's memory; raise it with JAVA_TOOL_OPTIONS=-Xmx8g, {_INSTEAD}",
    "unknown": "is not a file of a planning tool, or is damaged or cut off",
    "failed": f"the library MPXJ failed on it ({{detail}}), though the file may be sound; save it again, {_INSTEAD}",
}
_MOST_SECONDS = 600


def open_tree(path: Path, limited: Collection[str] = (), number: int = 0) -> tuple[Element, Origin]:
    """Read a planner's file, whose content tells its format.

    Args:
        path: The file. It is only read.
        limited: Resources that are to be levelled, whatever the file says.
        number: Which of the file's projects to read.

    Returns:
        A tree of its own, and what the tree cannot hold.

    Raises:
        InputError: It is no planner's file or a damaged one, or needs the extra or Java, which is missing.
    """
    data = _without_byte_order_mark(read_bytes(path))
    own = load(data) if _is_xml(data) else None
    if own is not None and own.tag == "Project" and any(own.find(name) is not None for name in ("Tasks", "Calendars")):
        return own, Origin()
    _refuse_other_content(data, own, path.suffix.lower())
    is_primavera = data.startswith(b"ERMHDR") or (own is not None and own.tag in _PRIMAVERA_ROOTS)
    primavera = PrimaveraFile(data, own) if is_primavera else PrimaveraFile(b"", None)
    projects = _converted(primavera.data if is_primavera else data)
    converted, extras = projects[number]
    root, kind = load(converted), extras["kind"]
    origin = Origin(_NAMES.get(kind, kind), [other["name"] or "" for _, other in projects])
    for error in extras["errors"]:
        origin.note("MPXJ could not read some values, so compare the plan with the file", quote(error))
    if kind in ("GAN", "XER", "PMXML") and own is None and not is_primavera:
        origin.note("the plan is packed in an archive, so some of its links and limits may be lost; unpack it")
    if extras["activities"]:
        PrimaveraRepair(root, extras, primavera, origin).run(limited)
    elif kind == "GAN":
        repair_gantt(root, own)
    elif kind == "MPX":
        repair_mpx(Fields(root))
    tasks, own_rows = Fields(root).each("Tasks/Task"), dict(extras["rows"])
    if kind in _MS_PROJECT:  # MPXJ leaves out external tasks, and closes the gaps in the row numbers
        for task in tasks:
            put(task.element, ID=own_rows.get(task.code("UID", 0)))
    else:  # MPXJ writes "no" for what the other formats do not say
        for task in tasks:
            put(task.element, LevelingCanSplit=True)
        for resource in root.iterfind("Resources/Resource"):
            put(resource, CanLevel=True)
    return root, origin


def _without_byte_order_mark(data: bytes) -> bytes:
    """An XER file that an editor saved with such a mark, as plain UTF-8. Any other file stays as it is."""
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeffERMHDR".encode(encoding)):
            return data.decode(encoding, "replace")[1:].encode()
    return data


def _is_xml(data: bytes) -> bool:
    return data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def _refuse_other_content(data: bytes, root: Element | None, ending: str) -> None:
    """MPXJ would take a text file that is cut off for a smaller plan."""
    if root is None and ending in (".xml", ".pmxml"):
        raise InputError("is not XML")
    if root is not None:
        has_tasks = root.tag == "project" and root.find("tasks") is not None  # GanttProject's and Planner's
        if not has_tasks and root.tag not in _PRIMAVERA_ROOTS:
            raise InputError(f"is XML, but no plan from MS Project or Primavera: its root is {quote(root.tag)}")
    text = data.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0\x1a")
    if (text.startswith(b"ERMHDR") and not text.rstrip().endswith(b"%E")) or (
        text.startswith(b"MPX") and not text.endswith((b"\n", b"\r"))
    ):
        raise InputError("is cut off before its end; save it again")


@lru_cache(maxsize=8)  # a file is read again to check its dates, and to write its plan
def _converted(data: bytes) -> list[tuple[bytes, dict[str, Any]]]:
    """Each project as MS Project XML, with what the bridge found beside it."""
    if not _has_extra():
        raise InputError(_FAULTS["no extra"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "input").write_bytes(data)
        _run_bridge(folder)
        # With no answer Java has ended the process, as it does when it cannot start.
        path = folder / "answer.json"
        answer: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {"fault": "no java"}
        if "fault" in answer:
            raise InputError(_FAULTS[answer["fault"]].format(**answer))
        return [((folder / f"{at}.xml").read_bytes(), extras) for at, extras in enumerate(answer["projects"])]


def _has_extra() -> bool:
    try:
        return all(map(find_spec, ("mpxj", "jpype")))
    except ImportError:
        return False


def _run_bridge(folder: Path) -> None:
    command = [sys.executable, "-P", str(Path(__file__).with_name("_bridge.py")), str(folder)]
    try:
        subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"was not read within {_MOST_SECONDS // 60} minutes; save it again, {_INSTEAD}") from None
