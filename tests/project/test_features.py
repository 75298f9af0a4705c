"""An instance lists its features, so that a part can never pass over a key."""

import pytest

from evosched.model import Feature, InputError, Record, multiskill, rcpsp, robust
from evosched.model._features import FEATURE_OF_KEY, PLAIN
from evosched.model.project import Link

# These describe a textbook project, or only say how its times are written.
BASIC_KEYS = {"format", "problem", "name", "id", "tasks", "task", "duration", "after", "uses", "resources", "capacity"}
BASIC_KEYS |= {"period", "calendars", "opens", "over_assigned"}


def with_subclasses(*records):
    return [*records, *(found for record in records for found in with_subclasses(*record.__subclasses__()))]


# Every part of a file. The records below these, such as a `Split`, stand under a key that has a feature.
RECORDS = with_subclasses(Link, rcpsp.Task, rcpsp.Mode, rcpsp.Project, rcpsp.Resource, multiskill.Worker)
RECORDS += [rcpsp.RcpspInstance, multiskill.MultiskillInstance, robust.RobustInstance]


def project(task=(), **top):
    tasks = [{"id": "a", "duration": 1}, {"id": "b", "duration": 2, **dict(task)}]
    return rcpsp.RcpspInstance.parse({"tasks": tasks, **top})


@pytest.mark.parametrize("record", RECORDS)
def test_every_key_belongs_to_a_feature(record):
    assert record.model_fields.keys() - BASIC_KEYS - FEATURE_OF_KEY.keys() == set()


@pytest.mark.parametrize(
    ("task", "top", "features"),
    [
        ({}, {"calendar": {"start": "2027-03-01"}}, []),
        ({"unbroken": True, "percent": 0, "late": False}, {"keep_due": True}, []),
        ({"release": 2}, {"now": 1}, [Feature.RELEASES, Feature.STATUS_DATE]),
        ({"due": 0}, {"keep_due": True}, [Feature.KEEP_DUE, Feature.DUE_DATES]),
        ({"after": [{"task": "a", "max_lag": 0}]}, {}, [Feature.MAX_LAGS]),
        ({"after": [{"task": "a", "lag": 1, "max_lag": 1}]}, {}, [Feature.MAX_LAGS, Feature.LAGS]),
        ({"duration": "2 edays"}, {"calendar": {"start": "2027-03-01"}}, [Feature.CALENDARS]),
        ({"priority": 1, "duration": 0.5}, {}, [Feature.PRIORITIES, Feature.FRACTIONAL_TIMES]),
    ],
)
def test_an_instance_lists_the_keys_that_can_bind(task, top, features):
    assert list(project(task, **top).features) == features


def test_a_part_refuses_what_it_does_not_declare():
    instance = project({"late": True, "release": 1})
    assert instance.uses_only(PLAIN | {Feature.LATE})
    assert not instance.uses_only(PLAIN)
    with pytest.raises(InputError, match="my decoder does not support late tasks; use another") as caught:
        instance.require_only(PLAIN, "my decoder", "use another")
    assert caught.value.path == ("tasks", 1, "late")


def test_a_key_of_another_problem_is_refused_by_its_feature():
    class Job(Record):
        _problem = "jobs"

    with pytest.raises(InputError, match="jobs does not support time windows"):
        Job.parse({"finish_by": 3})
