import datetime
import json
from pathlib import Path

import pytest
import shapely

from odmts import InputError, Line, Network, Period, TooLargeError, Zone, load_example, simulate
from tests.towns import street

FROZEN = Path(__file__).parents[1] / "frozen" / "network-format-1.json"
STREET = street({"a": 0, "b": 1, "c": 2, "d": 9}, "a", [("a", "c", 5, 1)])
MAIN = {"name": "Main", "stops": ["a", "b"], "headway_min": 10}


def test_the_frozen_file_opens_whole_and_is_saved_as_it_was(tmp_path):
    network = Network.load(FROZEN)
    assert network.date == datetime.date(2026, 6, 10)
    assert network.line("Campus loop").headway_min == {"06:00": 20, "07:00": 7.5, "09:00": None}
    assert (network.line("4").gtfs_route, network.zone("North").shuttles) == ("4", 6)
    network.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text("utf-8")) == json.loads(FROZEN.read_text("utf-8"))
    assert {network: 1}[Network.load(tmp_path / "again.json")] == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_type_and_save_it_reads_like_a_clean_one(encoding, tmp_path):
    line = {"name": "Hôpital général", "stops": [7, "08"], "headway_min": {"7:00": "7.5", "6:00": 20}, "colour": "red"}
    text = json.dumps({"lines": [line, {"gtfs_route": 4}]}, ensure_ascii=False, indent=1)
    (tmp_path / "typed.json").write_text(text, encoding, newline="\r\n")
    clean = Line("Hôpital général", ("7", "08"), {"06:00": 20, "07:00": 7.5}), Line("4", gtfs_route="4")
    assert Network.load(tmp_path / "typed.json") == Network(clean)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"lines": [MAIN | {"stops": ["a"]}]}, "Line 'Main': It has only one stop"),
        ({"lines": [MAIN | {"stops": ["a", "a"]}]}, "Line 'Main': It has only one stop"),
        ({"lines": [MAIN | {"stops": ["a", "b", "b"]}]}, "Line 'Main': It has stop 'b' twice in a row"),
        ({"lines": [MAIN | {"stops": "a,b"}]}, "Line 'Main': Give its stops as a list"),
        ({"lines": [MAIN | {"stops": ["a", None]}]}, "Line 'Main': A stop's id must be text"),
        ({"lines": [MAIN | {"headway_min": 0}]}, "Line 'Main': headway_min must be a number from 0.25"),
        ({"lines": [MAIN | {"headway_min": float("nan")}]}, "Line 'Main': headway_min must be a number"),
        ({"lines": [MAIN | {"headway_min": None}]}, "Line 'Main': It has no headway_min"),
        ({"lines": [MAIN | {"headway_min": {"07:00": -5}}]}, "Line 'Main': headway_min from 07:00 must be"),
        ({"lines": [MAIN | {"headway_min": {"seven": 5}}]}, "Line 'Main': 'seven' is not a time of day"),
        ({"lines": [MAIN | {"headway_min": {"07:00": None}}]}, "Line 'Main': Its headway_min has no time at which"),
        ({"lines": [MAIN | {"gtfs_route": "4"}]}, "Line 'Main': It has both stops and a gtfs_route"),
        ({"lines": [MAIN | {"ofset_min": 3}]}, "Line 'Main': There is no key called 'ofset_min'. Did you mean offset"),
        ({"lines": [MAIN, MAIN]}, "more than one line called 'Main'"),
        ({"lines": [{"name": n, "gtfs_route": "4"} for n in "xy"]}, "Lines 'x' and 'y' are both route '4'"),
        ({"lines": [["a", "b"]]}, "Line 1 must be like"),
        ({"lines": MAIN}, "Give the network's lines as a list"),
        ({"zones": [{"name": "North", "stops": []}]}, "Zone 'North': It has no stops"),
        ({"zones": [{"name": "North", "stop": ["a", "b"]}]}, "Zone 'North': There is no key called 'stop'"),
        ({"zones": [{"name": "North", "shuttles": 0}]}, "Zone 'North': shuttles must be a whole number from 1"),
        ({"zones": [], "date": "10 June"}, "'10 June' is not a date"),
        ({"zones": [], "format": 2}, "has format 2, and this release reads 1"),
        ({"format": 1, "lines": [], "parties": []}, "a result or a simulated day"),
        ({"format": 1}, "neither lines nor zones"),
        ([MAIN], "A network must be like"),
    ],
)
def test_a_bad_network_names_its_file_its_part_and_the_cause(content, cause, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        Network.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (Network().with_line("Main", ["a", "z"], 10), "Line 'Main': Stop 'z' is not among"),
        (Network().with_zone("North", ["a", "z"]), "Zone 'North': Stop 'z' is not among"),
        (Network((Line("4", gtfs_route="4"),)), "Line '4': One street has no feed"),
    ],
)
def test_a_network_for_another_city_is_refused(network, cause):
    with pytest.raises(InputError, match=cause):
        simulate(STREET, network)


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(TooLargeError, match="past the limit of 100 zones"):
        Network(zones=[Zone(str(number)) for number in range(101)])
    with pytest.raises(TooLargeError, match="Line 'Long': It is past the limit of 1,000 stops"):
        Line("Long", list("ab" * 501), 10)
    with pytest.raises(TooLargeError, match="With line 'Dense', the network is past the limit of 10,000,000 calls"):
        simulate(STREET, Network().with_line("Dense", list("ad" * 500), 0.25))


