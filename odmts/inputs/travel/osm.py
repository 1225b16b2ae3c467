"""The roads that cars may use, from an OpenStreetMap extract."""

from typing import Any

import numpy as np

from odmts.errors import InputError, MissingExtraError
from odmts.inputs.formats.file import File
from odmts.inputs.places.coordinates import Places
from odmts.inputs.travel.road_files import ROAD_KPH, RoadEdges, speed_kph
from odmts.travel import great_circle_km

MARGIN_DEGREES = 0.15
# From the most particular to the most general: the first that is tagged decides.
ACCESS_KEYS = ("bus", "psv", "motorcar", "motor_vehicle", "vehicle", "access")
CLOSED = {"no", "private", "agricultural", "forestry", "emergency"}


def read_osm(file: File, file_format: str, around: Places) -> RoadEdges:
    """Only roads around the given places are kept, so that a whole region's extract will do."""
    try:
        import osmium
    except ImportError as error:
        raise MissingExtraError("Reading an OpenStreetMap file", "roads") from error
    source = (
        osmium.io.File(str(file.path.resolve()), file_format)
        if file.path
        else osmium.io.FileBuffer(file.read(), file_format)
    )
    kinds = [("highway", kind + suffix) for kind in ROAD_KPH for suffix in ("", "_link")]
    ways = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    ways = ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(osmium.filter.TagFilter(*kinds))
    lows, highs = (
        np.array(extreme(around, axis=1)) + sign * MARGIN_DEGREES for extreme, sign in ((np.min, -1), (np.max, 1))
    )
    bounds = osmium.osm.Box(*np.maximum(lows[::-1], (-180, -90)), *np.minimum(highs[::-1], (180, 90)))
    roads, numbers = RoadEdges(file.name), dict[int, int]()
    steps: list[tuple[int, int, float]] = []
    try:
        for way in ways:
            steps += _steps(way, roads, numbers, bounds)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{file.name} is not a whole OpenStreetMap file. Download it again.") from error
    if steps:
        tails, heads, kph = (np.array(column) for column in zip(*steps, strict=True))
        km = great_circle_km(*roads.places.at(tails), *roads.places.at(heads))
        roads.edges = list(zip(tails.tolist(), heads.tolist(), km.tolist(), (km / kph * 60).tolist(), strict=True))
    return roads


def _steps(way: Any, roads: RoadEdges, numbers: dict[int, int], bounds: Any) -> list[tuple[int, int, float]]:
    """(tail, head, km/h) for each direction in which each piece of the way may be driven."""
    tags = dict(way.tags)
    access = next((tags[key] for key in ACCESS_KEYS if key in tags), "yes")
    if access in CLOSED or tags.get("area") == "yes" or tags.get("oneway") == "reversible":
        return []
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    one_way = tags.get("oneway", "yes" if implied else "no")
    forward, backward = one_way not in ("-1", "reverse"), one_way not in ("yes", "true", "1")
    kph, steps, previous = speed_kph(tags), [], None
    for node in way.nodes:
        location, current = node.location, numbers.get(node.ref)
        if current is None and location.valid() and bounds.contains(location):
            current = numbers[node.ref] = roads.add_node(location.lat, location.lon)
        if previous is not None and current is not None:
            steps += [(previous, current, kph)] * forward + [(current, previous, kph)] * backward
        previous = current
    return steps
