"""One line for each kind of bad file, which is left as it was."""

import json

import pytest

from evosched.formats.planners import _open
from tests.planners.files import calendar, link, project, quietly, resource, saved, task
from tests.planners.fuzz import damaged, survives
from tests.support import cli

GOOD = project([task(1, 1)])


def refusal(path):
    before = path.read_bytes()
    outcome = cli("solve", path, "--out", path.parent / "out")
    assert (outcome.exit_code, outcome.stdout, path.read_bytes()) == (2, "", before)
    assert outcome.stderr.startswith(f"error: {path}")
    assert outcome.stderr.count("\n") == 1
    return outcome.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GOOD[:-200], "cut off"),
        (GOOD.replace("</Tasks>", "</Task>"), "not well-formed XML: mismatched tag"),
        (GOOD.replace("\n<Project", '<!DOCTYPE Project [<!ENTITY a "b">]><Project'), "entities are refused"),
        (GOOD.replace("?>", ' encoding="klingon"?>'), "unknown encoding 'klingon'"),
        (GOOD.replace("<Name>Task", "<a>" * 50 + "</a>" * 50 + "<Name>"), "nested more than"),
        ("<svg><g/></svg>", "its root is 'svg'"),
        ("id,duration\n1,2\n", "is not XML"),
        (" ", "is empty"),
        (project([]), "holds no tasks"),
        (project([task(1, 1, Duration="3 days")]), "task '1': Duration must be a length"),
        (project([task(1, 1, Start="Monday")]), "task '1': Start must be a date"),
        (project([task(1, 1, CalendarUID=9)]), "task '1': its calendar, with the UID 9, is not in the file"),
        (project([task(1, 1), task(1, 2)]), "its UID 101 is also that of"),
        (project([task(1, 1)], [resource(1, "Ann"), resource(1, "Bo")]), "its UID 1 is also that of resource 'Ann'"),
        (project([task(1, 1)], calendars=[calendar(1), calendar(1, days=6)]), "its UID 1 is also that of calendar"),
        (project([task(1, 1, link(2)), task(2, 1, link(1))]), "cycle"),
        (project([task(1, 1)], calendars=[calendar(1, base=2), calendar(2, base=1)]), "is based on itself"),
        (project([task(1, 1)], calendars=[calendar(1, days=0)]), "no working time"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_xml(tmp_path, content, cause):
    assert cause in refusal(saved(tmp_path, content))


def test_a_file_past_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("evosched.formats._text.MAX_FILE_BYTES", 2**20)
    assert "larger than the limit" in refusal(saved(tmp_path, GOOD + " " * 2**20))


@pytest.mark.parametrize(
    ("name", "content"), [("a.xer", "ERMHDR\t8.0\n%T\tTASK\n%F\tta"), ("a.mpx", "MPX,Project\n70,1")]
)
def test_text_formats_that_are_cut_off(tmp_path, name, content):
    assert "cut off" in refusal(saved(tmp_path, content, name))


def test_without_the_extra_xml_is_still_read(tmp_path, monkeypatch):
    monkeypatch.setattr(_open, "find_spec", lambda name: None)
    assert "pip install '.[planners]'" in refusal(saved(tmp_path, b"no extra", "a.mpp"))
    assert cli("convert", saved(tmp_path, GOOD)).exit_code == 0


@pytest.mark.parametrize(
    ("fault", "cause"), [("password", "protected by a password"), (None, "needs Java"), ("failed", "may be sound")]
)
def test_what_the_bridge_reports(tmp_path, monkeypatch, fault, cause):
    def bridge(folder):
        if fault:
            (folder / "answer.json").write_text(json.dumps({"fault": fault, "detail": "NullPointerException"}))

    monkeypatch.setattr(_open, "_has_extra", lambda: True)
    monkeypatch.setattr(_open, "_run_bridge", bridge)
    assert cause in refusal(saved(tmp_path, cause, "a.mpp"))


@quietly
def test_damaged_files_are_read_or_refused(tmp_path):
    assert {survives(damaged(seed), tmp_path) for seed in range(40)} == {True, False}