def test_each_verb_gives_a_changed_copy():
    first = Network().with_line("Main", ["a", "c"], 10).with_line("Spur", ["c", "d"], 30).with_zone("All")
    second = first.without_line("Spur").with_headway("Main", {"08:00": 5}, offset_min=2).with_shuttles({"All": 3})
    assert second.to_dict()["lines"] == [
        {"name": "Main", "stops": ["a", "c"], "headway_min": {"08:00": 5}, "offset_min": 2}
    ]
    assert (second.zones, second.without_zone("All").zones) == ((Zone("All", None, 3),), ())
    assert (len(first.lines), first.line("Main").headway_min, first.zone("All").shuttles) == (2, 10, None)
    with pytest.raises(InputError, match=r"no line called 'main'\. Its lines are 'Main', 'Spur'"):
        first.without_line("main")


def test_a_zone_from_a_polygon_or_from_the_surroundings_of_a_line():
    corners = [(6.99, 44.9), (7.02, 44.9), (7.02, 45.1), (6.99, 45.1)]
    shape = shapely.Polygon(corners)
    features = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": shape.__geo_interface__}]}
    for polygon in (corners, shape, features):
        assert Network().with_zone_inside(STREET, "West", polygon).zone("West").stops == ("a", "b")
    with pytest.raises(InputError, match=r"Zone 'West': Its polygon holds fewer than two stops"):
        Network().with_zone_inside(STREET, "West", [corner[::-1] for corner in corners])
    with pytest.raises(InputError, match="Zone 'West': Give its polygon as"):
        Network().with_zone_inside(STREET, "West", "west")
    around = Network().with_line("Main", ["a", "b"], 10).with_zone_around(STREET, "Main", within_m=1_100)
    assert around.zone("Around Main").stops == ("a", "b", "c")


def test_todays_routes_come_from_the_feed_and_a_dropped_one_can_become_a_zone():
    town = load_example("small-town")
    today = Network.from_feed(town, "2026-06-10")
    first = today.lines[0]
    assert (first.headway_min, today.zones, len(today.lines) > 1) == (None, (), True)
    kept, dropped = (each.with_zone_around(town, first.name) for each in (today, today.without_line(first.name)))
    assert kept.zones == dropped.zones
    assert 2 < len(kept.zones[0].stops) < len(town.stops)


def test_the_first_headway_of_a_period_holds_before_it_and_the_last_after_it():
    line = Line("Main", ("a", "b"), {"05:00": 30, "06:00": 20, "07:00": 20, "08:00": None, "09:00": 5, "10:00": 60})
    inf = float("inf")
    assert line.bands(Period.parse("06:30-10:00")) == [(-inf, 480, 20), (480, 540, None), (540, inf, 5)]
    assert line.bands(Period.parse("04:00-05:30")) == [(-inf, 300, None), (300, inf, 30)]
