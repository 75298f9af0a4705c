"""A safe YAML and JSON reader that keeps line numbers, refuses repeated keys and bounds aliases.

Scalars stay text unless `typed` is set, so that an id such as `no`, `007` or `1.10` stays as typed. The
model turns text into numbers where it wants them.
"""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from evosched.formats._document import Document
from evosched.formats._text import read_text
from evosched.model import MAX_ALIASED_VALUES, MAX_NESTING, MAX_VALUES, InputError, KeyPath, quote

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_ID_KEYS = ("id", "name", "after", "skills")  # here the word null is a name like any other
_NUMBER = re.compile(r"[-+]?(\d[\d_]{0,30}\.?\d*|\.\d+)([eE][-+]?\d+)?")


def read_yaml(path: Path, typed: bool = False) -> Document:
    notes: list[str] = []
    text = read_text(path, notes)
    try:
        document = parse_yaml(text, typed)
    except InputError:
        if "\xa0" not in text:
            raise
        document = parse_yaml(text.replace("\xa0", " "), typed)  # pasted from a page, with no-break spaces
    document.notes += notes
    return document


def read_json(path: Path, typed: bool = False) -> Document:
    notes: list[str] = []
    text = read_text(path, notes)
    as_text = None if typed else str
    try:
        data = json.loads(text, parse_int=as_text, parse_float=as_text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", place=f"line {error.lineno}") from None
    except InputError:
        parse_yaml(text)  # raises the same fault with its line
        raise
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply or holds an overlong number") from None
    if re.search(r"\\u[dD][89a-fA-F]", text) and re.search("[\ud800-\udfff]", json.dumps(data, ensure_ascii=False)):
        raise InputError("holds half of a \\u surrogate pair, which is no character")
    return _JsonDocument(data, text, notes)


class _JsonDocument(Document):
    """Finds lines only when an error asks for one: JSON's own parser is faster, but keeps none."""

    def __init__(self, data: Any, text: str, notes: list[str]) -> None:
        super().__init__(data, notes=notes)
        self._text = text

    def place(self, path: KeyPath) -> str:
        with suppress(InputError):
            return parse_yaml(self._text).place(path)
        return ""


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quote(key)} is repeated")
        found[key] = value
    return found


def parse_yaml(text: str, typed: bool = False) -> Document:
    try:
        return _Builder(text, typed).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        lines = text.splitlines()  # as YAML counts them; a fault at the very end is marked after the last
        line = min(mark.line + 1, len(lines)) if mark else 0
        tabs = "; indent with spaces, not tabs" * bool(line and re.match(" *\t", lines[line - 1]))
        place = f"line {line}" if line else ""
        raise InputError(f"is not valid YAML: {error.problem}{begun}{tabs}", place=place) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise InputError(f"holds the control character U+{error.character:04X}", place=f"line {line}") from None


class _Builder:
    """Builds plain data from the parser's events."""

    def __init__(self, text: str, typed: bool) -> None:
        self._events = yaml.parse(text + "\n", Loader=_Loader)
        self._typed = typed
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._places: dict[KeyPath, str] = {}
        self._values = self._aliased = 0

    def document(self) -> Document:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), (), -1)
                if found is not None and value is not None:
                    raise _fault(event, "holds more than one YAML document")
                found = value if found is None else found
        if found is None:
            raise InputError("is empty")
        return Document(found, self._places)

    def _value(self, event: Any, path: KeyPath, owner_line: int) -> Any:
        line = self._mark(event, path, owner_line)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        if self._values > MAX_VALUES:
            raise _fault(event, f"holds more than the limit of {MAX_VALUES:,} values")
        if len(path) > MAX_NESTING:
            raise _fault(event, f"is nested deeper than the limit of {MAX_NESTING} levels")
        if event.tag and not re.fullmatch(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)", event.tag):
            raise _fault(event, f"the tag {quote(event.tag)} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event, path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*path, len(value)), line))
        else:
            # A block mapping begins on its first key's line, but its place is the line of its own key.
            value = self._mapping(path, owner_line if isinstance(path and path[-1], str) else line)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mark(self, event: Any, path: KeyPath, owner_line: int) -> int:
        line: int = event.start_mark.line
        # A block list begins on its first item's line, but its place is the line of its key.
        if line != owner_line or path[-1:] == (0,):
            self._places.setdefault(path, f"line {line + 1}")
        return line

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _fault(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise _fault(event, f"its aliases expand beyond the limit of {MAX_ALIASED_VALUES:,} values")
        return value

    def _scalar(self, event: Any, path: KeyPath) -> Any:
        text: str = event.value
        if event.style or event.tag == "tag:yaml.org,2002:str":
            return text
        if text in _NULLS:
            named = path[-1:] == ("id",) or (len(path) > 1 and path[-2] in _ID_KEYS and isinstance(path[-1], int))
            return text if named and text.isalpha() else None
        if self._typed and text.lower() in ("true", "false"):
            return text.lower() == "true"
        if self._typed and _NUMBER.fullmatch(text):
            with suppress(ValueError):
                return float(text) if set(text) & set(".eE") else int(text)
        return text

    def _mapping(self, path: KeyPath, line: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _fault(event, "a key must be plain text")
            key = event.value
            if key in own:
                raise _fault(event, f"the key {quote(key)} is repeated")
            key_line = self._mark(event, (*path, key), line if path else -1)
            value = self._value(next(self._events), (*path, key), key_line)
            if key != "<<" or event.style:
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise _fault(event, "'<<' merges mappings only")
                merged = source | merged
        return merged | own if merged else own


def _fault(event: Any, cause: str) -> InputError:
    return InputError(cause, place=f"line {event.start_mark.line + 1}")
