"""The designed bus lines as a GTFS Schedule feed."""

import datetime
from typing import Any

import pandas as pd
import tzfpy

from odmts.errors import InputError
from odmts.exports.checks import checked_operations
from odmts.exports.geojson import line_path
from odmts.fleet.bus_loops import bus_runs
from odmts.inputs.formats.archives import write_zip
from odmts.inputs.gtfs.calendar import WEEKDAYS
from odmts.inputs.gtfs.feed import SYNTHETIC_VERSION
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.safe_text import csv_text, spreadsheet_text
from odmts.views.theme import COLOURS, PAPER
from odmts.views.words.shuttles import clock_seconds
from odmts.views.words.text import distinct_name

AGENCY_ID = SERVICE_ID = "design"
BUS_ROUTE_TYPE = 3
SERVICE_DAYS = 365
# The format demands an address, and a proposal has none.
RESERVED_URL = "https://example.org"


def design_gtfs(scenario: Scenario, result: Result, *, first_day: datetime.date | None = None) -> bytes:
    """The zip of a feed in which the open lines run through the period, daily for a year from `first_day` (today).

    The two directions between a pair of hubs are one route, and each bus is one block.
    Shuttles and existing lines are left out.
    """
    scenario, lines = checked_operations(scenario, result).scenario, result.design.lines
    if not lines:
        raise InputError("This design opens no bus line, so there is no network to write as GTFS.")
    served = {hub for line in lines for hub in line}
    stops = _stops(scenario, [hub for hub in scenario.hubs if hub in served])
    tables = _about(scenario, stops, first_day or datetime.date.today()) | {"stops": stops}
    tables |= _timetable(scenario, result, stops)
    return write_zip({f"{name}.txt": csv_text(pd.DataFrame(rows)).encode() for name, rows in tables.items()})


def _one_line(text: str) -> str:
    """GTFS allows no tab or line break in a value."""
    return spreadsheet_text(" ".join(text.split()))


def _stops(scenario: Scenario, hubs: list[str]) -> pd.DataFrame:
    """Indexed by the scenario's own ids."""
    stop_ids: list[str] = []
    for hub in hubs:
        stop_ids.append(distinct_name(_one_line(hub), stop_ids))
    names = [_one_line(scenario.stop_labels[hub]) or _one_line(hub) for hub in hubs]
    places = scenario.stops.set_index("stop_id").loc[hubs, ["stop_lat", "stop_lon"]].round(6)
    return places.assign(stop_id=stop_ids, stop_name=names)[["stop_id", "stop_name", "stop_lat", "stop_lon"]]


def _about(scenario: Scenario, stops: pd.DataFrame, first_day: datetime.date) -> dict[str, Any]:
    name = _one_line(f"{scenario.name} (proposed{', synthetic data' if scenario.synthetic else ''})")
    first, last = (f"{first_day + datetime.timedelta(days):%Y%m%d}" for days in (0, SERVICE_DAYS - 1))
    timezone = tzfpy.get_tz(stops["stop_lon"].iloc[0], stops["stop_lat"].iloc[0]) or "Etc/UTC"
    agency = {"agency_id": AGENCY_ID, "agency_name": name, "agency_url": RESERVED_URL, "agency_timezone": timezone}
    feed_info = {
        "feed_publisher_name": name,
        "feed_publisher_url": RESERVED_URL,
        "feed_lang": "en",
        "feed_start_date": first,
        "feed_end_date": last,
        "feed_version": SYNTHETIC_VERSION if scenario.synthetic else "proposed",
    }
    calendar = {"service_id": SERVICE_ID, **dict.fromkeys(WEEKDAYS, 1), "start_date": first, "end_date": last}
    return {"agency": [agency], "feed_info": [feed_info], "calendar": [calendar]}


def _timetable(scenario: Scenario, result: Result, stops: pd.DataFrame) -> dict[str, Any]:
    lines, stop_ids, names = result.design.lines, stops["stop_id"].to_dict(), stops["stop_name"].to_dict()
    routes: dict[frozenset[str], dict[str, Any]] = {}
    ways, shapes = {}, []
    for line in lines:
        direction = int(frozenset(line) in routes)
        route = routes.setdefault(frozenset(line), _route(len(routes) + 1, *(names[hub] for hub in line)))
        shape = {"shape_id": f"{route['route_id']}-{direction}"}
        ways[line] = {"route_id": route["route_id"], "trip_headsign": names[line[1]], "direction_id": direction} | shape
        for turn, (lon, lat) in enumerate(line_path(scenario, *line), 1):
            shapes.append(shape | {"shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": turn})
    trips, calls = [], []
    for trip_id, run in enumerate(bus_runs(scenario, lines, scenario.period.start_min, scenario.period.end_min), 1):
        trips.append({"trip_id": trip_id, "service_id": SERVICE_ID, "block_id": run.bus} | ways[run.line])
        for turn, (hub, minute) in enumerate(zip(run.line, (run.leaves_min, run.arrives_min), strict=True), 1):
            times = dict.fromkeys(["arrival_time", "departure_time"], clock_seconds(minute))
            calls.append({"trip_id": trip_id, **times, "stop_id": stop_ids[hub], "stop_sequence": turn, "timepoint": 1})
    return {"routes": list(routes.values()), "trips": trips, "stop_times": calls, "shapes": shapes}


def _route(number: int, origin_name: str, destination_name: str) -> dict[str, Any]:
    return {
        "route_id": number,
        "agency_id": AGENCY_ID,
        "route_short_name": number,
        "route_long_name": f"{origin_name} - {destination_name}",
        "route_type": BUS_ROUTE_TYPE,
        "route_color": COLOURS["bus"][1:],
        "route_text_color": PAPER[1:],
    }
