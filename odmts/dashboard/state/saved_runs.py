"""Saved runs. Each is one zip that holds its name, note, scenario, result, day's options and today's feed.

Whoever has a run's id may read it. Only the owner, given as their folder, may list, rename or delete it.
"""

import contextlib
import dataclasses
import functools
import json
import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from odmts.dashboard.state.deployment import require_editable
from odmts.day.settings import DayOptions
from odmts.errors import InputError
from odmts.inputs.folder import scenario_from_zip, scenario_to_zip
from odmts.inputs.formats.archives import Archive, write_zip
from odmts.inputs.gtfs.feed import FEED_FILE
from odmts.result import Result
from odmts.runs.home import odmts_home
from odmts.scenario import Scenario
from odmts.support.files import write_atomically

RUN_FORMAT = 1
RUN_FILE_SUFFIX = ".odmts.zip"
LONGEST_NAME = 80
LONGEST_NOTE = 1000
_RUN_ID = re.compile(r"[0-9a-f]{32}")
# A run without this part is simulated under the default options.
_DAY_PART = "day-options.json"


@dataclass(frozen=True)
class RunLabel:
    """`source` is the library key of the scenario that the run began from. A run with no feed takes that one's."""

    name: str
    note: str = ""
    source: str = ""
    saved_at: str = dataclasses.field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="microseconds"))

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("Give the run a name.")
        if len(self.name) > LONGEST_NAME or len(self.note) > LONGEST_NOTE:
            raise InputError(f"A name can have {LONGEST_NAME} characters, and a note {LONGEST_NOTE:,}.")


class SavedRun(NamedTuple):
    label: RunLabel
    scenario: Scenario
    result: Result
    day: DayOptions = DayOptions()
    today_feed: bytes | None = None


def run_to_file(run: SavedRun) -> bytes:
    """The run as one file. It holds every trip of the scenario."""
    parts = {"run.json": _label_json(run.label), "scenario.zip": scenario_to_zip(run.scenario)}
    parts |= {FEED_FILE: run.today_feed} if run.today_feed else {}
    texts = {"result.json": run.result.to_json(), _DAY_PART: json.dumps(run.day.to_dict())}
    return write_zip(parts | {name: text.encode() for name, text in texts.items()})


def run_from_file(content: bytes, file_label: str = "The file") -> SavedRun:
    archive = Archive.open(content, file_label)
    label = _read_label(archive)
    scenario, result = (
        scenario_from_zip(_part(archive, "scenario.zip")),
        Result.from_json(_part(archive, "result.json")),
    )
    if not _belong_together(scenario, result):
        raise InputError(f"{file_label} is damaged: its result is not that of its scenario. Download the run again.")
    feed = _part(archive, FEED_FILE) if archive.find(FEED_FILE) else None
    return SavedRun(label, scenario, result, _read_day(archive), feed)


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
    label = dataclasses.replace(_read_label(archive), name=name.strip(), note=note.strip())
    parts = {part: archive.read(part) for part in archive.members}
    write_atomically(_path(run_id), write_zip(parts | {"run.json": _label_json(label)}))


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
        return _read_label(Archive.open(path))
    return None


def _label_json(label: RunLabel) -> bytes:
    return json.dumps({"format": RUN_FORMAT, **dataclasses.asdict(label)}).encode()


def _part(archive: Archive, name: str) -> bytes:
    if (member := archive.find(name)) is None:
        raise InputError(f"{archive.label} is not a saved run: it holds no {name}. Scenarios go on the Data page.")
    return archive.read(member)


def _read_label(archive: Archive) -> RunLabel:
    content = _part(archive, "run.json")
    try:
        fields = json.loads(content)
        if fields["format"] > RUN_FORMAT:
            raise InputError(f"{archive.label} comes from a newer odmts. Upgrade odmts to open it.")
        datetime.fromisoformat(fields["saved_at"])
        return RunLabel(*(str(fields[field.name]) for field in dataclasses.fields(RunLabel)))
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"{archive.label} is damaged: its run.json cannot be read.") from error


def _read_day(archive: Archive) -> DayOptions:
    try:
        return DayOptions().replace(**json.loads(_part(archive, _DAY_PART)) if archive.find(_DAY_PART) else {})
    except (InputError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{archive.label} is damaged: its {_DAY_PART} cannot be read. {error}") from error


def _belong_together(scenario: Scenario, result: Result) -> bool:
    design, asked = result.design, ("hubs", "period", "parameters", "line_rules")
    try:
        stops = {stop for path in (*design.lines, *(route.stops for route in design.routes)) for stop in path}
        return (
            all(getattr(result, name) == getattr(scenario, name) for name in asked)
            and stops <= scenario.stop_labels.keys()
            and sum(party.passengers for party in design.parties) == scenario.period_trips["passengers"].sum()
            and result.metrics["operating_cost"] + result.replay["mean_travel_min"] + result.gap >= 0
        )
    except (TypeError, KeyError):
        return False
