"""The roads that vans and buses may use, from an OpenStreetMap extract."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import ParseError, XMLParser, iterparse

import numpy as np

from odmts.errors import InputError, MissingExtraError
from odmts.inputs.formats.file import File
from odmts.inputs.places.coordinates import Places
from odmts.inputs.travel import road_rules as rules
from odmts.inputs.travel.road_files import BARRIERS, RoadEdges
from odmts.travel import great_circle_km

MARGIN_DEGREES = 0.15
UNPLACED = "ways with nodes that are not in the file, where only those parts are missing"
Place = tuple[float, float]


class _Way(NamedTuple):
    """Each node is its id and its (lat, lon), which is None where the file does not have it."""

    tags: dict[str, str]
    nodes: Iterable[tuple[int, Place | None]]


def read_osm(file: File, file_format: str, around: Places) -> RoadEdges:
    """Only roads around the given places are kept, so that a whole region's extract will do."""
    lows, highs = np.min(around, axis=1) - MARGIN_DEGREES, np.max(around, axis=1) + MARGIN_DEGREES
    (south, west), (north, east) = lows.tolist(), highs.tolist()
    roads, numbers, blocked, met = RoadEdges(file.name), dict[int, int](), set[int](), set[int]()
    steps: list[tuple[int, int, float, bool]] = []

    def number_of(node: int, place: Place) -> int:
        """Each stretch gets its own copy of a barrier, so that it leads up to it and no further."""
        if node in blocked:
            met.add(node)
        if node in blocked or node not in numbers:
            numbers[node] = roads.add_node(*place)
        return numbers[node]

    try:
        for tags, way_nodes in (_pbf_ways if file_format == "pbf" else _xml_ways)(file, blocked):
            listed = list(way_nodes)
            nodes = [
                (node, at if at and south <= at[0] <= north and west <= at[1] <= east else None) for node, at in listed
            ]
            if not any(place for _, place in nodes):
                continue
            if kind := rules.why_unusable(tags):
                roads.left_out[kind] += 1
                continue
            roads.left_out[UNPLACED] += any(place is None for _, place in listed)
            speeds = {way: rules.speed_kph(tags, way) for way in rules.DIRECTIONS if rules.may_drive(tags, way)}
            roads.false_speeds += rules.states_false_speed(tags)
            boards, street = rules.may_stop(tags), rules.street_name(tags)
            for (one, here), (other, there) in pairwise(nodes):
                if here and there:
                    tail, head = number_of(one, here), number_of(other, there)
                    ends = {"forward": (tail, head), "backward": (head, tail)}
                    steps += [(*ends[way], kph, boards) for way, kph in speeds.items()]
                    roads.streets += [street] * len(speeds)
    except InputError:
        raise
    except (RuntimeError, ValueError, KeyError, ParseError) as error:
        raise InputError(f"{file.name} is not a whole OpenStreetMap file. Download it again.") from error
    roads.left_out[BARRIERS] += len(met)
    if steps:
        tails, heads, kph, stopping = (np.array(column) for column in zip(*steps, strict=True))
        places = roads.places
        km = great_circle_km(*places.at(tails), *places.at(heads))
        roads.edges = list(zip(tails.tolist(), heads.tolist(), km.tolist(), (km / kph * 60).tolist(), strict=True))
        roads.no_stopping = np.flatnonzero(~stopping).tolist()
    return roads


def _is_a_way_to_travel(tags: dict[str, str]) -> bool:
    return "highway" in tags or tags.get("route") == "ferry"


def _pbf_ways(file: File, blocked: set[int]) -> Iterator[_Way]:
    """The nodes come first, so `blocked` is filled before the first way."""
    try:
        import osmium
    except ImportError as error:
        raise MissingExtraError("Reading an OpenStreetMap .pbf file", "roads") from error
    source = osmium.io.File(str(file.path.resolve()), "pbf") if file.path else osmium.io.FileBuffer(file.read(), "pbf")
    objects = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    for keys, kind in ((["barrier"], osmium.osm.NODE), (["highway", "route"], osmium.osm.WAY)):
        wanted = osmium.filter.KeyFilter(*keys)
        wanted.enable_for(kind)
        objects.with_filter(wanted)
    for each in objects:
        tags = dict(each.tags)
        if isinstance(each, osmium.osm.Way):
            if _is_a_way_to_travel(tags):
                yield _Way(tags, ((n.ref, (n.lat, n.lon) if n.location.valid() else None) for n in each.nodes))
        elif rules.is_blocked(tags):
            blocked.add(each.id)


def _xml_ways(file: File, blocked: set[int]) -> Iterator[_Way]:
    """osmium needs sorted files with no edits in them, which those from Overpass and JOSM are not."""
    places: dict[int, Place] = {}
    ways = []
    # An editor that saves as UTF-16 leaves the declaration of UTF-8 in place.
    parser = XMLParser(encoding="utf-16" if b"\0" in file.head() else None)
    with file.stream() as stream:
        for _, element in iterparse(stream, ["end"], parser):
            if element.tag not in ("node", "way", "relation"):
                continue
            tags = {tag.attrib["k"]: tag.get("v", "") for tag in element.iter("tag")}
            if element.get("action") != "delete" and element.get("visible") != "false":
                for node in (each for each in element.iter() if each.tag in ("node", "nd") and "lat" in each.attrib):
                    if name := node.get("id") or node.get("ref"):
                        places[int(name)] = float(node.attrib["lat"]), float(node.attrib["lon"])
                if element.tag == "node" and rules.is_blocked(tags):
                    blocked.add(int(element.attrib["id"]))
                elif element.tag == "way" and _is_a_way_to_travel(tags):
                    ways.append((tags, [int(node.attrib["ref"]) for node in element.iter("nd")]))
            element.clear()
    return (_Way(tags, [(node, places.get(node)) for node in nodes]) for tags, nodes in ways)
