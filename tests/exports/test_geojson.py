import json

import pytest

from odmts.exports import design_geojson
from tests.exports.runs import HOSTILE_HUBS, edge_runs, hostile_run, worked_run


def layer(geojson, name):
    return [feature for feature in json.loads(geojson)["features"] if feature["properties"]["layer"] == name]


def test_lines_follow_known_roads_from_hub_to_hub_in_longitude_and_latitude():
    geojson = design_geojson(*worked_run(line_shapes={("H", "M"): [(7.07, 45.01)]}))
    hub_h, hub_m, _ = (hub["geometry"]["coordinates"] for hub in layer(geojson, "hub"))
    line = layer(geojson, "line")[0]
    assert hub_h == pytest.approx([7 + 3 / 78.6, 45], abs=1e-5)
    assert line["geometry"] == {"type": "LineString", "coordinates": [hub_h, [7.07, 45.01], hub_m]}
    assert {"from": "H", "to": "M", "riders": 3, "cost_dollars": 40, "synthetic": True}.items() <= line[
        "properties"
    ].items()


def test_shuttle_routes_come_only_on_request():
    assert layer(design_geojson(*worked_run()), "shuttle route") == []
    routes = layer(design_geojson(*worked_run(), shuttle_routes=True), "shuttle route")
    points = {route["properties"]["route"]: len(route["geometry"]["coordinates"]) for route in routes}
    assert points == {"far": 3, "back": 2, "near": 2, "out": 4, "d1": 2, "d2": 2}


def test_names_come_back_exactly():
    hubs = layer(design_geojson(*hostile_run()), "hub")
    assert {hub["properties"]["stop_id"]: hub["properties"]["name"] for hub in hubs} == HOSTILE_HUBS


@pytest.mark.parametrize("run", edge_runs().values())
def test_any_design_has_its_lines(run):
    assert len(layer(design_geojson(*run, shuttle_routes=True), "line")) == len(run[1].lines)


@pytest.mark.parametrize(("currency", "dollars"), [("$", 40), ("CAD", 40), ("€", None), ("R$", None)])
def test_a_cost_is_called_dollars_only_where_it_is(currency, dollars):
    line = layer(design_geojson(*worked_run(currency=currency)), "line")[0]["properties"]
    assert (line["cost"], line["currency"], line["cost_dollars"]) == (40, currency, dollars)
