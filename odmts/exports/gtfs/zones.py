"""Zones as GTFS-Flex: each is one trip that picks up in an area or a group of stops, and sets down there."""

import json
import math
from typing import Any

import pandas as pd

from odmts.day.day import Day
from odmts.inputs.gtfs.calls import BY_PHONE, NOT_AVAILABLE
from odmts.period import DAY_MIN
from odmts.views.maps.zones import zone_rings
from odmts.views.words.shuttles import clock_seconds

BOOKING_RULE_ID = "shuttle"
_AT_ONCE, _SAME_DAY, _DAYS_BEFORE = range(3)


def zone_tables(
    day: Day, stop_ids: dict[Any, str], zone_ids: list[str], route_ids: list[str]
) -> dict[str, pd.DataFrame]:
    """A zone that lists its stops is a location group. One of the whole scenario is among the `zone_areas`."""
    period = day.scenario.period
    end_min = min(period.end_min, period.start_min + DAY_MIN)
    # Whoever is picked up as the period ends must still be set down.
    ends = [(end_min, BY_PHONE, NOT_AVAILABLE), (end_min + day.settings.max_trip_min, NOT_AVAILABLE, BY_PHONE)]
    rows: dict[str, list[dict[str, Any]]] = {
        name: [] for name in ("trips", "stop_times", "location_groups", "location_group_stops")
    }
    for zone, zone_id, route_id in zip(day.network.zones, zone_ids, route_ids, strict=True):
        place = {"location_group_id" if zone.stops else "location_id": zone_id}
        rows["trips"].append({"route_id": route_id, "trip_id": zone_id})
        rows["stop_times"] += [
            {
                "trip_id": zone_id,
                **place,
                "stop_sequence": turn,
                "start_pickup_drop_off_window": clock_seconds(period.start_min),
                "end_pickup_drop_off_window": clock_seconds(until_min),
                "pickup_type": pickup,
                "drop_off_type": drop_off,
                "pickup_booking_rule_id": BOOKING_RULE_ID,
                "drop_off_booking_rule_id": BOOKING_RULE_ID,
            }
            for turn, (until_min, pickup, drop_off) in enumerate(ends, 1)
        ]
        if zone.stops:
            rows["location_groups"].append(place | {"location_group_name": " ".join(zone.name.split())})
            rows["location_group_stops"] += [place | {"stop_id": stop_ids[stop]} for stop in zone.stops]
    rows["booking_rules"] = [_booking_rule(day.settings.notice_min, period.start_min)] if zone_ids else []
    return {name: pd.DataFrame(each) for name, each in rows.items()}


def zone_areas(day: Day, zone_ids: list[str]) -> dict[str, str]:
    """The file of the zones that list no stops, if there are any. A scenario's stops may be people's homes."""
    features = [
        {
            "type": "Feature",
            "id": zone_id,
            "properties": {"stop_name": " ".join(zone.name.split())},
            "geometry": {"type": "MultiPolygon", "coordinates": zone_rings(day.scenario, zone)},
        }
        for zone, zone_id in zip(day.network.zones, zone_ids, strict=True)
        if not zone.stops
    ]
    return {"locations.geojson": json.dumps({"type": "FeatureCollection", "features": features})} if features else {}


def _booking_rule(notice_min: float, first_min: float) -> dict[str, Any]:
    """The format gives a notice of a day or more as one deadline, which is here that of the first ride."""
    rule: dict[str, Any] = {"booking_rule_id": BOOKING_RULE_ID}
    if not notice_min:
        return rule | {"booking_type": _AT_ONCE}
    if notice_min < DAY_MIN:
        return rule | {"booking_type": _SAME_DAY, "prior_notice_duration_min": math.ceil(notice_min)}
    days_later, minute = divmod(first_min % DAY_MIN - notice_min, DAY_MIN)
    deadline = {"prior_notice_last_day": -int(days_later), "prior_notice_last_time": clock_seconds(minute)}
    return rule | {"booking_type": _DAYS_BEFORE} | deadline
