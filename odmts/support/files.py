"""Writing that never leaves half a file."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a crash or a full disk leaves the old file whole."""
    if path.exists() and not path.is_file():
        # Renaming over a pipe or a device, such as /dev/stdout, would remove it.
        path.write_bytes(content)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def drafts_in(folder: Path) -> Iterator[Path]:
    """A passing folder for files that will be moved into `folder`.

    A `TemporaryDirectory` is private to its owner, and on Windows a file that is moved out of it stays so.
    """
    drafts = folder / f".{uuid.uuid4().hex}.tmp"
    drafts.mkdir()
    try:
        yield drafts
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
