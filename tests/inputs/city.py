"""Four stops and a few trips, as files that tests vary."""

import pandas as pd

from odmts.inputs.formats.file import File
from odmts.inputs.importer import import_scenario

STOPS = (
    "stop_id,stop_name,stop_lat,stop_lon,is_hub\n"
    "007,Café Müller,42.28,-83.749,1\n"
    "NA,Campus,42.27,-83.73,0\n"
    "12,Market,42.245,-83.652,0\n"
    "B4,East Depot,42.241,-83.614,1\n"
)
TRIPS = (
    "trip_id,origin,destination,departure,passengers\n"
    "t1,007,NA,08:05:00,1\n"
    "t2,NA,12,08:15:30,2\n"
    "t3,12,B4,13:45:00,1\n"
    "t4,B4,007,25:10:00,3\n"
)
IDS = ["007", "NA", "12", "B4"]
LAT, LON = [42.28, 42.27, 42.245, 42.241], [-83.749, -83.73, -83.652, -83.614]


def as_source(name, content):
    if isinstance(content, str | bytes):
        return File.of(name, content.encode() if isinstance(content, str) else content)
    return content


def run_import(trips=TRIPS, stops=STOPS, **rest):
    """Text and bytes are taken as a file's content."""
    given = {"stops": stops} | {name: rest.pop(name, None) for name in ("hubs", "travel", "roads")}
    files = {name: as_source(f"{name}.csv", content) for name, content in given.items()}
    return import_scenario(as_source("trips.csv", trips), **files, **rest)


def timed_trips(times, heading="departure"):
    return pd.DataFrame({"origin": "007", "destination": "NA", heading: times}).to_csv(index=False)


def left_out(imported):
    """Each reason by its row number."""
    return dict(zip(imported.report.left_out["row"], imported.report.left_out["reason"], strict=True))


def notes(imported):
    return " ".join(imported.report.notes)


def write_folder(folder, **files):
    """A scenario folder. Keywords are file stems, and None leaves a file out."""
    folder.mkdir(exist_ok=True)
    for stem, content in ({"scenario": "", "stops": STOPS, "trips": TRIPS} | files).items():
        if content is not None:
            path = folder / f"{stem}.{'toml' if stem == 'scenario' else 'csv'}"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
