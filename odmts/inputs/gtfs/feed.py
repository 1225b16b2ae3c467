"""A whole feed, and the vehicles that run around one date."""

import datetime
import math
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pandas as pd

from odmts.errors import InputError
from odmts.inputs.formats.archives import Archive, write_zip
from odmts.inputs.formats.file import File
from odmts.inputs.formats.reading import as_archive
from odmts.inputs.gtfs.calendar import Calendar, read_calendar
from odmts.inputs.gtfs.calls import read_calls
from odmts.inputs.gtfs.runs import read_runs
from odmts.inputs.gtfs.stops import read_stops
from odmts.inputs.gtfs.tables import FeedFiles
from odmts.inputs.gtfs.transfers import read_transfers
from odmts.period import DAY_MIN
from odmts.support.arrays import Ints

FEED_FILE = "today.zip"
SYNTHETIC_VERSION = "synthetic"


@dataclass(frozen=True, eq=False)
class Feed:
    """Stops and trips are known by their row. Each table is described by the function that reads it.

    A feed is `synthetic` if its `feed_version` says so. `notes` tell of rows that were left out or mended.
    `trip_routes` numbers each trip's route.
    """

    name: str
    synthetic: bool
    stops: pd.DataFrame
    calls: pd.DataFrame
    runs: pd.DataFrame
    transfers: pd.DataFrame
    calendar: Calendar
    notes: list[str]
    trip_routes: Ints

    def __repr__(self) -> str:
        dates = f"{self.calendar.first_date} to {self.calendar.last_date}"
        return f"<Feed {self.name!r}: {len(self.stops):,} stops, {len(self.runs):,} departures, {dates}>"

    def typical_date(self) -> datetime.date:
        """A weekday with the feed's usual service, as near to the present as the feed allows."""
        return self.calendar.typical_date(near=datetime.date.today())

    def runs_between(self, date: datetime.date, start_min: float, end_min: float) -> pd.DataFrame:
        """The runs under way between two times, from any service day. All times count from the midnight of `date`."""
        days_before = math.floor((self.runs["end_min"].max() - start_min) / DAY_MIN)
        found = []
        for days_later in range(-max(days_before, 0), int(end_min // DAY_MIN) + 1):
            runs = self.runs[self.calendar.trips_running(date.toordinal() + days_later)[self.runs["trip"]]].copy()
            runs[["shift_min", "start_min", "end_min"]] += days_later * DAY_MIN
            found.append(runs[(runs["end_min"] >= start_min) & (runs["start_min"] <= end_min)])
        return pd.concat(found, ignore_index=True)


def read_feed(source: str | Path | bytes, label: str = "") -> Feed:
    """Read a GTFS folder, zip file or zip's bytes. `label` is what messages call it."""
    files = FeedFiles(source, label)
    stops = read_stops(files)
    trips = files.required_table("trips.txt", ["trip_id", "service_id"], ["block_id", "route_id"])
    trip_ids = trips.ids("trip_id")
    calendar = read_calendar(files, trips)
    calls = read_calls(files, trip_ids, stops)
    if calls.empty:
        raise InputError(" ".join([f"{files.label} has no trip with times at two stops.", *files.notes]))
    trip_routes, route_ids = pd.factorize(trips.text("route_id"))
    agencies = files.table("agency.txt", [], ["agency_name"]).text("agency_name")
    versions = files.table("feed_info.txt", [], ["feed_version"]).text("feed_version")
    return Feed(
        name=agencies[0] if len(agencies) == 1 else files.label,
        synthetic=SYNTHETIC_VERSION in versions,
        stops=stops,
        calls=calls,
        runs=read_runs(files, trip_ids, trips.text("block_id"), calls),
        transfers=read_transfers(files, stops, trip_ids, pd.Index(route_ids, dtype=object), calls),
        calendar=calendar,
        notes=files.notes,
        trip_routes=trip_routes,
    )


def zipped_feed(path: str | Path) -> bytes | None:
    """A GTFS zip or folder as one zip. None for anything that has no timetable."""
    file = File.at(path)
    if not (archive := as_archive(file)) or not (timetable := archive.find("stop_times.txt")):
        return None
    if not file.is_folder:
        return file.read()
    folder = PurePosixPath(timetable).parent
    names = [name for name in archive.members if PurePosixPath(name).parent == folder and name.lower().endswith(".txt")]
    return write_zip({PurePosixPath(name).name: archive.read(name) for name in sorted(names)})


def find_feed(scenario_folder: str | Path) -> Feed | None:
    """The feed that a scenario folder or zip holds as `today.zip`, if it has one."""
    content = feed_bytes(scenario_folder)
    return None if content is None else read_feed(content, FEED_FILE)


def feed_bytes(scenario_folder: str | Path) -> bytes | None:
    archive = Archive.open(scenario_folder)
    member = archive.find(FEED_FILE, beside=archive.find("scenario.toml"))
    return archive.read(member) if member else None


def read_feed_stops(
    source: str | Path | bytes, label: str = "", code_page: str | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A feed's stops, and notes on reading them. `is_station` marks only the stations that have platforms."""
    files = FeedFiles(source, label, code_page)
    stops = read_stops(files)
    stops["is_station"] &= stops.index.isin(stops.pop("station"))
    return stops, files.notes
