"""An experiment's folder. No finished result in it is ever deleted or overwritten."""

import json
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from evosched._files import write_atomically
from evosched.experiments.file._study import Run, Study
from evosched.formats import naming
from evosched.model import InputError, quote

_MANIFEST = "experiment.json"
_STATUSES = ("optimal", "feasible", "not_found", "failed")
_FOLDERS = ("runs", "superseded", "instances", "figures")
_OUTPUTS = (*_FOLDERS, "summary.csv", "runs.csv", "report.html", "tables.md", "tables.tex")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs, self._superseded = folder / "runs", folder / "superseded"

    def study(self) -> Study:
        path = self.folder / _MANIFEST
        if not path.is_file():
            raise InputError(f"holds no experiment: {_MANIFEST} is missing", place=str(self.folder))
        with naming(path):
            try:
                data = json.loads(path.read_bytes())
            except (ValueError, RecursionError):
                raise InputError("is not valid JSON") from None
            return Study.parse(data)

    def check_owner(self, study: Study) -> None:
        """Refuse a folder that holds anything but this experiment."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError("is a file, not a folder", place=str(self.folder))
        if (self.folder / _MANIFEST).exists():
            owner = self.study()
            # A config may be edited or moved. A namesake that still stands elsewhere is another experiment.
            namesake = owner.config != study.config and Path(owner.config).exists()
            if owner.title == study.title and not (namesake and owner.config_text != study.config_text):
                return
            held = f"the experiment {quote(owner.title)} of {owner.config}"
        elif taken := [name for name in _OUTPUTS if (self.folder / name).exists()]:
            held = f"{taken[0]}, which this experiment did not write"
        else:
            return
        raise InputError(f"holds {held}; choose another --out", place=str(self.folder))

    @contextmanager
    def claimed(self, study: Study, instances: dict[str, bytes]) -> Iterator[None]:
        """Hold the folder for this study, with only its own results under `runs`."""
        self.check_owner(study)
        with self.locked():
            self.check_owner(study)
            write_atomically(self.folder / _MANIFEST, study.model_dump_json() + "\n")
            for case in study.cases:
                if not (path := self.folder / "instances" / case.file_name).exists():
                    write_atomically(path, zlib.decompress(instances[case.digest]))
            self._sort_out(study)
            yield

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / ".lock").open("w") as lock:
            try:
                _lock(lock.fileno())
            except (BlockingIOError, PermissionError):
                raise InputError("another `evosched run` is writing here", place=str(self.folder)) from None
            except OSError:
                warnings.warn(f"{self.folder} cannot be locked, so start no second run in it", stacklevel=3)
            yield

    def load(self, run: Run) -> dict[str, Any] | None:
        """A run's stored result, or None if there is none that is whole and its own."""
        return _loaded(self._runs / run.file_name, run)

    def finished(self, run: Run) -> bool:
        result = self.load(run)
        return result is not None and result["status"] != "failed"

    def recoverable(self, study: Study) -> int:
        """How many runs would be finished once the folder is claimed, when results change names or come back."""
        paths = _by_key(self._superseded) | _by_key(self._runs)
        results = (_loaded(paths[run.key], run) for run in study.runs() if run.key in paths)
        return sum(result is not None and result["status"] != "failed" for result in results)

    def save(self, run: Run, text: str) -> None:
        write_atomically(self._runs / run.file_name, text)

    def _sort_out(self, study: Study) -> None:
        """Set aside results that the config no longer asks for, and bring back those that it asks for again."""
        for draft in self._runs.glob(".*.tmp"):
            draft.unlink()
        unwanted = {path.name for path in self._runs.glob("*.json")}
        for run in study.runs() if unwanted else ():
            unwanted.discard(run.file_name)
        for name in unwanted:
            self._superseded.mkdir(exist_ok=True)
            (self._runs / name).replace(self._superseded / name)
        aside = _by_key(self._superseded)
        for run in study.runs() if aside else ():
            if run.key in aside and not self.finished(run) and (result := _loaded(aside[run.key], run)):
                result["run"] |= {"instance": run.case.label, "algorithm": run.variant.label}
                self.save(run, json.dumps(result) + "\n")
                aside.pop(run.key).unlink()


def _by_key(folder: Path) -> dict[str, Path]:
    return {path.stem.rpartition("--")[2]: path for path in folder.glob("*.json")}


def _loaded(path: Path, run: Run) -> dict[str, Any] | None:
    with suppress(FileNotFoundError, ValueError, RecursionError, KeyError, TypeError):
        result: dict[str, Any] = json.loads(path.read_bytes())
        whole = all(name in plan["objectives"] for plan in result["solutions"] for name in run.variant.objectives)
        if whole and result["run"]["key"] == run.key and result["status"] in _STATUSES:
            return result
    return None


def _lock(descriptor: int) -> None:
    """A lock that ends with this process, however that ends, and that a fork does not inherit."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
