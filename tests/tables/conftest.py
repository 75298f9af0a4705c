import pytest

from tests.tables.helpers import read, saved


@pytest.fixture
def table(tmp_path):
    """Reads rows that slashes divide. Returns the data with its tasks by id, and its `notes`."""

    def run(text, encoding="utf-8", **options):
        data, notes = read(saved(tmp_path / "plan.csv", text.replace(" // ", "\n"), encoding), **options)
        return data | {"tasks": {task["id"]: task for task in data["tasks"]}, "notes": notes}

    return run
