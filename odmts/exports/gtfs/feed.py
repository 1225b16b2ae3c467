"""The feed as a whole: its agency, calendar, stops and routes."""

import datetime
from typing import Any

import pandas as pd
import tzfpy

from odmts.day.day import Day
from odmts.errors import InputError
from odmts.exports.checks import day_of
from odmts.exports.gtfs.lines import line_tables, published_timetable
from odmts.exports.gtfs.zones import zone_areas, zone_tables
from odmts.inputs.formats.archives import write_zip
from odmts.inputs.gtfs.calendar import WEEKDAYS
from odmts.inputs.gtfs.feed import FEED_FILE, SYNTHETIC_VERSION
from odmts.inputs.gtfs.tables import FeedFiles
from odmts.network import Line, Network, Zone
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.safe_text import csv_text, distinct_name, spreadsheet_text
from odmts.timetable.sources import network_of_plans
from odmts.views.theme import COLOURS, INK, PAPER

AGENCY_ID = SERVICE_ID = "design"
BUS_ROUTE_TYPE = "3"
SERVICE_DAYS = 365
LONGEST_SHORT_NAME = 12
# The format demands an address, and a proposal has none.
RESERVED_URL = "https://example.org"


def design_gtfs(
    scenario: Scenario, result: Result | Network, *, first_day: datetime.date | None = None, day: Day | None = None
) -> bytes:
    """The zip of a feed that runs the period's service daily for a year from `first_day` (today).

    Lines have their timetable, and zones are GTFS-Flex. Existing lines are left out. `day` is as for `report_html`.
    """
    day, is_plan = day_of(scenario, result, day), isinstance(result, Result)
    scenario, network = day.scenario, day.network
    if isinstance(result, Result):
        if not result.design.lines:
            raise InputError("This design opens no bus line. To write its zone alone, give Network.shuttles_alone().")
        # A day that was saved before there were networks names no lines.
        network = network if network.lines else network_of_plans(scenario, [result], day.settings.bus_seats)
    timetable = published_timetable(day, network)
    if timetable.calls.empty and not network.zones:
        raise InputError(f"This network runs no bus in {scenario.period} and has no zone, so it has no GTFS feed.")
    grouped = scenario.stops[
        scenario.stops["stop_id"].isin([stop for zone in network.zones for stop in zone.stops or ()])
    ]
    used = pd.concat([timetable.stops.iloc[timetable.calls["stop"].drop_duplicates().sort_values()], grouped])
    # Many tools refuse a feed with no stops, though the format allows one of areas alone.
    stops = _stops(used if len(used) else scenario.stops[scenario.stops["is_hub"]])
    routes = _routes(scenario, network, is_plan)
    route_ids, taken_ids = routes["route_id"].tolist(), set(stops["stop_id"])
    # Stops and zones draw their ids from one pool.
    zone_ids = [distinct_name(f"zone-{number}", taken_ids) for number, _ in enumerate(network.zones, 1)]
    lines = line_tables(scenario, network, timetable, stops, route_ids)
    zones = zone_tables(day, stops["stop_id"].to_dict(), zone_ids, route_ids[len(network.lines) :])
    tables = _about(scenario, first_day or datetime.date.today()) | {"stops": stops} | lines | zones
    for name in lines.keys() & zones.keys():
        tables[name] = pd.concat(each[name].convert_dtypes() for each in (lines, zones) if len(each[name]))
    tables["trips"].insert(1, "service_id", SERVICE_ID)
    tables["routes"] = routes[routes["route_id"].isin(tables["trips"]["route_id"])]
    files = {f"{name}.txt": csv_text(table) for name, table in tables.items() if len(table)}
    return write_zip({name: text.encode() for name, text in (files | zone_areas(day, zone_ids)).items()})


def _one_line(text: str) -> str:
    """GTFS allows no tab or line break in a value."""
    return spreadsheet_text(" ".join(text.split()))


def _distinct(ids: list[str]) -> list[str]:
    made: dict[str, None] = {}
    for each in ids:
        made[distinct_name(_one_line(each), made)] = None
    return list(made)


def _stops(used: pd.DataFrame) -> pd.DataFrame:
    """Indexed by the day's own ids."""
    used = used.drop_duplicates("stop_id").set_index("stop_id")
    names = [_one_line(name) or _one_line(str(stop)) for stop, name in used["stop_name"].items()]
    named = pd.DataFrame({"stop_id": _distinct(list(used.index)), "stop_name": names}, index=used.index)
    return named.join(used[["stop_lat", "stop_lon"]].round(6))


def _about(scenario: Scenario, first_day: datetime.date) -> dict[str, pd.DataFrame]:
    name = _one_line(f"{scenario.name} (proposed{scenario.data_label and ', '}{scenario.data_label.lower()})")
    first, last = (f"{first_day + datetime.timedelta(days):%Y%m%d}" for days in (0, SERVICE_DAYS - 1))
    hub = scenario.stops[scenario.stops["is_hub"]].iloc[0]
    timezone = tzfpy.get_tz(hub["stop_lon"], hub["stop_lat"]) or "Etc/UTC"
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
    rows: dict[str, Any] = {"agency": agency, "feed_info": feed_info, "calendar": calendar}
    return {name: pd.DataFrame([row]) for name, row in rows.items()}


def _routes(scenario: Scenario, network: Network, is_plan: bool) -> pd.DataFrame:
    """One for each line, and then each zone. Today's keep their id, their long name and their kind of vehicle."""
    parts: list[Line | Zone] = [*network.lines, *network.zones]
    todays = {number: line.gtfs_route for number, line in enumerate(network.lines) if line.gtfs_route}
    own_ids = todays | {number: str(number + 1) for number in range(len(parts)) if number not in todays}
    route_ids, known, rows = dict(zip(own_ids, _distinct(list(own_ids.values())), strict=True)), {}, []
    if todays and scenario.today_feed:
        columns = ["route_id", "route_type", "route_long_name"]
        table = FeedFiles(scenario.today_feed, FEED_FILE).table("routes.txt", [], columns)
        known = {route: rest for route, *rest in zip(*map(table.text, columns), strict=True)}
    for number, part in enumerate(parts):
        name, is_line = _one_line(part.name), isinstance(part, Line)
        kind, long_name = known.get(todays.get(number), ("", ""))
        names = (name, _one_line(long_name)) if is_line and len(name) <= LONGEST_SHORT_NAME else ("", name)
        if is_plan and part.stops:
            names = (
                str(number + 1),
                " - ".join(_one_line(scenario.stop_labels[hub]) for hub in dict.fromkeys(part.stops)),
            )
        rows.append(
            {
                "route_id": route_ids[number],
                "agency_id": AGENCY_ID,
                "route_short_name": names[0],
                "route_long_name": "" if names[1] == names[0] else names[1],
                "route_type": kind if kind.isdigit() else BUS_ROUTE_TYPE,
                "route_color": COLOURS["bus" if is_line else "shuttle"][1:],
                "route_text_color": (PAPER if is_line else INK)[1:],
            }
        )
    return pd.DataFrame(rows)
