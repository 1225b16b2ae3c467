"""The folder in which odmts keeps what it has solved, saved and compiled."""

import functools
import os
import tempfile
from pathlib import Path

import platformdirs


def odmts_home() -> Path:
    """`ODMTS_HOME`, or else the user's data folder. A temporary folder stands in where that cannot be made."""
    return _usable(os.environ.get("ODMTS_HOME") or platformdirs.user_data_dir("odmts", appauthor=False))


@functools.cache
def _usable(wanted: str) -> Path:
    folder = Path(wanted).expanduser().absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="odmts-"))
    # A full disk is no reason to move: what was saved there can still be read.
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="odmts-"))
