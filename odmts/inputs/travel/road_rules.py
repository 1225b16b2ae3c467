"""What OpenStreetMap's tags allow a transit van or bus to do. OSMnx keeps the same tags, some as lists."""

import re
import statistics
from collections.abc import Mapping
from typing import Any

from odmts.inputs.choices import KM_PER_UNIT
from odmts.inputs.plausibility import is_road_speed
from odmts.parameters import TravelSettings

Tags = Mapping[str, Any]
# For roads with no speed limit on the map.
ROAD_KPH = {
    "motorway": 100,
    "trunk": 80,
    "primary": 50,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 30,
    "residential": 30,
    "busway": 40,
    "road": 30,
    "living_street": 10,
    "service": 15,
}
# These are for driving only where a tag names our kind of vehicle.
SHARED_WAY_KPH = {"pedestrian": 10, "track": 15, "cycleway": 15, "path": 10, "footway": 10}
# A limit that is given as the kind of zone, like DE:rural. Countries differ, so these are middling values.
ZONE_KPH = {
    "living_street": 10, "walk": 7, "bicycle_road": 30, "urban": 50, "nsl_restricted": 48, "rural": 80,
    "nsl_single": 80, "nsl_dual": 100, "trunk": 90, "motorway": 100,
}  # fmt: skip
# These say where a limit comes from, often in free text. A number in them is a speed only in a zone like DE:zone30.
ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed")
_NUMBERED_ZONE = re.compile(r"([a-z]{2}(-[a-z]+)?:)?(zone:?)?\d+( ?mph)?")
# From the most particular to the most general: the first that is tagged decides.
VEHICLES = ("bus", "psv", "motorcar", "motor_vehicle", "vehicle")
CLOSED = {"no", "private", "permit", "agricultural", "forestry", "emergency", "military", "delivery"}
# Any other barrier stops a vehicle unless a tag lets it pass.
OPEN_BARRIERS = {
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "cattle_grid", "toll_booth",
    "border_control", "sally_port", "height_restrictor", "arch", "kerb",
}  # fmt: skip
NOT_FOR_VEHICLES, CLOSED_WAY, FERRY = "paths that are not for vehicles", "ways closed to vans and buses", "ferries"
DIRECTIONS = ("forward", "backward")


def values(tags: Tags, key: str) -> list[str]:
    """A tag's values: one, several between semicolons, or a list as OSMnx writes it."""
    texts = (text.strip(" '\"[]") for text in re.split("[;,|]", str(tags.get(key, ""))))
    return [text.lower() for text in texts if text and text.lower() != "nan"]


def _allowed(tags: Tags, keys: tuple[str, ...], direction: str = "") -> bool | None:
    """By the first of these keys that is tagged. None if none is."""
    for key in (full for each in keys for full in (f"{each}:{direction}", each)):
        if said := values(tags, key):
            # A list is of ways that were joined end to end, and semicolons part the kinds of user.
            return not (any if str(tags[key]).startswith("[") else all)(value in CLOSED for value in said)
    return None


def why_unusable(tags: Tags) -> str:
    """The kind of way that this is, if no van or bus may drive on it. Empty if one may."""
    if "ferry" in values(tags, "route"):
        return FERRY
    kinds, is_named = {kind.removesuffix("_link") for kind in values(tags, "highway")}, _allowed(tags, VEHICLES)
    if not kinds <= ROAD_KPH.keys() | (SHARED_WAY_KPH.keys() if is_named else set()) or "yes" in values(tags, "area"):
        return NOT_FOR_VEHICLES
    is_for_emergencies = "emergency_access" in values(tags, "service") and not is_named
    return CLOSED_WAY if is_for_emergencies or not any(may_drive(tags, way) for way in DIRECTIONS) else ""


def may_drive(tags: Tags, direction: str) -> bool:
    """Along a way as it is drawn, or `backward`."""
    if _allowed(tags, (*VEHICLES, "access"), direction) is False:
        return False
    is_implied = "motorway" in values(tags, "highway") or {"roundabout", "circular"} & {*values(tags, "junction")}
    keys = (*(f"oneway:{vehicle}" for vehicle in VEHICLES), "oneway")
    one_way = next((said[0] for key in keys if (said := values(tags, key))), "yes" if is_implied else "no")
    barred = ("-1", "reverse") if direction == "forward" else ("yes", "true", "1")
    if one_way not in (*barred, "reversible"):
        return True
    own_lanes = [f"{lanes}{vehicle}:{direction}" for vehicle in VEHICLES[:2] for lanes in ("", "lanes:")]
    has_lane = any(set(values(tags, key)) - CLOSED - {"0"} for key in own_lanes)
    return has_lane or any("opposite_lane" in values(tags, f"busway{side}") for side in ("", ":left", ":right"))


def is_blocked(tags: Tags) -> bool:
    """Whether a node stops a van."""
    if not (barriers := set(values(tags, "barrier"))):
        return False
    allowed = _allowed(tags, (*VEHICLES, "access"))
    return "yes" in values(tags, "locked") or not (barriers <= OPEN_BARRIERS if allowed is None else allowed)


def street_name(tags: Tags) -> str:
    """Of several, the first. OSMnx writes them as a list, or as the text of one."""
    name = tags.get("name") or ""
    first = re.match(r"""\[(['"])(.*?)\1[,\]]""", str(name))
    return first[2] if first else name.split(";")[0].strip() if isinstance(name, str) else ""


def may_stop(tags: Tags) -> bool:
    """Whether riders can board beside a way."""
    is_fast = any(kind.startswith("motorway") for kind in values(tags, "highway")) or "yes" in values(tags, "motorroad")
    return not (is_fast or "yes" in values(tags, "tunnel"))


def speed_kph(tags: Tags, direction: str = "forward") -> float:
    """A stated speed, or else the speed limit, or else what is usual for the kind of road. Of a list, the mean."""
    for key in ("speed_kph", "speed_kmph", f"maxspeed:{direction}", "maxspeed", *ZONE_KEYS):
        if speeds := [kph for kph in _stated_kph(tags, key) if is_road_speed(kph)]:
            return statistics.fmean(speeds)
    usual = [(ROAD_KPH | SHARED_WAY_KPH).get(kind.removesuffix("_link")) for kind in values(tags, "highway")]
    return min(filter(None, usual), default=TravelSettings.speed_kph)


def states_false_speed(tags: Tags) -> bool:
    """Whether `speed_kph` passes over a speed that no road has."""
    keys = ("speed_kph", "speed_kmph", "maxspeed", *(f"maxspeed:{way}" for way in DIRECTIONS))
    return not all(is_road_speed(kph) for key in keys if key in tags for kph in _stated_kph(tags, key))


def _stated_kph(tags: Tags, key: str) -> list[float]:
    speeds = []
    for text in values(tags, key):
        number = re.search(r"\d+(\.\d+)?", text)
        if number and float(number[0]) and (key not in ZONE_KEYS or _NUMBERED_ZONE.fullmatch(text)):
            is_miles = "mph" in text or text.startswith(("gb:", "uk:", "us:"))
            speeds.append(float(number[0]) * (KM_PER_UNIT["miles"] if is_miles else 1))
        elif (zone := text.rpartition(":")[2]) in ZONE_KPH:
            speeds.append(ZONE_KPH[zone])
    return speeds
