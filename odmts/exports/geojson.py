"""A design as GeoJSON (RFC 7946), for a GIS."""

import json
import re
from typing import Any

import pandas as pd

from odmts.exports.checks import checked_operations
from odmts.exports.tables import lines_table, routes_table
from odmts.result import Result
from odmts.scenario import Scenario
from odmts.support.units import Display, shown_in
from odmts.views.maps.geometry import stop_places


@shown_in(Display())
def design_geojson(scenario: Scenario, result: Result, *, shuttle_routes: bool = False) -> str:
    """The hubs and the lines, told apart by the property `layer`.

    `shuttle_routes` adds those and the walks, and so single trips.
    """
    operations = checked_operations(scenario, result)
    scenario = operations.scenario
    place = dict(zip(scenario.stop_labels, stop_places(scenario).tolist(), strict=True))

    def feature(layer: str, shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
        return {
            "type": "Feature",
            "geometry": {"type": shape, "coordinates": coordinates},
            "properties": {"layer": layer, **properties, "synthetic": scenario.synthetic},
        }

    features = [
        feature("hub", "Point", place[hub], {"stop_id": hub, "name": scenario.stop_labels[hub]})
        for hub in scenario.hubs
    ]
    for line in _properties(lines_table(operations)):
        line |= {"cost": line["cost_dollars"], "currency": scenario.currency}
        if not _is_dollars(scenario.currency):
            line["cost_dollars"] = None
        path = line_path(scenario, line["from_stop_id"], line["to_stop_id"])
        features.append(feature("line", "LineString", path, line))
    if shuttle_routes:
        routes = routes_table(operations)
        for row, route in zip(routes.index, _properties(routes), strict=True):
            path = [place[stop] for stop in result.design.routes[row].stops]
            features.append(feature("shuttle route", "LineString", path, route))
        for party in result.design.parties:
            for ends in (party.ends[mode] for mode in party.walks):
                features.append(
                    feature("walk", "LineString", [place[stop] for stop in ends], {"riders": party.passengers})
                )
    collection = {"type": "FeatureCollection", "name": scenario.name, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def line_path(scenario: Scenario, origin: str, destination: str) -> list[list[float]]:
    """[lon, lat] from hub to hub: along the road where it is known, and else straight."""
    first, last = stop_places(scenario)[scenario.stop_rows([origin, destination])].tolist()
    road = ([round(lon, 5), round(lat, 5)] for lon, lat in scenario.line_shapes.get((origin, destination), []))
    return [first, *(point for point in road if point not in (first, last)), last]


def _is_dollars(currency: str) -> bool:
    return bool(re.fullmatch(r"(US|CA?|AU?|NZ|HK|SG?)?\$|(US|CA|AU|NZ|HK|SG)D", currency))


def _properties(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows under names that a GIS can query: `Length (km)` becomes `length_km`."""
    names = ["_".join(re.findall(r"\w+", heading.lower().replace("$", "dollars"))) for heading in table.columns]
    rows: list[dict[str, Any]] = json.loads(table.set_axis(names, axis="columns").to_json(orient="records"))
    return rows
