import pandas as pd
import pytest
import shapely

from odmts.network import Zone
from odmts.period import Period
from odmts.scenario import Scenario
from odmts.views.maps.zones import zone_outline

GRID = [(east, north) for east in range(9) for north in range(9)]


def city(places):
    """Places are in steps of about 500 m."""
    lon, lat = ([0.0045 * place[axis] for place in places] for axis in (0, 1))
    stops = {"stop_id": list(map(str, range(len(places)))), "stop_lon": lon, "stop_lat": lat, "is_hub": True}
    trips = {"trip_id": ["t"], "origin": "0", "destination": "1", "departure_min": 360, "passengers": 1}
    return Scenario("", pd.DataFrame(stops), pd.DataFrame(trips), Period(360, 420))


def held(scenario, outline):
    stops = scenario.stops
    return set(stops["stop_id"][shapely.contains_xy(outline, stops["stop_lon"], stops["stop_lat"])])


@pytest.mark.parametrize(
    ("places", "pieces"),
    [
        ([(0, 0), (30, 7)], 1),
        ([(0, 0), (0, 0)], 1),
        ([(step, step) for step in range(6)], 1),
        (GRID, 1),
        ([*GRID, (60, 60), (61, 60)], 2),
    ],
    ids=["two stops", "two stops in one place", "a row", "a grid", "far groups"],
)
def test_an_outline_holds_every_stop_in_few_pieces(places, pieces):
    scenario = city(places)
    outline = zone_outline(scenario, Zone("All"))
    assert outline.is_valid
    assert [len(piece.interiors) for piece in shapely.get_parts(outline)] == [0] * pieces
    assert held(scenario, outline) == set(scenario.stops["stop_id"])


def test_a_ring_of_stops_leaves_its_middle_out():
    scenario = city(GRID)
    ring = [str(number) for number, place in enumerate(GRID) if {0, 8} & set(place)]
    inside = held(scenario, zone_outline(scenario, Zone("Ring", ring)))
    assert inside >= set(ring)
    assert str(GRID.index((4, 4))) not in inside
