"""The vocabulary of task tables, which `_words.yaml` holds by language."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import yaml

from evosched.formats.tables._sheet import folded

_PARTICLES = re.compile(r"(?<= )(?:(?:de|des|di|da|do|dos|dello|la|los) )+")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ł": "l"})


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A word without its case, spacing, punctuation and accents."""
    word = folded(text)
    return word if word.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", word))


def typings(word: str) -> list[str]:
    """The `plain` forms of a word as people type it: whole, without its `de`, and with accents spelt out or lost."""
    if word.isascii() and not _PARTICLES.search(word):
        return [plain(word)]
    forms = [word, _PARTICLES.sub("", word)]
    forms += [form.translate(_SPELT_OUT) for form in forms]
    if len(word) > 4 and word[0].isascii():
        forms += [re.sub(r"[^ -~]", mark, form) for form in forms[:2] for mark in ("", "?", "\ufffd")]
    return list(dict.fromkeys(map(plain, forms)))


@cache
def _languages() -> dict[str, dict[str, Any]]:
    text = Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


@cache
def spellings(section: str, meaning: str) -> tuple[str, ...]:
    """The words for a meaning in all languages, in order of preference. Its own name comes first."""
    lists = (language.get(section, {}).get(meaning) for language in _languages().values())
    return (meaning, *(word for words in lists if words for word in words.split(", ")))


@cache
def _index(section: str) -> dict[str, list[tuple[str, str]]]:
    """Each word's languages, and what it means in them."""
    found: dict[str, list[tuple[str, str]]] = {}
    for language, sections in _languages().items():
        for meaning, words in sections.get(section, {}).items():
            for word in [meaning] * (language == "English") + words.split(", "):
                for form in typings(word) if section == "headings" else [plain(word)]:
                    found.setdefault(form, []).append((language, meaning))
    return found


def meanings(section: str, word: str) -> list[str]:
    """All that a word can mean."""
    return [meaning for _, meaning in _index(section).get(plain(word[:100]), ())]


def meaning_of(section: str, word: str, language: str = "") -> str | None:
    """What a word means in the language, or else in the first that has it."""
    found = _index(section).get(plain(word[:100]))
    return (found and next((meaning for own, meaning in found if own == language), found[0][1])) or None


def is_sheet(title: str, key: str) -> bool:
    """Whether the title is a name for the sheet of `tasks`, `links` or another key."""
    return plain(title) in map(plain, spellings("sheets", key))


def languages_with(section: str, word: str) -> set[str]:
    return {language for language, _ in _index(section).get(plain(word[:100]), ())}


def language_of(headings: Iterable[str]) -> str:
    """The language that has most of the headings which English lacks."""
    known = (languages_with("headings", heading) for heading in headings)
    votes = Counter(language for languages in known if "English" not in languages for language in languages)
    return max(_languages(), key=lambda language: votes[language])


@lru_cache(maxsize=256)
def positions(section: str, word: str) -> frozenset[int]:
    """The numbers, from 0, of the `months` or `weekdays` whose names begin with the word."""
    lists = (language[section].split(", ") for language in _languages().values() if section in language)
    return frozenset(
        number
        for names in lists
        for number, forms in enumerate(names)
        if any(plain(form).startswith(plain(word)) for form in forms.split())
    )
