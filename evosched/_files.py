"""Writing a file so that a reader sees the old content or the new, never a part, and a user's own is not lost."""

import os
import shutil
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def keeping_old(path: Path) -> Iterator[None]:
    """If the block changes a file that was there, leave its old content beside it, as `name.old1.ending`."""
    if not path.is_file():
        yield
        return
    names = (path.with_stem(f"{path.stem}.old{number}") for number in count(1))
    copy = Path(shutil.copy2(path, next(name for name in names if not os.path.lexists(name))))
    try:
        yield
    finally:
        if path.is_file() and path.read_bytes() == copy.read_bytes():
            copy.unlink()
        else:
            warnings.warn(f"the earlier {path} is kept as {copy.name}", stacklevel=3)
