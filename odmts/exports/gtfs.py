"""The designed bus lines as a GTFS Schedule feed."""

import datetime
from collections.abc import Hashable
from typing import Any

import pandas as pd
import tzfpy

from odmts.day.day import Day
from odmts.errors import InputError
from odmts.exports.checks import checked_day, checked_operations
from odmts.exports.geojson import line_path, places_of
from odmts.inputs.formats.archives import write_zip
from odmts.inputs.gtfs.calendar import WEEKDAYS
from odmts.inputs.gtfs.feed import SYNTHETIC_VERSION
from odmts.period import DAY_MIN
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.safe_text import csv_text, distinct_name, spreadsheet_text
from odmts.views.theme import COLOURS, PAPER
from odmts.views.words.shuttles import clock_seconds

AGENCY_ID = SERVICE_ID = "design"
BUS_ROUTE_TYPE = 3
SERVICE_DAYS = 365
# The format demands an address, and a proposal has none.
RESERVED_URL = "https://example.org"


def design_gtfs(
    scenario: Scenario, result: Result, *, first_day: datetime.date | None = None, day: Day | None = None
) -> bytes:
    """The zip of a feed in which buses run as in the simulated day, daily for a year from `first_day` (today).

    Each loop is a route, each turn of it a trip, and each bus's shift a block. Shuttles and existing lines are left
    out. `day` is as for `report_html`.
    """
    operations = checked_operations(scenario, result)
    scenario, lines = operations.scenario, result.design.lines
    if not lines:
        raise InputError("This design opens no bus line, so there is no network to write as GTFS.")
    served = {hub for line in lines for hub in line}
    stops = _stops(scenario, [hub for hub in scenario.hubs if hub in served])
    tables = _about(scenario, stops, first_day or datetime.date.today()) | {"stops": stops}
    tables |= _timetable(checked_day(operations, day), stops)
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
    name = _one_line(f"{scenario.name} (proposed{scenario.data_label and ', '}{scenario.data_label.lower()})")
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


def _timetable(day: Day, stops: pd.DataFrame) -> dict[str, Any]:
    stop_ids, names = stops["stop_id"].to_dict(), stops["stop_name"].to_dict()
    routes: dict[tuple[str, ...], int] = {}
    shapes: dict[tuple[str, ...], int] = {}
    trips, calls = [], []
    for trip_id, runs in enumerate(_turns(day), 1):
        first, hubs = runs[0], (runs[0]["origin"], *(run["destination"] for run in runs))
        trips.append(
            {
                "route_id": routes.setdefault(first["loop"], len(routes) + 1),
                "service_id": SERVICE_ID,
                "trip_id": trip_id,
                "block_id": day.vehicles["number"][first["vehicle"]],
                "trip_headsign": names[hubs[-1]],
                "direction_id": 0,
                "shape_id": shapes.setdefault(hubs, len(shapes) + 1),
            }
        )
        arrivals_min = [first["leave_min"], *(run["arrive_min"] for run in runs)]
        departures_min = [*(run["leave_min"] for run in runs), arrivals_min[-1]]
        for turn, (hub, *minutes) in enumerate(zip(hubs, arrivals_min, departures_min, strict=True), 1):
            times = dict(zip(("arrival_time", "departure_time"), map(clock_seconds, minutes), strict=True))
            calls.append({"trip_id": trip_id, **times, "stop_id": stop_ids[hub], "stop_sequence": turn, "timepoint": 1})
    points = [
        {"shape_id": shape_id, "shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": turn}
        for hubs, shape_id in shapes.items()
        for turn, (lon, lat) in enumerate(_path(day.scenario, hubs), 1)
    ]
    named = [_route(number, [names[hub] for hub in loop[:-1]]) for loop, number in routes.items()]
    return {"routes": named, "trips": trips, "stop_times": calls, "shapes": points}


def _turns(day: Day) -> list[list[dict[Hashable, Any]]]:
    """Each bus's runs, cut wherever it begins a loop anew, changes its loop, or drives empty to another hub."""
    turns: list[list[dict[Hashable, Any]]] = []
    goes_on: object = None
    for run in day.runs.to_dict("records"):
        is_first_line = (run["origin"], run["destination"]) == run["loop"][:2]
        if is_first_line or goes_on != (run["vehicle"], run["loop"], run["origin"]):
            turns.append([])
        turns[-1].append(run)
        goes_on = run["vehicle"], run["loop"], run["destination"]
    # The feed runs daily, so from a day after the period's start, the next day's trips take over.
    return [turn for turn in turns if turn[0]["leave_min"] < day.scenario.period.start_min + DAY_MIN]


def _path(scenario: Scenario, hubs: tuple[str, ...]) -> list[list[float]]:
    return line_path(scenario, places_of(scenario.stops), hubs)


def _route(number: int, hub_names: list[str]) -> dict[str, Any]:
    return {
        "route_id": number,
        "agency_id": AGENCY_ID,
        "route_short_name": number,
        "route_long_name": " - ".join(hub_names),
        "route_type": BUS_ROUTE_TYPE,
        "route_color": COLOURS["bus"][1:],
        "route_text_color": PAPER[1:],
    }
