"""What an instance assumes reaches the result's notes once, however the instance was made."""

import evosched
from evosched.model import doubts_about
from evosched.model.rcpsp import RcpspInstance
from tests.project.helpers import project
from tests.support import cli

DATA = {"problem": "rcpsp", "tasks": [{"id": "a", "duration": 2, "setting": "red"}]}
NOTE = "tasks have a 'setting', but no resource has a 'changeover', so it changes nothing"


def test_an_instance_built_in_python():
    assert evosched.solve(RcpspInstance.parse(DATA), schedules=1).notes == (NOTE,)


def test_the_command_line_does_not_repeat_them(tmp_path):
    evosched.formats.write(RcpspInstance.parse(DATA), tmp_path / "plan.yaml")
    run = cli("solve", tmp_path / "plan.yaml", "--schedules", 1, "--json")
    assert (run.stderr.count(NOTE), run.stdout.count(NOTE)) == (1, 1)


def test_hours_on_a_day_that_nothing_works():
    top = "calendar: {start: 2027-03-01, hours_on: {Fri: 8-12, Sat: 8-12}}"
    note = "the calendar has 'hours_on' for Sat, but only the days in its 'week' are worked"
    assert doubts_about(project("id: a, duration: 9", top=top)) == [note]
    assert doubts_about(project("id: a, duration: 9, week: Mon-Sat", top=top)) == []
