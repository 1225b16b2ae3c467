"""Saved runs, each kept as a run's file.

Whoever has a run's id may read it. Only the owner, given as their folder, may list, rename or delete it.
"""

import contextlib
import functools
import re
import secrets
from pathlib import Path

from odmts.dashboard.state.deployment import require_editable
from odmts.errors import InputError
from odmts.inputs.formats.archives import Archive
from odmts.runs.run_file import (
    RUN_FILE_SUFFIX,
    RunLabel,
    SavedRun,
    read_label,
    renamed_file,
    run_from_file,
    run_to_file,
)
from odmts.support.files import write_atomically
from odmts.support.home import odmts_home

_RUN_ID = re.compile(r"[0-9a-f]{32}")


def save_run(owner: Path, run: SavedRun) -> str:
    """Keep a run in the owner's list, and return its id, which cannot be guessed."""
    require_editable()
    run_id = secrets.token_hex(16)
    # The claim goes first: one without its run is ignored, whereas a run without one could never be deleted.
    write_atomically(owner / "runs" / run_id, b"")
    write_atomically(_path(run_id), run_to_file(run))
    return run_id


def load_run(run_id: str) -> SavedRun:
    if not _exists(run_id):
        raise InputError("There is no saved run at this link. It may have been deleted, or the link was cut short.")
    return _load(_path(run_id), _version(_path(run_id)))


def own_runs(owner: Path) -> dict[str, RunLabel | None]:
    """The owner's runs by id, newest first. A run whose label cannot be read has None."""
    run_ids = [claim.name for claim in (owner / "runs").glob("*") if _exists(claim.name)]
    labels = {run_id: _label(_path(run_id), _version(_path(run_id))) for run_id in run_ids}
    return dict(sorted(labels.items(), key=lambda item: item[1].saved_at if item[1] else "", reverse=True))


def rename_run(owner: Path, run_id: str, name: str, note: str) -> None:
    """Links to the run keep working."""
    _require_owner(owner, run_id)
    archive = Archive.open(_path(run_id).read_bytes(), "This saved run")
    write_atomically(_path(run_id), renamed_file(archive, name, note))


def delete_run(owner: Path, run_id: str) -> None:
    _require_owner(owner, run_id)
    _path(run_id).unlink()
    (owner / "runs" / run_id).unlink()


def owns(owner: Path, run_id: str) -> bool:
    return _exists(run_id) and (owner / "runs" / run_id).exists()


def _require_owner(owner: Path, run_id: str) -> None:
    require_editable()
    if not owns(owner, run_id):
        raise InputError("That run is not in your list, so you cannot change it.")


def _path(run_id: str) -> Path:
    return odmts_home() / "saved-runs" / f"{run_id}{RUN_FILE_SUFFIX}"


def _exists(run_id: str) -> bool:
    return bool(_RUN_ID.fullmatch(run_id)) and _path(run_id).exists()


def _version(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


@functools.lru_cache(maxsize=12)
def _load(path: Path, _version: object) -> SavedRun:
    try:
        return run_from_file(path.read_bytes(), "its file")
    except InputError as error:
        raise InputError(f"This saved run cannot be opened: {error} Other runs are not affected.") from error


@functools.lru_cache(maxsize=4096)
def _label(path: Path, _version: object) -> RunLabel | None:
    with contextlib.suppress(InputError):
        return read_label(Archive.open(path))
    return None
